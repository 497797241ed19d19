//! Accumulative algorithms, kept within a tolerance of their fixed point.
//!
//! Each vertex holds its value, what it has sent, and the sum of what it has received. Its residual is
//! how far applying that sum would move it. The error is at most the residual over `1 - damping`,
//! and the residual is measured rather than estimated, so the error cannot drift.
//!
//! A batch pushes changes from the vertices with the most residual for their cost, flow by flow, and
//! switches to pulling over the whole graph when that is cheaper.

mod dense;
mod ledger;
mod sparse;

use super::boundary::Boundary;
use super::in_edges::InEdges;
use crate::algorithm::Accumulative;
use crate::query::{Budget, Context, Outcome, OverBudget, Solver, State};
use crate::store::{Delta, Table};
use bytemuck::{Pod, Zeroable};
use ledger::Ledger;
use parking_lot::Mutex;
use sparse::{Pushed, Pusher};
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

/// What a vertex costs, in edges.
const VERTEX_COST: u64 = 6;

/// Sums over some vertices.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Totals {
    residual: f64,
    /// The sum of the magnitudes of the values.
    mass: f64,
    /// The greatest residual.
    worst: f64,
}

impl Totals {
    /// Whether some value is, or is about to be, infinite or NaN.
    fn is_broken(self) -> bool {
        !self.residual.is_finite() || !self.mass.is_finite()
    }

    #[inline]
    fn merge(self, other: Totals) -> Totals {
        let worst = if other.worst > self.worst { other.worst } else { self.worst };
        Totals { residual: self.residual + other.residual, mass: self.mass + other.mass, worst }
    }
}

/// The bound on the residuals.
#[derive(Clone, Copy)]
struct Bound {
    allowance: f64,
    damping: f64,
    /// Whether it is on their sum, for each unit of mass, or else on each.
    relative: bool,
}

impl Bound {
    /// The residual as a multiple of what is allowed.
    fn excess(self, totals: Totals) -> f64 {
        match self.relative {
            _ if totals.is_broken() => f64::INFINITY,
            true if totals.residual <= 0.0 => 0.0,
            true => totals.residual / (self.allowance * totals.mass.max(0.0)),
            false => totals.worst / self.allowance,
        }
    }
}

pub(crate) struct Converged<A> {
    algorithm: Arc<A>,
    bound: Bound,
    /// Over this rank's vertices.
    totals: Totals,
    /// For each flow, at least the greatest urgency in it, as the bits of an `f32`.
    peaks: Vec<AtomicU32>,
    pushers: Vec<Pusher>,
    /// This rank's flows, each before those that depend on it as far as cycles allow.
    flow_order: Vec<usize>,
    boundary: Boundary,
    /// The edges pushed along since the sums were last added up afresh.
    pushed: u64,
    /// By flow. Kept between batches only for their memory.
    in_edges: Vec<Mutex<InEdges>>,
}

impl<A: Accumulative> Converged<A> {
    pub fn new(algorithm: Arc<A>, tolerance: f64, damping: f64, relative: bool) -> Self {
        // The margin covers rounding, and the error in the mass that the bound is relative to.
        let allowance = tolerance * (1.0 - damping) * 0.98 / (1.0 + if relative { tolerance } else { 0.0 });
        Converged {
            algorithm,
            bound: Bound { allowance, damping, relative },
            totals: Totals::default(),
            peaks: Vec::new(),
            pushers: Vec::new(),
            flow_order: Vec::new(),
            boundary: Boundary::default(),
            pushed: 0,
            in_edges: Vec::new(),
        }
    }

    pub fn tables(lanes: usize) -> Vec<Table> {
        Ledger::<A>::tables(lanes)
    }

    fn prepare(&mut self, cx: Context) {
        self.peaks.resize_with(cx.store.flows(), AtomicU32::default);
        if self.pushers.is_empty() {
            self.pushers =
                (0..cx.crew.threads()).map(|lane| Pusher::new(lane, cx, self.algorithm.lanes())).collect();
        }
    }

    fn everywhere(&self, cx: Context) -> Totals {
        cx.ranks.gather(self.totals).into_iter().fold(Totals::default(), Totals::merge)
    }

    fn publish_total(&self, cx: Context, state: &mut State) {
        if self.bound.relative {
            state.total = self.everywhere(cx).mass;
        }
    }
}

/// The work of one round over the whole graph.
fn round_cost(cx: Context) -> u64 {
    cx.store.arcs() + cx.store.vertices * VERTEX_COST
}

impl<A: Accumulative> Solver for Converged<A> {
    fn start(&mut self, cx: Context, state: &mut State, budget: &mut Budget, outcome: &mut Outcome) {
        self.prepare(cx);
        outcome.failure = self.solve_from_start(cx, state, budget).err();
        self.publish_total(cx, state);
        outcome.swept(cx.store);
    }

    fn update(
        &mut self,
        cx: Context,
        state: &mut State,
        delta: &Delta,
        budget: &mut Budget,
        outcome: &mut Outcome,
    ) -> Result<(), OverBudget> {
        self.prepare(cx);
        let pushed = self.push_until_within_bound(cx, state, delta, budget, outcome);
        if pushed != Pushed::Enough {
            budget.recompute();
            outcome.failure = self.solve_from_values(cx, state, pushed == Pushed::Partly, budget).err();
            outcome.swept(cx.store);
        }
        self.publish_total(cx, state);
        Ok(())
    }

    fn moved(&mut self, cx: Context, state: &mut State) {
        self.prepare(cx);
        self.flow_order.clear();
        self.in_edges.clear();
        self.recount(cx, state);
    }

    fn resume(&mut self, cx: Context, state: &mut State, budget: &mut Budget, outcome: &mut Outcome) {
        self.prepare(cx);
        budget.recompute();
        outcome.failure = self.solve_from_values(cx, state, false, budget).err();
        self.publish_total(cx, state);
    }
}
