//! One flow's edges in one direction: the pointer, edge and weight arrays.

mod fill;
mod parallel;
mod room;

pub(super) use fill::{Rows, Unsorted};

use super::entries::{Entries, LINE};
use super::memory::memory_of;
use super::row::Row;
use super::{Array, Edges, Effect, NIL, Shape, Slot, prefetch};
use std::hint::select_unpredictable;
use std::ops::Range;

/// When a long row is copied, how many entries ahead their new places are prefetched.
pub(super) const REHASH_AHEAD: usize = 48;

/// What a change did, and the weight that it replaced or removed.
#[derive(Clone, Copy)]
pub(crate) struct Applied {
    pub effect: Effect,
    pub old_weight: f64,
}

/// Two entries of a row.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    /// `NIL` for a gap, or beyond the row's end.
    pub targets: [Slot; 2],
    pub is_empty: bool,
    pub has_more: bool,
}

// Aligned so that the blocks of neighbouring flows, which different threads change, share no cache line.
#[derive(Debug, Default)]
#[repr(align(128))]
pub(crate) struct Block {
    /// One for each offset; none until the flow has an edge.
    rows: Array<Row>,
    entries: Entries,
    /// Where the last row ends.
    end: usize,
    /// Entries before that which belong to no row any more.
    abandoned: usize,
    edges: usize,
    /// Whether any row has had two edges. Until then, as along a chain or among leaves, none gets spare room.
    branches: bool,
    indexes: Option<Box<parallel::Indexes>>,
}

impl Block {
    pub fn entries(&self) -> usize {
        self.edges
    }

    /// The addresses of its arrays.
    pub(super) fn memory(&self) -> [Range<usize>; 3] {
        let [targets, weights] = self.entries.memory();
        [memory_of(&self.rows, self.rows.len()), targets, weights]
    }

    #[inline(always)]
    fn header(&self, offset: usize) -> Row {
        self.rows.get(offset).copied().unwrap_or_default()
    }

    #[inline(always)]
    pub fn degree(&self, offset: usize) -> usize {
        self.header(offset).len()
    }

