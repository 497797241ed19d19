//! One vertex's numbers: its value, what it has sent, and what it has received.

use super::bound::{Totals, VERTEX_COST};
use super::gather::{gather, gather_scaled, in_weight, is_safe, load, save, share};
use crate::algorithm::{Accumulative, Inflow, Sources};
use crate::solver::VertexData;
use crate::store::{Side, Slot, Store, Table};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A vertex's residual and urgency, and whether they are out of date, in one word.
#[derive(Clone, Copy)]
pub(super) struct Residual(u64);

impl Residual {
    const TOUCHED: u64 = 1 << 63;

    #[inline]
    pub fn size(self) -> f64 {
        f32::from_bits(self.0 as u32).into()
    }

    /// The bits of a positive `f32`, which compare as it does.
    #[inline]
    pub fn urgency(self) -> u32 {
        ((self.0 & !Self::TOUCHED) >> 32) as u32
    }
}

pub(super) struct Accumulators<'a, A> {
    pub algorithm: &'a A,
    pub store: &'a Store,
    sources: &'a Sources,
    pub values: &'a Table,
    pub sent: &'a Table,
    /// The sums, then the residual, then if weighted the in-weight and the most that it has been.
    /// They are together so that a push touches one cache line.
    pub received: &'a Table,
    pub relative: bool,
}

/// Room for one vertex's sum and value.
pub(super) struct Scratch(Vec<f64>);

impl Scratch {
    pub fn new(lanes: usize) -> Self {
        Scratch(vec![0.0; lanes * 2])
    }
}

impl<'a, A: Accumulative> Accumulators<'a, A> {
    const EXTRA: usize = if A::WEIGHTED { 3 } else { 1 };

    pub fn tables(lanes: usize) -> Vec<Table> {
        [lanes, lanes, lanes + Self::EXTRA].map(|width| Table::new(width, 0)).into()
    }

    pub fn new(algorithm: &'a A, store: &'a Store, data: &'a VertexData, relative: bool) -> Self {
        let [values, sent, received] = [0, 1, 2].map(|table| &data.tables[table]);
        Accumulators { algorithm, store, sources: &data.sources, values, sent, received, relative }
    }

    // The widths are spelled out, rather than read from the tables, so that they can be constants.
    #[inline(always)]
    pub fn lanes_of(&self, table: &'a Table, vertex: Slot) -> &'a [AtomicU64] {
        &table.cells()[vertex as usize * self.algorithm.lanes()..][..self.algorithm.lanes()]
    }

    #[inline(always)]
    fn entry(&self, vertex: Slot) -> (&'a [AtomicU64], &'a [AtomicU64]) {
        let width = self.algorithm.lanes() + Self::EXTRA;
        self.received.cells()[vertex as usize * width..][..width].split_at(self.algorithm.lanes())
    }

    #[inline]
    pub fn prefetch(&self, vertex: Slot) {
        self.received.prefetch(vertex);
    }

    /// Starts loading all that assessing the vertex reads.
    #[inline(always)]
    pub fn prefetch_all(&self, vertex: Slot) {
        self.received.prefetch(vertex);
        self.values.prefetch(vertex);
        self.store.order.prefetch(vertex);
        self.store.block(Side::Out, vertex).prefetch_header(self.store.shape.offset(vertex));
    }

    #[inline]
    pub fn residual(&self, vertex: Slot) -> Residual {
        Residual(self.entry(vertex).1[0].load(Relaxed))
    }

    /// Marks the residual as out of date, and says whether it was up to date.
    #[inline]
    pub fn touch(&self, vertex: Slot) -> bool {
        let cell = &self.entry(vertex).1[0];
        let before = cell.load(Relaxed);
        cell.store(before | Residual::TOUCHED, Relaxed);
        before & Residual::TOUCHED == 0
    }

    /// Adds to one lane of the sum. The lane after the last is the in-weight.
    #[inline]
    pub fn increment(&self, vertex: Slot, lane: usize, amount: f64) {
        let (sums, extra) = self.entry(vertex);
        if let Some(sum) = sums.get(lane) {
            save(sum, load(sum) + amount);
        } else {
            save(&extra[1], load(&extra[1]) + amount);
            save(&extra[2], load(&extra[2]).max(load(&extra[1])));
        }
    }

    /// Whether the in-weight has fallen below `share` of what it was, so that rounding left by
    /// heavier edges may outweigh those that remain, or needs scaling. Only for weighted algorithms.
    #[inline]
    pub fn is_imprecise(&self, vertex: Slot, share: f64) -> bool {
        let (sums, extra) = self.entry(vertex);
        if self.store.degree(self.store.shape.incoming(), vertex) == 0 {
            sums.iter().chain(&extra[1..]).for_each(|cell| save(cell, 0.0));
        }
        let (weight, most) = (load(&extra[1]), load(&extra[2]));
        weight < most * share || (A::AVERAGES && !is_safe(most))
    }

    /// Adds up the sum afresh.
    #[inline(always)]
    pub fn gather(&self, vertex: Slot, scratch: &mut Scratch) {
        let sum = &mut scratch.0[..self.algorithm.lanes()];
        let row = self.store.row(self.store.shape.incoming(), vertex);
        gather::<A>(row, self.sent.cells(), sum);
        let mut weight = in_weight::<A>(self.store, vertex);
        let is_scaled = A::AVERAGES && !is_safe(weight);
        if is_scaled {
            weight = gather_scaled(row, self.sent.cells(), sum);
        }
        self.set_sums(vertex, sum, weight);
        if is_scaled {
            // An infinite peak weight has it recomputed, and never added to.
            save(&self.entry(vertex).1[2], f64::INFINITY);
        }
    }

    /// Takes a sum that has been added up afresh, over edges of this total weight.
    #[inline(always)]
    pub fn set_sums(&self, vertex: Slot, sum: &[f64], weight: f64) {
        let (sums, extra) = self.entry(vertex);
        sums.iter().zip(sum).for_each(|(cell, &sum)| save(cell, sum));
        extra[1..].iter().for_each(|cell| save(cell, weight));
    }

    #[inline(always)]
    pub fn sums(&self, vertex: Slot) -> &'a [AtomicU64] {
        self.entry(vertex).0
    }

