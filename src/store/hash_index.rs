//! A hash table of small numbers whose keys are kept elsewhere. Unlike the usual ones it can be prefetched.
//!
//! A cell is one word, with a hash above a number, and collisions go on to the next cell. So a look-up reads
//! about one cache line, and neither growing nor removing reads a key.

use super::mmap_vec::MmapVec;
use super::prefetch;

#[derive(Default)]
pub(super) struct HashIndex {
    /// 0 where there is none. At most three quarters are in use.
    cells: MmapVec<u64>,
    len: usize,
}

/// The part of a hash that a cell holds, which is never 0.
#[inline(always)]
fn tag(hash: u64) -> u64 {
    hash >> 32 | 1
}

impl Clone for HashIndex {
    fn clone(&self) -> Self {
        HashIndex { cells: self.cells.to_vec().into(), len: self.len }
    }
}

impl HashIndex {
    pub fn with_capacity(len: usize) -> Self {
        let mut index = HashIndex::default();
        index.cells.grow(len * 3 / 2 + 16);
        index
    }

    #[inline(always)]
    fn home(&self, tag: u64) -> usize {
        ((u128::from(tag) * self.cells.len() as u128) >> 32) as usize
    }

    #[inline(always)]
    fn after(&self, place: usize) -> usize {
        if place + 1 == self.cells.len() { 0 } else { place + 1 }
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        prefetch(&self.cells, self.home(tag(hash)));
    }

    /// The place and the number of an entry with this hash whose number `is_wanted`.
    #[inline(always)]
    pub fn find(&self, hash: u64, mut is_wanted: impl FnMut(u32) -> bool) -> Option<(usize, u32)> {
        let mut place = self.home(tag(hash));
        loop {
            let cell = *self.cells.get(place).filter(|&&cell| cell != 0)?;
            if cell >> 32 == tag(hash) && is_wanted(cell as u32) {
                return Some((place, cell as u32));
            }
            place = self.after(place);
        }
    }

    /// Adds an entry, without looking for an equal one.
    #[inline]
    pub fn insert(&mut self, hash: u64, number: u32) {
        if self.len * 4 >= self.cells.len() * 3 {
            self.grow();
        }
        self.put(tag(hash) << 32 | u64::from(number));
    }

    #[cold]
    fn grow(&mut self) {
        let old = std::mem::replace(self, HashIndex::with_capacity(self.len * 3 / 2));
        old.cells.iter().filter(|&&cell| cell != 0).for_each(|&cell| self.put(cell));
    }

    #[inline(always)]
    fn put(&mut self, cell: u64) {
        let mut place = self.home(cell >> 32);
        while self.cells[place] != 0 {
            place = self.after(place);
        }
        self.cells[place] = cell;
        self.len += 1;
    }

    /// Removes the entry with this hash and number, if there is one.
    #[inline]
    pub fn remove(&mut self, hash: u64, number: u32) {
        let Some((mut gap, _)) = self.find(hash, |other| other == number) else { return };
        // A search stops at an empty cell, so an entry that has passed this one must move back.
        let mut place = self.after(gap);
        while self.cells[place] != 0 {
            let home = self.home(self.cells[place] >> 32);
            if place.wrapping_sub(home) >= place.wrapping_sub(gap) {
                (self.cells[gap], gap) = (self.cells[place], place);
            }
            place = self.after(place);
        }
        self.cells[gap] = 0;
        self.len -= 1;
    }
}

#[test]
fn entries_are_found_through_collisions_growth_and_removal() {
    // Few hashes, some at the very end, so that runs are long and wrap round.
    let hash = |number: u32| u64::from(number % 23).wrapping_mul(0x0B21_642C_8590_B216).wrapping_neg();
    let (mut rng, mut index, mut present) = (fastrand::Rng::with_seed(1), HashIndex::default(), [false; 90]);
    for _ in 0..5000 {
        let number = rng.u32(..90);
        match std::mem::replace(&mut present[number as usize], rng.bool()) {
            false if present[number as usize] => index.insert(hash(number), number),
            _ if !present[number as usize] => index.remove(hash(number), number),
            _ => {}
        }
        assert!((0..).zip(present).all(|(at, is)| index.find(hash(at), |other| other == at).is_some() == is));
    }
}
