//! A concurrent union-find over slots, or other numbers from 1.

use crate::algorithm::scramble;
use crate::store::{NIL, Slot, Store};
use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// How many slots are drawn to find the largest component.
const SAMPLE: u64 = 256;

/// The same few of a store's slots every time.
pub(super) fn sample(store: &Store) -> impl Iterator<Item = Slot> + Clone + use<> {
    // The first flow has no vertices.
    let (first, slots) = (store.shape.flow_size() as u64, store.slots() as u64);
    (0..SAMPLE)
        .filter(move |_| slots > first)
        .map(move |draw| (first + scramble(draw) % (slots - first)) as Slot)
}

/// Disjoint sets. Each slot's parent is a lesser one, or `NIL` at a root.
pub(super) struct Sets(Vec<AtomicU32>);

impl Sets {
    pub fn new(slots: usize) -> Self {
        Sets(bytemuck::zeroed_vec(slots))
    }

    /// The root of the set that has most of some members.
    pub fn most_common(&self, members: impl Iterator<Item = Slot>) -> Slot {
        let mut roots = Vec::from_iter(members.map(|member| self.root(member)));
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

    /// A member of the same set, which is its root if that is near. It takes no branch.
    #[inline(always)]
    pub fn ancestor(&self, member: Slot) -> Slot {
        let above = |member: Slot| {
            let parent = self.0[member as usize].load(Relaxed);
            select_unpredictable(parent == NIL, member, parent)
        };
        above(above(member))
    }

    /// Hangs every member from its root. No other thread may change the sets meanwhile.
    pub fn flatten(&self) {
        for (parent, member) in self.0.iter().zip(0..) {
            let root = self.ancestor(member);
            parent.store(select_unpredictable(root == member, NIL, root), Relaxed);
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
