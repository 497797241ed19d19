//! One flow's edges in one direction: the pointer, edge and weight arrays.

use super::entries::{Entries, LINE};
use super::row::Row;
use super::{Edges, Effect, NIL, Shape, Slot, prefetch};
use std::hint::select_unpredictable;

/// When a long row is copied, how many entries ahead their new places are prefetched.
pub(super) const REHASH_AHEAD: usize = 48;

/// What a change did, and the weight that it replaced or removed.
#[derive(Clone, Copy)]
pub(crate) struct Applied {
    pub effect: Effect,
    pub old_weight: f64,
}

// Aligned so that the blocks of neighbouring flows, which different threads change, share no cache line.
#[derive(Debug, Default)]
#[repr(align(128))]
pub(crate) struct Block {
    /// One for each offset; none until the flow has an edge.
    rows: Box<[Row]>,
    entries: Entries,
    /// Where the last row ends.
    end: usize,
    /// Entries before that which belong to no row any more.
    abandoned: usize,
    edges: usize,
}

impl Block {
    /// An empty block with a fitting row for each of `degrees`, to be filled by [`Block::append`].
    pub fn with_degrees(degrees: &[usize]) -> Block {
        let mut end = 0;
        let place = |&degree: &usize| {
            let row = Row::placed(end, Row::snug_capacity(degree));
            end = row.room().end;
            row
        };
        let rows = degrees.iter().map(place).collect();
        if end == 0 {
            return Block::default();
        }
        let mut entries = Entries::default().empty_like(end + end / 8);
        entries.extend_to(end);
        Block { rows, entries, end, ..Block::default() }
    }

    pub fn entries(&self) -> usize {
        self.edges
    }

    #[inline(always)]
    fn header(&self, offset: usize) -> Row {
        self.rows.get(offset).copied().unwrap_or_default()
    }

    #[inline(always)]
    pub fn degree(&self, offset: usize) -> usize {
        self.header(offset).len as usize
    }

    #[inline(always)]
    pub fn row(&self, offset: usize) -> Edges<'_> {
        self.entries.edges(self.header(offset).used())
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

    /// Starts loading what a change to the edge to `target` will touch.
    #[inline(always)]
    pub fn prefetch_entry(&self, offset: usize, target: Slot) {
        let row = self.header(offset);
        let first = row.home(target);
        let last = select_unpredictable(row.is_hashed(), first + LINE * 3 / 4, row.used().end);
        self.entries.prefetch_target(first);
        self.entries.prefetch_target(last);
        self.entries.prefetch_weight(last);
    }

    /// Once that has arrived: starts loading the next line too, if the search may go on to it.
    #[inline(always)]
    pub fn prefetch_overflow(&self, offset: usize, target: Slot) {
        let row = self.header(offset);
        let home = row.home(target);
        let goes_on = self.entries.is_line_full(home) & (row.len as usize >= LINE);
        self.entries.prefetch_target(select_unpredictable(goes_on, row.next_line(home), home));
    }

    /// Adds an edge, or without parallel edges replaces its weight.
    #[inline(always)]
    pub fn add(&mut self, shape: Shape, offset: usize, target: Slot, weight: f64) -> Applied {
        let (row, wanted) = (self.header(offset), if shape.multi { NIL } else { target });
        if row.is_full() {
            return self.add_anywhere(shape, offset, target, weight);
        }
        // One look covers a bucket, or a short list across two lines, so where it ends is no branch.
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
        match self.search(row, target, if shape.multi { NIL } else { target }) {
            Some(at) if self.entries.target(at) == target => {
                let old_weight = self.entries.weight(at);
                self.entries.set(at, target, weight);
                let effect = if old_weight == weight { Effect::Repeated } else { Effect::Reweighted };
                return Applied { effect, old_weight };
            }
            Some(free) if !row.is_full() => self.fill(offset, free, target, weight),
            _ => {
                self.relocate(shape, offset, Row::roomy_capacity(row.len as usize));
                self.append(offset, target, weight);
            }
        }
        Applied { effect: Effect::Added, old_weight: 0.0 }
    }

