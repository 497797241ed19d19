//! A priority queue of vertices that is a bucket queue where keys repeat and a heap where they do not.

use crate::store::Slot;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The key of an empty queue.
pub(crate) const NOTHING: u64 = u64::MAX;

/// Enough for prefetching to pay, and few enough to stop between buckets in good time.
const BUCKET_SIZE: usize = 128;
const OPEN_BUCKETS: usize = 128;

pub(crate) struct Queue {
    /// Key, then age and bucket. Equal keys leave in order of arrival, which keeps key-edge trees shallow.
    heap: BinaryHeap<Reverse<(u64, u32, u32)>>,
    buckets: Vec<SmallVec<[Slot; 4]>>,
    spare: Vec<u32>,
    /// By a hash of the key: the bucket that is being filled for it.
    open: Box<[(u64, u32); OPEN_BUCKETS]>,
    opened: u32,
    /// Entries given all at once, greatest key first.
    backlog: Vec<(u64, Slot)>,
}

impl Default for Queue {
    fn default() -> Self {
        let open = Box::new([(NOTHING, 0); OPEN_BUCKETS]);
        Queue { heap: BinaryHeap::new(), buckets: vec![], spare: vec![], open, opened: 0, backlog: vec![] }
    }
}

#[inline]
fn open_index(key: u64) -> usize {
    ((key ^ key >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - OPEN_BUCKETS.ilog2())) as usize
}

impl Queue {
    #[inline]
    pub fn push(&mut self, key: u64, vertex: Slot) {
        let (open_key, bucket) = self.open[open_index(key)];
        if open_key == key && self.buckets[bucket as usize].len() < BUCKET_SIZE {
            self.buckets[bucket as usize].push(vertex);
        } else {
            self.push_to_new_bucket(key, vertex);
        }
    }

    fn push_to_new_bucket(&mut self, key: u64, vertex: Slot) {
        let bucket = self.spare.pop().unwrap_or_else(|| {
            self.buckets.push(SmallVec::new());
            self.buckets.len() as u32 - 1
        });
        self.buckets[bucket as usize].push(vertex);
        self.open[open_index(key)] = (key, bucket);
        self.opened = self.opened.wrapping_add(1);
        self.heap.push(Reverse((key, self.opened, bucket)));
    }

    /// Fills an empty queue, more cheaply than entry by entry.
    pub fn fill(&mut self, mut entries: Vec<(u64, Slot)>) {
        entries.sort_unstable_by_key(|&(key, _)| Reverse(key));
        self.backlog = entries;
    }

    /// The least key.
    #[inline]
    pub fn peek(&self) -> u64 {
        let queued = self.heap.peek().map_or(NOTHING, |entry| entry.0.0);
        queued.min(self.backlog.last().map_or(NOTHING, |entry| entry.0))
    }

    /// Replaces `vertices` with some of those that have the least key.
    #[inline]
    pub fn pop(&mut self, vertices: &mut Vec<Slot>) {
        vertices.clear();
        let key = self.peek();
        if let Some((_, vertex)) = self.backlog.pop_if(|entry| entry.0 == key) {
            vertices.push(vertex);
            if self.backlog.is_empty() {
                self.backlog = Vec::new();
            }
        } else if let Some(Reverse((_, _, bucket))) = self.heap.pop() {
            vertices.extend_from_slice(&self.buckets[bucket as usize]);
            self.buckets[bucket as usize].clear();
            self.spare.push(bucket);
            let open = &mut self.open[open_index(key)];
            if open.1 == bucket {
                open.0 = NOTHING;
            }
        }
    }

    /// Empties the queue, in key order.
    pub fn drain(&mut self, mut visit: impl FnMut(u64, Slot)) {
        let mut vertices = Vec::new();
        while self.peek() != NOTHING {
            let key = self.peek();
            self.pop(&mut vertices);
            vertices.iter().for_each(|&vertex| visit(key, vertex));
        }
    }
}
