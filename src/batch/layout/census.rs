//! What a layout needs to know of the graph.

use crate::store::{NIL, Renumbering, Shape, Side, Slot, Store};
use graphfly_dtree::DTrees;

/// Its memory follows the vertices, and it borrows nothing, so the graph may change while it is used.
pub(crate) struct Census {
    pub(super) shape: Shape,
    pub(super) is_vertex: Vec<bool>,
    /// Out- and in-degree, by slot.
    pub(super) degrees: Vec<[u32; 2]>,
    sample: Vec<(Slot, Slot)>,
    /// One edge in this many is sampled.
    stride: u64,
    counted: u64,
    /// Built on the way, where the edges are on other ranks.
    pub(super) trees: Option<DTrees>,
}

impl Census {
    /// An empty census, to be told of each edge.
    pub fn new(store: &Store, with_trees: bool) -> Self {
        let trees = with_trees.then(|| DTrees::new(Some(store.shape.flow_size())));
        let stride = store.edges / 10_000 + 1;
        let is_vertex = (0..store.slots() as Slot).map(|slot| store.is_vertex(slot)).collect();
        let degrees = vec![[0; 2]; store.slots()];
        Census { shape: store.shape, is_vertex, degrees, sample: Vec::new(), stride, counted: 0, trees }
    }

    pub fn count(&mut self, from: Slot, to: Slot) {
        for (from, to) in [(from, to), (to, from)].into_iter().take(1 + usize::from(self.shape.undirected)) {
            self.degrees[from as usize][0] += 1;
            self.degrees[to as usize][1] += 1;
            self.trees.iter_mut().for_each(|trees| trees.add_edge(from, to));
        }
        self.counted += 1;
        if self.counted.is_multiple_of(self.stride) {
            self.sample.push((from, to));
        }
    }

    /// The census of a store that holds all its edges.
    pub fn of(store: &Store) -> Self {
        let mut census = Census::new(store, false);
        let mut skip = 0;
        for vertex in store.local_vertices() {
            let degrees = [Side::Out, store.shape.incoming()].map(|side| store.degree(side, vertex) as u32);
            census.degrees[vertex as usize] = degrees;
            let row = store.row(Side::Out, vertex);
            while skip < row.span() {
                census.sample.extend(Some(row.target(skip)).filter(|&to| to != NIL).map(|to| (vertex, to)));
                skip += census.stride as usize;
            }
            skip -= row.span();
        }
        census
    }

    /// The share of edges whose ends are in the same flow.
    pub(super) fn locality(&self, slot_of: impl Fn(Slot) -> Slot) -> f64 {
        let flow_of = |vertex| self.shape.flow(slot_of(vertex));
        let inside = self.sample.iter().filter(|&&(from, to)| flow_of(from) == flow_of(to)).count();
        (inside + 1) as f64 / (self.sample.len() + 1) as f64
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
