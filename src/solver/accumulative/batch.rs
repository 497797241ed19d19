//! Accumulative algorithms, kept within a tolerance of their fixed point.
//!
//! Each vertex holds its value, what it has sent, and the sum of what it has received. Its residual is
//! how far applying that sum would move it. The error is at most the residual over `1 - damping`,
//! and the residual is measured rather than estimated, so the error cannot drift.
//!
//! A batch pushes changes from the vertices with the most residual for their cost, flow by flow, and
//! switches to sweeps when those are cheaper.

use super::bound::round_cost;
use super::converged::Converged;
use super::sparse::Pushed;
use crate::algorithm::Accumulative;
use crate::solver::{Budget, Context, FlowSchedule, Outcome, OverBudget, Solver, VertexData};
use crate::store::Delta;

/// What the budget of a resumed run takes a computation from scratch to cost, until it has seen one.
const USUAL_SWEEPS: u64 = 10;

impl<A: Accumulative> Solver for Converged<A> {
    fn start(&mut self, cx: Context, data: &mut VertexData, budget: &mut Budget, outcome: &mut Outcome) {
        self.prepare(cx);
        self.packed.iter_mut().for_each(|packed| packed.get_mut().is_current = false);
        self.start_values(cx, data);
        self.solve(cx, data, &FlowSchedule::together(cx.store), budget, outcome);
        self.publish_total(cx, data);
    }

    fn update(
        &mut self,
        cx: Context,
        data: &mut VertexData,
        delta: &Delta,
        budget: &mut Budget,
        outcome: &mut Outcome,
    ) -> Result<(), OverBudget> {
        self.prepare(cx);
        self.invalidate_packed(cx, delta);
        let pushed = self.push_until_within_bound(cx, data, delta, budget, outcome);
        if pushed != Pushed::Enough {
            budget.recompute();
            let together = FlowSchedule::together(cx.store);
            self.solve(
                cx,
                data,
                cx.schedule.filter(|_| pushed == Pushed::Partly).unwrap_or(&together),
                budget,
                outcome,
            );
        }
        self.publish_total(cx, data);
        Ok(())
    }

    fn moved(&mut self, cx: Context, data: &mut VertexData) {
        self.packed.clear();
        self.prepare(cx);
        self.recount(cx, data);
    }

    fn resume(&mut self, cx: Context, data: &mut VertexData, budget: &mut Budget, outcome: &mut Outcome) {
        self.packed.clear();
        self.prepare(cx);
        budget.recompute();
        budget.spend_shared(USUAL_SWEEPS * round_cost(cx));
        self.measure(cx, data);
        if self.bound.excess(self.everywhere(cx)) > 1.0 {
            self.solve(cx, data, &FlowSchedule::together(cx.store), budget, outcome);
        }
        self.publish_total(cx, data);
    }

    fn follows_schedule(&self) -> bool {
        true
    }
}
