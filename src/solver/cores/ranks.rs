//! Core numbers across ranks, each of which has copies of its vertices' neighbours' numbers.
//!
//! From any upper bounds, the numbers fall to the right ones if each vertex keeps taking the h-index of its
//! neighbours' (Montresor, De Pellegrini and Miorandi, "Distributed k-Core Decomposition", 2013). An addition can
//! raise only its subcore: the vertices of equal number and spare support that are connected to it (Sarıyüce et al.,
//! "Streaming Algorithms for k-core Decomposition", VLDB 2013). Those are raised by one, and fall back if they must.

use super::order::VERTEX_COST;
use super::shells::{Shells, h_index};
use crate::solver::boundary::Boundary;
use crate::solver::simple::{Lister, PairChange};
use crate::solver::{Budget, Call, Context, OverBudget, VertexData};
use crate::store::Slot;
use hashbrown::HashMap;
use std::collections::VecDeque;

struct Rounds<'a> {
    cx: Context<'a>,
    shells: Shells<'a>,
    lister: &'a mut Lister,
    budget: &'a mut Budget,
    changed: &'a mut Vec<Slot>,
    /// The vertices that may lack support.
    queue: VecDeque<Slot>,
    /// The vertices whose change other ranks are yet to hear of, each with the number that they know.
    untold: HashMap<Slot, u32>,
    work: u64,
}

pub(super) fn share_cores(cx: Context, data: &VertexData) {
    Boundary::default().share_all(cx, &data.tables[0], true);
}

pub(super) fn start(call: &mut Call, lister: &mut Lister) {
    let (cx, shells) = (call.cx, Shells::of(call.data));
    cx.store
        .local_vertices()
        .for_each(|vertex| shells.cores.set(vertex, lister.all(cx.store, vertex).len() as u64));
    share_cores(cx, call.data);
    let mut rounds = Rounds::new(call, lister);
    cx.store.local_vertices().for_each(|vertex| rounds.count_support(vertex));
    while rounds.fall_once() {}
}

pub(super) fn update(call: &mut Call, lister: &mut Lister, pairs: &[PairChange]) -> Result<(), OverBudget> {
    let (store, mut rounds) = (call.cx.store, Rounds::new(call, lister));
    let remote = pairs.iter().filter(|pair| !store.is_local(pair.other));
    let copies = remote.map(|pair| [pair.other, pair.at, rounds.core(pair.at)]);
    for [_, vertex, core] in rounds.cx.ranks.scatter(copies, |copy| store.owner(copy[0])) {
        rounds.shells.cores.set(vertex, core.into());
    }
    for pair in pairs {
        let supports = rounds.core(pair.other) >= rounds.core(pair.at);
        rounds.shells.add(pair.at, pair.sign() * i32::from(supports), 0);
        rounds.queue.push_back(pair.at);
    }
    rounds.fall()?;
    let mut seeds: Vec<Slot> = pairs.iter().filter(|pair| pair.sign() > 0).map(|pair| pair.at).collect();
    while rounds.cx.ranks.sum(seeds.len() as u64) > 0 {
        let subcore = rounds.subcore(seeds)?;
        subcore.iter().for_each(|(&vertex, &core)| rounds.set_core(vertex, core + 1));
        rounds.tell();
        rounds.fall()?;
        seeds = Vec::new();
        for (&vertex, &old) in
            subcore.iter().filter(|&(&vertex, &old)| rounds.shells.cores.get(vertex) > old.into())
        {
            let is_near = |other| (rounds.shells.cores.get(other) as u32).wrapping_sub(old) < 2;
            seeds.extend_from_slice(rounds.lister.matching(store, vertex, is_near));
            seeds.push(vertex);
        }
        seeds = rounds.cx.ranks.scatter(seeds.into_iter(), |&seed| store.owner(seed));
    }
    Ok(())
}

impl<'a> Rounds<'a> {
    fn new(call: &'a mut Call, lister: &'a mut Lister) -> Self {
        let Call { cx, data, budget, outcome } = call;
        let (queue, untold) = Default::default();
        Rounds {
            cx: *cx,
            shells: Shells::of(data),
            lister,
            budget,
            changed: &mut outcome.changed,
            queue,
            untold,
            work: 0,
        }
    }

    fn core(&self, vertex: Slot) -> u32 {
        self.shells.cores.get(vertex) as u32
    }

