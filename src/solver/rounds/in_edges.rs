//! One flow's in-edges, packed for whole rounds.
//!
//! A whole round is bound by memory, and on a sparse graph by mispredicting where each short row ends.
//! So the rows are copied without their gaps and in order of length, once for all the rounds of a batch.

use crate::solver::accumulative::gather::load;
use crate::store::{Array, Edges, NIL, Side, Slot, Store, prefetch};
use std::sync::atomic::AtomicU64;

/// Rows longer than this are long enough for their ends not to matter.
const LONGEST_SORTED: usize = 64;

/// How many edges ahead a sum starts loading what it will add.
const AHEAD: usize = 64;

/// One source in this many is looked at, to tell where they lie.
const SAMPLE_STEP: usize = 61;

#[derive(Default)]
pub(crate) struct InEdges {
    /// The offset and length of each row that has edges.
    rows: Vec<[u32; 2]>,
    sources: Array<Slot>,
    /// Empty unless weights are read.
    weights: Array<f64>,
    /// By offset: the total weight, if weights are read, and the out-degree.
    pub totals: Vec<f64>,
    pub out_degrees: Vec<u32>,
    /// Whether enough sources lie in other flows for prefetching to pay.
    is_scattered: bool,
}

impl InEdges {
    /// The out-degree of a slot without a vertex.
    pub const VACANT: u32 = u32::MAX;

    pub fn pack(&mut self, store: &Store, flow: usize, weighted: bool) {
        let (slots, size) = (store.shape.slots(flow), store.shape.flow_size());
        let block = store.block(store.shape.incoming(), slots.start);
        let out_degree =
            |slot| if store.is_vertex(slot) { store.degree(Side::Out, slot) as u32 } else { Self::VACANT };
        self.out_degrees.clear();
        self.out_degrees.extend(slots.map(out_degree));

        let class = |offset: usize| block.degree(offset).min(LONGEST_SORTED);
        let mut next = [0; LONGEST_SORTED + 1];
        (0..size).for_each(|offset| next[class(offset)] += 1);
        let empty = next[0];
        next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        self.rows.resize(size, [0; 2]);
        for offset in 0..size {
            self.rows[next[class(offset)]] = [offset as u32, block.degree(offset) as u32];
            next[class(offset)] += 1;
        }
        self.rows.drain(..empty);

        // With some to spare: every entry is written though only the edges are kept, and sums look ahead.
        self.sources.fit(store.shape.storage, block.entries() + AHEAD);
        self.weights.fit(store.shape.storage, if weighted { block.entries() + 1 } else { 0 });
        self.totals.clear();
        self.totals.resize(if weighted { size } else { 0 }, 0.0);
        let mut end = 0;
        for (index, &[offset, _]) in self.rows.iter().enumerate() {
            if let Some(&[next, _]) = self.rows.get(index + 16) {
                block.prefetch_row(next as usize);
            }
            let (row, start) = (block.row(offset as usize), end);
            if weighted { row } else { row.unweighted() }.for_each_padded(|source, weight| {
                self.sources[end] = source;
                if weighted {
                    self.weights[end] = weight;
                }
                end += usize::from(source != NIL);
            });
            if weighted {
                self.totals[offset as usize] = self.weights[start..end].iter().sum();
            }
        }
        let sample = self.sources[..end].iter().step_by(SAMPLE_STEP);
        self.is_scattered =
            sample.filter(|&&source| store.shape.flow(source) != flow).count() * SAMPLE_STEP * 3 > end;
    }

    /// Adds up each row into `sums`, for values of one lane.
    pub fn sum<const WEIGHTED: bool>(&self, sent: &[AtomicU64], sums: &mut [f64]) {
        match self.is_scattered {
            true => self.sum_rows::<WEIGHTED, true>(sent, sums),
            false => self.sum_rows::<WEIGHTED, false>(sent, sums),
        }
    }

    #[inline(never)]
    fn sum_rows<const WEIGHTED: bool, const PREFETCH: bool>(&self, sent: &[AtomicU64], sums: &mut [f64]) {
        let mut start = 0;
        for &[offset, len] in &self.rows {
            let range = start..start + len as usize;
            start = range.end;
            let sources = &self.sources[range.clone()];
            let ahead = if PREFETCH { &self.sources[range.start + AHEAD..][..sources.len()] } else { &[] };
            let weights = if WEIGHTED { &self.weights[range.start..][..sources.len()] } else { &[] };
            let term = |at: usize| {
                if PREFETCH {
                    prefetch(sent, ahead[at] as usize);
                }
                load(&sent[sources[at] as usize]) * if WEIGHTED { weights[at] } else { 1.0 }
            };
            // Four terms at once, as one sum would wait on each addition.
            let (mut sum, mut at) = (0.0, 0);
            while at + 3 < sources.len() {
                (sum, at) = (sum + ((term(at) + term(at + 1)) + (term(at + 2) + term(at + 3))), at + 4);
            }
            sums[offset as usize] = (at..sources.len()).fold(sum, |sum, at| sum + term(at));
        }
    }

    /// Visits the offset and the edges of each row that has any.
    #[inline(always)]
    pub fn for_each(&self, weighted: bool, mut visit: impl FnMut(usize, Edges)) {
        let mut start = 0;
        for &[offset, len] in &self.rows {
            let range = start..start + len as usize;
            start = range.end;
            visit(
                offset as usize,
                Edges::of(&self.sources[range.clone()], weighted.then(|| &self.weights[range])),
            );
        }
    }
}
