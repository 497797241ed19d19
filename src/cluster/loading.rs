//! The edges of an initial graph, which are gathered and then built into blocks at once.
//!
//! Across ranks each edge goes only to the owner of its source. The Workers then make the in-rows among themselves.

use super::migration;
use super::protocol::{Command, announce};
use super::workers::Workers;
use crate::store::{BulkEdges, Side, Tally};
use crate::worker::Worker;

pub(crate) enum Loading {
    Here(BulkEdges),
    OnRanks,
}

impl Loading {
    /// None if the graph has edges already.
    pub fn start(workers: &Workers) -> Option<Loading> {
        let store = &workers.local.store;
        (store.edges == 0).then(|| match workers.are_local() {
            true => Loading::Here(BulkEdges::new(store.shape)),
            false => Loading::OnRanks,
        })
    }

    /// Returns what became of the edges, on all ranks.
    pub fn build(self, Workers { local, .. }: &mut Workers) -> Tally {
        let Loading::Here(edges) = self else {
            announce(local, Command::Build, |_| {});
            return build_share(local, BulkEdges::new(local.store.shape));
        };
        let tally = local.thread_pool.install(|| local.store.build(edges));
        local.count_edges(tally)
    }
}

/// Makes a rank's blocks from the entries of its out-rows.
pub(super) fn build_share(local: &mut Worker, entries: BulkEdges) -> Tally {
    let tally = local.thread_pool.install(|| local.store.build_side(Side::Out, entries, true));
    migration::make_in_rows(local);
    local.introduce_all();
    local.count_edges(tally)
}
