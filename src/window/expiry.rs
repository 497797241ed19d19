//! The order in which edges leave the window.

use super::live::{EdgeId, LiveEdges};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// An edge's turn to expire. It is void once the edge is deleted or renewed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ticket {
    time: i64,
    stamp: u64,
    edge: EdgeId,
}

impl Ticket {
    fn is_valid(&self, live: &LiveEdges) -> bool {
        live.edge(self.edge).stamp == self.stamp
    }
}

/// A queue for the usual edge, which is the newest so far, beside a heap for the late ones.
#[derive(Default)]
pub(super) struct Expiry {
    punctual: VecDeque<Ticket>,
    late: BinaryHeap<Reverse<Ticket>>,
}

impl Expiry {
    pub fn push(&mut self, edge: EdgeId, live: &LiveEdges) {
        // Void tickets would otherwise pile up while one edge is renewed again and again.
        if self.len() > 2 * live.edge_count() + 64 {
            self.punctual.retain(|ticket| ticket.is_valid(live));
            self.late.retain(|ticket| ticket.0.is_valid(live));
        }
        let ticket = Ticket { time: live.edge(edge).time, stamp: live.edge(edge).stamp, edge };
        if self.punctual.back().is_none_or(|last| last.time <= ticket.time) {
            self.punctual.push_back(ticket);
        } else {
            self.late.push(Reverse(ticket));
        }
    }

    /// The oldest edge, if its time is `horizon` or earlier.
    pub fn pop(&mut self, horizon: i64, live: &LiveEdges) -> Option<EdgeId> {
        loop {
            let punctual = self.punctual.front().copied();
            let heads = punctual.into_iter().chain(self.late.peek().map(|ticket| ticket.0));
            let oldest = heads.min().filter(|ticket| ticket.time <= horizon)?;
            if Some(oldest) == punctual {
                self.punctual.pop_front();
            } else {
                self.late.pop();
            }
            if oldest.is_valid(live) {
                return Some(oldest.edge);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.punctual.len() + self.late.len()
    }
}
