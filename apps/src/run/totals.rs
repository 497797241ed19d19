//! What a run has done so far, for its closing summary.

use crate::console::{counted, graph_size};
use graphfly::Report;
use indicatif::HumanCount;
use std::time::{Duration, Instant};

pub struct Totals {
    start: Instant,
    verified: bool,
    size: (u64, u64),
    batches: u64,
    updates: u64,
    added: u64,
    deleted: u64,
    ignored: u64,
    skipped: u64,
    late: u64,
    busy: Duration,
}

impl Totals {
    pub fn new(verified: bool) -> Self {
        let (start, busy) = (Instant::now(), Duration::ZERO);
        Totals {
            start,
            verified,
            size: (0, 0),
            batches: 0,
            updates: 0,
            added: 0,
            deleted: 0,
            ignored: 0,
            skipped: 0,
            late: 0,
            busy,
        }
    }

    pub fn initial(&mut self, report: &Report, skipped: u64) {
        self.size = (report.vertices, report.edges);
        self.skipped = skipped;
    }

    #[inline]
    pub fn add(&mut self, report: &Report, updates: usize) {
        self.size = (report.vertices, report.edges);
        self.batches += 1;
        self.updates += updates as u64;
        self.added += report.added;
        self.deleted += report.deleted;
        self.ignored += report.ignored;
        self.busy += report.update_time + report.compute_time;
    }

    /// Takes back updates that no input held.
    pub fn discount(&mut self, updates: usize) {
        self.updates -= updates as u64;
    }

    /// Counts a stream's bad rows that were passed over, and its rows that came out of time order.
    pub fn irregular(&mut self, skipped: u64, late: u64) {
        self.skipped += skipped;
        self.late += late;
    }

    pub fn summary(&self) -> String {
        let mut parts = vec![graph_size(self.size.0, self.size.1)];
        if self.batches > 0 {
            parts.push(format!(
                "{} in {} ({} added, {} deleted, {} ignored), {:.1?} a batch",
                counted(self.updates, "update", "updates"),
                counted(self.batches, "batch", "batches"),
                HumanCount(self.added),
                HumanCount(self.deleted),
                HumanCount(self.ignored),
                self.busy.div_f64(self.batches as f64),
            ));
        }
        if self.skipped > 0 {
            parts.push(format!("{} skipped", counted(self.skipped, "bad row", "bad rows")));
        }
        if self.late > 0 {
            parts.push(counted(self.late, "late row", "late rows"));
        }
        if self.verified {
            parts.push("verified".into());
        }
        parts.push(format!("{:.1?} in all", self.start.elapsed()));
        parts.join("; ")
    }
}
