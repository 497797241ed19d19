//! One flow's in-edges, packed for sweeps in the SELL-C-σ format (Kreutzer et al., 2014).
//!
//! A sweep over a sparse graph is bound by mispredicting where each short row ends. So rows are sorted by
//! length, and eight at a time are stored column by column, padded with `NIL`. A long row fills a slice alone.

use super::gather::{is_safe, load, load_pair, share};
use crate::algorithm::Accumulative;
use crate::store::{Array, NIL, Side, Slot, Store};
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use wide::f64x2;

/// The rows in a slice.
pub(super) const ROWS: usize = 8;
/// A row with this many edges fills a slice alone.
const LONG: usize = 96;
/// One column in this many is looked at, to tell where the sources lie.
const SAMPLE_STEP: usize = 13;

/// The kinds of vertex, in the order in which they are stored.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// Without in-edges: its value is final before the sweeps.
    Source,
    Inner,
    /// Without out-edges: its value is needed only after them.
    Sink,
}

#[derive(Clone, Copy)]
pub(super) struct Slice {
    first_row: u32,
    rows: u32,
    first_column: u32,
    columns: u32,
}

impl Slice {
    /// Its places in [`Slices::rows`].
    #[inline(always)]
    pub fn rows(self) -> Range<usize> {
        self.first_row as usize..(self.first_row + self.rows) as usize
    }

    #[inline(always)]
    fn columns(self) -> Range<usize> {
        self.first_column as usize..self.first_column as usize + self.columns as usize
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    pub vertex: Slot,
    /// At least 1.
    pub out_degree: u32,
    /// The total weight of the in-edges, or their number if weights are not read.
    pub weight: f64,
}

#[derive(Default)]
pub(super) struct Slices {
    pub rows: Vec<Row>,
    slices: Vec<Slice>,
    /// Where the rows, and the slices, of each kind start, and where the last end.
    row_bounds: [usize; 4],
    slice_bounds: [usize; 4],
    sources: Array<[Slot; ROWS]>,
    greatest_source: Slot,
    /// Empty unless weights are read.
    weights: Array<[f64; ROWS]>,
    /// The vertices whose weights have been scaled, so that their sums neither overflow nor underflow.
    pub scaled: Vec<Slot>,
    /// By offset, what contributions are multiplied by. Empty unless they are shared by weight.
    shares: Vec<f64>,
    /// The share of the edges that come from this flow.
    pub locality: f64,
}

impl Slices {
    pub fn slices_of(&self, kind: Kind) -> &[Slice] {
        &self.slices[self.slice_bounds[kind as usize]..self.slice_bounds[kind as usize + 1]]
    }

    pub fn rows_of(&self, kind: Kind) -> Range<usize> {
        self.row_bounds[kind as usize]..self.row_bounds[kind as usize + 1]
    }

    /// What a row's vertex sends for one lane of its value.
    #[inline(always)]
    pub fn contribution<A: Accumulative>(&self, algorithm: &A, row: &Row, value: f64) -> f64 {
        let share = if A::SHARES { self.shares[row.vertex as usize & (self.shares.len() - 1)] } else { 1.0 };
        algorithm.contribution(value, row.out_degree as usize) * share
    }

    pub fn pack<A: Accumulative>(&mut self, store: &Store, flow: usize) {
        if A::SHARES {
            self.shares = store.shape.slots(flow).map(|vertex| share::<A>(store, vertex)).collect();
        }
        self.sort_rows(store, flow);
        // With a column to spare, as every entry is written though only the edges are kept.
        let columns = self.cut_slices() + 1;
        self.sources.clear();
        self.sources.fit(store.shape.storage, columns);
        self.weights.clear();
        self.weights.fit(store.shape.storage, if A::WEIGHTED { columns } else { 0 });
        self.copy_edges::<A>(store, flow);
        self.greatest_source = self.sources.as_flattened().iter().copied().max().unwrap_or(NIL);
        let sample = self.sources.iter().step_by(SAMPLE_STEP).flatten().filter(|&&source| source != NIL);
        let (inside, all) = sample.fold((0, 1), |(inside, all), &source| {
            (inside + u32::from(store.shape.flow(source) == flow), all + 1)
        });
        self.locality = f64::from(inside) / f64::from(all);
    }

    /// A counting sort by kind and length.
    fn sort_rows(&mut self, store: &Store, flow: usize) {
        const CLASSES: usize = 3 * (LONG + 1);
        let (slots, size) = (store.shape.slots(flow), store.shape.flow_size());
        let (ins, outs) =
            (store.block(store.shape.incoming(), slots.start), store.block(Side::Out, slots.start));
        let class_of = |(offset, slot): (usize, Slot)| {
            let (length, is_sink) = (ins.degree(offset), outs.degree(offset) == 0);
            let kind = usize::from(length > 0) * (1 + usize::from(is_sink));
            (if store.is_vertex(slot) { kind * (LONG + 1) + length.min(LONG) } else { CLASSES }) as u16
        };
        let (classes, mut next): (Vec<u16>, _) =
            (slots.clone().enumerate().map(class_of).collect(), [0; CLASSES + 1]);
        classes.iter().for_each(|&class| next[usize::from(class)] += 1);
        next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        self.row_bounds = std::array::from_fn(|kind| next[kind * (LONG + 1)]);
        self.rows.resize(size, Row::default());
        // The rows of a slice see each other's old values, so they are taken from far apart in the flow.
        let stride = size.div_ceil(ROWS);
        for first in 0..stride {
            for offset in (first..size).step_by(stride) {
                let (place, out_degree) =
                    (&mut next[usize::from(classes[offset])], outs.degree(offset).max(1) as u32);
                let (vertex, weight) = (slots.start + offset as Slot, ins.degree(offset) as f64);
                self.rows[*place] = Row { vertex, out_degree, weight };
                *place += 1;
            }
        }
        self.rows.truncate(self.row_bounds[3]);
    }

