//! What a run has done so far.

use crate::Report;
use std::time::Duration;

/// The graph's size, and counts over the batches of this run.
#[derive(Clone, Copy, Debug, Default)]
#[allow(missing_docs)]
pub struct Summary {
    pub vertices: u64,
    pub edges: u64,
    pub batches: u64,
    pub updates: u64,
    pub added: u64,
    pub deleted: u64,
    pub ignored: u64,
    /// Bad rows that were passed over.
    pub skipped: u64,
    /// Rows that came out of time order.
    pub late: u64,
    /// The time spent on updating and computing.
    pub busy: Duration,
}

impl Summary {
    #[inline]
    pub(super) fn add(&mut self, report: &Report, updates: usize) {
        self.batches += 1;
        self.updates += updates as u64;
        self.added += report.added;
        self.deleted += report.deleted;
        self.ignored += report.ignored;
        self.busy += report.update_time + report.compute_time;
    }
}
