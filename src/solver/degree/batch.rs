//! Degrees in batch mode, which are the lengths of the rows.

use crate::solver::context::each_flow;
use crate::solver::{Budget, Context, FlowCount, Outcome, OverBudget, Solver, VertexData};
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
    fn start(&mut self, cx: Context, data: &mut VertexData, budget: &mut Budget, outcome: &mut Outcome) {
        let (store, degrees) = (cx.store, &data.tables[0]);
        let flows: Vec<usize> = store.local_flows().collect();
        each_flow(cx, &flows, |flow| store.shape.slots(flow).for_each(|slot| measure(store, degrees, slot)));
        budget.spend_shared(store.slots() as u64 * 2);
        outcome.swept(store);
    }

    fn update(
        &mut self,
        cx: Context,
        data: &mut VertexData,
        delta: &Delta,
        budget: &mut Budget,
        outcome: &mut Outcome,
    ) -> Result<(), OverBudget> {
        let work = delta.tally.changed() * 2 * LOOKUP_COST;
        budget.afford(work)?;
        budget.spend(work);
        for change in delta.changes().filter(|change| change.effect.gains() != change.effect.loses()) {
            measure(cx.store, &data.tables[0], change.at);
            self.flows.visit(cx.store.shape, change.at);
            outcome.changed.extend(cx.tracking.then_some(change.at));
        }
        outcome.flows_run += self.flows.take();
        Ok(())
    }
}
