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
use crate::solver::{Call, Context, FlowSchedule, OverBudget, Solver, VertexData};
use crate::store::Delta;

/// What the budget of a resumed run takes a computation from scratch to cost, until it has seen one.
const USUAL_SWEEPS: u64 = 10;
/// Once one edge in this many has gone, a bound on each vertex is met sooner from scratch: old values fade slowly.
const MOST_REMOVED: u64 = 16;

impl<A: Accumulative> Solver for Converged<A> {
    fn start(&mut self, call: &mut Call) {
        self.prepare(call.cx);
        self.systems.iter_mut().for_each(|system| system.get_mut().slices.is_current = false);
        self.start_values(call.cx, call.data);
        self.solve(call, &FlowSchedule::together(call.cx.store));
        self.publish_total(call.cx, call.data);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let sources_lost =
            delta.died_orders.iter().filter(|&&order| call.data.sources.vertex(order).is_source());
        if A::FADES && !delta.died.is_empty() && call.cx.ranks.sum(sources_lost.count() as u64) > 0 {
            return Err(OverBudget);
        }
        if !self.bound.relative && delta.tally.removed * MOST_REMOVED > call.cx.store.edges {
            call.budget.afford(u64::MAX)?;
        }
        self.prepare(call.cx);
        self.patch(call.cx, delta);
        let pushed = self.push_until_within_bound(call, delta);
        if pushed != Pushed::Enough {
            call.budget.recompute();
            self.send_again(call.cx, call.data, delta);
            let together = FlowSchedule::together(call.cx.store);
            self.solve(call, call.cx.schedule.filter(|_| pushed == Pushed::Partly).unwrap_or(&together));
        }
        self.publish_total(call.cx, call.data);
        Ok(())
    }

    fn moved(&mut self, cx: Context, data: &mut VertexData) {
        self.unpack(cx);
        self.recount(cx, data);
        // Otherwise the next large batch would stall on packing, and on fresh pages. Between ranks, flows move too often.
        if cx.owns_all_flows() {
            self.pack(cx);
        }
    }

    fn resume(&mut self, call: &mut Call) {
        self.unpack(call.cx);
        call.budget.recompute();
        call.budget.spend_shared(USUAL_SWEEPS * round_cost(call.cx));
        self.measure(call.cx, call.data);
        if self.bound.excess(self.everywhere(call.cx)) > 1.0 {
            self.solve(call, &FlowSchedule::together(call.cx.store));
        }
        self.publish_total(call.cx, call.data);
    }

    fn follows_schedule(&self) -> bool {
        true
    }
}
