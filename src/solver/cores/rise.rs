//! Mending the order where a vertex has more later neighbours than its core number allows.
//!
//! Such a vertex becomes a candidate, which moves forward through its shell. A neighbour that it reaches either has
//! room for one more later neighbour, and is passed, or becomes a candidate too. A candidate that has passed enough
//! neighbours stays where it then is. Those that reach the end of the shell rise to the start of the next.

use super::order::VERTEX_COST;
use super::shells::{Ends, Shells, core_of};
use crate::algorithm::scramble;
use crate::solver::simple::{Lister, row_length};
use crate::solver::{Call, OverBudget};
use crate::store::{Slot, Store};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// What a neighbour in the same shell costs, beyond scanning past it.
const NEAR_COST: u64 = 4;

struct Candidate {
    vertex: Slot,
    /// Its part of [`Search::near`].
    near: Range<usize>,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    /// One more than its index among the candidates, while it is one.
    candidate: u32,
    /// One more than the index of the last arrival for it.
    arrival: u32,
}

/// A candidate counts as later than the neighbours that it is yet to reach, and they as later than it.
#[derive(Default)]
pub(super) struct Search {
    queue: BinaryHeap<Reverse<(u64, Slot)>>,
    /// Zero between batches.
    marks: Vec<Mark>,
    candidates: Vec<Candidate>,
    moving: u64,
    /// The candidates' neighbours in their shell and the next.
    near: Vec<Slot>,
    /// Linked lists of the candidates that will reach a vertex: one, and the arrival before.
    arrivals: Vec<(Slot, u32)>,
    /// Candidates that have passed enough neighbours.
    stopping: Vec<Slot>,
    draws: u64,
}

impl Search {
    pub fn rise(
        &mut self,
        call: &mut Call,
        lister: &mut Lister,
        ends: &mut Ends,
        gainers: impl Iterator<Item = Slot>,
    ) -> Result<(), OverBudget> {
        let shells = Shells::of(call.data);
        let crowded = gainers.filter(|&vertex| shells.later(vertex) > core_of(shells.place(vertex)));
        self.queue.extend(crowded.map(|vertex| Reverse((shells.place(vertex), vertex))));
        self.marks.resize(call.cx.store.slots(), Mark::default());
        while let Some(&Reverse((place, _))) = self.queue.peek() {
            if self.pass_through(call, lister, ends, core_of(place)).is_err() {
                *self = Search::default();
                return Err(OverBudget);
            }
        }
        Ok(())
    }

    fn next_in(&self, core: u32) -> Option<(u64, Slot)> {
        self.queue.peek().map(|next| next.0).filter(|&(place, _)| core_of(place) == core)
    }

    fn pass_through(
        &mut self,
        call: &mut Call,
        lister: &mut Lister,
        ends: &mut Ends,
        core: u32,
    ) -> Result<(), OverBudget> {
        let (store, shells) = (call.cx.store, Shells::of(call.data));
        while let Some((place, vertex)) = self.next_in(core) {
            while self.next_in(core) == Some((place, vertex)) {
                self.queue.pop();
            }
            let mut arrival = std::mem::take(&mut self.marks[vertex as usize].arrival);
            let next = self.next_in(core).map(|(next, _)| next);
            let room = next.map_or(u64::MAX, |next| (next - place) / (self.moving + 1));
            // Where there are no free places to stop at, the vertex moves on with the candidates.
            if shells.later(vertex) > core || (room == 0 && self.moving > 0) {
                call.budget.spend(VERTEX_COST + row_length(store, vertex));
                call.budget.afford(0)?;
                call.budget.spend(self.set_moving(store, shells, lister, vertex) * NEAR_COST);
                continue;
            }
            while let Some(&(candidate, before)) = self.arrivals.get((arrival as usize).wrapping_sub(1)) {
                self.lose_later(shells, candidate, core);
                arrival = before;
            }
            // Uneven steps keep the places of vertices that are no neighbours apart.
            self.draws += 1;
            let (step, mut last) = (room - scramble(self.draws) % (room / 2 + 1), place);
            while let Some(candidate) = self.stopping.pop() {
                last = if next.is_some() { last + step } else { ends.last(core)? };
                self.stop(shells, candidate, last, next);
            }
        }
        while let Some(candidate) = self.stopping.pop() {
            self.stop(shells, candidate, ends.last(core)?, None);
        }
        self.promote(call, ends, core)
    }

