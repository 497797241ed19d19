//! What the Manager knows of each flow: its load, and its edges with each Worker.

use super::flow_counts::{FlowCounts, INSIDE, vertices_column};
use super::placement::{Part, Placement, Units};
use crate::store::Store;

/// The load of a vertex, where that of an edge is one at each end.
pub(super) const VERTEX_LOAD: u64 = 4;
/// A flow that has moved stays for this many batches, so that one policy does not undo another's work.
const REST: u64 = 8;

#[derive(Default)]
pub(super) struct FlowTable {
    workers: usize,
    /// A row for each flow, with the columns of a [`FlowCounts`].
    cells: Vec<i64>,
    loads: Vec<u64>,
    /// For each flow, the batch from which it may move.
    rests_until: Vec<u64>,
    pub batch: u64,
    /// Whether any gain at all is worth a move.
    pub is_restless: bool,
}

impl FlowTable {
    pub fn update(&mut self, counts: &FlowCounts, store: &Store, ranks: usize) {
        if counts.is_fresh {
            self.cells.clear();
            self.loads.clear();
            self.rests_until.clear();
        }
        self.workers = ranks - 1;
        let width = vertices_column(ranks) + 1;
        self.cells.resize(store.flows() * width, 0);
        self.loads.resize(store.flows(), 0);
        self.rests_until.resize(store.flows(), 0);
        for difference in &counts.differences {
            let (flow, column) = (difference.flow as usize, difference.column as usize);
            self.cells[flow * width + column] += difference.amount;
            let each = if column == vertices_column(ranks) { VERTEX_LOAD as i64 } else { 1 };
            // One Worker's difference may take away what a later one's adds.
            self.loads[flow] = self.loads[flow].wrapping_add_signed(difference.amount * each);
        }
    }

    /// The flows that have been counted.
    pub fn flows(&self) -> usize {
        self.loads.len()
    }

    /// The ends of a flow's edges that lead to other flows, by Worker.
    fn ends(&self, flow: usize) -> &[i64] {
        &self.cells[flow * (vertices_column(self.workers + 1) + 1) + INSIDE + 1..][..self.workers]
    }

    /// The flow-to-Worker table, in which a Worker's part is its rank less one.
    pub fn placement(&self, store: &Store) -> Placement {
        let parts = store.owners().iter().take(self.flows()).map(|rank| rank - 1).collect();
        Placement::new(self, parts, self.workers)
    }

    /// The edges whose ends are on different Workers.
    pub fn cut(&self, placement: &Placement) -> u64 {
        let remote = |(flow, &part): (usize, &Part)| {
            self.ends(flow).iter().sum::<i64>() - self.ends(flow)[usize::from(part)]
        };
        placement.parts.iter().enumerate().map(remote).sum::<i64>() as u64 / 2
    }

    pub fn rest(&mut self, flow: usize) {
        self.rests_until[flow] = self.batch + if self.is_restless { 0 } else { REST };
    }
}

impl Units for FlowTable {
    fn weight(&self, flow: usize) -> u64 {
        self.loads[flow]
    }

    fn ties(&self, flow: usize, _: &[Part], mut visit: impl FnMut(Part, u64)) {
        self.ends(flow).iter().zip(0..).for_each(|(&ends, part)| visit(part, ends as u64));
    }

    /// A flow is costly to move. And in a graph without locality every flow has a few more edges with
    /// whichever Worker is largest, which is no reason to make that one larger.
    fn inertia(&self, flow: usize, ties_at_home: u64) -> u64 {
        if self.is_restless { 0 } else { ties_at_home / 4 + self.loads[flow] / 256 }
    }

    fn is_pinned(&self, flow: usize) -> bool {
        self.batch < self.rests_until[flow]
    }
}
