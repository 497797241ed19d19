//! What a layout needs to know of the graph.

use super::sample::Sample;
use crate::store::{NIL, Renumbering, Shape, Side, Slot, Store};
use graphfly_dtree::DTrees;

/// Its memory follows the vertices, and it borrows nothing, so the graph may change while it is used.
pub(crate) struct GraphStats {
    pub(super) shape: Shape,
    pub(super) is_vertex: Vec<bool>,
    /// Out- and in-degree, by slot.
    pub(super) degrees: Vec<[u32; 2]>,
    pub(super) sample: Sample,
    /// Built on the way, where the edges are on other ranks.
    pub(super) trees: Option<DTrees>,
}

impl GraphStats {
    /// Empty, to be told of each edge.
    pub fn new(store: &Store, with_trees: bool) -> Self {
        let trees = with_trees.then(|| DTrees::new(Some(store.shape.flow_size())));
        let is_vertex = (0..store.slots() as Slot).map(|slot| store.is_vertex(slot)).collect();
        let degrees = vec![[0; 2]; store.slots()];
        GraphStats { shape: store.shape, is_vertex, degrees, sample: Sample::new(store), trees }
    }

    pub fn count(&mut self, from: Slot, to: Slot) {
        for (from, to) in [(from, to), (to, from)].into_iter().take(1 + usize::from(self.shape.undirected)) {
            self.degrees[from as usize][0] += 1;
            self.degrees[to as usize][1] += 1;
            self.trees.iter_mut().for_each(|trees| trees.add_edge(from, to));
        }
        self.sample.offer(from, to);
    }

    /// Those of a store that holds all its edges.
    pub fn of(store: &Store) -> Self {
        let mut stats = GraphStats { sample: Sample::of(store), ..GraphStats::new(store, false) };
        for vertex in store.local_vertices() {
            let degrees = [Side::Out, store.shape.incoming()].map(|side| store.degree(side, vertex) as u32);
            stats.degrees[vertex as usize] = degrees;
        }
        stats
    }

    pub(super) fn degree(&self, vertex: Slot) -> u64 {
        self.degrees[vertex as usize].iter().map(|&degree| u64::from(degree)).sum()
    }

    /// Deals the flows of a layout to the Workers in unbroken stretches of about equal load, which
    /// keeps the flows of one tree together.
    pub fn deal(&self, renumbering: &Renumbering, workers: usize) -> Vec<u16> {
        let load =
            |flow: &[Slot]| flow.iter().filter(|&&old| old != NIL).map(|&old| 4 + self.degree(old)).sum();
        let loads: Vec<u64> = renumbering.old_slots().chunks(self.shape.flow_size()).map(load).collect();
        let (total, mut before) = (loads.iter().sum::<u64>() + 1, 0);
        let owner = |&load: &u64| {
            before += load;
            1 + ((before - load / 2) * workers as u64 / total) as u16
        };
        loads.iter().map(owner).collect()
    }
}
