//! Colouring in batch mode: a repair that leaves what Jones and Plassmann's algorithm would.
//!
//! A vertex's colour follows from those of its neighbours of higher priority. So the vertices that a
//! batch touches choose again in priority order, each once, and a new colour brings in those neighbours
//! of lower priority that had it, or could now take the old one. Ranks do that in rounds.

use super::scratch::{self, Colours};
use crate::algorithm::Palette;
use crate::solver::boundary::Boundary;
use crate::solver::{Budget, Call, Context, FlowCount, Outcome, OverBudget, Solver, Unfinished, VertexData};
use crate::store::{Delta, Effect, Slot};
use bytemuck::{Pod, Zeroable};
use std::collections::BinaryHeap;

/// What checking a changed edge costs, and taking a vertex through the queue, in edges scanned.
const UPDATE_COST: u64 = 6;
const VERTEX_COST: u64 = 60;
/// What an edge costs here, where priorities are looked up.
const EDGE_COST: u64 = 2;

/// Tells a vertex on another rank of a neighbour's colour, and of the one that it gave up.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Notice {
    to: Slot,
    from: Slot,
    cell: u64,
    given_up: u64,
}

#[derive(Default)]
pub(crate) struct Colouring {
    boundary: Boundary,
    flows: FlowCount,
}

struct Repair<'a> {
    cx: Context<'a>,
    colours: Colours<'a>,
    /// Each with its priority, and whether its neighbours may not know of its colour.
    queue: BinaryHeap<((u64, u64), Slot, bool)>,
    notices: Vec<Notice>,
    work: u64,
}

impl<'a> Repair<'a> {
    fn new(cx: Context<'a>, data: &'a VertexData) -> Self {
        let colours = Colours::of(cx.store, data);
        Repair { cx, colours, queue: BinaryHeap::new(), notices: Vec::new(), work: 0 }
    }

    fn enqueue(&mut self, vertex: Slot, announces: bool) {
        if self.cx.store.is_vertex(vertex) {
            self.queue.push((self.colours.priority(vertex), vertex, announces));
            self.work += VERTEX_COST / 2;
        }
    }

    /// Has `to` choose again if it yields to `from`, and has its colour or could take `given_up`.
    #[inline]
    fn tell(&mut self, from: Slot, to: Slot, given_up: u32) {
        let (store, colours) = (self.cx.store, self.colours);
        if !store.is_local(to) {
            let notice = Notice { to, from, cell: colours.cells.get(from), given_up: given_up.into() };
            return self.notices.push(notice);
        }
        let own = colours.colour(to);
        if (own == colours.colour(from) || (1..own).contains(&given_up))
            && colours.priority(to) < colours.priority(from)
        {
            self.enqueue(to, false);
        }
    }

    fn seed(&mut self, delta: &Delta) {
        let (store, colours) = (self.cx.store, self.colours);
        delta.born.iter().filter(|&&vertex| store.is_local(vertex)).for_each(|&new| self.enqueue(new, false));
        for change in delta.changes().filter(|change| change.at != change.other) {
            let (at, other) = (change.at, change.other);
            self.work += UPDATE_COST;
            match change.effect {
                Effect::Added => self.tell(at, other, 0),
                // Event mode may have left a colour that rests on a neighbour of lower priority.
                Effect::Removed
                    if colours.may_exceed_degree(at, |side| store.degree(side, at), store.shape) =>
                {
                    self.enqueue(at, false)
                }
                Effect::Removed
                    if colours.colour(other) < colours.colour(at)
                        && (!store.is_vertex(other) || colours.priority(other) > colours.priority(at)) =>
                {
                    self.enqueue(at, false)
                }
                _ => {}
            }
        }
    }

    fn choose(&mut self, vertex: Slot, announces: bool) -> bool {
        let (store, colours) = (self.cx.store, self.colours);
        let rows = || store.shape.downstream(true).iter().map(|&side| store.row(side, vertex));
        let (own, mut palette) = (colours.priority(vertex), Palette::default());
        let span = EDGE_COST * rows().map(|row| row.span() as u64).sum::<u64>();
        for other in rows().flat_map(|row| row.neighbours()) {
            if palette.allows(colours.colour(other)) && colours.priority(other) > own {
                palette.rule_out(colours.colour(other));
            }
        }
        let (old, new) = (colours.colour(vertex), palette.least_free());
        self.work += VERTEX_COST / 2 + span;
        if new != old {
            colours.recolour(vertex, new);
        } else if !announces {
            return false;
        }
        self.work += span;
        let others = rows().flat_map(|row| row.neighbours());
        others.for_each(|other| self.tell(vertex, other, if new == old { 0 } else { old }));
        true
    }

    fn run(
        mut self,
        flows: &mut FlowCount,
        budget: &mut Budget,
        outcome: &mut Outcome,
    ) -> Result<(), OverBudget> {
        let cx = self.cx;
        // Enough work between two looks at the budget to repay an exchange.
        let quantum = (cx.store.shape.flow_size() as u64).max(16 * cx.exchange_cost());
        loop {
            while self.work < quantum
                && let Some((_, vertex, announces)) = self.queue.pop()
            {
                while self.queue.peek().is_some_and(|next| next.1 == vertex) {
                    self.queue.pop();
                }
                flows.visit(cx.store.shape, vertex);
                if self.choose(vertex, announces) && cx.tracking {
                    outcome.changed.push(vertex);
                }
            }
            self.exchange();
            budget.spend(2 * cx.exchange_cost());
            let [busiest, longest] =
                cx.ranks.greatest([std::mem::take(&mut self.work), self.queue.len() as u64]);
            budget.spend(busiest);
            if longest == 0 {
                outcome.flows_run += flows.take();
                return Ok(());
            }
            budget.afford(0).inspect_err(|_| _ = flows.take())?;
        }
    }

    fn exchange(&mut self) {
        let notices = self.cx.ranks.scatter(self.notices.drain(..), |notice| self.cx.store.owner(notice.to));
        notices.iter().for_each(|notice| self.colours.cells.set(notice.from, notice.cell));
        notices.iter().for_each(|notice| self.tell(notice.from, notice.to, notice.given_up as u32));
    }
}

impl Solver for Colouring {
    fn start(&mut self, call: &mut Call) {
        scratch::colour(call.cx, call.data, call.budget);
        call.outcome.swept(call.cx.store);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        call.budget.afford((delta.tally.changed() * 2 * UPDATE_COST + delta.births() * VERTEX_COST) * 2)?;
        let mut repair = Repair::new(call.cx, call.data);
        repair.seed(delta);
        repair.run(&mut self.flows, call.budget, call.outcome)
    }

    fn finish(&mut self, call: &mut Call, unfinished: &Unfinished) -> Result<(), OverBudget> {
        call.budget.afford(call.cx.ranks.sum(unfinished.deferred.len() as u64) * VERTEX_COST * 2)?;
        let mut repair = Repair::new(call.cx, call.data);
        unfinished.deferred.iter().for_each(|&vertex| repair.enqueue(vertex, true));
        repair.run(&mut self.flows, call.budget, call.outcome)
    }

    fn moved(&mut self, cx: Context, data: &mut VertexData) {
        data.tables.iter().for_each(|table| self.boundary.share_all(cx, table, true));
    }

    fn introduces(&self) -> Option<usize> {
        Some(1)
    }
}
