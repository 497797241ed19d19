//! One flow's edges in one direction: the pointer, edge and weight arrays.
//!
//! A short row is a plain list. A long row is a hash table with linear probing in the same arrays,
//! so a change costs the same few cache lines at any degree and the index takes no memory of its own.

use super::weights::Weights;
use super::{Edges, Effect, NIL, Shape, Slot, prefetch};
use wide::CmpEq;

/// Rows with room for more entries than this are hashed.
const LIST_LIMIT: u32 = 32;

#[derive(Clone, Copy, Debug, Default)]
struct Row {
    start: u32,
    len: u32,
    capacity: u32,
}

impl Row {
    #[inline]
    fn is_hashed(self) -> bool {
        self.capacity > LIST_LIMIT
    }

    #[inline]
    fn span(self) -> std::ops::Range<usize> {
        let used = if self.is_hashed() { self.capacity } else { self.len };
        self.start as usize..self.start as usize + used as usize
    }

    #[inline]
    fn is_full(self) -> bool {
        self.len >= if self.is_hashed() { self.capacity - self.capacity / 7 } else { self.capacity }
    }

    /// Where the search for `target` starts. The capacity salts the hash: otherwise, copying one
    /// row into a growing one in stored order would pile everything at its start.
    #[inline]
    fn home(self, target: Slot) -> usize {
        let mixed = (u64::from(self.capacity) << 32 | u64::from(target)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mixed = (mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32;
        self.start as usize + ((mixed * u64::from(self.capacity)) >> 32) as usize
    }

    #[inline]
    fn after(self, at: usize) -> usize {
        if at + 1 == self.start as usize + self.capacity as usize { self.start as usize } else { at + 1 }
    }
}

/// The room for a row that has just outgrown its own, or shrunk far below it.
fn roomy_capacity(len: usize) -> usize {
    let limit = LIST_LIMIT as usize;
    if len < limit { (len + len / 2 + 2).min(limit) } else { len * 7 / 4 }
}

/// The room for a row that is being laid out.
fn snug_capacity(len: usize) -> usize {
    let limit = LIST_LIMIT as usize;
    match len {
        0 => 0,
        _ if len < limit => (len + len / 4 + 1).min(limit),
        _ => len * 10 / 7 + 1,
    }
}

/// What a change did, and the weight that it replaced or removed.
#[derive(Clone, Copy)]
pub(crate) struct Applied {
    pub effect: Effect,
    pub old_weight: f64,
}

const IGNORED: Applied = Applied { effect: Effect::Ignored, old_weight: 0.0 };

#[derive(Debug, Default)]
pub(crate) struct Block {
    /// One for each offset; none until the flow has an edge.
    rows: Box<[Row]>,
    targets: Vec<Slot>,
    weights: Weights,
    /// Entries of `targets` that belong to no row any more.
    abandoned: usize,
    entries: usize,
}

impl Block {
    /// An empty block with a fitting row for each of `degrees`, to be filled by [`Block::append`].
    pub fn with_degrees(degrees: &[usize]) -> Block {
        let mut end = 0;
        let row = |&degree: &usize| {
            let (start, capacity) = (end, snug_capacity(degree));
            end += capacity;
            Row { start: index(start), len: 0, capacity: index(capacity) }
        };
        let rows = degrees.iter().map(row).collect();
        if end == 0 {
            return Block::default();
        }
        let mut targets = Vec::with_capacity(end + end / 8);
        targets.resize(end, NIL);
        Block { rows, targets, ..Block::default() }
    }

    pub fn entries(&self) -> usize {
        self.entries
    }

    /// The entries that the block has memory for.
    #[cfg(test)]
    pub fn capacity(&self) -> usize {
        self.targets.capacity()
    }

    #[inline]
    fn header(&self, offset: usize) -> Row {
        self.rows.get(offset).copied().unwrap_or_default()
    }

    #[inline]
    pub fn degree(&self, offset: usize) -> usize {
        self.header(offset).len as usize
    }

    #[inline]
    pub fn row(&self, offset: usize) -> Edges<'_> {
        let span = self.header(offset).span();
        Edges { targets: &self.targets[span.clone()], weights: self.weights.row(span) }
    }

    /// Visits the edges of `flow`, whose out-rows these are: an undirected one at its lesser end alone.
    pub fn for_each_edge(&self, shape: Shape, flow: usize, mut visit: impl FnMut(Slot, Slot, f64)) {
        for from in shape.slots(flow) {
            self.row(shape.offset(from)).for_each(|to, weight| {
                if !shape.undirected || from <= to {
                    visit(from, to, weight);
                }
            });
        }
    }

    #[inline]
    pub fn prefetch_header(&self, offset: usize) {
        prefetch(&self.rows, offset);
    }

    #[inline]
    pub fn prefetch_row(&self, offset: usize) {
        let start = self.header(offset).start as usize;
        prefetch(&self.targets, start);
        self.weights.prefetch(start);
    }

    /// Starts loading what a change to the edge to `target` will touch.
    #[inline]
    pub fn prefetch_entry(&self, offset: usize, target: Slot) {
        let row = self.header(offset);
        let (first, last) = match row.is_hashed() {
            true => (row.home(target), row.home(target) + 6),
            false => (row.start as usize, row.start as usize + row.len as usize),
        };
        prefetch(&self.targets, first);
        prefetch(&self.targets, last);
        self.weights.prefetch(last);
    }

    /// Adds an edge, or without parallel edges replaces its weight.
    #[inline]
    pub fn add(&mut self, shape: Shape, offset: usize, target: Slot, weight: f64) -> Applied {
        let row = self.header(offset);
        let found = if shape.multi { Err(None) } else { self.find(row, target).map_err(Some) };
        match found {
            Ok(at) => {
                let old_weight = self.weights.get(at);
                self.weights.set(at, weight, &self.targets);
                let effect = if old_weight == weight { Effect::Repeated } else { Effect::Reweighted };
                return Applied { effect, old_weight };
            }
            Err(Some(free)) if !row.is_full() => self.fill(offset, free, target, weight),
            Err(_) => {
                if row.is_full() {
                    self.relocate(shape, offset, roomy_capacity(row.len as usize));
                }
                self.append(offset, target, weight);
            }
        }
        Applied { effect: Effect::Added, old_weight: 0.0 }
    }

    /// Removes an edge. Of parallel ones, one of `weight` goes, or the heaviest if that is NaN.
    #[inline]
    pub fn remove(&mut self, shape: Shape, offset: usize, target: Slot, weight: f64) -> Applied {
        let row = self.header(offset);
        let found = if shape.multi { self.choose(row, target, weight) } else { self.find(row, target).ok() };
        let Some(at) = found else { return IGNORED };
        let old_weight = self.weights.get(at);
        self.close_gap(row, at);
        self.rows[offset].len -= 1;
        self.entries -= 1;
        let len = row.len as usize - 1;
        if len * 4 < row.capacity as usize && (len == 0 || row.capacity > 16) {
            self.relocate(shape, offset, if len == 0 { 0 } else { roomy_capacity(len) });
        }
        Applied { effect: Effect::Removed, old_weight }
    }

    /// Fills an empty row with one edge or more.
    pub fn insert_row(
        &mut self,
        shape: Shape,
        offset: usize,
        edges: impl ExactSizeIterator<Item = (Slot, f64)>,
    ) {
        self.relocate(shape, offset, snug_capacity(edges.len()));
        edges.for_each(|(target, weight)| self.append(offset, target, weight));
    }

    /// Adds an entry to a row that has room, without looking for an equal one.
    #[inline]
    pub fn append(&mut self, offset: usize, target: Slot, weight: f64) {
        let free = self.free_entry(self.rows[offset], target);
        self.fill(offset, free, target, weight);
    }

    #[inline]
    fn free_entry(&self, row: Row, target: Slot) -> usize {
        if !row.is_hashed() {
            return row.span().end;
        }
        let mut at = row.home(target);
        while self.targets[at] != NIL {
            at = row.after(at);
        }
        at
    }

    #[inline]
    fn fill(&mut self, offset: usize, at: usize, target: Slot, weight: f64) {
        self.targets[at] = target;
        self.weights.set(at, weight, &self.targets);
        self.rows[offset].len += 1;
        self.entries += 1;
    }

    /// Where `target` is, or else where it would go.
    #[inline]
    fn find(&self, row: Row, target: Slot) -> Result<usize, usize> {
        if !row.is_hashed() {
            let span = row.span();
            let found = first_of(&self.targets, span.start, span.end, [target, target]);
            return found.ok_or(span.end);
        }
        let span = row.span();
        let stop = first_of(&self.targets, row.home(target), span.end, [target, NIL])
            .or_else(|| first_of(&self.targets, span.start, span.end, [target, NIL]))
            .expect("a hashed row is never full");
        if self.targets[stop] == target { Ok(stop) } else { Err(stop) }
    }

    fn choose(&self, row: Row, target: Slot, weight: f64) -> Option<usize> {
        let first = if row.is_hashed() { row.home(target) } else { row.start as usize };
        let run = (first..row.span().end).chain(row.start as usize..first);
        let mut equal =
            run.take_while(|&at| self.targets[at] != NIL).filter(|&at| self.targets[at] == target);
        if weight.is_nan() {
            equal.max_by(|&a, &b| self.weights.get(a).total_cmp(&self.weights.get(b)))
        } else {
            equal.find(|&at| self.weights.get(at) == weight)
        }
    }

    #[inline]
    fn close_gap(&mut self, row: Row, mut gap: usize) {
        if row.is_hashed() {
            // Entries further along the run move back, unless that would put them before their home.
            let mut at = row.after(gap);
            while self.targets[at] != NIL {
                let home = row.home(self.targets[at]);
                let stays = if gap < at { gap < home && home <= at } else { gap < home || home <= at };
                if !stays {
                    self.move_entry(at, gap);
                    gap = at;
                }
                at = row.after(at);
            }
        } else {
            let last = row.span().end - 1;
            self.move_entry(last, gap);
            gap = last;
        }
        self.targets[gap] = NIL;
        // Gaps are multiplied by zero, which an infinite weight would not survive.
        self.weights.set(gap, 1.0, &self.targets);
    }

    #[inline]
    fn move_entry(&mut self, from: usize, to: usize) {
        self.targets[to] = self.targets[from];
        self.weights.copy(from, to);
    }

    /// Moves a row to the end of the arrays, with room for `capacity` entries.
    #[cold]
    fn relocate(&mut self, shape: Shape, offset: usize, capacity: usize) {
        if self.entries == 0 && capacity == 0 {
            *self = Block::default();
            return;
        }
        if self.rows.is_empty() {
            self.rows = vec![Row::default(); shape.flow_size()].into();
        }
        if self.targets.len() + capacity > self.targets.capacity() {
            self.repack(capacity);
        }
        let (old, start) = (self.rows[offset], self.targets.len());
        self.targets.resize(start + capacity, NIL);
        self.weights.resize(start + capacity);
        let mut new = Row { start: index(start), len: 0, capacity: index(capacity) };
        for from in old.span() {
            if self.targets[from] != NIL {
                self.move_entry(from, self.free_entry(new, self.targets[from]));
                new.len += 1;
            }
        }
        self.rows[offset] = new;
        self.abandoned += old.capacity as usize;
        if self.abandoned > self.targets.len() / 2 + shape.flow_size() / 4 {
            self.repack(0);
        }
    }

    /// Copies the rows into new arrays in offset order, leaving out what was abandoned.
    fn repack(&mut self, extra: usize) {
        let needed = self.targets.len() - self.abandoned + extra;
        // The floor on the slack pays for the walk over all the rows.
        let capacity = needed + needed / 3 + self.rows.len() / 8;
        let mut targets = Vec::with_capacity(capacity);
        let mut weights = self.weights.empty_like(capacity);
        let mut run = 0..0;
        let mut copy = |run: std::ops::Range<usize>| {
            targets.extend_from_slice(&self.targets[run.clone()]);
            weights.extend_from(&self.weights, run);
        };
        let mut end = 0;
        for row in &mut self.rows {
            if row.capacity > 0 && row.start as usize != run.end {
                copy(std::mem::replace(&mut run, row.start as usize..row.start as usize));
            }
            run.end += row.capacity as usize;
            row.start = index(end);
            end += row.capacity as usize;
        }
        copy(run);
        (self.targets, self.weights, self.abandoned) = (targets, weights, 0);
    }
}

fn index(at: usize) -> u32 {
    u32::try_from(at).expect("one flow holds fewer than 2^32 entries in each direction")
}

/// The first index in `from..to` that holds either of `wanted`.
#[inline(always)]
fn first_of(targets: &[Slot], mut from: usize, to: usize, wanted: [Slot; 2]) -> Option<usize> {
    const STEP: usize = 16;
    while from < to {
        let Some(window) = targets[from..].first_chunk::<STEP>() else {
            return (from..to).find(|&at| wanted.contains(&targets[at]));
        };
        // Reading past the row costs nothing and saves a branch for each entry.
        let hits = matches(window, wanted);
        if hits != 0 {
            return Some(from + hits.trailing_zeros() as usize).filter(|&at| at < to);
        }
        from += STEP;
    }
    None
}

/// A bit for each entry of `window` that is one of `wanted`.
#[inline(always)]
fn matches(window: &[Slot; 16], wanted: [Slot; 2]) -> u32 {
    let [first, second] = wanted.map(|slot| wide::i32x4::splat(slot as i32));
    let quarters: [wide::i32x4; 4] = bytemuck::cast(*window);
    let hits = quarters.map(|quarter| (quarter.cmp_eq(first) | quarter.cmp_eq(second)).move_mask() as u32);
    hits[0] | hits[1] << 4 | hits[2] << 8 | hits[3] << 12
}

#[cfg(test)]
mod tests;
