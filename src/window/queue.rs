//! The edges in the window, in order of arrival, which is nearly that of their times.
//!
//! An edge that is deleted or renewed leaves a void entry behind. When those are most of all, the window
//! fills a new queue.

use super::chunks::Chunks;
use crate::store::{Renumbering, Slot};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// An entry's place in the order of arrival.
pub(super) type EdgeId = u32;

/// The time of an edge added before any time was seen.
pub(super) const FOR_EVER: i64 = i64::MAX;
const VOID: i64 = i64::MIN;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub ends: [Slot; 2],
    pub time: i64,
}

#[derive(Default)]
pub(super) struct EdgeQueue {
    entries: Chunks<Edge>,
    /// Empty while all are 1.
    weights: Chunks<f64>,
    /// For each end, the entry before this one that has the same vertex. Empty if none are given.
    chains: Chunks<[EdgeId; 2]>,
    first: EdgeId,
    /// No entry before this one will expire, unless it is late.
    next_due: EdgeId,
    newest: Option<i64>,
    /// The entries that came after one with a later time.
    late: BinaryHeap<Reverse<(i64, EdgeId)>>,
    live: usize,
}

impl EdgeQueue {
    pub fn len(&self) -> usize {
        self.live
    }

    /// The entries that it holds, void ones included.
    pub fn size(&self) -> usize {
        self.entries.len() + self.late.len()
    }

    pub fn next_id(&self) -> EdgeId {
        self.first + self.entries.len() as EdgeId
    }

    #[inline]
    fn place(&self, id: EdgeId) -> usize {
        id.wrapping_sub(self.first) as usize
    }

    /// None if the entry is void or gone.
    #[inline]
    pub fn get(&self, id: EdgeId) -> Option<Edge> {
        self.entries.get(self.place(id)).copied().filter(|edge| edge.time != VOID)
    }

    #[inline]
    pub fn weight(&self, id: EdgeId) -> f64 {
        self.weights.get(self.place(id)).copied().unwrap_or(1.0)
    }

    #[inline]
    pub fn set_weight(&mut self, id: EdgeId, weight: f64) {
        if weight != 1.0 || !self.weights.is_empty() {
            (self.weights.len()..self.entries.len()).for_each(|_| self.weights.push_back(1.0));
            self.weights[(id - self.first) as usize] = weight;
        }
    }

    /// The entry before this one that has `vertex`, void or not.
    pub fn previous(&self, id: EdgeId, vertex: Slot) -> Option<EdgeId> {
        Some(self.chains.get(self.place(id))?[usize::from(self.entries[self.place(id)].ends[0] != vertex)])
    }

    pub fn ids(&self) -> std::ops::Range<EdgeId> {
        self.first..self.next_id()
    }

    /// Void entries follow too, as chains lead through them.
    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.entries.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| renumbering.new_slot(end)));
    }

    pub fn iter(&self) -> impl Iterator<Item = (Edge, f64)> {
        self.ids().filter_map(|id| Some((self.get(id)?, self.weight(id))))
    }

    #[inline]
    pub fn push(&mut self, edge: Edge, weight: f64, previous: Option<[EdgeId; 2]>) {
        let id = self.next_id();
        self.entries.push_back(edge);
        self.set_weight(id, weight);
        previous.into_iter().for_each(|previous| self.chains.push_back(previous));
        self.live += 1;
        if Some(edge.time) < self.newest {
            self.late.push(Reverse((edge.time, id)));
        } else if edge.time != FOR_EVER {
            self.newest = Some(edge.time);
        }
    }

    #[inline]
    pub fn remove(&mut self, id: EdgeId) {
        self.entries[(id - self.first) as usize].time = VOID;
        self.live -= 1;
        while self.entries.get(0).is_some_and(|edge| edge.time == VOID) {
            self.entries.drop_front();
            self.weights.drop_front();
            self.chains.drop_front();
            self.first += 1;
        }
    }

    /// The oldest edge and its time, if that is `horizon` or earlier. The caller removes it.
    #[inline]
    pub fn next_expired(&mut self, horizon: i64) -> Option<(i64, EdgeId)> {
        self.next_due = self.next_due.max(self.first);
        let time = |queue: &Self| queue.entries.get(queue.place(queue.next_due)).map(|edge| edge.time);
        while matches!(time(self), Some(VOID | FOR_EVER)) {
            self.next_due += 1;
        }
        let due = time(self).filter(|&time| time <= horizon);
        let until = due.unwrap_or(horizon);
        while let Some(&Reverse((time, id))) = self.late.peek().filter(|late| late.0.0 <= until) {
            self.late.pop();
            if self.get(id).is_some() {
                return Some((time, id));
            }
        }
        due.map(|time| (time, self.next_due))
    }
}
