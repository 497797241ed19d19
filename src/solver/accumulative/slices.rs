//! One flow's in-edges, packed for sweeps in the SELL-C-σ format (Kreutzer et al., 2014).
//!
//! A sweep over a sparse graph is bound by mispredicting where each short row ends. So rows are sorted by
//! length, and eight at a time are stored column by column, padded with `NIL`. Long rows lie one after another.
//! Changes are kept beside them as patches, until there are so many that packing again is cheaper.

use crate::store::{Array, Block, NIL, Shape, Slot, Store, prefetch};
use bytemuck::Zeroable;
use std::ops::Add;

/// The rows in a slice.
pub(super) const ROWS: usize = 8;
/// A row with this many edges has columns of its own.
const LONG: usize = 96;
/// One column in this many is looked at, to tell where the sources lie.
const SAMPLE_STEP: usize = 13;
/// The share of a local flow's in-edges that lie inside it.
const LOCAL: f64 = 0.75;
/// A flow is packed again when it has a patch for this many entries.
const ENTRIES_PER_PATCH: usize = 48;
/// How far ahead the columns are prefetched.
const ENTRIES_AHEAD: usize = 384;

/// An edge that has come since packing, or with a negative weight one that has gone.
#[derive(Clone, Copy)]
struct Patch {
    row: u32,
    source: Slot,
    weight: f32,
}

#[derive(Default)]
pub(super) struct Slices {
    /// Whether the slices and the patches have the flow's present edges.
    pub is_current: bool,
    /// Each row's offset in the flow, and each offset's row. A tiny flow repeats offset 0 in its first rows.
    pub offsets: Vec<[u32; ROWS]>,
    pub rows: Vec<u32>,
    /// Where the columns of each slice of short rows end, and then those of each long row.
    ends: Vec<u32>,
    short_slices: usize,
    sources: Array<[Slot; ROWS]>,
    greatest_source: Slot,
    /// Empty unless weights are read.
    weights: Array<[f32; ROWS]>,
    patches: Vec<Patch>,
    /// Whether most edges come from this flow, so that a second sweep in the cache pays.
    pub is_local: bool,
}

impl Slices {
    /// Takes note of an edge that has come, or with a negative `weight` gone.
    #[inline]
    pub fn patch(&mut self, offset: usize, source: Slot, weight: f32) {
        self.is_current &=
            self.patches.len() <= (self.sources.len() * ROWS + self.rows.len()) / ENTRIES_PER_PATCH;
        if self.is_current {
            self.greatest_source = self.greatest_source.max(source);
            self.patches.push(Patch { row: self.rows[offset], source, weight });
        }
    }

    /// The offsets that have lost an edge since packing. Their sums are not exact, as a term is taken off again.
    pub fn shortened(&self) -> impl Iterator<Item = usize> {
        let removals = self
            .patches
            .chunk_by(|a, b| a.row == b.row)
            .filter(|row| row.iter().any(|patch| patch.weight < 0.0));
        removals.map(|row| self.offsets.as_flattened()[row[0].row as usize] as usize)
    }

    /// Makes it ready to be read.
    pub fn refresh(&mut self, store: &Store, flow: usize, is_weighted: bool) {
        if std::mem::replace(&mut self.is_current, true) {
            return self.patches.sort_by_key(|patch| patch.row);
        }
        let shape = store.shape;
        self.pack(store.block(shape.incoming(), shape.slots(flow).start), shape, flow, is_weighted);
        self.greatest_source = store.slots() as Slot - 1;
    }

    /// Packs a block of the live graph, whose number of slots is not known, without weights.
    pub fn pack_live(&mut self, block: &Block, shape: Shape, flow: usize) {
        self.pack(block, shape, flow, false);
        self.greatest_source = self.sources.as_flattened().iter().fold(NIL, |a, &b| a.max(b));
    }

    fn pack(&mut self, block: &Block, shape: Shape, flow: usize, is_weighted: bool) {
        let degrees = Vec::from_iter((0..shape.flow_size()).map(|offset| block.degree(offset) as u32));
        let lengths = self.sort_rows(&degrees);
        self.short_slices = lengths.partition_point(|&length| (length as usize) < LONG) / ROWS;
        let (short, long) = lengths.split_at(self.short_slices * ROWS);
        let widths = short.chunks(ROWS).map(|slice| slice[ROWS - 1]);
        let mut end = 0;
        self.ends.clear();
        self.ends.extend(widths.chain(long.iter().map(|length| length.div_ceil(ROWS as u32))).map(|width| {
            end += width;
            end
        }));
        // With a column to spare, as every entry is written though only the edges are kept.
        let columns = end as usize + 1;
        self.sources.clear();
        self.sources.fit(shape.storage, columns);
        self.weights.clear();
        self.weights.fit(shape.storage, if is_weighted { columns } else { 0 });
        self.patches.clear();
        let first = lengths.partition_point(|&length| length == 0);
        if is_weighted {
            self.copy_edges::<true>(block, first)
        } else {
            self.copy_edges::<false>(block, first)
        }
        let sample = self.sources.iter().step_by(SAMPLE_STEP).flatten().filter(|&&source| source != NIL);
        let (inside, all) = sample
            .fold((0, 1), |(inside, all), &source| (inside + u32::from(shape.flow(source) == flow), all + 1));
        self.is_local = f64::from(inside) >= LOCAL * f64::from(all);
    }

