//! A queue in chunks of one size, which neither copies its items as it grows nor keeps room to spare.

use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

const CHUNK: usize = if cfg!(test) { 4 } else { 4096 };

pub(super) struct Chunks<T> {
    chunks: VecDeque<Vec<T>>,
    /// The items of the first chunk that have left.
    gone: usize,
    len: usize,
}

impl<T> Default for Chunks<T> {
    fn default() -> Self {
        Chunks { chunks: VecDeque::new(), gone: 0, len: 0 }
    }
}

impl<T> Chunks<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn get(&self, place: usize) -> Option<&T> {
        (place < self.len).then(|| &self[place])
    }

    #[inline]
    pub fn push_back(&mut self, item: T) {
        let last = (self.gone + self.len) / CHUNK;
        if last == self.chunks.len() {
            self.chunks.push_back(Vec::with_capacity(CHUNK));
        }
        self.chunks[last].push(item);
        self.len += 1;
    }

    /// Drops the first item, if there is one.
    #[inline]
    pub fn drop_front(&mut self) {
        if self.len > 0 {
            (self.len, self.gone) = (self.len - 1, (self.gone + 1) % CHUNK);
            if self.gone == 0 {
                self.chunks.pop_front();
            }
        }
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.chunks.iter_mut().flatten().skip(self.gone)
    }
}

impl<T> Index<usize> for Chunks<T> {
    type Output = T;

    #[inline]
    fn index(&self, place: usize) -> &T {
        &self.chunks[(self.gone + place) / CHUNK][(self.gone + place) % CHUNK]
    }
}

impl<T> IndexMut<usize> for Chunks<T> {
    #[inline]
    fn index_mut(&mut self, place: usize) -> &mut T {
        &mut self.chunks[(self.gone + place) / CHUNK][(self.gone + place) % CHUNK]
    }
}
