//! The vertices that have a starting value, in key order.
//!
//! Where all have one, as for components, the first few overwrite nearly all the others. So they wait
//! here and not in the queues, where threads would spread them in vain, and are sorted only as needed.

use crate::solver::{NOTHING, Paths};
use crate::store::Slot;
use std::cmp::Reverse;

/// By this factor each part that is sorted is larger than the one before.
const GROWTH: usize = 32;

#[derive(Default)]
pub(super) struct Roots {
    /// Greatest key first. None of the `unsorted` is less than these.
    sorted: Vec<(u64, Slot)>,
    unsorted: Vec<(u64, Slot)>,
    part: usize,
    /// At most the least key of any that still has its starting value.
    bound: u64,
}

impl Roots {
    pub fn new(unsorted: Vec<(u64, Slot)>) -> Self {
        Roots { unsorted, part: 1, ..Roots::default() }
    }

    pub fn bound(&self) -> u64 {
        if self.sorted.is_empty() && self.unsorted.is_empty() { NOTHING } else { self.bound }
    }

    /// Takes the next that still has its starting value, if its key is at most `limit`.
    #[inline]
    pub fn pop(&mut self, paths: Paths, limit: u64) -> Option<(u64, Slot)> {
        while self.bound() <= limit.min(NOTHING - 1) {
            if self.sorted.len() <= 1 && !self.unsorted.is_empty() {
                self.sort_next_part(paths);
                continue;
            }
            let (key, vertex) = self.sorted.pop()?;
            self.bound = self.sorted.last().map_or(NOTHING, |next| next.0);
            if paths.key(vertex) == key {
                return Some((key, vertex));
            }
        }
        None
    }

    fn sort_next_part(&mut self, paths: Paths) {
        self.unsorted.append(&mut self.sorted);
        self.unsorted.retain(|&(key, vertex)| paths.key(vertex) == key);
        self.part = self.part.saturating_mul(GROWTH);
        let start = self.unsorted.len().saturating_sub(self.part);
        if start > 0 {
            self.unsorted.select_nth_unstable_by_key(start, |root| Reverse(root.0));
        }
        self.sorted = self.unsorted.split_off(start);
        self.sorted.sort_unstable_by_key(|root| Reverse(root.0));
        self.bound = self.sorted.last().map_or(NOTHING, |least| least.0);
    }
}
