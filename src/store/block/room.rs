//! Finding room for rows: moving one that no longer fits its own, and packing a block again.

use super::{Block, REHASH_AHEAD};
use crate::store::entries::{Entries, LINE};
use crate::store::row::Row;
use crate::store::size::Size;
use crate::store::{Array, Shape};
use smallvec::SmallVec;

/// A new row of up to this size is still in the cache from being cleared.
const CACHED_ENTRIES: usize = 1 << 16;

impl Block {
    /// An empty block with a fitting row for each of `degrees`, to be filled by [`Block::append`].
    pub fn with_degrees(shape: Shape, degrees: &[usize]) -> Block {
        if degrees.iter().all(|&degree| degree == 0) {
            return Block::default();
        }
        let (mut end, branches) = (0, degrees.iter().any(|&degree| degree > 1));
        let place = |&degree: &usize| {
            let row = Row::placed(end, if degree == 1 && !branches { Size::ONE } else { Size::snug(degree) });
            end = row.room().end;
            row
        };
        let rows = Array::collect(shape.storage, degrees.len(), degrees.iter().map(place));
        let mut entries = Entries::new(shape.storage).empty_like(if branches { end + end / 8 } else { end });
        entries.extend_to(end);
        Block { rows, entries, end, branches, ..Block::default() }
    }

    /// Gives a full row more room.
    #[inline]
    pub(super) fn widen(&mut self, shape: Shape, offset: usize) {
        if self.rows.is_empty() {
            self.rows = Array::collect(shape.storage, shape.flow_size(), std::iter::repeat(Row::default()));
            self.entries = Entries::new(shape.storage);
        }
        let len = self.rows[offset].len();
        self.branches |= len > 0;
        self.relocate(offset, if self.branches { Size::roomy(len) } else { Size::ONE });
    }

    /// Gives back the room of a row that has lost most of its edges.
    #[inline]
    pub(super) fn narrow(&mut self, offset: usize) {
        let row = self.rows[offset];
        let (len, capacity) = (row.len(), row.room().len());
        if self.edges == 0 {
            *self = Block::default();
        } else if len == 0 && capacity > 1 {
            self.relocate(offset, Size::NONE);
        } else if len * 4 < capacity && capacity > LINE {
            self.relocate(offset, Size::roomy(len));
        }
    }

    /// Gives back the room that rows were given for edges which turned out to be repeats.
    pub fn trim(&mut self) {
        for offset in 0..self.rows.len() {
            self.narrow(offset);
        }
    }

    /// Moves a row to the end of the arrays.
    #[inline(never)]
    fn relocate(&mut self, offset: usize, size: Size) {
        let old = std::mem::take(&mut self.rows[offset]);
        self.abandoned += old.room().len();
        let is_full = Row::placed(self.end, size).room().end > self.entries.capacity();
        let is_wasteful = self.abandoned > self.end / 2 + self.rows.len() / 4;
        // The row goes straight from the old arrays to its new room, so a hub is never copied twice.
        let former = (is_full || is_wasteful).then(|| self.repack(size.capacity() + size.alignment()));
        let mut new = Row::placed(self.end, size);
        self.end = new.room().end;
        self.entries.extend_to(self.end);
        if !self.moves_indexed(offset, new) && (old.is_hashed() || new.is_hashed()) {
            self.rehash(former.as_ref(), old, new);
        } else if old.len() > 0 {
            let start = old.room().start;
            self.entries.copy(former.as_ref(), start..start + old.len(), new.room().start);
        }
        new.lengthen(old.len());
        self.rows[offset] = new;
    }

    /// Copies the entries of `old`, from `former` arrays or else these, into the empty row `new`.
    fn rehash(&mut self, former: Option<&Entries>, old: Row, new: Row) {
        // Counting the lines' entries apart from them means that no write waits for a line to be read.
        let mut loads = SmallVec::<[u8; 128]>::from_elem(0, new.room().len().div_ceil(LINE));
        let is_large = new.room().len() > CACHED_ENTRIES;
        for line in old.used().step_by(LINE) {
            let source = former.unwrap_or(&self.entries);
            if is_large && line + REHASH_AHEAD + LINE <= old.used().end {
                let ahead = source.edges(line + REHASH_AHEAD..line + REHASH_AHEAD + LINE);
                ahead.padded().for_each(|target| self.entries.prefetch_target(new.home(target)));
            }
            let end =
                if old.is_hashed() { source.first_unused(line) } else { old.used().end.min(line + LINE) };
            for from in line..end {
                let target = former.unwrap_or(&self.entries).target(from);
                let mut bucket = (new.home(target) - new.room().start) / LINE;
                while usize::from(loads[bucket]) == LINE {
                    bucket = (bucket + 1) % loads.len();
                }
                self.entries.copy_one(
                    former,
                    from,
                    new.room().start + bucket * LINE + usize::from(loads[bucket]),
                );
                loads[bucket] += 1;
            }
        }
    }

    /// Copies the rows into new arrays, with room for `extra` more entries, and returns the old ones.
    #[cold]
    fn repack(&mut self, extra: usize) -> Entries {
        // A minimum of spare room amortises the pass over all rows.
        let floor = if self.branches { self.rows.len() / 8 } else { 0 };
        let capacity = match self.branches {
            true => (self.end - self.abandoned + extra) * 3 / 2 + floor,
            false => ((self.end + extra) * 4).min(self.rows.len()).max(self.end + extra),
        };
        let roomier = self.entries.empty_like(capacity);
        let former = std::mem::replace(&mut self.entries, roomier);
        let (mut run, mut run_to) = (0..self.end, 0);
        if self.abandoned > 0 {
            (self.end, self.abandoned, run) = (0, 0, 0..0);
            for row in self.rows.iter_mut() {
                let (from, mut moved) = (row.room(), Row::placed(self.end, row.size()));
                if !from.is_empty() && (from.start != run.end || moved.room().start != self.end) {
                    self.entries.append_from(&former, run, run_to);
                    (run, run_to) = (from.start..from.start, moved.room().start);
                }
                run.end += from.len();
                moved.lengthen(row.len());
                (*row, self.end) = (moved, moved.room().end);
            }
        }
        self.entries.append_from(&former, run, run_to);
        former
    }
}