    /// Makes a vertex a candidate, and returns how many neighbours are near it.
    fn set_moving(&mut self, store: &Store, shells: Shells, lister: &mut Lister, vertex: Slot) -> u64 {
        let (own, start) = (shells.place(vertex), self.near.len());
        let is_near = |other| core_of(shells.place(other)).wrapping_sub(core_of(own)) < 2;
        self.near.extend_from_slice(lister.matching(store, vertex, is_near));
        for &other in &self.near[start..] {
            let place = shells.place(other);
            if place > own && core_of(place) == core_of(own) {
                shells.add(other, 0, 1);
                let last = &mut self.marks[other as usize].arrival;
                self.queue.extend((*last == 0).then_some(Reverse((place, other))));
                self.arrivals.push((vertex, std::mem::replace(last, self.arrivals.len() as u32 + 1)));
            }
        }
        self.candidates.push(Candidate { vertex, near: start..self.near.len() });
        self.marks[vertex as usize].candidate = self.candidates.len() as u32;
        self.moving += 1;
        self.stopping.extend((shells.later(vertex) <= core_of(own)).then_some(vertex));
        (self.near.len() - start) as u64
    }

    fn is_moving(&self, vertex: Slot) -> bool {
        self.marks[vertex as usize].candidate > 0
    }

    /// Takes a later neighbour from a vertex, if it is still a candidate.
    fn lose_later(&mut self, shells: Shells, vertex: Slot, core: u32) {
        if self.is_moving(vertex) {
            shells.add(vertex, 0, -1);
            self.stopping.extend((shells.later(vertex) == core).then_some(vertex));
        }
    }

    /// Leaves a candidate at `place`. It has not reached the neighbours from `next` on.
    fn stop(&mut self, shells: Shells, vertex: Slot, place: u64, next: Option<u64>) {
        let index = std::mem::take(&mut self.marks[vertex as usize].candidate) as usize - 1;
        self.moving -= 1;
        shells.set_place(vertex, place);
        for at in self.candidates[index].near.clone() {
            let (other, theirs) = (self.near[at], shells.place(self.near[at]));
            if self.is_moving(other) {
                self.lose_later(shells, other, core_of(place));
            } else if core_of(theirs) == core_of(place) && next.is_some_and(|next| theirs >= next) {
                shells.add(other, 0, -1);
            }
        }
    }

    /// Puts the remaining candidates, in their order, at the start of the next shell.
    fn promote(&mut self, call: &mut Call, ends: &mut Ends, core: u32) -> Result<(), OverBudget> {
        let shells = Shells::of(call.data);
        self.candidates.retain(|candidate| self.marks[candidate.vertex as usize].candidate > 0);
        for Candidate { vertex, near } in &self.candidates {
            let (own, support, mut earlier) =
                (self.marks[*vertex as usize].candidate, shells.later(*vertex), 0);
            for &other in &self.near[near.clone()] {
                earlier += u32::from((1..own).contains(&self.marks[other as usize].candidate));
                shells.add(other, i32::from(core_of(shells.place(other)) > core), 0);
            }
            shells.set_counts(*vertex, support, support - earlier);
        }
        for Candidate { vertex, .. } in self.candidates.drain(..).rev() {
            let place = ends.first(core + 1)?;
            shells.set_place(vertex, place);
            self.marks[vertex as usize].candidate = 0;
            self.queue.extend((shells.later(vertex) > core + 1).then_some(Reverse((place, vertex))));
            call.outcome.changed.extend(call.cx.tracking.then_some(vertex));
        }
        self.moving = 0;
        self.near.clear();
        self.arrivals.clear();
        Ok(())
    }
}
