//! What ingest has done, on its way to the round that first reflects it.

use graphfly::{Batch, Report};
use parking_lot::{Condvar, Mutex};
use std::collections::VecDeque;
use std::time::Duration;

/// Past this many, entries are merged, so that a stalled output costs no more memory.
const MOST_ENTRIES: usize = 1 << 16;

/// One batch of ingest, or several.
#[derive(Default)]
pub struct Entry {
    /// The stream position after it.
    pub position: u64,
    pub report: Report,
    pub read_time: Duration,
    /// Kept under `--verify` alone.
    pub updates: Vec<Batch>,
}

impl Entry {
    /// Adds what came next.
    fn absorb(&mut self, mut later: Entry) {
        let (sum, report) = (&mut self.report, later.report);
        sum.added += report.added;
        sum.deleted += report.deleted;
        sum.ignored += report.ignored;
        sum.update_time += report.update_time;
        (sum.vertices, sum.edges, self.position) = (report.vertices, report.edges, later.position);
        self.read_time += later.read_time;
        self.updates.append(&mut later.updates);
    }
}

#[derive(Default)]
pub struct Ledger {
    book: Mutex<Book>,
    grown: Condvar,
}

#[derive(Default)]
struct Book {
    entries: VecDeque<Entry>,
    /// The position of the latest entry.
    position: u64,
    /// The vertices and edges as of the last entry taken.
    size: (u64, u64),
}

impl Ledger {
    pub fn record(&self, entry: Entry) {
        let mut book = self.book.lock();
        book.position = entry.position;
        let merges = book.entries.len() >= MOST_ENTRIES && entry.updates.is_empty();
        match book.entries.back_mut().filter(|_| merges) {
            Some(last) => last.absorb(entry),
            None => book.entries.push_back(entry),
        }
        self.grown.notify_one();
    }

    /// Takes out the sum of the entries up to `position`. A round can begin a moment before its entry is made.
    pub fn take(&self, position: u64) -> Entry {
        let mut book = self.book.lock();
        self.grown.wait_while(&mut book, |book| book.position < position);
        let mut sum = Entry::default();
        (sum.report.vertices, sum.report.edges) = book.size;
        let count = book.entries.partition_point(|entry| entry.position <= position);
        book.entries.drain(..count).for_each(|entry| sum.absorb(entry));
        book.size = (sum.report.vertices, sum.report.edges);
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_ledger_merges_entries_and_loses_no_count() {
        let (ledger, last) = (Ledger::default(), MOST_ENTRIES as u64 + 10);
        for position in 1..=last {
            let mut entry = Entry { position, ..Entry::default() };
            (entry.report.added, entry.report.edges) = (1, position);
            ledger.record(entry);
        }
        assert_eq!(ledger.book.lock().entries.len(), MOST_ENTRIES);
        let taken = [3, 3, last].map(|position| ledger.take(position).report);
        assert_eq!(taken.map(|report| (report.added, report.edges)), [(3, 3), (0, 3), (last - 3, last)]);
    }
}
