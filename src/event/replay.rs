//! Running a user's event algorithm over a batch, on one thread of each rank.
//!
//! Its values may depend on the events that it has seen, so it is never started again to save work.

use crate::query::{
    Budget, Context, Event, FlowCount, Handler, Kind, Outcome, OverBudget, Rows, Sink, Solver, State, Visit,
};
use crate::store::{Change, Delta, Effect, Side, Slot, Table, VACANT};
use hashbrown::HashMap;
use std::sync::Arc;

pub(crate) struct Replay {
    handler: Arc<dyn Handler>,
    sink: Sink,
    flows: FlowCount,
}

fn visit<'a>(cx: Context<'a>, state: &'a State) -> Visit<'a> {
    Visit { store: cx.store, rows: Rows { blocks: &cx.store.blocks, undo: None }, state }
}

impl Replay {
    pub fn new(handler: Arc<dyn Handler>) -> Self {
        Replay { handler, sink: Sink::default(), flows: FlowCount::default() }
    }

    /// Delivers notes until no rank has any left.
    fn drain(&mut self, cx: Context, state: &State) {
        loop {
            let mut abroad = vec![Vec::<Event>::new(); cx.ranks.count()];
            while !self.sink.events.is_empty() {
                for event in std::mem::take(&mut self.sink.events) {
                    if !cx.store.is_local(event.at) {
                        abroad[cx.store.owner(event.at)].push(event);
                    } else if let Kind::Note(_, note) = event.kind(Side::In) {
                        self.handler.note(visit(cx, state), note, &mut self.sink);
                    }
                }
            }
            if cx.ranks.sum(abroad.iter().map(|events| events.len() as u64).sum()) == 0 {
                return;
            }
            self.sink.events = cx.ranks.exchange_items(&abroad);
        }
    }
}

impl Solver for Replay {
    /// Replays the graph as if each vertex, and then each edge, had just been added.
    fn start(&mut self, cx: Context, state: &mut State, _: &mut Budget, outcome: &mut Outcome) {
        state.tables.iter_mut().for_each(Table::reset_all);
        let (store, visit) = (cx.store, visit(cx, state));
        store.local_vertices().for_each(|at| self.handler.init(visit, at, &mut self.sink));
        for &side in store.shape.downstream(true) {
            for at in store.local_vertices() {
                store.row(side, at).for_each(|other, weight| {
                    let primary = side == Side::Out && (!store.shape.undirected || at <= other);
                    let change = Change { at, other, weight, side, effect: Effect::Added, primary };
                    self.handler.change(visit, &change, &mut self.sink);
                });
                self.sink.changed.clear();
            }
        }
        self.drain(cx, state);
        self.sink = Sink::default();
        outcome.swept(store);
    }

    fn update(
        &mut self,
        cx: Context,
        state: &mut State,
        delta: &Delta,
        _: &mut Budget,
        outcome: &mut Outcome,
    ) -> Result<(), OverBudget> {
        let visit = visit(cx, state);
        // A removed vertex must still know which one it is while it is told of its edges' deletion.
        let revived = &delta.died;
        revived.iter().zip(&delta.died_orders).for_each(|(&slot, &order)| cx.store.order.set(slot, order));
        for &at in delta.born.iter().filter(|&&at| cx.store.is_local(at)) {
            self.handler.init(visit, at, &mut self.sink);
        }
        let entry = |change: &Change| (change.at, change.other, change.side as usize);
        let mut replaced = HashMap::<(Slot, Slot, usize), Vec<&Change>>::new();
        delta.replaced.iter().rev().for_each(|old| replaced.entry(entry(old)).or_default().push(old));
        for change in delta.changes().filter(|change| change.effect.gains() || change.effect.loses()) {
            if change.effect == Effect::Reweighted
                && let Some(old) = replaced.get_mut(&entry(change)).and_then(Vec::pop)
            {
                self.handler.replaced(visit, old, &mut self.sink);
            }
            self.handler.change(visit, change, &mut self.sink);
        }
        self.drain(cx, state);
        revived.iter().for_each(|&slot| cx.store.order.set(slot, VACANT));
        self.sink.changed.iter().for_each(|&vertex| self.flows.visit(cx.store.shape, vertex));
        outcome.flows_run += self.flows.take();
        outcome.changed.extend(self.sink.changed.drain(..).filter(|_| cx.tracking));
        Ok(())
    }
}
