//! Where a row's entries lie.
//!
//! A short row is a plain list. A long row is a hash table in the same arrays, whose buckets are cache
//! lines: a change costs about one line at any degree, and the index takes no memory of its own. Each
//! line fills from its start, and an entry whose home is full goes to the next line with room.

use super::Slot;
use super::entries::LINE;
use super::size::{LEN_BITS, Size};
use bytemuck::{Pod, Zeroable};
use std::hint::select_unpredictable;
use std::ops::Range;

const SIZE_BITS: u32 = u8::BITS;

/// From the low bits up: the size, the length and the start. One word never straddles two cache lines.
///
/// The length of a giant row runs on into the low bits of its start, which its alignment leaves free.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Row(u64);

impl Row {
    /// An empty row, at `end` or the first place after it that will do.
    #[inline]
    pub fn placed(end: usize, size: Size) -> Row {
        let spare = size.alignment() - 1;
        let start = (end + spare) & !spare;
        assert!(
            u32::try_from(start + size.capacity()).is_ok(),
            "one flow holds fewer than 2^32 entries in each direction"
        );
        Row((start as u64) << (SIZE_BITS + LEN_BITS) | u64::from(size.0))
    }

    #[inline(always)]
    pub fn size(self) -> Size {
        Size(self.0 as u8)
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        ((self.0 >> SIZE_BITS) as u32 & self.size().len_mask()) as usize
    }

    #[inline(always)]
    fn start(self) -> usize {
        ((self.0 >> (SIZE_BITS + LEN_BITS)) as u32 & self.size().start_mask()) as usize
    }

    #[inline(always)]
    pub fn lengthen(&mut self, entries: usize) {
        self.0 += (entries as u64) << SIZE_BITS;
    }

    #[inline(always)]
    pub fn shorten(&mut self) {
        self.0 -= 1 << SIZE_BITS;
    }

    #[inline(always)]
    pub fn is_hashed(self) -> bool {
        self.size().is_hashed()
    }

    #[inline(always)]
    pub fn room(self) -> Range<usize> {
        self.start()..self.start() + self.size().capacity()
    }

    /// The part of the room that may hold edges. Which kind a row is cannot be predicted, so here and
    /// below the choice is made without a branch.
    #[inline(always)]
    pub fn used(self) -> Range<usize> {
        self.start()
            ..self.start() + select_unpredictable(self.is_hashed(), self.size().capacity(), self.len())
    }

    /// Much the same without looking up the size: a list's start and length, or for a hashed row a place near its start
    /// and more than any list's length.
    #[inline(always)]
    pub fn roughly_used(self) -> (usize, u32) {
        let len = select_unpredictable(self.is_hashed(), u32::MAX, self.0 as u32 >> SIZE_BITS);
        ((self.0 >> (SIZE_BITS + LEN_BITS)) as usize, len)
    }

    #[inline(always)]
    pub fn is_full(self) -> bool {
        self.len() >= self.size().limit()
    }

    /// Where the search for `target` starts. The size salts the hash: otherwise, copying one row into
    /// a growing one in stored order would pile everything at its start.
    #[inline(always)]
    pub fn home(self, target: Slot) -> usize {
        let mixed = u64::from(target).wrapping_mul(self.size().salt());
        let mixed = u64::from((mixed >> 32) as u32 ^ mixed as u32);
        self.start() + ((mixed * self.size().buckets()) >> 32) as usize * LINE
    }

    /// In a hashed row, the start of the line after the one that holds `at`.
    #[inline(always)]
    pub fn next_line(self, at: usize) -> usize {
        let next = (at / LINE + 1) * LINE;
        select_unpredictable(next == self.room().end, self.room().start, next)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_every_size_keep_their_start_and_length() {
        for len in (0..3000).chain((12..31).flat_map(|bits| [(1 << bits) - 1, 1 << bits, 5 << (bits - 2)])) {
            for size in [Size::snug(len), Size::roomy(len)] {
                let mut row = Row::placed(12_345, size);
                let room = row.room();
                assert!((12_345..12_345 + 256).contains(&room.start) && room.len() == size.capacity());
                row.lengthen(len);
                assert!(len == 0 || len == 32 || !row.is_full(), "no room to spare for {len}");
                row.lengthen(size.limit() - len);
                assert_eq!((row.room(), row.len(), row.is_full()), (room, size.limit(), true));
            }
        }
    }

    /// Slots are far from random: they come in runs, and at the same offsets in many flows.
    #[test]
    fn regular_targets_spread_over_the_buckets() {
        for len in [100, 700, 5000, 40_000, 300_000] {
            for (run, stride) in [(1, 1), (1, 2), (1, 64), (1, 4096), (64, 4096), (3, 1000)] {
                let row = Row::placed(0, Size::snug(len));
                let mut loads = vec![0; row.room().len() / LINE];
                (0..len as Slot)
                    .for_each(|at| loads[row.home(4096 + at / run * stride + at % run) / LINE] += 1);
                let (mut passing, mut passed) = (0usize, 0);
                for load in loads {
                    passing = (passing + load).saturating_sub(LINE);
                    passed += passing;
                }
                assert!(passed < len / 5, "{passed} steps for {len} in runs of {run}, {stride} apart");
            }
        }
    }
}
