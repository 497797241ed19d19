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
    /// That of the communities, if [`Leiden`](crate::algorithm::Leiden) is attached.
    pub modularity: Option<f64>,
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
    pub spread: Option<crate::cluster::Spread>,
}

impl Report {
    #[inline]
    pub(crate) fn of(tally: Tally) -> Report {
        let Tally { added, removed: deleted, ignored, reweighted, .. } = tally;
        Report { added, deleted, ignored, reweighted, ..Report::default() }
    }

    /// With the counts and times of other work added.
    #[inline]
    pub(crate) fn plus(self, other: Report) -> Report {
        Report {
            added: self.added + other.added,
            deleted: self.deleted + other.deleted,
            ignored: self.ignored + other.ignored,
            reweighted: self.reweighted + other.reweighted,
            flows_run: self.flows_run + other.flows_run,
            restarted: self.restarted || other.restarted,
            work: self.work + other.work,
            update_time: self.update_time + other.update_time,
            compute_time: self.compute_time + other.compute_time,
            layout_time: self.layout_time + other.layout_time,
            ..self
        }
    }
}
