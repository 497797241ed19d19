//! The passes over one flow that call the algorithm, in 64-bit floats.

use super::accumulators::{Accumulators, Scratch};
use super::bound::Totals;
use super::gather::{load, save, share};
use super::linear::{FlowSystem, WIDEST};
use super::slices::Slices;
use crate::algorithm::Accumulative;
use crate::store::{Side, Slot};
use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use std::sync::atomic::AtomicU64;

/// Slopes are differences over this share of the numbers at hand, plus a little in case those are 0.
const PROBE: f64 = 1e-5;
const LEAST_PROBE: f64 = 1e-30;
/// Rounding may leave a value of the wrong sign that is this small beside the others.
const NOISE: f64 = 1e-9;

/// The state from which a Newton step starts.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Start {
    pub totals: Totals,
    /// The least and the greatest of 0, the values, and those that the sums call for.
    least: f64,
    greatest: f64,
}

impl Start {
    pub fn merge(self, other: Start) -> Start {
        let (least, greatest) = (self.least.min(other.least), self.greatest.max(other.greatest));
        Start { totals: self.totals.merge(other.totals), least, greatest }
    }
}

impl<A: Accumulative> Accumulators<'_, A> {
    /// Has a slot send its present value, or forget the vertex that it had.
    #[inline(always)]
    pub fn send(&self, slot: Slot) {
        if self.store.is_vertex(slot) { self.contribute(slot, |_, _| {}) } else { self.clear(slot) }
    }

    /// Adds up a flow's sums afresh: from its `slices`, if those are given and have all that it takes.
    pub fn gather_flow(&self, flow: usize, slices: Option<&Slices>) {
        let (slots, mut scratch) = (self.store.shape.slots(flow), Scratch::new(self.algorithm.lanes()));
        let Some(slices) = slices.filter(|_| !A::WEIGHTED && self.algorithm.lanes() == 1) else {
            return slots.for_each(|vertex| self.gather(vertex, &mut scratch));
        };
        self.sent.prefetch_all(slots.clone());
        let mut by_row = Vec::with_capacity(slices.offsets.len());
        let term = |cell: &AtomicU64, weight: f32| load(cell) * f64::from(weight);
        slices.for_each_sum::<false, _, f64>(self.sent.cells(), term, |_, sums| by_row.push(sums));
        let by_row = by_row.as_flattened();
        slots
            .clone()
            .zip(&slices.rows)
            .for_each(|(vertex, &row)| self.set_sums(vertex, &[by_row[row as usize]], 0.0));
        slices.shortened().for_each(|offset| self.gather(slots.start + offset as Slot, &mut scratch));
    }

    /// Measures a flow's residuals, and returns their totals and the greatest urgency. Nothing reads a sink's
    /// value, so that first moves to where its sum puts it.
    pub fn assess_flow(&self, flow: usize) -> (Totals, u32) {
        let (slots, mut scratch) = (self.store.shape.slots(flow), Scratch::new(self.algorithm.lanes()));
        let outs = self.store.block(Side::Out, slots.start);
        for (_, sink) in slots
            .clone()
            .enumerate()
            .filter(|&(offset, slot)| outs.degree(offset) == 0 && self.store.is_vertex(slot))
        {
            self.advance(sink, &mut scratch);
            self.contribute(sink, |_, _| {});
        }
        slots.clone().for_each(|vertex| _ = self.assess(vertex, &mut scratch));
        self.totals_of(slots)
    }

    /// A Gauss-Seidel sweep of the algorithm itself. Returns the moves as residuals.
    pub fn sweep_flow(&self, flow: usize) -> Totals {
        let mut scratch = Scratch::new(self.algorithm.lanes());
        self.store.vertices_of(flow).fold(Totals::default(), |totals, vertex| {
            self.gather(vertex, &mut scratch);
            let moved = self.advance(vertex, &mut scratch);
            self.contribute(vertex, |_, _| {});
            totals.merge(moved)
        })
    }

    /// Sets up a flow's linear system, in multiples of `unit`. Its sums must be up to date.
    ///
    /// All lanes are probed at once, which finds their slopes if each depends only on its own sum.
    pub fn linearise(&self, flow: usize, system: &mut FlowSystem, width: usize, unit: f64) -> Start {
        system.begin(width);
        let (slots, lanes, mut start) =
            (self.store.shape.slots(flow), self.algorithm.lanes(), Start::default());
        let [residuals, slopes, shares] = [&mut system.residuals, &mut system.slopes, &mut system.shares]
            .map(|array| cast_slice_mut::<_, f32>(array));
        let (outs, per_unit) = (self.store.block(Side::Out, slots.start), 1.0 / unit);
        let finite = |real: f64| if (real as f32).is_finite() { real as f32 } else { 0.0 };
        let mut buffers = [[0.0; WIDEST]; 4];
        let [sums, targets, probes, probed] = buffers.each_mut().map(|buffer| &mut buffer[..lanes]);
        for ((offset, vertex), &row) in slots.enumerate().zip(&system.slices.rows) {
            let entries = row as usize * width..row as usize * width + lanes;
            let (residuals, slopes, shares) =
                (&mut residuals[entries.clone()], &mut slopes[entries.clone()], &mut shares[entries]);
            if !self.store.is_vertex(vertex) {
                [residuals, slopes, shares].into_iter().for_each(|entries| entries.fill(0.0));
                continue;
            }
            sums.iter_mut().zip(self.sums(vertex)).for_each(|(sum, cell)| *sum = load(cell));
            self.apply(vertex, sums, targets);
            let scale = if A::WEIGHTED { self.in_weight(vertex).max(1.0) } else { 1.0 };
            for lane in 0..lanes {
                probes[lane] =
                    sums[lane] + (PROBE * (sums[lane].abs() + targets[lane].abs() * scale) + LEAST_PROBE);
            }
            self.apply(vertex, probes, probed);
            let (degree, share, mut gaps) =
                (outs.degree(offset).max(1), share::<A>(self.store, vertex), Totals::default());
            let (values, sent) = (self.lanes_of(self.values, vertex), self.lanes_of(self.sent, vertex));
            for lane in 0..lanes {
                let (value, target) = (load(&values[lane]), targets[lane]);
                let before =
                    if A::SHARES { self.algorithm.contribution(value, degree) } else { load(&sent[lane]) };
                let probe = PROBE * (target.abs() + value.abs() + before.abs() * degree as f64) + LEAST_PROBE;
                residuals[lane] = ((target - value) * per_unit) as f32;
                slopes[lane] = finite((probed[lane] - target) / (probes[lane] - sums[lane]));
                shares[lane] =
                    finite((self.algorithm.contribution(value + probe, degree) - before) / probe * share);
                let gap = (target - value).abs();
                gaps = gaps.merge(Totals { residual: gap, mass: value.abs(), worst: gap });
                let (low, high) = if value < target { (value, target) } else { (target, value) };
                start.least = if low < start.least { low } else { start.least };
                start.greatest = if high > start.greatest { high } else { start.greatest };
            }
            start.totals = start.totals.merge(gaps);
        }
        start
    }

    /// Adds the solution of a flow's system to its values, and has them sent.
    pub fn correct(&self, flow: usize, system: &FlowSystem, width: usize, unit: f64, start: Start) {
        let (slots, mut scratch) = (self.store.shape.slots(flow), Scratch::new(self.algorithm.lanes()));
        let (corrections, ins) = (
            cast_slice::<_, f32>(&system.history.results[0]),
            self.store.block(self.store.shape.incoming(), slots.start),
        );
        // An algorithm whose values keep one sign never sees the other.
        let low = if -start.least > NOISE * start.greatest { f64::NEG_INFINITY } else { 0.0 };
        let high = if start.greatest > NOISE * -start.least { f64::INFINITY } else { 0.0 };
        for ((offset, vertex), &row) in slots.enumerate().zip(&system.slices.rows) {
            if !self.store.is_vertex(vertex) {
                continue;
            } else if ins.degree(offset) == 0 {
                self.advance(vertex, &mut scratch);
            } else {
                for (cell, &correction) in
                    self.lanes_of(self.values, vertex).iter().zip(&corrections[row as usize * width..])
                {
                    save(cell, (load(cell) + f64::from(correction) * unit).clamp(low, high));
                }
            }
            self.contribute(vertex, |_, _| {});
        }
    }
}
