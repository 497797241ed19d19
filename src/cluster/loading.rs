//! The edges of an initial graph, which are gathered and then built into blocks at once.
//!
//! Across ranks each edge goes only to the owner of its source. The Workers then make the in-rows among themselves.

use super::protocol::{Command, announce, announce_each};
use super::workers::Workers;
use super::{edge_codec, migration};
use crate::store::{BulkEdges, Edit, Shape, Side, Slot, Tally};
use crate::worker::Worker;

pub(crate) enum Loading {
    Here(BulkEdges),
    /// Those that are yet to be sent.
    OnRanks(Vec<Edit>),
}

impl Loading {
    /// None if the graph has edges already.
    pub fn start(workers: &Workers) -> Option<Loading> {
        let store = &workers.local.store;
        (store.edges == 0).then(|| match workers.are_local() {
            true => Loading::Here(BulkEdges::new(store.shape)),
            false => Loading::OnRanks(Vec::new()),
        })
    }

    #[inline(always)]
    pub fn add(&mut self, shape: Shape, from: Slot, to: Slot, weight: f64) {
        match self {
            Loading::Here(edges) => edges.add(shape, from, to, weight),
            Loading::OnRanks(edits) => edits.push(Edit { from, to, weight, delete: 0 }),
        }
    }

    /// Sends the edges so far to their owners, who must know of their vertices.
    pub fn send(&mut self, Workers { local, .. }: &Workers) {
        let Loading::OnRanks(edits) = self else { return };
        let mut by_rank = vec![Vec::new(); local.ranks.count()];
        edits.drain(..).for_each(|edge| edge_codec::push_entries(&local.store, &mut by_rank, edge));
        announce_each(local, Command::Load, |rank, message| message.extend_from_slice(&by_rank[rank]));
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
    local.count_edges(tally)
}
