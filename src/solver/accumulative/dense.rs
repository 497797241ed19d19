//! Rounds that pull over the whole graph.

use super::accumulators::{Accumulators, Scratch};
use super::bound::{Totals, round_cost};
use super::converged::Converged;
use super::convergence::Convergence;
use crate::algorithm::Accumulative;
use crate::solver::context::sweep;
use crate::solver::{Budget, Context, VertexData};
use crate::store::{Side, Slot};
use graphfly_dtree::FlowOrder;
use parking_lot::Mutex;
use std::sync::atomic::Ordering::Relaxed;

/// Synchronous rounds keep the total, so the gains and losses that a batch causes cancel as they
/// spread. Once a round shrinks the residual by less than this, using new values at once does better.
const SYNCHRONOUS_RATE: f64 = 0.65;

impl<A: Accumulative> Converged<A> {
    /// Visits every local vertex, flow by flow in their order, and sums what comes of it.
    fn each_vertex(&self, cx: Context, visit: impl Fn(Slot, &mut Scratch) -> Totals + Sync) -> Totals {
        let visit_flow = |flow| {
            let mut scratch = Scratch::new(self.algorithm.lanes());
            cx.store
                .vertices_of(flow)
                .fold(Totals::default(), |sum, vertex| sum.merge(visit(vertex, &mut scratch)))
        };
        sweep(cx, &self.flow_order, visit_flow).into_iter().fold(Totals::default(), Totals::merge)
    }

    fn order_flows(&mut self, cx: Context) {
        let store = cx.store;
        if self.flow_order.len() == store.local_flows().count() {
            return;
        }
        let feeds = sweep(cx, &store.local_flows().collect::<Vec<_>>(), |flow| {
            let mut fed = vec![false; store.flows()];
            for vertex in store.shape.slots(flow) {
                store.row(Side::Out, vertex).padded().for_each(|to| fed[store.shape.flow(to)] = true);
            }
            (1..store.flows()).filter(|&to| fed[to]).map(|to| (flow as u32, to as u32)).collect::<Vec<_>>()
        });
        let order = FlowOrder::new(store.flows(), feeds.into_iter().flatten());
        let flows = order.groups().flatten().map(|&flow| flow as usize);
        self.flow_order =
            flows.filter(|&flow| flow > 0 && store.is_local(store.shape.slots(flow).start)).collect();
    }

    pub(super) fn solve_from_start(
        &mut self,
        cx: Context,
        data: &VertexData,
        budget: &mut Budget,
    ) -> Result<(), String> {
        self.order_flows(cx);
        let accumulators = Accumulators::new(&*self.algorithm, cx.store, data, self.bound.relative);
        self.each_vertex(cx, |vertex, scratch| {
            accumulators.start(vertex, scratch);
            Totals::default()
        });
        self.solve_from_values(cx, data, false, budget)
    }

