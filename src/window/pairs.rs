//! Finds the queue's entry for a pair of vertices.
//!
//! Entries mostly leave at the front of the queue, and the cell of one that has is free as it stands. So expiry,
//! which is half of a window's work, never comes here. A bucket is one cache line, searched without a branch.

use super::queue::EdgeId;
use crate::store::{MmapVec, prefetch};
use bytemuck::{Pod, Zeroable};
use wide::{CmpEq, CmpGt, i8x16, i32x4};

const CELLS: usize = 12;
const ALL_CELLS: u32 = (1 << CELLS) - 1;

/// An id is kept as its successor, so that an empty cell is one whose entry has left.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Bucket {
    ends: [EdgeId; CELLS],
    /// A byte of each pair's hash.
    tags: [u8; CELLS],
    /// The latest entry that found no room here, and went on to the next bucket.
    passed: EdgeId,
}

impl Bucket {
    /// A bit for each cell with this tag.
    #[inline(always)]
    fn tagged(&self, tag: u8) -> u32 {
        let [.., tags]: &[i8x16; 4] = bytemuck::cast_ref(self);
        tags.cmp_eq(i8x16::splat(tag as i8)).move_mask() as u32 & ALL_CELLS
    }

    /// A bit for each cell whose entry lies before `first`. The comparison is signed, so the top bits are flipped.
    #[inline(always)]
    fn free(&self, first: EdgeId) -> u32 {
        let ([ends @ .., _], top): (&[i32x4; 4], _) = (bytemuck::cast_ref(self), i32x4::splat(i32::MIN));
        let live = ends.map(|ends| (ends ^ top).cmp_gt(i32x4::splat(first as i32) ^ top).move_mask() as u32);
        !(live[0] | live[1] << 4 | live[2] << 8) & ALL_CELLS
    }
}

/// In each call, `first` is the id at the front of the queue.
#[derive(Default)]
pub(super) struct PairIndex(MmapVec<Bucket>);

impl PairIndex {
    /// About three fifths full with so many.
    pub fn with_capacity(pairs: usize) -> Self {
        let mut buckets = MmapVec::default();
        buckets.grow(pairs * 5 / 3 / CELLS + 2);
        PairIndex(buckets)
    }

    pub fn has_room_for(&self, pairs: usize) -> bool {
        pairs * 4 <= self.0.len() * CELLS * 3
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.0.len() as u128) >> 64) as usize
    }

    #[inline(always)]
    fn after(&self, bucket: usize) -> usize {
        if bucket + 1 == self.0.len() { 0 } else { bucket + 1 }
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        prefetch(&self.0, self.home(hash));
    }

    /// The bucket, the cell and the id of an entry with this hash that `is_wanted`.
    #[inline(always)]
    pub fn find(
        &self,
        hash: u64,
        first: EdgeId,
        is_wanted: impl Fn(EdgeId) -> bool,
    ) -> Option<(usize, usize, EdgeId)> {
        let mut at = self.home(hash);
        for _ in 0..self.0.len() {
            let bucket = &self.0[at];
            let mut cells = bucket.tagged(hash as u8) & !bucket.free(first);
            while cells != 0 {
                let cell = cells.trailing_zeros() as usize;
                if is_wanted(bucket.ends[cell] - 1) {
                    return Some((at, cell, bucket.ends[cell] - 1));
                }
                cells &= cells - 1;
            }
            if bucket.passed <= first {
                break;
            }
            at = self.after(at);
        }
        None
    }

    /// Adds the queue's last entry, for which there must be room.
    #[inline(always)]
    pub fn insert(&mut self, hash: u64, first: EdgeId, id: EdgeId) {
        let mut at = self.home(hash);
        loop {
            let bucket = &mut self.0[at];
            let free = bucket.free(first);
            if free != 0 {
                let cell = free.trailing_zeros() as usize;
                (bucket.ends[cell], bucket.tags[cell]) = (id + 1, hash as u8);
                return;
            }
            bucket.passed = id + 1;
            at = self.after(at);
        }
    }

    /// For an entry that leaves from behind the front.
    #[inline]
    pub fn remove(&mut self, hash: u64, first: EdgeId, id: EdgeId) {
        if let Some((bucket, cell, _)) = self.find(hash, first, |other| other == id) {
            self.0[bucket].ends[cell] = 0;
        }
    }
}

#[test]
fn entries_are_found_through_full_buckets_until_they_leave() {
    // Few hashes, some at the very end, so that searches go on and wrap round.
    let hash = |id: EdgeId| u64::from(id % 5).wrapping_mul(0x0B21_642C_8590_B216).wrapping_neg();
    let (mut rng, mut index, mut live) =
        (fastrand::Rng::with_seed(1), PairIndex::with_capacity(40), Vec::new());
    for id in 0..2000 {
        index.insert(hash(id), live.first().copied().unwrap_or(id), id);
        live.push(id);
        while !index.has_room_for(live.len() + 1) || live.len() > 2 && rng.u8(..3) == 0 {
            let place = rng.usize(..live.len()) * rng.usize(..2);
            let (first, gone) = (live[0], live.remove(place));
            if place > 0 {
                index.remove(hash(gone), first, gone);
            }
        }
        let is_found = |other| index.find(hash(other), live[0], |own| own == other).is_some();
        assert!((id.saturating_sub(150)..id).all(|other| is_found(other) == live.contains(&other)));
    }
}
