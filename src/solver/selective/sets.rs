//! A concurrent union-find over slots.

use crate::algorithm::scramble;
use crate::store::{NIL, Slot};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// How many slots are drawn to find the largest component.
const SAMPLE: u64 = 256;

/// Disjoint sets. Each slot's parent is a lesser one, or `NIL` at a root.
pub(super) struct Sets(Vec<AtomicU32>);

impl Sets {
    pub fn new(slots: usize) -> Self {
        Sets(std::iter::repeat_with(AtomicU32::default).take(slots).collect())
    }

    /// From a sample, the root of the largest set. `member` gives the one that stands for a slot.
    pub fn largest(&self, member: impl Fn(Slot) -> Slot) -> Slot {
        let draw = |draw| self.root(member((scramble(draw) % self.0.len() as u64) as Slot));
        let mut roots = Vec::from_iter((0..SAMPLE).map(draw));
        roots.sort_unstable();
        let runs = roots.chunk_by(Slot::eq).filter(|run| run[0] != NIL);
        runs.max_by_key(|run| run.len()).map_or(NIL, |run| run[0])
    }

    /// Halves the path on the way.
    #[inline(always)]
    pub fn root(&self, mut vertex: Slot) -> Slot {
        loop {
            let parent = self.0[vertex as usize].load(Relaxed);
            let above = self.0[parent as usize].load(Relaxed);
            if above == NIL {
                return if parent == NIL { vertex } else { parent };
            }
            self.0[vertex as usize].store(above, Relaxed);
            vertex = above;
        }
    }

    /// Says whether the sets were two.
    #[inline(always)]
    pub fn join(&self, mut first: Slot, mut second: Slot) -> bool {
        loop {
            (first, second) = (self.root(first), self.root(second));
            let (low, high) = (first.min(second), first.max(second));
            if low == high || self.0[high as usize].compare_exchange(NIL, low, Relaxed, Relaxed).is_ok() {
                return low != high;
            }
        }
    }
}
