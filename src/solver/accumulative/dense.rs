//! Sweeps over whole flows, group by group in the Manager's schedule.

use super::accumulators::{Accumulators, Scratch};
use super::bound::{Totals, round_cost};
use super::converged::Converged;
use super::convergence::Convergence;
use super::mixing::{Mixer, Moves};
use super::packed_flow::PackedFlow;
use crate::algorithm::Accumulative;
use crate::solver::context::each_flow;
use crate::solver::{Call, Context, FlowSchedule, VertexData};
use rayon::prelude::*;
use std::sync::atomic::Ordering::Relaxed;

/// With more lanes than this, the history for mixing would take too much memory.
const MOST_MIXED_LANES: usize = 8;
/// A first guess at the residual that a sweep leaves, over its move.
const RESIDUAL_PER_MOVE: f64 = 0.4;
/// What packing and measuring cost together, in sweeps.
const FIXED_COST: u64 = 5;

/// What has come of iterating one group of flows.
#[derive(Default)]
struct Settled {
    /// Over this rank's part of it.
    totals: Totals,
    /// The flows swept, with repeats.
    sweeps: u64,
    has_mixed: bool,
    failure: Option<String>,
}

impl Settled {
    fn merge(self, other: Settled) -> Settled {
        Settled {
            totals: self.totals.merge(other.totals),
            sweeps: self.sweeps + other.sweeps,
            has_mixed: self.has_mixed | other.has_mixed,
            failure: self.failure.or(other.failure),
        }
    }
}

/// One computation.
struct Sweeps<'a, A> {
    solver: &'a Converged<A>,
    cx: Context<'a>,
    accumulators: Accumulators<'a, A>,
    may_mix: bool,
}

impl<A: Accumulative> Converged<A> {
    /// Gives every vertex its starting value.
    pub(super) fn start_values(&mut self, cx: Context, data: &VertexData) {
        let accumulators = Accumulators::new(&*self.algorithm, cx.store, data, self.bound.relative);
        let masses = each_flow(cx, &cx.store.local_flows().collect::<Vec<_>>(), |flow| {
            let mut scratch = Scratch::new(self.algorithm.lanes());
            cx.store.vertices_of(flow).map(|vertex| accumulators.start(vertex, &mut scratch)).sum::<f64>()
        });
        self.totals = Totals { mass: masses.iter().sum(), ..Totals::default() };
    }