    /// Iterates from the present values until the bound is met. If it `has_sums` it starts from those,
    /// and otherwise the other tables may hold anything. Fails, with the reason, if the bound is out of reach.
    pub(super) fn solve_from_values(
        &mut self,
        cx: Context,
        data: &VertexData,
        has_sums: bool,
        budget: &mut Budget,
    ) -> Result<(), String> {
        self.order_flows(cx);
        self.pushed = 0;
        let (algorithm, bound) = (self.algorithm.clone(), self.bound);
        let accumulators = Accumulators::new(&*algorithm, cx.store, data, bound.relative);
        let send = |vertex| accumulators.contribute(vertex, |_, _| {});
        let (mut is_packed, mut excess) = (false, f64::INFINITY);
        if !has_sums {
            self.each_vertex(cx, |vertex, _| {
                send(vertex);
                Totals::default()
            });
            excess = self.measure(cx, &accumulators, &mut is_packed);
            budget.spend_shared(2 * round_cost(cx));
        }
        let work = round_cost(cx) + cx.store.slots() as u64;
        let mut convergence = Convergence::new(bound.damping, bound.allowance, work);
        let mut count_round = |this: &Self, excess: f64| {
            budget.spend_shared(round_cost(cx));
            let name = || this.algorithm.columns().join(", ");
            convergence
                .count_round(excess)
                .map_err(|reason| format!("{} cannot be computed: {reason}", name()))
        };
        let mut rate = 0.0;
        while excess > 1.0 {
            let before = excess;
            self.each_vertex(cx, |vertex, scratch| {
                accumulators.advance(vertex, scratch);
                send(vertex);
                Totals::default()
            });
            while rate > SYNCHRONOUS_RATE && excess * rate * rate > 1.0 {
                self.boundary.share_all(cx, accumulators.sent, false);
                self.totals = self.each_vertex(cx, |vertex, scratch| {
                    accumulators.gather(vertex, scratch);
                    let moved = accumulators.advance(vertex, scratch);
                    send(vertex);
                    moved
                });
                excess = bound.excess(self.everywhere(cx));
                count_round(self, excess)?;
            }
            excess = self.measure(cx, &accumulators, &mut is_packed);
            rate = excess / before;
            count_round(self, excess)?;
        }
        Ok(())
    }

    /// Adds up every sum afresh, and returns the residual as a multiple of what is allowed.
    fn measure(&mut self, cx: Context, accumulators: &Accumulators<A>, is_packed: &mut bool) -> f64 {
        self.boundary.share_all(cx, accumulators.sent, false);
        if accumulators.algorithm.lanes() > 1 || A::WEIGHTED {
            self.total_up(cx, accumulators, |flow, scratch| {
                cx.store.vertices_of(flow).for_each(|vertex| accumulators.gather(vertex, scratch))
            });
            return self.bound.excess(self.everywhere(cx));
        }
        let (mut in_edges, was_packed) =
            (std::mem::take(&mut self.in_edges), std::mem::replace(is_packed, true));
        in_edges.resize_with(cx.store.flows(), Mutex::default);
        self.total_up(cx, accumulators, |flow, _| {
            let (edges, mut sums) = (&mut in_edges[flow].lock(), vec![0.0; cx.store.shape.flow_size()]);
            if !was_packed {
                edges.pack(cx.store, flow, false);
            }
            edges.sum::<false>(accumulators.sent.cells(), &mut sums);
            cx.store.shape.slots(flow).zip(sums).for_each(|(vertex, sum)| accumulators.set_sum(vertex, sum));
        });
        self.in_edges = in_edges;
        self.bound.excess(self.everywhere(cx))
    }

    /// Works out the totals and peaks again, after flows have moved.
    pub(super) fn recount(&mut self, cx: Context, data: &VertexData) {
        let algorithm = self.algorithm.clone();
        self.total_up(cx, &Accumulators::new(&*algorithm, cx.store, data, self.bound.relative), |_, _| {});
    }

    fn total_up(
        &mut self,
        cx: Context,
        accumulators: &Accumulators<A>,
        first: impl Fn(usize, &mut Scratch) + Sync,
    ) {
        self.peaks.iter().for_each(|peak| peak.store(0, Relaxed));
        let by_flow = sweep(cx, &cx.store.local_flows().collect::<Vec<_>>(), |flow| {
            let (mut scratch, mut totals, mut peak) =
                (Scratch::new(accumulators.algorithm.lanes()), Totals::default(), 0);
            first(flow, &mut scratch);
            for vertex in cx.store.vertices_of(flow) {
                let residual = accumulators.assess(vertex, &mut scratch);
                let size = residual.size();
                totals =
                    totals.merge(Totals { residual: size, mass: accumulators.mass(vertex), worst: size });
                peak = residual.urgency().max(peak);
            }
            self.peaks[flow].store(peak, Relaxed);
            totals
        });
        self.totals = by_flow.into_iter().fold(Totals::default(), Totals::merge);
    }
}
