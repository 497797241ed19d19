//! Sharing a large batch among the threads.
//!
//! Changes are sorted into bins, each for some flows of one thread and for one side. A bin for every block
//! would leave a large graph with too few changes in each for prefetching to get ahead of them.

use super::{Block, EdgeChange, Shape, Store};

/// The changes that each thread should have for a bin, and the least parts that a thread is cut into.
const RUN: usize = 1024;
const LEAST_PARTS: usize = 4;

pub(super) struct Bins {
    shape: Shape,
    /// Each thread's bins follow one another, with the two sides in turn.
    pub per_thread: usize,
    count: usize,
    /// For each flow of this rank, its out-bin and its place among that bin's blocks.
    places: Vec<(u32, u32)>,
}

impl Bins {
    /// For a batch of which each thread sorts `edits`.
    pub fn new(store: &Store, edits: usize) -> Bins {
        let parts = (edits / RUN / store.threads).max(LEAST_PARTS);
        let mut dealt = vec![0; store.threads];
        let place = |&thread: &u32| {
            let Some(dealt) = dealt.get_mut(thread as usize) else { return (u32::MAX, 0) };
            let turn = std::mem::replace(dealt, *dealt + 1);
            ((thread as usize * parts + turn % parts) as u32 * 2, (turn / parts) as u32)
        };
        let places = store.routes.iter().map(place).collect();
        Bins { shape: store.shape, per_thread: parts * 2, count: parts * 2 * store.threads, places }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn of(&self, change: &EdgeChange) -> usize {
        self.places[self.shape.flow(change.at)].0 as usize + change.side as usize
    }

    /// Where a change's block is among those of its bin.
    #[inline(always)]
    pub fn place(&self, change: &EdgeChange) -> usize {
        self.places[self.shape.flow(change.at)].1 as usize
    }

    /// The blocks of each bin.
    pub fn deal<'a>(&self, blocks: &'a mut [Block]) -> Vec<Vec<&'a mut Block>> {
        let each = blocks.len().div_ceil(self.count);
        let mut dealt: Vec<_> = (0..self.count).map(|_| Vec::with_capacity(each)).collect();
        for (index, block) in blocks.iter_mut().enumerate() {
            if let Some(sides) = dealt.get_mut(self.places[index / 2].0 as usize..) {
                sides[index % 2].push(block);
            }
        }
        dealt
    }
}