    /// Iterates from the present values until the bound is met, or gives the outcome the reason why it
    /// cannot be. The sums and residuals of the flows that `schedule` leaves out must be up to date.
    pub(super) fn solve(&mut self, call: &mut Call, schedule: &FlowSchedule) {
        let (cx, Call { data, budget, outcome, .. }) = (call.cx, call);
        let (may_mix, flows) = (self.algorithm.lanes() <= MOST_MIXED_LANES, cx.store.flows() as u64);
        let mut attempt = |this: &mut Self, schedule: &FlowSchedule, may_mix| {
            let settled = this.follow(cx, data, schedule, may_mix);
            budget.spend_shared(
                round_cost(cx) / flows * (settled.sweeps + FIXED_COST * schedule.flows().len() as u64),
            );
            outcome.flows_run +=
                schedule.flows().iter().filter(|&&flow| cx.store.is_local_flow(flow as usize)).count() as u64;
            settled
        };
        let mut settled = attempt(self, schedule, may_mix);
        // Each group kept to a share of the bound that rested on a guess at the mass.
        if settled.failure.is_none() && self.bound.excess(self.everywhere(cx)) > 1.0 {
            settled = attempt(self, &FlowSchedule::together(cx.store), may_mix).merge(settled);
        }
        // Mixed values may lie where the algorithm is not defined.
        if settled.has_mixed && self.everywhere(cx).is_broken() {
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

    fn follow(&mut self, cx: Context, data: &VertexData, schedule: &FlowSchedule, may_mix: bool) -> Settled {
        let is_whole = schedule.is_whole(cx.store);
        let mass_per_flow = self.everywhere(cx).mass / cx.store.flows() as f64;
        let accumulators = Accumulators::new(&*self.algorithm, cx.store, data, self.bound.relative);
        let sweeps = Sweeps { solver: self, cx, accumulators, may_mix };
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

impl<A: Accumulative> Sweeps<'_, A> {
    fn local(&self, flows: &[u32]) -> Vec<usize> {
        flows.iter().map(|&flow| flow as usize).filter(|&flow| self.cx.store.is_local_flow(flow)).collect()
    }

    /// This rank's totals, but for some flows.
    fn totals_without(&self, flows: &[u32]) -> Totals {
        let by_flow = self.each(&self.local(flows), |flow, _| {
            self.accumulators.totals_of(self.cx.store.shape.slots(flow)).0
        });
        let (all, part) = (self.solver.totals, by_flow.into_iter().fold(Totals::default(), Totals::merge));
        Totals { residual: (all.residual - part.residual).max(0.0), mass: all.mass - part.mass, worst: 0.0 }
    }

    fn each<T: Send>(&self, flows: &[usize], visit: impl Fn(usize, &mut PackedFlow) -> T + Sync) -> Vec<T> {
        let visit = |flow: usize| visit(flow, &mut self.solver.packed[flow].lock());
        if let [flow] = *flows { vec![visit(flow)] } else { each_flow(self.cx, flows, visit) }
    }

    /// Iterates flows whose other inputs are final, until they are within the bound for the mass that
    /// `share` makes of theirs.
    fn settle(&self, group: &[u32], share: impl Fn(f64) -> f64) -> Settled {
        let Sweeps { solver, cx, ref accumulators, may_mix } = *self;
        let (flows, bound) = (self.local(group), solver.bound);
        let excess_of = |totals: Totals| bound.excess(Totals { mass: share(totals.mass), ..totals });
        let share_values = || solver.boundary.lock().share_all(cx, accumulators.sent, false);
        let work = (round_cost(cx) + cx.store.slots() as u64) / cx.store.flows() as u64 * group.len() as u64;
        let (mut convergence, mut mixer) =
            (Convergence::new(bound.damping, bound.allowance, work), Mixer::new(bound.damping, may_mix));
        let (mut settled, mut residual_per_move) = (Settled::default(), RESIDUAL_PER_MOVE);
        self.each(&flows, |flow, packed| packed.begin(accumulators, flow, may_mix));
        loop {
            share_values();
            let moves = self.each(&flows, |_, packed| packed.sweep(accumulators, &mixer));
            let moves = moves.into_iter().fold(Moves::default(), Moves::merge);
            let moves = cx.ranks.gather(moves).into_iter().fold(Moves::default(), Moves::merge);
            let moved = excess_of(moves.totals);
            let mut excess = moved * residual_per_move;
            settled.sweeps += group.len() as u64;
            if excess <= 1.0 || !excess.is_finite() {
                share_values();
                let by_flow = self.each(&flows, |flow, packed| {
                    packed.measure(accumulators);
                    let (totals, peak) = accumulators.totals_of(cx.store.shape.slots(flow));
                    solver.peaks[flow].store(peak, Relaxed);
                    totals
                });
                settled.totals = by_flow.into_iter().fold(Totals::default(), Totals::merge);
                excess = excess_of(
                    cx.ranks.gather(settled.totals).into_iter().fold(Totals::default(), Totals::merge),
                );
                residual_per_move = (excess / moved).min(2.0);
            }
            settled.failure = convergence.count_round(excess).err();
            if settled.failure.is_some() {
                self.each(&flows, |_, packed| packed.store_values(accumulators));
            }
            if excess <= 1.0 || settled.failure.is_some() {
                return Settled { has_mixed: mixer.has_mixed, ..settled };
            }
            let size = if bound.relative { moves.totals.residual } else { moves.totals.worst };
            if let Some(mix) = mixer.step(&moves, size) {
                self.each(&flows, |_, packed| packed.mix(accumulators, mix));
            }
        }
    }
}
