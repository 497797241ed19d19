//! Solving whole flows, group by group in the Manager's schedule.

use super::accumulators::{Accumulators, Scratch};
use super::bound::{Totals, round_cost};
use super::converged::Converged;
use super::linear::width_of;
use super::newton::{Settled, Sweeps};
use super::sparse::rewired;
use crate::algorithm::Accumulative;
use crate::solver::context::each_flow;
use crate::solver::{Call, Context, FlowSchedule, VertexData};
use crate::store::Delta;
use rayon::prelude::*;
use std::sync::atomic::Ordering::Relaxed;

/// What measuring before and after costs, in sweeps.
const FIXED_COST: u64 = 5;
/// What visiting a vertex out of order costs, where one in a pass over all costs 1.
const LOOKUP_COST: u64 = 40;

impl<A: Accumulative> Converged<A> {
    /// Gives every vertex its starting value.
    pub(super) fn start_values(&mut self, cx: Context, data: &VertexData) {
        let accumulators = Accumulators::new(&*self.algorithm, cx.store, data, self.bound.relative);
        let masses = each_flow(cx, &cx.store.local_flows().collect::<Vec<_>>(), |flow| {
            let mut scratch = Scratch::new(self.algorithm.lanes());
            let mass = cx
                .store
                .vertices_of(flow)
                .map(|vertex| accumulators.start(vertex, &mut scratch))
                .sum::<f64>();
            cx.store.shape.slots(flow).for_each(|slot| accumulators.send(slot));
            mass
        });
        self.totals = Totals { mass: masses.iter().sum(), ..Totals::default() };
    }

    /// Brings up to date what the vertices send that a batch has added, removed or given other out-edges.
    pub(super) fn send_again(&self, cx: Context, data: &VertexData, delta: &Delta) {
        let (store, accumulators) =
            (cx.store, Accumulators::new(&*self.algorithm, cx.store, data, self.bound.relative));
        if delta.size() * LOOKUP_COST > store.vertices {
            let flows: Vec<_> = store.local_flows().collect();
            each_flow(cx, &flows, |flow| store.shape.slots(flow).for_each(|slot| accumulators.send(slot)));
        } else {
            rewired(store, delta, |_| true).into_iter().for_each(|slot| accumulators.send(slot));
        }
    }

    /// Iterates from the present values until the bound is met, or gives the outcome the reason why it
    /// cannot be. What vertices send must be up to date, and so must the sums and residuals of the flows that
    /// `schedule` leaves out.
    pub(super) fn solve(&mut self, call: &mut Call, schedule: &FlowSchedule) {
        let (cx, Call { data, budget, outcome, .. }) = (call.cx, call);
        let (may_linearise, flows) = (width_of(self.algorithm.lanes()).is_some(), cx.store.flows() as u64);
        let mut attempt = |this: &mut Self, schedule: &FlowSchedule, may_linearise| {
            let settled = this.follow(cx, data, schedule, may_linearise);
            budget.spend_shared(
                round_cost(cx) / flows * (settled.sweeps + FIXED_COST * schedule.flows().len() as u64),
            );
            outcome.flows_run +=
                schedule.flows().iter().filter(|&&flow| cx.store.is_local_flow(flow as usize)).count() as u64;
            settled
        };
        let mut settled = attempt(self, schedule, may_linearise);
        // Each group kept to a share of the bound that rested on a guess at the mass.
        if settled.failure.is_none() && self.bound.excess(self.everywhere(cx)) > 1.0 {
            settled = attempt(self, &FlowSchedule::together(cx.store), may_linearise).merge(settled);
        }
        // A Newton step may end where the algorithm is not defined.
        if settled.has_linearised && self.everywhere(cx).is_broken() {
            self.start_values(cx, data);
            settled = attempt(self, &FlowSchedule::together(cx.store), false);
        }
        outcome.all_changed = true;
        if A::SHARES && self.everywhere(cx).is_broken() {
            settled.failure =
                Some("a vertex's out-weights sum to over 1e250 or under 1e-250: scale them".into());
        }
        outcome.failure = settled
            .failure
            .map(|reason| format!("{} cannot be computed: {reason}", self.algorithm.columns().join(", ")));
    }

    fn follow(
        &mut self,
        cx: Context,
        data: &VertexData,
        schedule: &FlowSchedule,
        may_linearise: bool,
    ) -> Settled {
        let is_whole = schedule.is_whole(cx.store);
        let mass = self.everywhere(cx).mass;
        let mass_per_flow = mass / cx.store.flows() as f64;
        let accumulators = Accumulators::new(&*self.algorithm, cx.store, data, self.bound.relative);
        let sweeps = Sweeps {
            solver: self,
            cx,
            accumulators,
            may_linearise,
            unit: self.bound.unit(mass, cx.store.vertices),
        };
        let left_out = if is_whole { Totals::default() } else { sweeps.totals_without(schedule.flows()) };
        // A group's share of the bound goes half by its mass and half by its size, as its mass may tend to 0.
        // Where other flows keep their residuals, some room is left for those.
        let (scale, settled) = (if is_whole { 0.5 } else { 0.25 }, Settled::default());
        let settle = |group: &[u32]| match group.len() + 1 == cx.store.flows() {
            true => sweeps.settle(group, |mass| mass),
            false => sweeps.settle(group, |mass| scale * (mass + mass_per_flow * group.len() as f64)),
        };
        let settled = cx.keep_awake(round_cost(cx), || {
            schedule.stages().fold(settled, |settled, groups| match groups[..] {
                _ if settled.failure.is_some() => settled,
                [_, _, ..] if cx.is_worth_threads(round_cost(cx)) => settled.merge(
                    groups.par_iter().map(|group| settle(group)).reduce(Settled::default, Settled::merge),
                ),
                _ => groups.iter().map(|group| settle(group)).fold(settled, Settled::merge),
            })
        });
        self.totals = left_out.merge(settled.totals);
        self.pushed = if is_whole { 0 } else { self.pushed };
        settled
    }

    /// Works out all else from the values, which stay as they are.
    pub(super) fn measure(&mut self, cx: Context, data: &VertexData) {
        let accumulators = Accumulators::new(&*self.algorithm, cx.store, data, self.bound.relative);
        let flows: Vec<_> = cx.store.local_flows().collect();
        each_flow(cx, &flows, |flow| {
            cx.store.vertices_of(flow).for_each(|vertex| accumulators.contribute(vertex, |_, _| {}))
        });
        self.boundary.get_mut().share_all(cx, accumulators.sent, false);
        each_flow(cx, &flows, |flow| {
            let mut scratch = Scratch::new(self.algorithm.lanes());
            for vertex in cx.store.vertices_of(flow) {
                accumulators.gather(vertex, &mut scratch);
                accumulators.assess(vertex, &mut scratch);
            }
        });
        self.recount(cx, data);
    }

    /// Adds up the totals and finds the peaks again, from the vertices' residuals.
    pub(super) fn recount(&mut self, cx: Context, data: &VertexData) {
        let accumulators = Accumulators::new(&*self.algorithm, cx.store, data, self.bound.relative);
        self.peaks.iter().for_each(|peak| peak.store(0, Relaxed));
        let by_flow = each_flow(cx, &cx.store.local_flows().collect::<Vec<_>>(), |flow| {
            let (totals, peak) = accumulators.totals_of(cx.store.shape.slots(flow));
            self.peaks[flow].store(peak, Relaxed);
            totals
        });
        self.totals = by_flow.into_iter().fold(Totals::default(), Totals::merge);
    }
}
