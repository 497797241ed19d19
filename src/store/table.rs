//! Per-vertex values, laid out like the flows.

use super::mmap_vec::MmapVec;
use super::{NIL, Renumbering, Slot, prefetch};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// How many slots ahead a renumbering prefetches.
const AHEAD: usize = 32;
const CACHED_WORDS: usize = 1 << 15;

/// A fixed number of 64-bit words for each slot.
///
/// Only a vertex's owner writes its words, while any thread may read them. They are atomics for
/// that reason alone: a plain load or store is all that they cost.
///
/// A cell holds its word's difference from the neutral one, so that pages which are never written take no memory.
#[derive(Default)]
pub(crate) struct Table {
    cells: MmapVec<AtomicU64>,
    width: usize,
    /// What a slot without a vertex holds.
    neutral: u64,
    /// Whether the low half of each word is a slot, which must follow a renumbering.
    holds_slots: bool,
}

impl Table {
    pub fn new(width: usize, neutral: u64) -> Self {
        Table { cells: MmapVec::default(), width, neutral, holds_slots: false }
    }

    pub fn of_slots() -> Self {
        Table { holds_slots: true, ..Table::new(1, u64::from(NIL)) }
    }

    pub fn slots(&self) -> usize {
        self.cells.len().checked_div(self.width).unwrap_or(0)
    }

    /// Adds neutral slots until there are at least `slots`.
    pub fn resize(&mut self, slots: usize) {
        self.cells.grow(slots * self.width);
    }

    /// Makes it `slots` neutral slots, of which only the pages that are written take memory.
    pub fn start_sparse(&mut self, slots: usize) {
        self.cells = MmapVec::sparse();
        self.resize(slots);
    }

    /// The word of a table of width one.
    #[inline]
    pub fn get(&self, slot: Slot) -> u64 {
        self.cells[slot as usize].load(Acquire) ^ self.neutral
    }

    /// The same for a tight loop, which needs no order among threads.
    #[inline(always)]
    pub fn reader(&self) -> impl Fn(Slot) -> u64 + Copy {
        let (cells, neutral) = (&self.cells[..], self.neutral);
        move |slot| cells[slot as usize].load(Relaxed) ^ neutral
    }

    #[inline]
    pub fn set(&self, slot: Slot, word: u64) {
        self.cells[slot as usize].store(word ^ self.neutral, Release);
    }

    /// The same for a tight loop, which needs no order among threads.
    #[inline(always)]
    pub fn writer(&self) -> impl Fn(Slot, u64) + Copy {
        let (cells, neutral) = (&self.cells[..], self.neutral);
        move |slot, word| cells[slot as usize].store(word ^ neutral, Relaxed)
    }

    /// Sets a word if that lowers it. Any thread may.
    #[inline]
    pub fn lower(&self, slot: Slot, word: u64) {
        let lower = |cell| (word < cell ^ self.neutral).then_some(word ^ self.neutral);
        _ = self.cells[slot as usize].fetch_update(Relaxed, Relaxed, lower);
    }

    /// Those of a table whose neutral word is 0.
    #[inline]
    pub fn cells(&self) -> &[AtomicU64] {
        debug_assert_eq!(self.neutral, 0);
        &self.cells
    }

    /// Likewise.
    #[inline]
    pub fn words(&self, slot: Slot) -> &[AtomicU64] {
        debug_assert_eq!(self.neutral, 0);
        self.cells_of(slot)
    }

    #[inline]
    fn cells_of(&self, slot: Slot) -> &[AtomicU64] {
        &self.cells[slot as usize * self.width..][..self.width]
    }

    /// Starts loading the words of some slots, unless they are too many to stay in the cache.
    pub fn prefetch_all(&self, slots: std::ops::Range<Slot>) {
        let words = slots.start as usize * self.width..slots.end as usize * self.width;
        if words.len() <= CACHED_WORDS {
            words.step_by(8).for_each(|word| prefetch(&self.cells, word));
        }
    }

    pub fn read(&self, slot: Slot) -> impl Iterator<Item = u64> + '_ {
        self.cells_of(slot).iter().map(|cell| cell.load(Relaxed) ^ self.neutral)
    }

    /// A slot's words, with any slots in them renumbered.
    pub fn read_renumbered(&self, slot: Slot, new_slot: impl Fn(Slot) -> Slot) -> impl Iterator<Item = u64> {
        self.read(slot).map(move |word| {
            if self.holds_slots { word >> 32 << 32 | u64::from(new_slot(word as Slot)) } else { word }
        })
    }

    pub fn write(&self, slot: Slot, words: impl IntoIterator<Item = u64>) {
        self.cells_of(slot)
            .iter()
            .zip(words)
            .for_each(|(cell, word)| cell.store(word ^ self.neutral, Relaxed));
    }

    /// The same, but a page whose words stay as they are is not written.
    pub fn revise(&self, slot: Slot, words: impl IntoIterator<Item = u64>) {
        let cells = self.cells_of(slot).iter().zip(words.into_iter().map(|word| word ^ self.neutral));
        cells
            .filter(|(cell, new)| cell.load(Relaxed) != *new)
            .for_each(|(cell, new)| cell.store(new, Relaxed));
    }

    pub fn reset(&self, slot: Slot) {
        self.revise(slot, std::iter::repeat(self.neutral));
    }

    pub fn reset_all(&mut self) {
        self.cells.zero(0..self.cells.len());
    }

    pub fn reset_range(&mut self, slots: std::ops::Range<Slot>) {
        self.cells.zero(slots.start as usize * self.width..slots.end as usize * self.width);
    }

    #[inline]
    pub fn prefetch(&self, slot: Slot) {
        prefetch(&self.cells, slot as usize * self.width);
    }

    /// The words go by way of the heap and back, since fresh pages would hold up a batch for longer.
    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let (old_slots, slots) = (renumbering.old_slots(), self.slots());
        let mut moved = Vec::with_capacity(old_slots.len() * self.width);
        for (new, &old) in old_slots.iter().enumerate() {
            old_slots.get(new + AHEAD).into_iter().for_each(|&next| self.prefetch(next));
            if old != NIL && (old as usize) < slots {
                moved.extend(self.read(old));
            } else {
                moved.extend(std::iter::repeat_n(self.neutral, self.width));
            }
        }
        self.cells.resize(moved.len());
        let follow = |word: u64| word >> 32 << 32 | u64::from(renumbering.new_slot(word as Slot));
        for (cell, word) in self.cells.iter_mut().zip(moved) {
            *cell.get_mut() = if self.holds_slots { follow(word) } else { word } ^ self.neutral;
        }
    }
}

impl Clone for Table {
    fn clone(&self) -> Self {
        if self.cells.is_sparse() {
            let mut copy = Table { cells: MmapVec::default(), ..*self };
            copy.start_sparse(self.slots());
            (0..self.slots() as Slot).for_each(|slot| copy.revise(slot, self.read(slot)));
            return copy;
        }
        let cells: Vec<_> = self.cells.iter().map(|cell| AtomicU64::new(cell.load(Relaxed))).collect();
        Table { cells: cells.into(), ..*self }
    }
}
