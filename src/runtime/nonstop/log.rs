//! The changes that an analysis has yet to catch up with.

use crate::solver::{Batches, Entry};
use parking_lot::{Condvar, Mutex};
use std::sync::Arc;

#[derive(Clone, Copy, Default, PartialEq)]
enum Ending {
    #[default]
    No,
    /// Once a round that began at this position or later is exact.
    WhenExact(u64),
    Now,
}

#[derive(Default)]
struct Inner {
    /// None once they have passed the limit, and before the first round.
    batches: Option<Batches>,
    entries: usize,
    /// The stream position up to which the log is complete.
    position: u64,
    /// The position at which the last published round began.
    taken: u64,
    /// Whether the last round's result needs no further round until something changes.
    is_settled: bool,
    /// Whether that round also saw no update arrive.
    is_final: bool,
    ending: Ending,
    has_ended: bool,
}

/// One analysis's log. Ingest only ever holds its lock for an append.
pub(crate) struct Log {
    inner: Mutex<Inner>,
    moved: Condvar,
    limit: usize,
}

impl Log {
    pub fn new(position: u64, limit: usize) -> Log {
        let inner = Inner { position, taken: position, ..Inner::default() };
        Log { inner: Mutex::new(inner), moved: Condvar::new(), limit }
    }

    /// Adds a batch's changes. Returns the position of the oldest vertices that the analysis may still
    /// name, or None if it has ended.
    pub fn append(&self, entries: &Arc<Vec<Entry>>, position: u64) -> Option<u64> {
        let mut inner = self.inner.lock();
        inner.position = position;
        inner.entries += entries.len();
        if inner.entries > self.limit {
            inner.batches = None;
        } else if let Some(batches) = inner.batches.as_mut().filter(|_| !entries.is_empty()) {
            batches.push(entries.clone());
        }
        self.moved.notify_all();
        (!inner.has_ended).then_some(inner.taken)
    }

    /// Waits until a round is called for, and gives its starting position and what it must catch up
    /// with.
    pub(super) fn next_round(&self, is_first: bool) -> Option<(u64, Option<Batches>)> {
        let mut inner = self.inner.lock();
        loop {
            let is_done = match inner.ending {
                Ending::No => false,
                Ending::WhenExact(position) => inner.is_final && inner.taken >= position,
                Ending::Now => true,
            };
            if is_done && !is_first {
                return None;
            }
            if !inner.is_settled || inner.position > inner.taken {
                break;
            }
            self.moved.wait(&mut inner);
        }
        inner.entries = 0;
        Some((inner.position, inner.batches.replace(Vec::new())))
    }

    /// Says that the round which began at `position` has been published. If it `was_overtaken` by a
    /// batch, the next waits for that batch's end.
    pub(super) fn end_round(&self, position: u64, is_settled: bool, was_overtaken: bool) {
        let mut inner = self.inner.lock();
        (inner.taken, inner.is_settled, inner.is_final) =
            (position, is_settled, is_settled && !was_overtaken);
    }

    /// Has the analysis end after its present round, or if `when_exact` once it has caught up.
    pub fn close(&self, when_exact: bool) {
        let mut inner = self.inner.lock();
        let can_wait = when_exact && inner.ending != Ending::Now;
        inner.ending = if can_wait { Ending::WhenExact(inner.position) } else { Ending::Now };
        self.moved.notify_all();
    }

    pub(super) fn mark_ended(&self) {
        self.inner.lock().has_ended = true;
        self.moved.notify_all();
    }

    pub fn wait_until_ended(&self) {
        self.moved.wait_while(&mut self.inner.lock(), |inner| !inner.has_ended);
    }
}
