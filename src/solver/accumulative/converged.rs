//! What the solver keeps between batches.

use super::accumulators::Accumulators;
use super::bound::{Bound, Totals};
use super::linear::{FlowSystem, width_of};
use super::newton::Experience;
use super::pusher::Pusher;
use crate::algorithm::Accumulative;
use crate::solver::boundary::Boundary;
use crate::solver::context::each_flow_again;
use crate::solver::{Context, VertexData};
use crate::store::{Delta, EdgeChange, Effect, MmapVec, Table};
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

pub(crate) struct Converged<A> {
    pub(super) algorithm: Arc<A>,
    pub(super) bound: Bound,
    /// Over this rank's vertices.
    pub(super) totals: Totals,
    /// For each flow, at least the greatest urgency in it, as the bits of an `f32`.
    pub(super) peaks: Vec<AtomicU32>,
    pub(super) pushers: Vec<Pusher>,
    pub(super) boundary: Mutex<Boundary>,
    /// The edges pushed along since the sums were last added up afresh.
    pub(super) pushed: u64,
    pub(super) systems: Vec<Mutex<FlowSystem>>,
    /// During a Newton step, the corrections to the contributions. Otherwise zeros, for this rank's vertices.
    pub(super) corrections: MmapVec<AtomicU32>,
    pub(super) experience: Mutex<Experience>,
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
            boundary: Mutex::default(),
            pushed: 0,
            systems: Vec::new(),
            corrections: MmapVec::default(),
            experience: Mutex::default(),
        }
    }

    pub fn tables(lanes: usize) -> Vec<Table> {
        Accumulators::<A>::tables(lanes)
    }

    pub(super) fn prepare(&mut self, cx: Context) {
        self.peaks.resize_with(cx.store.flows(), AtomicU32::default);
        self.systems.resize_with(cx.store.flows(), Mutex::default);
        if cx.store.keeps_share() && self.corrections.is_empty() {
            self.corrections = MmapVec::sparse();
        }
        self.corrections.grow(cx.store.slots() * width_of(self.algorithm.lanes()).unwrap_or(0));
        if self.pushers.is_empty() {
            self.pushers = (0..cx.thread_pool.threads())
                .map(|thread| Pusher::new(thread, cx, self.algorithm.lanes()))
                .collect();
        }
    }

    /// Patches the packed edges with a batch's changes.
    pub(super) fn patch(&mut self, cx: Context, delta: &Delta) {
        let shape = cx.store.shape;
        let mut patch = |change: &EdgeChange| {
            let sign = match change.effect {
                _ if change.side != shape.incoming() => return,
                Effect::Added => 1.0,
                Effect::Reweighted if A::WEIGHTED => 1.0,
                Effect::Removed => -1.0,
                _ => return,
            };
            let weight = if A::WEIGHTED { sign * change.weight as f32 } else { sign };
            self.systems[shape.flow(change.at)].get_mut().slices.patch(
                shape.offset(change.at),
                change.other,
                weight,
            );
        };
        delta.for_each_run(&[shape.incoming()], |_| true, |changes| changes.iter().for_each(&mut patch));
        delta.replaced.iter().filter(|_| A::WEIGHTED).for_each(patch);
    }

    /// Drops all that depends on slots and owners.
    pub(super) fn unpack(&mut self, cx: Context) {
        (self.systems, self.corrections) = Default::default();
        self.prepare(cx);
    }

    /// Packs every flow, and makes room for its Newton steps.
    pub(super) fn pack(&self, cx: Context) {
        let Some(width) = width_of(self.algorithm.lanes()) else { return };
        each_flow_again(cx, &Vec::from_iter(cx.store.local_flows()), |flow| {
            let mut system = self.systems[flow].lock();
            system.slices.refresh(cx.store, flow, A::WEIGHTED);
            system.begin(width);
        });
    }

    pub(super) fn everywhere(&self, cx: Context) -> Totals {
        cx.ranks.reduce(self.totals, Totals::merge)
    }

    pub(super) fn publish_total(&self, cx: Context, data: &mut VertexData) {
        if self.bound.relative {
            data.total = self.everywhere(cx).mass;
        }
    }
}