    /// Groups the rows, whose weights are still their lengths. Returns the number of columns.
    fn cut_slices(&mut self) -> usize {
        let mut first_column = 0;
        self.slices.clear();
        for kind in [Kind::Source, Kind::Inner, Kind::Sink] {
            let Range { start: mut first, end } = self.rows_of(kind);
            let long = first + self.rows[first..end].partition_point(|row| row.weight < LONG as f64);
            while first < end {
                let rows = long.saturating_sub(first).clamp(1, ROWS);
                let longest = self.rows[first + rows - 1].weight as usize;
                let columns = if rows == 1 { longest.div_ceil(ROWS) } else { longest } as u32;
                self.slices.push(Slice { first_row: first as u32, rows: rows as u32, first_column, columns });
                (first, first_column) = (first + rows, first_column + columns);
            }
            self.slice_bounds[kind as usize + 1] = self.slices.len();
        }
        first_column as usize
    }

    fn copy_edges<A: Accumulative>(&mut self, store: &Store, flow: usize) {
        let (shape, sources, weights) =
            (store.shape, self.sources.as_flattened_mut(), self.weights.as_flattened_mut());
        let block = store.block(shape.incoming(), shape.slots(flow).start);
        self.scaled.clear();
        for slice in &self.slices[self.slice_bounds[Kind::Inner as usize]..] {
            let step = if slice.rows == 1 { 1 } else { ROWS };
            for (start, row) in (slice.columns().start * ROWS..).zip(slice.rows()) {
                if let Some(next) = self.rows.get(row + 16) {
                    block.prefetch_row(shape.offset(next.vertex));
                }
                let (row, mut end) = (&mut self.rows[row], start);
                let edges = block.row(shape.offset(row.vertex));
                if A::WEIGHTED { edges } else { edges.unweighted() }.for_each_padded(|source, weight| {
                    sources[end] = source;
                    if A::WEIGHTED {
                        weights[end] = weight;
                    }
                    end += step * usize::from(source != NIL);
                });
                if A::WEIGHTED {
                    let own = &mut weights[start..end];
                    row.weight = own.iter().step_by(step).sum();
                    if A::AVERAGES && !is_safe(row.weight) {
                        let greatest =
                            own.iter().step_by(step).fold(0.0, |most: f64, &weight| most.max(weight));
                        own.iter_mut().step_by(step).for_each(|weight| *weight /= greatest);
                        row.weight = own.iter().step_by(step).sum();
                        self.scaled.push(row.vertex);
                    }
                }
            }
        }
    }

    /// Adds up the contributions in `sent` for each row of a slice. `sums` has `ROWS` sums, each of `LANES`
    /// lanes, or if that is 0 of any number.
    #[inline(always)]
    pub fn sum<A: Accumulative, const LANES: usize>(
        &self,
        slice: Slice,
        sent: &[AtomicU64],
        sums: &mut [f64],
    ) {
        let lanes = if LANES == 0 { sums.len() / ROWS } else { LANES };
        let sources = &self.sources[slice.columns()];
        let weights = if A::WEIGHTED { &self.weights[slice.columns()] } else { &[] };
        let weight = |column: usize, row: usize| if A::WEIGHTED { weights[column][row] } else { 1.0 };
        assert!((self.greatest_source as usize + 1) * lanes <= sent.len());
        let cells_of = |source: Slot| {
            // SAFETY: it is given only entries of `sources`, and the greatest of those has just been checked.
            unsafe { sent.get_unchecked(source as usize * lanes..(source as usize + 1) * lanes) }
        };
        if LANES == 1 {
            let mut totals = [0.0; ROWS];
            for (column, sources) in sources.iter().enumerate() {
                (0..ROWS)
                    .for_each(|row| totals[row] += weight(column, row) * load(&cells_of(sources[row])[0]));
            }
            sums.copy_from_slice(&totals);
        } else if LANES > 0 && LANES.is_multiple_of(2) {
            // So many rows at a time that their sums stay in registers.
            for (first, sums) in (0..).step_by(ROWS / 2).zip(sums.chunks_exact_mut(ROWS / 2 * LANES)) {
                let mut totals = [[f64x2::ZERO; LANES]; ROWS / 2];
                for (column, sources) in sources.iter().enumerate() {
                    for (row, totals) in (first..).zip(&mut totals) {
                        let (pairs, _) = cells_of(sources[row]).as_chunks::<2>();
                        let weight = f64x2::splat(weight(column, row));
                        totals
                            .iter_mut()
                            .zip(pairs)
                            .for_each(|(total, pair)| *total += weight * load_pair(pair));
                    }
                }
                for (sums, totals) in sums.chunks_exact_mut(LANES).zip(totals) {
                    sums.copy_from_slice(&bytemuck::must_cast_slice(&totals)[..LANES]);
                }
            }
        } else {
            sums.fill(0.0);
            for (column, sources) in sources.iter().enumerate() {
                for (row, sum) in sums.chunks_exact_mut(lanes).enumerate() {
                    let (cells, weight) = (cells_of(sources[row]), weight(column, row));
                    sum.iter_mut().zip(cells).for_each(|(sum, cell)| *sum += weight * load(cell));
                }
            }
        }
        if slice.rows == 1 {
            let (first, others) = sums.split_at_mut(lanes);
            for other in others.chunks_exact(lanes) {
                first.iter_mut().zip(other).for_each(|(sum, part)| *sum += part);
            }
        }
    }
}