    /// The total weight of the in-edges, or their number if weights are not read.
    #[inline(always)]
    pub fn in_weight(&self, vertex: Slot) -> f64 {
        match A::WEIGHTED {
            true => load(&self.entry(vertex).1[1]),
            false => self.store.degree(self.store.shape.incoming(), vertex) as f64,
        }
    }

    /// The algorithm's apply step.
    #[inline(always)]
    pub fn apply(&self, vertex: Slot, sum: &[f64], value: &mut [f64]) {
        let weight = &|| self.in_weight(vertex);
        let inflow = Inflow { sum, weight, own: &[], pool: &[], vertices: 0 };
        self.algorithm.apply(self.sources.vertex_in(&self.store.order, vertex), inflow, value);
    }

    /// The totals of some slots as they were last assessed, and their greatest urgency.
    pub fn totals_of(&self, slots: Range<Slot>) -> (Totals, u32) {
        slots.fold((Totals::default(), 0), |(totals, peak), vertex| {
            let (residual, mass) = (self.residual(vertex), self.mass(vertex));
            let size = residual.size();
            (totals.merge(Totals { residual: size, mass, worst: size }), residual.urgency().max(peak))
        })
    }

    /// The value that the sum calls for, and how far that is from the value.
    #[inline(always)]
    fn target<'s>(&self, vertex: Slot, scratch: &'s mut Scratch) -> (&'s [f64], f64) {
        let lanes = self.algorithm.lanes();
        let (sum, target) = scratch.0[..lanes * 2].split_at_mut(lanes);
        sum.iter_mut().zip(self.sums(vertex)).for_each(|(sum, cell)| *sum = load(cell));
        if self.store.is_vertex(vertex) {
            self.apply(vertex, sum, target);
        } else {
            target.fill(0.0);
        }
        let gaps =
            target.iter().zip(self.lanes_of(self.values, vertex)).map(|(new, old)| (new - load(old)).abs());
        // A NaN must not pass for a small residual.
        let gaps = gaps.map(|gap| if gap.is_nan() { f64::INFINITY } else { gap });
        let gap = if self.relative { gaps.sum::<f64>() } else { gaps.fold(0.0, f64::max) };
        (target, gap)
    }

    /// Measures the residual, and records it with its urgency: the residual that a push clears for
    /// each unit of work, or where every residual is bounded the residual itself.
    #[inline(always)]
    pub fn assess(&self, vertex: Slot, scratch: &mut Scratch) -> Residual {
        let gap = self.target(vertex, scratch).1;
        let residual = if gap.is_finite() { gap.min(1e30) } else { gap } as f32;
        let cost =
            if self.relative { VERTEX_COST as usize + self.store.degree(Side::Out, vertex) } else { 1 };
        let word = u64::from((residual / cost as f32).to_bits()) << 32 | u64::from(residual.to_bits());
        self.entry(vertex).1[0].store(word, Relaxed);
        Residual(word)
    }

    #[inline(always)]
    pub fn mass(&self, vertex: Slot) -> f64 {
        self.lanes_of(self.values, vertex).iter().map(|cell| load(cell).abs()).sum()
    }

    /// Moves the value to where the sum puts it. Returns the new mass, with the move as the residual.
    #[inline(always)]
    pub fn advance(&self, vertex: Slot, scratch: &mut Scratch) -> Totals {
        let (target, gap) = self.target(vertex, scratch);
        self.lanes_of(self.values, vertex).iter().zip(target).for_each(|(cell, &lane)| save(cell, lane));
        Totals { residual: gap, mass: self.mass(vertex), worst: gap }
    }

    /// Forgets the vertex that a slot has had.
    pub fn clear(&self, slot: Slot) {
        [self.values, self.sent, self.received]
            .iter()
            .for_each(|table| table.write(slot, std::iter::repeat(0)));
    }

    /// Gives a vertex its starting value, and returns its mass.
    pub fn start(&self, vertex: Slot, scratch: &mut Scratch) -> f64 {
        let value = &mut scratch.0[..self.algorithm.lanes()];
        value.fill(0.0);
        self.algorithm.start(
            self.sources.vertex(self.store.order.get(vertex)),
            self.store.vertices as usize,
            value,
        );
        self.values.write(vertex, value.iter().map(|lane| lane.to_bits()));
        self.mass(vertex)
    }

    /// Works out the contribution again, and reports each lane's difference from what was sent.
    #[inline(always)]
    pub fn contribute(&self, vertex: Slot, mut differs: impl FnMut(usize, f64)) {
        let (out_degree, share) =
            (self.store.degree(Side::Out, vertex).max(1), share::<A>(self.store, vertex));
        for (lane, (sent, value)) in
            self.lanes_of(self.sent, vertex).iter().zip(self.lanes_of(self.values, vertex)).enumerate()
        {
            let contribution = self.algorithm.contribution(load(value), out_degree) * share;
            differs(lane, contribution - load(sent));
            save(sent, contribution);
        }
    }
}
