//! A list of slots in which any two are compared in constant time (Dietz and Sleator, "Two Algorithms for
//! Maintaining Order in a List", 1987).
//!
//! The list is a ring that starts at `NIL`, and its labels grow modulo 2^64. An insertion relabels the fewest
//! successors that leave enough room: logarithmically many, in the long run.

use crate::store::{NIL, Slot};

/// The most room that is left between two labels, so that appending does not halve what remains.
const MOST_ROOM: u128 = 1 << 36;

#[derive(Clone, Copy, Default)]
struct Node {
    label: u64,
    previous: Slot,
    next: Slot,
}

#[derive(Default)]
pub(super) struct OrderList(Vec<Node>);

impl OrderList {
    pub fn fit(&mut self, slots: usize) {
        self.0.resize(slots, Node::default());
    }

    /// It holds until the next insertion.
    #[inline]
    pub fn position(&self, item: Slot) -> u64 {
        self.0[item as usize].label.wrapping_sub(self.0[NIL as usize].label)
    }

    /// `NIL` before the first item, and the last item before `NIL`.
    pub fn previous(&self, item: Slot) -> Slot {
        self.0[item as usize].previous
    }

    pub fn remove(&mut self, item: Slot) {
        let Node { previous, next, .. } = self.0[item as usize];
        self.0[previous as usize].next = next;
        self.0[next as usize].previous = previous;
    }

    pub fn insert_after(&mut self, anchor: Slot, items: &[Slot]) {
        let Node { label: base, next: mut end, .. } = self.0[anchor as usize];
        let mut last = anchor;
        for &item in items.iter().chain([&end]) {
            (self.0[last as usize].next, self.0[item as usize].previous) = (item, last);
            last = item;
        }
        let mut count = items.len() as u128 + 1;
        let gap = loop {
            let gap =
                if end == anchor { 1 << 64 } else { self.0[end as usize].label.wrapping_sub(base).into() };
            if gap > count * count || end == anchor {
                break gap;
            }
            (end, count) = (self.0[end as usize].next, count + 1);
        };
        let (step, mut item) = ((gap / count).min(MOST_ROOM.max(count)) as u64, anchor);
        for place in 1..count as u64 {
            item = self.0[item as usize].next;
            self.0[item as usize].label = base.wrapping_add(place * step);
        }
    }
}

#[test]
fn positions_follow_the_list_wherever_items_go() {
    for pattern in 0..4 {
        let (mut list, mut plain, mut rng) =
            (OrderList::default(), vec![NIL], fastrand::Rng::with_seed(pattern));
        list.fit(2000);
        for item in 1..2000 {
            let at = [0, plain.len() - 1, plain.len() / 2, rng.usize(..plain.len())][pattern as usize];
            list.insert_after(plain[at], &[item]);
            plain.insert(at + 1, item);
            if item % 7 == 0 {
                list.remove(plain.remove(rng.usize(1..plain.len())));
            }
            assert!(plain.is_sorted_by(|&a, &b| list.position(a) < list.position(b)));
        }
    }
}
