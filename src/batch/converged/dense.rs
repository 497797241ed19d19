//! Rounds that pull over the whole graph.

use super::ledger::{Ledger, Scratch};
use super::{Converged, Totals, round_cost};
use crate::algorithm::{Accumulative, Convergence};
use crate::batch::sweep;
use crate::query::{Budget, Context, State};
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
        state: &State,
        budget: &mut Budget,
    ) -> Result<(), String> {
        self.order_flows(cx);
        let ledger = Ledger::new(&*self.algorithm, cx.store, state, self.bound.relative);
        self.each_vertex(cx, |vertex, scratch| {
            ledger.start(vertex, scratch);
            Totals::default()
        });
        self.solve_from_values(cx, state, false, budget)
    }

    /// Iterates from the present values until the bound is met. If it `has_sums` it starts from those,
    /// and otherwise the other tables may hold anything. Fails, with the reason, if the bound is out of reach.
    pub(super) fn solve_from_values(
        &mut self,
        cx: Context,
        state: &State,
        has_sums: bool,
        budget: &mut Budget,
    ) -> Result<(), String> {
        self.order_flows(cx);
        self.pushed = 0;
        let (algorithm, bound) = (self.algorithm.clone(), self.bound);
        let ledger = Ledger::new(&*algorithm, cx.store, state, bound.relative);
        let send = |vertex| ledger.contribute(vertex, |_, _| {});
        let (mut is_packed, mut excess) = (false, f64::INFINITY);
        if !has_sums {
            self.each_vertex(cx, |vertex, _| {
                send(vertex);
                Totals::default()
            });
            excess = self.measure(cx, &ledger, &mut is_packed);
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
                ledger.advance(vertex, scratch);
                send(vertex);
                Totals::default()
            });
            while rate > SYNCHRONOUS_RATE && excess * rate * rate > 1.0 {
                self.boundary.share_all(cx, ledger.sent, false);
                self.totals = self.each_vertex(cx, |vertex, scratch| {
                    ledger.gather(vertex, scratch);
                    let moved = ledger.advance(vertex, scratch);
                    send(vertex);
                    moved
                });
                excess = bound.excess(self.everywhere(cx));
                count_round(self, excess)?;
            }
            excess = self.measure(cx, &ledger, &mut is_packed);
            rate = excess / before;
            count_round(self, excess)?;
        }
        Ok(())
    }

    /// Adds up every sum afresh, and returns the residual as a multiple of what is allowed.
    fn measure(&mut self, cx: Context, ledger: &Ledger<A>, is_packed: &mut bool) -> f64 {
        self.boundary.share_all(cx, ledger.sent, false);
        if ledger.algorithm.lanes() > 1 || A::WEIGHTED {
            self.take_stock(cx, ledger, |flow, scratch| {
                cx.store.vertices_of(flow).for_each(|vertex| ledger.gather(vertex, scratch))
            });
            return self.bound.excess(self.everywhere(cx));
        }
        let (mut in_edges, was_packed) =
            (std::mem::take(&mut self.in_edges), std::mem::replace(is_packed, true));
        in_edges.resize_with(cx.store.flows(), Mutex::default);
        self.take_stock(cx, ledger, |flow, _| {
            let (edges, mut sums) = (&mut in_edges[flow].lock(), vec![0.0; cx.store.shape.flow_size()]);
            if !was_packed {
                edges.pack(cx.store, flow, false);
            }
            edges.sum::<false>(ledger.sent.cells(), &mut sums);
            cx.store.shape.slots(flow).zip(sums).for_each(|(vertex, sum)| ledger.set_sum(vertex, sum));
        });
        self.in_edges = in_edges;
        self.bound.excess(self.everywhere(cx))
    }

    /// Works out the totals and peaks again, after flows have moved.
    pub(super) fn recount(&mut self, cx: Context, state: &State) {
        let algorithm = self.algorithm.clone();
        self.take_stock(cx, &Ledger::new(&*algorithm, cx.store, state, self.bound.relative), |_, _| {});
    }

    fn take_stock(&mut self, cx: Context, ledger: &Ledger<A>, first: impl Fn(usize, &mut Scratch) + Sync) {
        self.peaks.iter().for_each(|peak| peak.store(0, Relaxed));
        let by_flow = sweep(cx, &cx.store.local_flows().collect::<Vec<_>>(), |flow| {
            let (mut scratch, mut totals, mut peak) =
                (Scratch::new(ledger.algorithm.lanes()), Totals::default(), 0);
            first(flow, &mut scratch);
            for vertex in cx.store.vertices_of(flow) {
                let standing = ledger.assess(vertex, &mut scratch);
                let residual = standing.residual();
                totals = totals.merge(Totals { residual, mass: ledger.mass(vertex), worst: residual });
                peak = standing.urgency().max(peak);
            }
            self.peaks[flow].store(peak, Relaxed);
            totals
        });
        self.totals = by_flow.into_iter().fold(Totals::default(), Totals::merge);
    }
}
