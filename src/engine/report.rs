//! What a batch did, and what it cost.

use crate::store::Tally;
use std::time::Duration;

/// What a batch did, and what it cost.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The batch's number. The initial graph is batch 0.
    pub batch: u64,
    /// Edges that were new.
    pub added: u64,
    /// Edges that went: by a deletion, with a vertex, or out of the window.
    pub deleted: u64,
    /// Deletions of what was absent, and additions too old for the window.
    pub ignored: u64,
    /// Additions that gave an edge another weight.
    pub reweighted: u64,
    /// Vertices after the batch.
    pub vertices: u64,
    /// Edges after the batch.
    pub edges: u64,
    /// Flows in which an algorithm had work to do.
    pub flows_run: u64,
    /// Whether an algorithm started again, as that was cheaper than repairing.
    pub restarted: bool,
    /// Time spent looking up names, changing the graph and laying it out.
    pub update_time: Duration,
    /// Time spent on the results, the change feed and triggers.
    pub compute_time: Duration,
    /// The part of those spent on D-trees and layout.
    #[doc(hidden)]
    pub layout_time: Duration,
    /// The algorithms' work, in edges scanned. In event mode it is known at the next repair.
    #[doc(hidden)]
    pub work: u64,
    /// Across ranks, how the graph lies on them.
    #[doc(hidden)]
    pub spread: Option<super::Spread>,
}

impl Report {
    pub(crate) fn count(&mut self, tally: Tally) {
        self.added += tally.added;
        self.deleted += tally.removed;
        self.ignored += tally.ignored;
        self.reweighted += tally.reweighted;
    }
}