    /// A counting sort by length. Returns each row's.
    fn sort_rows(&mut self, degrees: &[u32]) -> Vec<u32> {
        let size = degrees.len();
        let (mut next, count) = ([0; LONG + 1], size.max(ROWS));
        degrees.iter().for_each(|&degree| next[LONG.min(degree as usize)] += 1);
        next.iter_mut().fold(count - size, |start, count| start + std::mem::replace(count, start));
        self.offsets = vec![[0; ROWS]; count / ROWS];
        self.rows.resize(size, 0);
        let (offsets, mut lengths) = (self.offsets.as_flattened_mut(), vec![0; count]);
        // The rows of a slice see each other's old values, so they are taken from far apart in the flow:
        // those of one length are dealt out to their slices in turn.
        let mut turn_starts = next;
        let ends: [usize; LONG + 1] = std::array::from_fn(|length| *next.get(length + 1).unwrap_or(&count));
        for (offset, &degree) in degrees.iter().enumerate() {
            let length = LONG.min(degree as usize);
            let row = next[length];
            (offsets[row], lengths[row], self.rows[offset]) = (offset as u32, degree, row as u32);
            next[length] += ROWS;
            if next[length] >= ends[length] {
                turn_starts[length] += 1;
                next[length] = turn_starts[length];
            }
        }
        lengths
    }

    /// Fills the rows from `first` on.
    fn copy_edges<const WEIGHTED: bool>(&mut self, block: &Block, first: usize) {
        let (sources, weights) = (self.sources.as_flattened_mut(), self.weights.as_flattened_mut());
        let (offsets, short_rows) = (self.offsets.as_flattened(), self.short_slices * ROWS);
        let start_of =
            |part: usize| part.checked_sub(1).map_or(0, |before| self.ends[before] as usize * ROWS);
        for (row, &offset) in offsets.iter().enumerate().skip(first) {
            if let Some(&next) = offsets.get(row + 16) {
                block.prefetch_row(next as usize);
            }
            let (mut end, step) = match row.checked_sub(short_rows) {
                None => (start_of(row / ROWS) + row % ROWS, ROWS),
                Some(long) => (start_of(self.short_slices + long), 1),
            };
            let edges = block.row(offset as usize);
            if WEIGHTED { edges } else { edges.unweighted() }.for_each_padded(|source, weight| {
                sources[end] = source;
                if WEIGHTED {
                    weights[end] = weight as f32;
                }
                end += step * usize::from(source != NIL);
            });
        }
    }

    /// Gives `visit` the number and the sums of each slice in turn. `term` is what an edge of some weight adds,
    /// given its source's item of `sent`.
    #[inline(always)]
    pub fn for_each_sum<const WEIGHTED: bool, C, T: Copy + Zeroable + Add<Output = T>>(
        &self,
        sent: &[C],
        term: impl Fn(&C, f32) -> T,
        mut visit: impl FnMut(usize, [T; ROWS]),
    ) {
        assert!((self.greatest_source as usize) < sent.len());
        // SAFETY: it is given only sources of edges and patches, none of which is above the one just checked.
        let item = |source: Slot| unsafe { sent.get_unchecked(source as usize) };
        let (all_sources, all_weights) = (&self.sources[..], &self.weights[..]);
        let (mut ends, mut start, mut patches) = (self.ends.iter(), 0, &self.patches[..]);
        let mut next_columns = || {
            let end = ends.next().map_or(start, |&end| end as usize);
            let columns = std::mem::replace(&mut start, end)..end;
            (&all_sources[columns.clone()], if WEIGHTED { &all_weights[columns] } else { &[] })
        };
        let term = |source: Slot, weight: f32| term(item(source), weight);
        for slice in 0..self.offsets.len() {
            let mut sums = [T::zeroed(); ROWS];
            if slice < self.short_slices {
                sums = add_columns::<WEIGHTED, T>(next_columns(), term);
            } else {
                for sum in &mut sums {
                    let [a, b, c, d, e, f, g, h] = add_columns::<WEIGHTED, T>(next_columns(), term);
                    *sum = ((a + b) + (c + d)) + ((e + f) + (g + h));
                }
            }
            while let Some((patch, rest)) =
                patches.split_first().filter(|(patch, _)| patch.row as usize / ROWS == slice)
            {
                let sum = &mut sums[patch.row as usize % ROWS];
                (*sum, patches) = (*sum + term(patch.source, patch.weight), rest);
            }
            visit(slice, sums);
        }
    }
}

#[inline(always)]
fn add_columns<const WEIGHTED: bool, T: Copy + Zeroable + Add<Output = T>>(
    (sources, weights): (&[[Slot; ROWS]], &[[f32; ROWS]]),
    term: impl Fn(Slot, f32) -> T,
) -> [T; ROWS] {
    let mut sums = [T::zeroed(); ROWS];
    for (column, sources) in sources.iter().enumerate() {
        prefetch(sources, ENTRIES_AHEAD);
        if WEIGHTED {
            prefetch(&weights[column], ENTRIES_AHEAD);
        }
        for row in 0..ROWS {
            sums[row] = sums[row] + term(sources[row], if WEIGHTED { weights[column][row] } else { 1.0 });
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_on_a_path_never_share_a_slice_however_little_of_the_flow_it_fills() {
        for (start, end) in [(0, 4096), (0, 1696), (1809, 4096), (700, 717)] {
            let degrees = Vec::from_iter((0..4096).map(|offset| u32::from((start..end).contains(&offset))));
            let mut slices = Slices::default();
            assert!(slices.sort_rows(&degrees).is_sorted());
            let offsets = slices.offsets.as_flattened();
            assert!(slices.rows.iter().zip(0..).all(|(&row, offset)| offsets[row as usize] == offset));
            let slice = |row: u32| row as usize / ROWS;
            assert!(slices.rows[start..end].windows(2).all(|pair| slice(pair[0]) != slice(pair[1])));
        }
    }
}
