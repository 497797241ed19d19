//! Where a row's entries lie.
//!
//! A short row is a plain list. A long row is a hash table in the same arrays, whose buckets are cache
//! lines: a change costs about one line at any degree, and the index takes no memory of its own. Each
//! line fills from its start, and an entry whose home is full goes to the next line with room.

use super::Slot;
use super::entries::LINE;
use std::hint::select_unpredictable;
use std::ops::Range;

/// Rows with room for more entries than this are hashed.
const LIST_LIMIT: usize = 2 * LINE;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Row {
    start: u32,
    pub len: u32,
    capacity: u32,
}

impl Row {
    /// An empty row with room for `capacity`, at `end` or the first place after it that will do.
    pub fn placed(end: usize, capacity: usize) -> Row {
        let start = if capacity > LIST_LIMIT { end.next_multiple_of(LINE) } else { end };
        assert!(
            u32::try_from(start + capacity).is_ok(),
            "one flow holds fewer than 2^32 entries in each direction"
        );
        Row { start: start as u32, len: 0, capacity: capacity as u32 }
    }

    /// The room for a row that has just outgrown its own, or shrunk far below it.
    pub fn roomy_capacity(len: usize) -> usize {
        if len < LIST_LIMIT {
            (len + len / 2 + 2).min(LIST_LIMIT)
        } else {
            (len * 8 / 5).next_multiple_of(LINE)
        }
    }

    /// The room for a row that is being laid out.
    pub fn snug_capacity(len: usize) -> usize {
        match len {
            0 => 0,
            1..LIST_LIMIT => (len + len / 4 + 1).min(LIST_LIMIT),
            _ => (len * 7 / 5).next_multiple_of(LINE),
        }
    }

    #[inline(always)]
    pub fn is_hashed(self) -> bool {
        self.capacity as usize > LIST_LIMIT
    }

    #[inline(always)]
    pub fn room(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.capacity as usize
    }

    /// The part of the room that may hold edges. Which kind a row is cannot be predicted, so here and
    /// below the choice is made without a branch.
    #[inline(always)]
    pub fn used(self) -> Range<usize> {
        let used = select_unpredictable(self.is_hashed(), self.capacity, self.len);
        self.start as usize..self.start as usize + used as usize
    }

    #[inline(always)]
    pub fn is_full(self) -> bool {
        self.len >= self.capacity - select_unpredictable(self.is_hashed(), self.capacity / 8, 0)
    }

    /// Where the search for `target` starts. The capacity salts the hash: otherwise, copying one
    /// row into a growing one in stored order would pile everything at its start.
    #[inline(always)]
    pub fn home(self, target: Slot) -> usize {
        let mixed = (u64::from(self.capacity) << 32 | u64::from(target)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mixed = (mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32;
        let line = ((mixed * u64::from(self.capacity)) >> 32) as usize / LINE;
        self.start as usize + select_unpredictable(self.is_hashed(), line * LINE, 0)
    }

    /// In a hashed row, the start of the line after the one that holds `at`.
    #[inline(always)]
    pub fn next_line(self, at: usize) -> usize {
        let next = (at / LINE + 1) * LINE;
        select_unpredictable(next == self.room().end, self.room().start, next)
    }
}
