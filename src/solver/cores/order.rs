//! A batch in one process: first the vertices that lack support fall, and then others rise.

use super::Cores;
use super::shells::{Shells, core_of, h_index};
use crate::solver::simple::{PairChange, row_length};
use crate::solver::{Call, OverBudget};
use crate::store::Slot;
use std::collections::VecDeque;

/// How many pairs ahead the places are prefetched.
const AHEAD: usize = 16;
pub(super) const VERTEX_COST: u64 = 40;

impl Cores {
    pub(super) fn keep_order(
        &mut self,
        call: &mut Call,
        born: &[Slot],
        pairs: &[PairChange],
    ) -> Result<(), OverBudget> {
        let shells = Shells::of(call.data);
        for &vertex in born {
            shells.set_place(vertex, self.ends.last(0)?);
        }
        for (index, pair) in pairs.iter().enumerate() {
            if let Some(next) = pairs.get(index + AHEAD) {
                shells.prefetch(next.at);
                shells.prefetch(next.other);
            }
            let (own, other) = (shells.place(pair.at), shells.place(pair.other));
            // Places only order neighbours, so by rare chance two others share one.
            if own == other {
                return Err(OverBudget);
            }
            let [supports, is_later] = [core_of(other) >= core_of(own), other > own].map(i32::from);
            shells.add(pair.at, pair.sign() * supports, pair.sign() * is_later);
        }
        self.fall(call, pairs.iter().filter(|pair| pair.sign() < 0).map(|pair| pair.at).collect())?;
        let gainers = pairs.iter().filter(|pair| pair.sign() > 0).map(|pair| pair.at);
        self.search.rise(call, &mut self.lister, &mut self.ends, gainers)
    }

    /// Moves each vertex without enough support to the end of the highest shell in which it has that.
    fn fall(&mut self, call: &mut Call, mut queue: VecDeque<Slot>) -> Result<(), OverBudget> {
        let (store, shells) = (call.cx.store, Shells::of(call.data));
        while let Some(vertex) = queue.pop_front() {
            let (old, support) = (shells.place(vertex), shells.support(vertex));
            if support >= core_of(old) {
                continue;
            }
            call.budget.spend(VERTEX_COST + 2 * row_length(store, vertex));
            call.budget.afford(0)?;
            // It cannot fall below its support, so lower shells do not matter.
            let near = self.lister.matching(store, vertex, |other| core_of(shells.place(other)) >= support);
            let (core, support) =
                h_index(near.iter().map(|&other| core_of(shells.place(other))), core_of(old));
            let (new, mut later) = (self.ends.last(core)?, 0);
            for &other in near {
                let place = shells.place(other);
                later += u32::from(place > new);
                if place > new && core_of(place) <= core_of(old) {
                    shells.add(other, -1, -i32::from(place < old));
                    queue.extend((shells.support(other) + 1 == core_of(place)).then_some(other));
                }
            }
            shells.set_place(vertex, new);
            shells.set_counts(vertex, support, later);
            call.outcome.changed.extend(call.cx.tracking.then_some(vertex));
        }
        Ok(())
    }
}
