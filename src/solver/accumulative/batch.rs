//! Accumulative algorithms, kept within a tolerance of their fixed point.
//!
//! Each vertex holds its value, what it has sent, and the sum of what it has received. Its residual is
//! how far applying that sum would move it. The error is at most the residual over `1 - damping`,
//! and the residual is measured rather than estimated, so the error cannot drift.
//!
//! A batch pushes changes from the vertices with the most residual for their cost, flow by flow, and
//! switches to pulling over the whole graph when that is cheaper.

use super::converged::Converged;
use super::sparse::Pushed;
use crate::algorithm::Accumulative;
use crate::solver::{Budget, Context, Outcome, OverBudget, Solver, VertexData};
use crate::store::Delta;

impl<A: Accumulative> Solver for Converged<A> {
    fn start(&mut self, cx: Context, data: &mut VertexData, budget: &mut Budget, outcome: &mut Outcome) {
        self.prepare(cx);
        outcome.failure = self.solve_from_start(cx, data, budget).err();
        self.publish_total(cx, data);
        outcome.swept(cx.store);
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
        let pushed = self.push_until_within_bound(cx, data, delta, budget, outcome);
        if pushed != Pushed::Enough {
            budget.recompute();
            outcome.failure = self.solve_from_values(cx, data, pushed == Pushed::Partly, budget).err();
            outcome.swept(cx.store);
        }
        self.publish_total(cx, data);
        Ok(())
    }

    fn moved(&mut self, cx: Context, data: &mut VertexData) {
        self.prepare(cx);
        self.flow_order.clear();
        self.in_edges.clear();
        self.recount(cx, data);
    }

    fn resume(&mut self, cx: Context, data: &mut VertexData, budget: &mut Budget, outcome: &mut Outcome) {
        self.prepare(cx);
        budget.recompute();
        outcome.failure = self.solve_from_values(cx, data, false, budget).err();
        self.publish_total(cx, data);
    }
}