    /// Removes an edge. Of parallel ones, one of `weight` goes, or the heaviest if that is NaN.
    #[inline]
    pub fn remove(&mut self, shape: Shape, offset: usize, target: Slot, weight: f64) -> Applied {
        let row = self.header(offset);
        let found =
            if shape.multi { self.choose(row, target, weight) } else { self.search(row, target, target) };
        let Some(at) = found.filter(|&at| self.entries.target(at) == target) else {
            return Applied { effect: Effect::Ignored, old_weight: 0.0 };
        };
        let old_weight = self.entries.weight(at);
        self.close_gap(row, at);
        self.rows[offset].len -= 1;
        self.edges -= 1;
        let (len, capacity) = (row.len as usize - 1, row.room().len());
        if len * 4 < capacity && (len == 0 || capacity > LINE) {
            self.relocate(shape, offset, if len == 0 { 0 } else { Row::roomy_capacity(len) });
        }
        Applied { effect: Effect::Removed, old_weight }
    }

    /// Adds an entry to a row that has room, without looking for an equal one.
    #[inline(always)]
    pub fn append(&mut self, offset: usize, target: Slot, weight: f64) {
        self.fill(offset, self.free_entry(self.rows[offset], target), target, weight);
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
        self.rows[offset].len += 1;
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
        let (home, entries) = (row.home(target), &self.entries);
        let run =
            (home..row.room().end).chain(row.room().start..home).take_while(|&at| entries.target(at) != NIL);
        let mut equal = run.filter(|&at| entries.target(at) == target);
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
            // Whatever went past this line for want of room would no longer be found.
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

    /// Moves a row to the end of the arrays, with room for `capacity` entries.
    #[cold]
    fn relocate(&mut self, shape: Shape, offset: usize, capacity: usize) {
        if self.edges == 0 && capacity == 0 {
            *self = Block::default();
            return;
        }
        if self.rows.is_empty() {
            self.rows = vec![Row::default(); shape.flow_size()].into();
        }
        if Row::placed(self.end, capacity).room().end > self.entries.capacity() {
            self.repack(capacity + LINE);
        }
        let (old, mut new) = (self.rows[offset], Row::placed(self.end, capacity));
        self.end = new.room().end;
        self.entries.extend_to(self.end);
        for from in old.used() {
            if from + REHASH_AHEAD < old.used().end {
                self.entries.prefetch_target(new.home(self.entries.target(from + REHASH_AHEAD)));
            }
            let target = self.entries.target(from);
            if target != NIL {
                self.entries.shift(from, self.free_entry(new, target));
                new.len += 1;
            }
        }
        self.rows[offset] = new;
        self.abandoned += old.room().len();
        if self.abandoned > self.end / 2 + shape.flow_size() / 4 {
            self.repack(0);
        }
    }

    /// Copies the rows into new arrays in offset order, leaving out what was abandoned.
    fn repack(&mut self, extra: usize) {
        let live = self.rows.iter().fold(0, |end, row| Row::placed(end, row.room().len()).room().end);
        // The floor on the slack pays for the walk over all the rows.
        let mut entries = self.entries.empty_like((live + extra) * 5 / 4 + self.rows.len() / 8);
        entries.extend_to(live);
        let (mut end, mut run, mut run_to) = (0, 0..0, 0);
        for row in self.rows.iter_mut() {
            let (from, mut moved) = (row.room(), Row::placed(end, row.room().len()));
            if !from.is_empty() && (from.start != run.end || moved.room().start != end) {
                entries.copy_from(&self.entries, run, run_to);
                (run, run_to) = (from.start..from.start, moved.room().start);
            }
            run.end += from.len();
            (moved.len, end) = (row.len, moved.room().end);
            *row = moved;
        }
        entries.copy_from(&self.entries, run, run_to);
        (self.entries, self.end, self.abandoned) = (entries, end, 0);
    }
}

#[cfg(test)]
mod tests;
