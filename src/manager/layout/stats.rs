//! What a layout needs to know of the graph.

use super::sample::Sample;
use crate::store::{Shape, Slot, Store};

/// Its memory follows the vertices, and it borrows nothing, so the graph may change while it is used.
pub(crate) struct GraphStats {
    pub(super) shape: Shape,
    pub(super) is_vertex: Vec<bool>,
    /// Out- and in-degree, by slot.
    pub(super) degrees: Vec<[u32; 2]>,
    pub(super) sample: Sample,
}

impl GraphStats {
    pub fn of(store: &Store) -> Self {
        let degrees = (0..store.flows()).flat_map(|flow| store.degrees_of(flow)).collect();
        let is_vertex = (0..store.slots() as Slot).map(|slot| store.is_vertex(slot)).collect();
        GraphStats { shape: store.shape, is_vertex, degrees, sample: Sample::of(store) }
    }

    pub(super) fn degree(&self, vertex: Slot) -> u64 {
        self.degrees[vertex as usize].iter().map(|&degree| u64::from(degree)).sum()
    }
}
