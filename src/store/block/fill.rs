//! Making a block from all its entries at once.
//!
//! The entries are sorted by row, and each row is then written without being read: a search would wait for the
//! write before it. A small filter finds the few entries that may repeat a target, and those are added as usual.

use super::Block;
use crate::store::entries::{LINE, as_byte};
use crate::store::{Array, Effect, Shape, Slot, Tally};

/// The cells of the filter.
const FILTER: usize = 1 << 16;

/// A block's entries by row, and the memory for filling it.
pub(in crate::store) struct Rows {
    /// Where each row ends.
    ends: Vec<usize>,
    /// A target, and above it the weight if all are bytes.
    entries: Array<[u32; 2]>,
    /// Otherwise the weights.
    weights: Array<f64>,
    /// If an entry is one word, what puts its weight into that.
    byte_factor: Option<u32>,
    /// By a hash of the target, a byte of the last row that had it.
    filter: Vec<u8>,
    loads: Vec<u8>,
    doubtful: Vec<usize>,
}

/// Entries that can be gone through twice, each an offset, a target, and a weight that is a byte or a real.
pub(in crate::store) trait Unsorted {
    fn for_each(&self, visit: impl FnMut(usize, Slot, Result<u8, f64>));
}

impl Rows {
    pub fn new() -> Self {
        let (ends, entries, weights, loads, doubtful) = Default::default();
        Rows { ends, entries, weights, byte_factor: None, filter: vec![0; FILTER], loads, doubtful }
    }

    #[inline(always)]
    fn weight(&self, at: usize) -> Result<u8, f64> {
        self.weights.get(at).map_or(Ok(self.entries[at][1] as u8), |&weight| as_byte(weight).ok_or(weight))
    }

    /// A counting sort, which keeps the order within each row. Makes `block` an empty one that fits them.
    pub fn sort(&mut self, shape: Shape, unsorted: &impl Unsorted, block: &mut Block) {
        let (mut targets, mut are_units, mut are_bytes) = (0, true, true);
        self.ends.clear();
        self.ends.resize(shape.flow_size(), 0);
        let ends = &mut self.ends[..];
        unsorted.for_each(|offset, target, weight| {
            ends[offset] += 1;
            targets |= target;
            are_units &= weight == Ok(1);
            are_bytes &= weight.is_ok();
        });
        *block = Block::with_degrees(shape, ends);
        let count = ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        self.entries.fit(shape.storage, count);
        self.weights.fit(shape.storage, if are_bytes { 0 } else { count });
        let (entries, weights) = (&mut self.entries[..], &mut self.weights[..]);
        unsorted.for_each(|offset, target, weight| {
            let at = ends[offset];
            (entries[at], ends[offset]) = ([target, weight.unwrap_or(0).into()], at + 1);
            weights.get_mut(at).into_iter().for_each(|own| *own = weight.map_or_else(|real| real, f64::from));
        });
        self.byte_factor =
            if are_units { Some(0) } else { are_bytes.then(|| block.entries.pack_for(targets)).flatten() };
    }

    /// Fills that block of `flow` as if the entries had been added in order, and tells `kept` of each edge that it
    /// has in the end. Without `may_repeat`, no two have the same ends.
    #[inline(always)]
    pub fn fill(
        &mut self,
        shape: Shape,
        flow: usize,
        block: &mut Block,
        may_repeat: bool,
        mut kept: impl FnMut(Slot, Slot, Result<u8, f64>),
    ) -> Tally {
        let (mut start, mut tally) = (0, Tally::default());
        for (offset, vertex) in shape.slots(flow).enumerate() {
            let entries = std::mem::replace(&mut start, self.ends[offset])..start;
            if entries.is_empty() {
                continue;
            }
            self.write_row(block, offset, entries.clone(), may_repeat);
            let (mut is_as_given, is_primary) = (true, |target| !shape.undirected || vertex <= target);
            for &at in &self.doubtful {
                let (target, weight) =
                    (self.entries[at][0], self.weight(at).map_or_else(|real| real, f64::from));
                let effect = block.add(shape, offset, target, weight).effect;
                if effect != Effect::Added {
                    is_as_given = false;
                    tally.count(effect, is_primary(target));
                }
            }
            let mut keep = |target, weight| {
                tally.added += u64::from(is_primary(target));
                kept(vertex, target, weight);
            };
            if is_as_given {
                entries.for_each(|at| keep(self.entries[at][0], self.weight(at)));
            } else {
                block.row(offset).for_each(|target, weight| keep(target, as_byte(weight).ok_or(weight)));
            }
        }
        block.trim();
        tally
    }

    /// Writes a row's entries but for those that may be repeats, which it lists.
    #[inline(always)]
    fn write_row(
        &mut self,
        block: &mut Block,
        offset: usize,
        entries: std::ops::Range<usize>,
        may_repeat: bool,
    ) {
        let (row, mark) = (block.rows[offset], offset as u8 | 1 << 7);
        let (start, is_hashed, mut written) = (row.room().start, row.is_hashed(), 0);
        self.doubtful.clear();
        if is_hashed {
            self.loads.clear();
            self.loads.resize(row.room().len() / LINE, 0);
        }
        for at in entries {
            let [target, byte] = self.entries[at];
            if may_repeat
                && std::mem::replace(&mut self.filter[(target ^ target >> 16) as u16 as usize], mark) == mark
            {
                self.doubtful.push(at);
                continue;
            }
            let mut place = start + written;
            if is_hashed {
                let mut bucket = (row.home(target) - start) / LINE;
                while usize::from(self.loads[bucket]) == LINE {
                    bucket = (bucket + 1) % self.loads.len();
                }
                place = start + bucket * LINE + usize::from(self.loads[bucket]);
                self.loads[bucket] += 1;
            }
            match self.byte_factor {
                Some(factor) => block.entries.set_word(place, target | (byte * factor)),
                None => block.entries.set(place, target, self.weight(at).map_or_else(|real| real, f64::from)),
            }
            written += 1;
        }
        block.rows[offset].lengthen(written);
        block.edges += written;
    }
}
