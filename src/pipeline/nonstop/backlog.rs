//! The reports of ingest, kept until the first round that includes their updates is published.

use crate::{Batch, Report};
use parking_lot::{Condvar, Mutex};
use std::collections::VecDeque;
use std::time::Duration;

/// Past this many, entries are merged, so that a stalled output costs no more memory.
const MOST_ENTRIES: usize = 1 << 16;

/// One batch of ingest, or several.
#[derive(Default)]
pub struct Ingested {
    /// The stream position after it.
    pub position: u64,
    pub report: Report,
    pub read_time: Duration,
    /// Kept under verification alone.
    pub updates: Vec<Batch>,
}

impl Ingested {
    /// Adds what came next.
    fn absorb(&mut self, mut later: Ingested) {
        self.report = later.report.plus(std::mem::take(&mut self.report));
        self.position = later.position;
        self.read_time += later.read_time;
        self.updates.append(&mut later.updates);
    }
}

#[derive(Default)]
pub struct Backlog {
    queue: Mutex<Queue>,
    grown: Condvar,
}

#[derive(Default)]
struct Queue {
    entries: VecDeque<Ingested>,
    /// The position of the latest entry.
    position: u64,
    /// The vertices and edges as of the last entry taken.
    size: (u64, u64),
}

impl Backlog {
    pub fn record(&self, entry: Ingested) {
        let mut queue = self.queue.lock();
        queue.position = entry.position;
        let merges = queue.entries.len() >= MOST_ENTRIES && entry.updates.is_empty();
        match queue.entries.back_mut().filter(|_| merges) {
            Some(last) => last.absorb(entry),
            None => queue.entries.push_back(entry),
        }
        self.grown.notify_one();
    }

    /// Takes out the sum of the entries up to `position`. A round can begin a moment before its entry is made.
    pub fn take(&self, position: u64) -> Ingested {
        let mut queue = self.queue.lock();
        self.grown.wait_while(&mut queue, |queue| queue.position < position);
        let mut sum = Ingested::default();
        (sum.report.vertices, sum.report.edges) = queue.size;
        let count = queue.entries.partition_point(|entry| entry.position <= position);
        queue.entries.drain(..count).for_each(|entry| sum.absorb(entry));
        queue.size = (sum.report.vertices, sum.report.edges);
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_backlog_merges_entries_and_loses_no_count() {
        let (backlog, last) = (Backlog::default(), MOST_ENTRIES as u64 + 10);
        for position in 1..=last {
            let mut entry = Ingested { position, ..Ingested::default() };
            (entry.report.added, entry.report.edges) = (1, position);
            backlog.record(entry);
        }
        assert_eq!(backlog.queue.lock().entries.len(), MOST_ENTRIES);
        let taken = [3, 3, last].map(|position| backlog.take(position).report);
        assert_eq!(taken.map(|report| (report.added, report.edges)), [(3, 3), (0, 3), (last - 3, last)]);
    }
}
