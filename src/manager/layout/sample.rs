//! Some thousands of edges, by which layouts are judged.

use crate::store::{Shape, Slot, Store};

const WANTED: u64 = 10_000;

pub(super) struct Sample {
    shape: Shape,
    edges: Vec<[Slot; 2]>,
}

impl Sample {
    pub fn of(store: &Store) -> Self {
        Sample { shape: store.shape, edges: store.sample_edges(store.edges / WANTED + 1) }
    }

    /// The share of edges whose ends are in the same flow.
    pub fn locality(&self, slot_of: impl Fn(Slot) -> Slot) -> f64 {
        let flow_of = |vertex| self.shape.flow(slot_of(vertex));
        let inside = self.edges.iter().filter(|&&[from, to]| flow_of(from) == flow_of(to)).count();
        (inside + 1) as f64 / (self.edges.len() + 1) as f64
    }
}
