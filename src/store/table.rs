//! Per-vertex values, laid out like the flows.

use super::{NIL, Renumbering, Slot, prefetch};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// A fixed number of 64-bit words for each slot.
///
/// Only a vertex's owner writes its words, while any thread may read them. They are atomics for
/// that reason alone: a plain load or store is all that they cost.
#[derive(Debug, Default)]
pub(crate) struct Table {
    cells: Vec<AtomicU64>,
    width: usize,
    /// What a slot without a vertex holds.
    neutral: u64,
    /// Whether the low half of each word is a slot, which must follow a renumbering.
    holds_slots: bool,
}

impl Table {
    pub fn new(width: usize, neutral: u64) -> Self {
        Table { cells: Vec::new(), width, neutral, holds_slots: false }
    }

    pub fn of_slots() -> Self {
        Table { holds_slots: true, ..Table::new(1, u64::from(NIL)) }
    }

    pub fn slots(&self) -> usize {
        self.cells.len().checked_div(self.width).unwrap_or(0)
    }

    pub fn resize(&mut self, slots: usize) {
        let (cells, neutral) = (slots * self.width, self.neutral);
        if cells > self.cells.capacity() {
            self.cells.reserve_exact(cells.max(self.cells.len() / 4 * 5) - self.cells.len());
        }
        self.cells.resize_with(cells, || AtomicU64::new(neutral));
    }

    /// The word of a table of width one.
    #[inline]
    pub fn get(&self, slot: Slot) -> u64 {
        self.cells[slot as usize].load(Acquire)
    }

    #[inline]
    pub fn set(&self, slot: Slot, word: u64) {
        self.cells[slot as usize].store(word, Release);
    }

    #[inline]
    pub fn cells(&self) -> &[AtomicU64] {
        &self.cells
    }

    #[inline]
    pub fn words(&self, slot: Slot) -> &[AtomicU64] {
        &self.cells[slot as usize * self.width..][..self.width]
    }

    pub fn read(&self, slot: Slot) -> impl Iterator<Item = u64> + '_ {
        self.words(slot).iter().map(|cell| cell.load(Relaxed))
    }

    pub fn write(&self, slot: Slot, words: impl IntoIterator<Item = u64>) {
        self.words(slot).iter().zip(words).for_each(|(cell, word)| cell.store(word, Relaxed));
    }

    pub fn reset(&self, slot: Slot) {
        self.write(slot, std::iter::repeat(self.neutral));
    }

    pub fn reset_all(&mut self) {
        self.cells.iter_mut().for_each(|cell| *cell.get_mut() = self.neutral);
    }

    #[inline]
    pub fn prefetch(&self, slot: Slot) {
        prefetch(&self.cells, slot as usize * self.width);
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        // The spare room costs nothing until it is touched, and saves a copy when the next flow is added.
        let mut moved =
            Table { cells: Vec::with_capacity(renumbering.slots() / 8 * 9 * self.width), ..*self };
        moved.resize(renumbering.slots());
        let follow = |word: u64| word >> 32 << 32 | u64::from(renumbering.new_slot(word as Slot));
        for (old, new) in renumbering.moves().filter(|&(old, _)| (old as usize) < self.slots()) {
            moved.write(new, self.read(old).map(|word| if self.holds_slots { follow(word) } else { word }));
        }
        *self = moved;
    }
}

impl Clone for Table {
    fn clone(&self) -> Self {
        Table { cells: self.cells.iter().map(|cell| AtomicU64::new(cell.load(Relaxed))).collect(), ..*self }
    }
}
