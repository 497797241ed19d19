//! Degrees in batch mode, which are the lengths of the rows.

use crate::solver::context::each_flow;
use crate::solver::{Call, FlowCount, OverBudget, Solver};
use crate::store::{Delta, Side, Slot, Store, Table};

/// What looking up a vertex costs, where one in a pass over all costs 2.
const LOOKUP_COST: u64 = 4;

#[derive(Default)]
pub(crate) struct RowLengths {
    flows: FlowCount,
}

#[inline]
fn measure(store: &Store, degrees: &Table, vertex: Slot) {
    degrees.write(vertex, [store.shape.incoming(), Side::Out].map(|side| store.degree(side, vertex) as u64));
}

impl Solver for RowLengths {
    fn start(&mut self, call: &mut Call) {
        let (store, degrees) = (call.cx.store, &call.data.tables[0]);
        let flows: Vec<usize> = store.local_flows().collect();
        each_flow(call.cx, &flows, |flow| {
            store.shape.slots(flow).for_each(|slot| measure(store, degrees, slot))
        });
        call.budget.spend_shared(store.slots() as u64 * 2);
        call.outcome.swept(store);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let work = delta.tally.changed() * 2 * LOOKUP_COST;
        call.budget.afford(work)?;
        call.budget.spend(work);
        for change in delta.changes().filter(|change| change.effect.gains() != change.effect.loses()) {
            measure(call.cx.store, &call.data.tables[0], change.at);
            self.flows.visit(call.cx.store.shape, change.at);
            call.outcome.changed.extend(call.cx.tracking.then_some(change.at));
        }
        call.outcome.flows_run += self.flows.take();
        Ok(())
    }
}