    fn count_support(&mut self, vertex: Slot) {
        self.set_core(vertex, self.core(vertex));
    }

    /// Gives a vertex a number, and brings the supports on this rank up to date.
    fn set_core(&mut self, vertex: Slot, new: u32) {
        let (store, shells, old, mut support) = (self.cx.store, self.shells, self.core(vertex), 0);
        let neighbours = self.lister.all(store, vertex);
        self.work += VERTEX_COST + 4 * neighbours.len() as u64;
        for &other in neighbours {
            support += u32::from(shells.cores.get(other) >= new.into());
            if store.is_local(other) {
                follow(shells, other, old, new, &mut self.queue);
            }
        }
        shells.cores.set(vertex, new.into());
        shells.set_counts(vertex, support, 0);
        self.queue.extend((support < new).then_some(vertex));
        if new != old {
            self.untold.entry(vertex).or_insert(old);
            self.changed.extend(self.cx.tracking.then_some(vertex));
        }
    }

    /// Tells the neighbours on other ranks of the numbers that have changed.
    fn tell(&mut self) {
        let (store, mut notes) = (self.cx.store, Vec::new());
        for (vertex, old) in std::mem::take(&mut self.untold) {
            let new = self.core(vertex);
            let remote = self.lister.matching(store, vertex, |other| !store.is_local(other));
            notes.extend(remote.iter().map(|&other| [other, vertex, old, new]));
        }
        self.work += 4 * notes.len() as u64;
        for [to, from, old, new] in self.cx.ranks.scatter(notes.into_iter(), |note| store.owner(note[0])) {
            self.shells.cores.set(from, new.into());
            follow(self.shells, to, old, new, &mut self.queue);
        }
    }

    /// Counts a round's work, and says whether any rank has vertices `waiting`.
    fn end_round(&mut self, waiting: usize) -> bool {
        let [busiest, waiting] = self.cx.ranks.greatest([std::mem::take(&mut self.work), waiting as u64]);
        self.budget.spend(busiest + 2 * self.cx.exchange_cost());
        waiting > 0
    }

    /// Lowers what this rank can, and says whether another round is needed.
    fn fall_once(&mut self) -> bool {
        while let Some(vertex) = self.queue.pop_front() {
            let (shells, core) = (self.shells, self.core(vertex));
            if shells.support(vertex) < core {
                let cores = self
                    .lister
                    .all(self.cx.store, vertex)
                    .iter()
                    .map(|&other| shells.cores.get(other) as u32);
                let (core, _) = h_index(cores, core);
                self.set_core(vertex, core);
            }
        }
        self.tell();
        self.end_round(self.queue.len())
    }

    fn fall(&mut self) -> Result<(), OverBudget> {
        while self.fall_once() {
            self.budget.afford(0)?;
        }
        Ok(())
    }

    /// This rank's part of the subcores of all ranks' seeds, with its numbers.
    fn subcore(&mut self, mut stack: Vec<Slot>) -> Result<HashMap<Slot, u32>, OverBudget> {
        let (store, shells, mut found) = (self.cx.store, self.shells, HashMap::new());
        loop {
            let mut remote = Vec::new();
            while let Some(vertex) = stack.pop() {
                let core = self.core(vertex);
                if !store.is_local(vertex) {
                    remote.push(vertex);
                } else if shells.support(vertex) > core && found.insert(vertex, core).is_none() {
                    let equal = self
                        .lister
                        .matching(store, vertex, |other| shells.cores.get(other) == u64::from(core));
                    self.work += VERTEX_COST + 8 * equal.len() as u64;
                    stack.extend_from_slice(equal);
                }
            }
            stack = self.cx.ranks.scatter(remote.into_iter(), |&vertex| store.owner(vertex));
            let goes_on = self.end_round(stack.len());
            self.budget.afford(0)?;
            if !goes_on {
                return Ok(found);
            }
        }
    }
}

/// Has a vertex's support follow a neighbour's number from `old` to `new`.
#[inline]
fn follow(shells: Shells, vertex: Slot, old: u32, new: u32, queue: &mut VecDeque<Slot>) {
    let core = shells.cores.get(vertex) as u32;
    let gain = i32::from(new >= core) - i32::from(old >= core);
    shells.add(vertex, gain, 0);
    queue.extend((gain < 0 && shells.support(vertex) + 1 == core).then_some(vertex));
}
