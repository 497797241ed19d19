//! What event mode's threads read while they handle a pack.

use super::in_flight::Label;
use crate::cluster::Workers;
use crate::worker::Snapshot;
use crossbeam_channel::Sender;
use std::sync::atomic::AtomicU64;

pub(crate) struct Graph {
    pub workers: Workers,
    /// Whether the vertices that change are kept for a change feed.
    pub lists_changes: bool,
    /// How many snapshots have been started since the blocks were lent.
    pub(super) epoch: u64,
    pub(super) collecting: Option<Collecting>,
}

impl Graph {
    /// The label of a pack that is made now, of updates up to `position`.
    pub(super) fn label(&self, position: u64) -> Label {
        Label { epoch: self.epoch, for_snapshot: false, position }
    }
}

/// A snapshot that events from before its position are still being applied to.
pub(super) struct Collecting {
    pub snapshot: Snapshot,
    /// Later events that were handled while earlier ones were still on their way.
    pub overlap: AtomicU64,
    /// None on another rank than the Manager's, to which its part goes.
    pub recipient: Option<Sender<Snapshot>>,
}
