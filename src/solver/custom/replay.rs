//! Running a user's event algorithm over a batch, on one thread of each rank.
//!
//! Its values may depend on the events that it has seen, so it is never started again to save work.

use crate::solver::{
    Call, Context, Event, FlowCount, Handler, Kind, Outbox, OverBudget, Solver, VertexData, Visit,
};
use crate::store::{Delta, EdgeChange, Effect, Side, Slot, Table};
use hashbrown::HashMap;
use std::sync::Arc;

pub(crate) struct Replay {
    handler: Arc<dyn Handler>,
    outbox: Outbox,
    flows: FlowCount,
}

fn visit<'a>(cx: Context<'a>, data: &'a VertexData) -> Visit<'a> {
    Visit { store: cx.store, blocks: &cx.store.blocks, undo: None, data }
}

impl Replay {
    pub fn new(handler: Arc<dyn Handler>) -> Self {
        Replay { handler, outbox: Outbox::default(), flows: FlowCount::default() }
    }

    /// Delivers notes until no rank has any left.
    fn drain(&mut self, cx: Context, data: &VertexData) {
        loop {
            let mut remote = Vec::<Event>::new();
            while !self.outbox.events.is_empty() {
                for event in std::mem::take(&mut self.outbox.events) {
                    if !cx.store.is_local(event.at) {
                        remote.push(event);
                    } else if let Kind::Note(_, note) = event.kind(Side::In) {
                        self.handler.note(visit(cx, data), note, &mut self.outbox);
                    }
                }
            }
            if cx.ranks.sum(remote.len() as u64) == 0 {
                return;
            }
            self.outbox.events = cx.ranks.scatter(remote.into_iter(), |event| cx.store.owner(event.at));
        }
    }
}

impl Solver for Replay {
    /// Replays the graph as if each vertex, and then each edge, had just been added.
    fn start(&mut self, Call { cx, data, outcome, .. }: &mut Call) {
        data.tables.iter_mut().for_each(Table::reset_all);
        let (store, visit) = (cx.store, visit(*cx, data));
        store.local_vertices().for_each(|at| self.handler.init(visit, at, &mut self.outbox));
        for &side in store.shape.downstream(true) {
            for at in store.local_vertices() {
                store.row(side, at).for_each(|other, weight| {
                    let primary = side == Side::Out && (!store.shape.undirected || at <= other);
                    let change = EdgeChange { at, other, weight, side, effect: Effect::Added, primary };
                    self.handler.change(visit, &change, &mut self.outbox);
                });
                self.outbox.changed.clear();
            }
        }
        self.drain(*cx, data);
        self.outbox = Outbox::default();
        outcome.swept(store);
    }

    fn update(&mut self, Call { cx, data, outcome, .. }: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let visit = visit(*cx, data);
        // A removed vertex must still know which one it is while it is told of its edges' deletion.
        let revived = &delta.died;
        revived
            .iter()
            .zip(&delta.died_orders)
            .for_each(|(&slot, &order)| cx.store.order.revise(slot, [order]));
        for &at in delta.born.iter().filter(|&&at| cx.store.is_local(at)) {
            self.handler.init(visit, at, &mut self.outbox);
        }
        let entry = |change: &EdgeChange| (change.at, change.other, change.side as usize);
        let mut replaced = HashMap::<(Slot, Slot, usize), Vec<&EdgeChange>>::new();
        delta.replaced.iter().rev().for_each(|old| replaced.entry(entry(old)).or_default().push(old));
        for change in delta.changes().filter(|change| change.effect.gains() || change.effect.loses()) {
            if change.effect == Effect::Reweighted
                && let Some(old) = replaced.get_mut(&entry(change)).and_then(Vec::pop)
            {
                self.handler.replaced(visit, old, &mut self.outbox);
            }
            self.handler.change(visit, change, &mut self.outbox);
        }
        self.drain(*cx, data);
        revived.iter().for_each(|&slot| cx.store.order.reset(slot));
        self.outbox.changed.iter().for_each(|&vertex| self.flows.visit(cx.store.shape, vertex));
        outcome.flows_run += self.flows.take();
        outcome.changed.extend(self.outbox.changed.drain(..).filter(|_| cx.tracking));
        Ok(())
    }

    fn introduces(&self) -> Option<usize> {
        Some(1)
    }
}
