//! What the solver keeps between batches.

use super::accumulators::Accumulators;
use super::bound::{Bound, Totals};
use super::packed_flow::PackedFlow;
use super::pusher::Pusher;
use crate::algorithm::Accumulative;
use crate::solver::boundary::Boundary;
use crate::solver::{Context, VertexData};
use crate::store::{Delta, Table};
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
    pub(super) packed: Vec<Mutex<PackedFlow>>,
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
            packed: Vec::new(),
        }
    }

    pub fn tables(lanes: usize) -> Vec<Table> {
        Accumulators::<A>::tables(lanes)
    }

    pub(super) fn prepare(&mut self, cx: Context) {
        self.peaks.resize_with(cx.store.flows(), AtomicU32::default);
        self.packed.resize_with(cx.store.flows(), Mutex::default);
        if self.pushers.is_empty() {
            self.pushers = (0..cx.thread_pool.threads())
                .map(|thread| Pusher::new(thread, cx, self.algorithm.lanes()))
                .collect();
        }
    }

    /// Takes note of the flows whose packed edges a batch has put out of date.
    pub(super) fn invalidate_packed(&mut self, cx: Context, delta: &Delta) {
        let ends = delta.changes().map(|change| change.at);
        for vertex in ends.chain(delta.born.iter().chain(&delta.died).copied()) {
            self.packed[cx.store.shape.flow(vertex)].get_mut().is_current = false;
        }
    }

    pub(super) fn everywhere(&self, cx: Context) -> Totals {
        cx.ranks.gather(self.totals).into_iter().fold(Totals::default(), Totals::merge)
    }

    pub(super) fn publish_total(&self, cx: Context, data: &mut VertexData) {
        if self.bound.relative {
            data.total = self.everywhere(cx).mass;
        }
    }
}
