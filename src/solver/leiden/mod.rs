//! Communities of high modularity, each connected, under ids that last.
//!
//! A whole pass is the Leiden algorithm (Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing
//! well-connected communities", 2019), started from the present communities. A batch moves only a frontier of
//! affected vertices (Sahu, "DF Louvain", arXiv:2404.19634), and a spanning tree in each community shows when it
//! falls apart. Single moves cannot merge or divide large communities, so once enough has changed there is a whole
//! pass again.

mod frontier;
mod graph;
mod ids;
mod partition;
mod passes;

use super::{Call, Context, OverBudget, Solver, VertexData};
use crate::store::Delta;
use partition::{Partition, Weighing};

/// A whole pass is due when this share of the edges, by weight, has changed since the last.
const MOST_CHANGED: f64 = 0.1;
/// Or when the modularity has fallen by this share.
const MOST_LOST: f64 = 0.01;
/// A share of a modularity below this is taken of this, as rounding would otherwise count.
const LOW_MODULARITY: f64 = 0.05;

pub(super) struct Leiden {
    weighing: Weighing,
    resolution: f64,
    partition: Partition,
    frontier: frontier::Frontier,
    ids: ids::Ids,
    /// How much more weight may change, and how low the modularity may fall, before a whole pass.
    may_change: f64,
    floor: f64,
}

impl Leiden {
    pub fn new(resolution: f64, is_weighted: bool) -> Self {
        let (weighing, (partition, frontier, ids)) =
            (Weighing { is_weighted, scale: 1.0 }, Default::default());
        Leiden { weighing, resolution, partition, frontier, ids, may_change: 0.0, floor: 0.0 }
    }

    /// Takes these communities for the vertices, and divides any that is not connected.
    fn adopt(&mut self, cx: Context, data: &mut VertexData, communities: Vec<u32>) {
        let vertices = Vec::from_iter(cx.store.local_vertices());
        self.partition = Partition::new(cx.store, self.weighing, communities, &vertices);
        self.ids.assign(cx.store, &mut self.partition, &data.tables[0], &vertices, &[]);
        self.frontier = frontier::Frontier::default();
        data.modularity = Some(self.partition.modularity(self.resolution));
    }

    fn expect_pass(&mut self) {
        let modularity = self.partition.modularity(self.resolution);
        self.may_change = MOST_CHANGED * self.partition.volume;
        self.floor = modularity - MOST_LOST * modularity.max(LOW_MODULARITY);
    }
}

impl Solver for Leiden {
    fn start(&mut self, call: &mut Call) {
        let store = call.cx.store;
        (self.partition, self.weighing) = (Partition::default(), self.weighing.scaled_for(store));
        let (graph, present) =
            (graph::Graph::of(store, self.weighing), ids::communities(store, &call.data.tables[0]));
        let (communities, work) = passes::optimise(&graph, present, self.resolution);
        drop(graph);
        self.adopt(call.cx, call.data, communities);
        self.expect_pass();
        call.budget.spend(work + 12 * store.edges + 60 * store.vertices);
        call.outcome.swept(store);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let weighing = self.weighing;
        let changed: f64 = weighing.changes(call.cx.store, delta).map(|(_, _, weight)| weight.abs()).sum();
        self.may_change -= changed;
        if self.may_change < 0.0 {
            return Err(OverBudget);
        }
        let (moved, left) =
            self.frontier.follow(call, &mut self.partition, weighing, self.resolution, delta)?;
        let modularity = self.partition.modularity(self.resolution);
        if modularity < self.floor {
            return Err(OverBudget);
        }
        let renamed =
            self.ids.assign(call.cx.store, &mut self.partition, &call.data.tables[0], &moved, &left);
        call.outcome.changed.extend(renamed.into_iter().filter(|_| call.cx.tracking));
        call.data.modularity = Some(modularity);
        Ok(())
    }

    fn moved(&mut self, cx: Context, data: &mut VertexData) {
        self.adopt(cx, data, ids::communities(cx.store, &data.tables[0]));
    }

    fn resume(&mut self, call: &mut Call) {
        self.weighing = self.weighing.scaled_for(call.cx.store);
        self.moved(call.cx, call.data);
        self.expect_pass();
        // What the budget takes a whole pass to cost, until it has seen one.
        call.budget.recompute();
        call.budget.spend(40 * call.cx.store.edges);
    }
}
