//! Each vertex's place in the order of peeling, and the two counts that prove its core number.
//!
//! The vertices of one core number are a shell. If every vertex of shell `k` has `k` neighbours or more in shells
//! from `k` up, no number is too high. If each has at most `k` later in the order, none is too low.

use crate::solver::{OverBudget, VertexData};
use crate::store::{Slot, Table};
use std::sync::atomic::Ordering::Relaxed;

/// A place is a core number, and below it this many bits that order the shell.
const LABEL_BITS: u32 = 44;
const MIDDLE: u64 = 1 << (LABEL_BITS - 1);

#[inline]
pub(super) fn core_of(place: u64) -> u32 {
    (place >> LABEL_BITS) as u32
}

#[derive(Clone, Copy)]
pub(super) struct Shells<'a> {
    pub cores: &'a Table,
    /// The place, and then both counts in one word.
    rest: &'a Table,
}

impl<'a> Shells<'a> {
    pub fn of(data: &'a VertexData) -> Self {
        Shells { cores: &data.tables[0], rest: &data.tables[1] }
    }

    #[inline]
    pub fn prefetch(self, vertex: Slot) {
        self.rest.prefetch(vertex);
    }

    #[inline]
    pub fn place(self, vertex: Slot) -> u64 {
        self.rest.cells()[vertex as usize * 2].load(Relaxed)
    }

    #[inline]
    pub fn set_place(self, vertex: Slot, place: u64) {
        self.rest.cells()[vertex as usize * 2].store(place, Relaxed);
        self.cores.set(vertex, core_of(place).into());
    }

    #[inline]
    fn counts(self, vertex: Slot) -> u64 {
        self.rest.cells()[vertex as usize * 2 + 1].load(Relaxed)
    }

    /// The neighbours in its own shell and those above.
    #[inline]
    pub fn support(self, vertex: Slot) -> u32 {
        (self.counts(vertex) >> 32) as u32
    }

    /// The neighbours that are later in the order.
    #[inline]
    pub fn later(self, vertex: Slot) -> u32 {
        self.counts(vertex) as u32
    }

    #[inline]
    pub fn set_counts(self, vertex: Slot, support: u32, later: u32) {
        self.rest.cells()[vertex as usize * 2 + 1]
            .store(u64::from(support) << 32 | u64::from(later), Relaxed);
    }

    #[inline]
    pub fn add(self, vertex: Slot, support: i32, later: i32) {
        let later = self.later(vertex).wrapping_add_signed(later);
        self.set_counts(vertex, self.support(vertex).wrapping_add_signed(support), later);
    }
}

/// The labels at both ends of each shell.
#[derive(Default)]
pub(super) struct Ends {
    /// How many labels have been given out below the middle, and from it on.
    given: Vec<[u64; 2]>,
    /// The room between two of them, for vertices that move there.
    step: u64,
}

impl Ends {
    pub fn new(slots: usize) -> Self {
        Ends { given: Vec::new(), step: (MIDDLE / 4 / slots as u64).min(1 << 16) }
    }

    /// A place after all others in a shell. Labels run out only after very many moves.
    #[inline]
    pub fn last(&mut self, core: u32) -> Result<u64, OverBudget> {
        Ok((u64::from(core) << LABEL_BITS) + MIDDLE + self.take(core, 1)?)
    }

    pub fn first(&mut self, core: u32) -> Result<u64, OverBudget> {
        Ok((u64::from(core) << LABEL_BITS) + MIDDLE - self.take(core, 0)?)
    }

    #[inline]
    fn take(&mut self, core: u32, end: usize) -> Result<u64, OverBudget> {
        if self.given.len() <= core as usize {
            self.given.resize(core as usize + 1, [0; 2]);
        }
        let given = &mut self.given[core as usize][end];
        *given += self.step;
        if *given < MIDDLE { Ok(*given) } else { Err(OverBudget) }
    }
}

/// The greatest `h`, up to `most`, such that `h` of the cores are at least `h`; and how many are.
pub(super) fn h_index(cores: impl Iterator<Item = u32>, most: u32) -> (u32, u32) {
    let mut counts = smallvec::SmallVec::<[u32; 64]>::from_elem(0, most as usize + 1);
    cores.for_each(|core| counts[core.min(most) as usize] += 1);
    let (mut index, mut support) = (most, counts[most as usize]);
    while support < index {
        index -= 1;
        support += counts[index as usize];
    }
    (index, support)
}