    #[inline(always)]
    pub fn row(&self, offset: usize) -> Edges<'_> {
        self.entries.edges(self.header(offset).used())
    }

    /// Two entries of each row in turn, or none if the flow has no edge. No branch depends on a row's length.
    #[inline(always)]
    pub fn pairs(&self) -> impl Iterator<Item = Pair> {
        let pair_at = self.entries.pair_reader();
        self.rows.iter().map(move |row| {
            let (start, span) = row.roughly_used();
            let [first, second] = pair_at(start);
            let targets =
                [select_unpredictable(span > 0, first, NIL), select_unpredictable(span > 1, second, NIL)];
            Pair { targets, is_empty: span == 0, has_more: span > 2 }
        })
    }

    /// No edge is heavier. It takes a pass over the weights.
    pub fn weight_bound(&self) -> f64 {
        self.entries.weight_bound()
    }

    /// The weights of a row's edges to `target`.
    pub fn weights_to(&self, offset: usize, target: Slot) -> impl Iterator<Item = f64> {
        // An indexed row is read from its start, as it has no gaps.
        let places = self.search_path(self.header(offset), (!self.is_indexed(offset)).then_some(target));
        places.filter(move |&at| self.entries.target(at) == target).map(|at| self.entries.weight(at))
    }

    /// The entries from the home of `target`, or else the start of the row, up to the first unused one.
    fn search_path(&self, row: Row, target: Option<Slot>) -> impl Iterator<Item = usize> {
        let (room, home) = (row.room(), target.map_or(row.room().start, |target| row.home(target)));
        (home..room.end).chain(room.start..home).take_while(|&at| self.entries.target(at) != NIL)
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

    #[inline(always)]
    pub fn prefetch_header(&self, offset: usize) {
        prefetch(&self.rows, offset);
    }

    #[inline(always)]
    pub fn prefetch_row(&self, offset: usize) {
        let used = self.header(offset).used();
        self.entries.prefetch_target(used.start);
        self.entries.prefetch_target(used.start + used.len().saturating_sub(1).min(LINE));
        self.entries.prefetch_weight(used.start);
    }

    /// Starts loading what a change to the edge to `target` will touch. A search often goes on to
    /// the next line, and fetching that costs less than finding out whether it will.
    #[inline(always)]
    pub fn prefetch_entry(&self, offset: usize, target: Slot) {
        let row = self.header(offset);
        let first = row.home(target);
        let last = select_unpredictable(row.is_hashed(), first + LINE, row.used().end);
        self.entries.prefetch_target(first);
        self.entries.prefetch_target(last);
        self.entries.prefetch_weights(first, last);
    }

    /// Adds an edge, or without parallel edges replaces its weight.
    #[inline(always)]
    pub fn add(&mut self, shape: Shape, offset: usize, target: Slot, weight: f64) -> Applied {
        let (row, wanted) = (self.header(offset), if shape.multi { NIL } else { target });
        if row.is_full() || self.is_indexed(offset) {
            return self.add_anywhere(shape, offset, target, weight);
        }
        // One vector comparison covers a bucket or a short list, so the row's length causes no branch.
        let first = row.home(target);
        let last = select_unpredictable(row.is_hashed(), first, row.used().end);
        let from = select_unpredictable(first / LINE == last / LINE, first / LINE * LINE, first);
        let stops = self.entries.stops(from, wanted) >> (first - from);
        let at = first + stops.trailing_zeros() as usize;
        if stops == 0 || self.entries.target(at) != NIL {
            return self.add_anywhere(shape, offset, target, weight);
        }
        self.fill(offset, at, target, weight);
        Applied { effect: Effect::Added, old_weight: 0.0 }
    }

    #[inline(never)]
    fn add_anywhere(&mut self, shape: Shape, offset: usize, target: Slot, weight: f64) -> Applied {
        let row = self.header(offset);
        match if shape.multi { None } else { self.search(row, target, target) } {
            Some(at) if self.entries.target(at) == target => {
                let old_weight = self.entries.weight(at);
                self.entries.set(at, target, weight);
                let effect = if old_weight == weight { Effect::Repeated } else { Effect::Reweighted };
                return Applied { effect, old_weight };
            }
            Some(free) if !row.is_full() => self.fill(offset, free, target, weight),
            _ => {
                if row.is_full() {
                    self.widen(shape, offset);
                }
                self.append(offset, target, weight);
            }
        }
        Applied { effect: Effect::Added, old_weight: 0.0 }
    }

    /// Removes an edge. Of parallel ones, one of `weight` goes, or the heaviest if that is NaN.
    #[inline]
    pub fn remove(&mut self, shape: Shape, offset: usize, target: Slot, weight: f64) -> Applied {
        let taken = match self.is_indexed(offset) {
            true => self.take_indexed(offset, target, weight),
            false => self.take(shape, self.header(offset), target, weight),
        };
        let Some(old_weight) = taken else { return Applied { effect: Effect::Ignored, old_weight: 0.0 } };
        self.rows[offset].shorten();
        self.edges -= 1;
        self.narrow(offset);
        Applied { effect: Effect::Removed, old_weight }
    }

    #[inline(always)]
    fn take(&mut self, shape: Shape, row: Row, target: Slot, weight: f64) -> Option<f64> {
        let found =
            if shape.multi { self.choose(row, target, weight) } else { self.search(row, target, target) };
        let at = found.filter(|&at| self.entries.target(at) == target)?;
        let weight = self.entries.weight(at);
        self.close_gap(row, at);
        Some(weight)
    }

    /// Adds an entry to a row that has room, without looking for an equal one.
    #[inline(always)]
    pub fn append(&mut self, offset: usize, target: Slot, weight: f64) {
        if !self.is_indexed(offset) {
            let free = self.free_entry(self.rows[offset], target);
            if !self.index_if_crowded(offset, target, free) {
                return self.fill(offset, free, target, weight);
            }
        }
        self.append_indexed(offset, target, weight);
    }

    #[inline(always)]
    fn free_entry(&self, row: Row, target: Slot) -> usize {
        if !row.is_hashed() {
            return row.used().end;
        }
        let mut line = row.home(target);
        while self.entries.is_line_full(line) {
            line = row.next_line(line);
        }
        self.entries.first_unused(line)
    }

    #[inline(always)]
    fn fill(&mut self, offset: usize, at: usize, target: Slot, weight: f64) {
        self.entries.set(at, target, weight);
        self.rows[offset].lengthen(1);
        self.edges += 1;
    }

    /// From the home of `target` on, the first entry that holds `wanted` or is unused. The spare entries
    /// of a list are unused ones too, so one search serves both kinds of row.
    #[inline(always)]
    fn search(&self, row: Row, target: Slot, wanted: Slot) -> Option<usize> {
        let (home, room) = (row.home(target), row.room());
        self.entries
            .first_stop(home, room.end, wanted)
            .or_else(|| self.entries.first_stop(room.start, home, wanted))
    }

    fn choose(&self, row: Row, target: Slot, weight: f64) -> Option<usize> {
        let entries = &self.entries;
        let mut equal = self.search_path(row, Some(target)).filter(|&at| entries.target(at) == target);
        if weight.is_nan() {
            equal.max_by(|&a, &b| entries.weight(a).total_cmp(&entries.weight(b)))
        } else {
            equal.find(|&at| entries.weight(at) == weight)
        }
    }

    #[inline]
    fn close_gap(&mut self, row: Row, mut gap: usize) {
        if !row.is_hashed() {
            return self.entries.shift(row.used().end - 1, gap);
        }
        while self.entries.is_line_full(gap) {
            let last = gap | (LINE - 1);
            self.entries.shift(last, gap);
            // A search stops at a line with room, so an entry that overflowed past this one must move back.
            let Some(overflowed) = self.overflowed(row, last) else { return };
            let (target, weight) = (self.entries.target(overflowed), self.entries.weight(overflowed));
            self.entries.set(last, target, weight);
            gap = overflowed;
        }
        self.entries.shift(self.entries.first_unused(gap) - 1, gap);
    }

    /// An entry that lies beyond the line of `at` although its search starts there or earlier.
    fn overflowed(&self, row: Row, at: usize) -> Option<usize> {
        let mut line = at;
        loop {
            line = row.next_line(line);
            let has_passed = |&entry: &usize| {
                let home = row.home(self.entries.target(entry));
                if at < line { home <= at || home > line } else { home <= at && home > line }
            };
            let found =
                (line..line + LINE).take_while(|&entry| self.entries.target(entry) != NIL).find(has_passed);
            if found.is_some() || !self.entries.is_line_full(line) {
                return found;
            }
        }
    }
}

#[cfg(test)]
mod tests;
