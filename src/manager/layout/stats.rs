//! What a layout needs to know of the graph.

use super::sample::Sample;
use crate::cluster::Workers;
use crate::solver::Paths;
use crate::store::{NIL, Renumbering, Shape, Slot};

/// Its memory follows the vertices, and it borrows nothing, so the graph may change while it is used.
pub(crate) struct GraphStats {
    pub(super) shape: Shape,
    pub(super) is_vertex: Vec<bool>,
    /// Out- and in-degree, by slot.
    pub(super) degrees: Vec<[u32; 2]>,
    pub(super) sample: Sample,
}

impl GraphStats {
    pub fn of(workers: &Workers) -> Self {
        let store = &workers.local.store;
        let is_vertex = (0..store.slots() as Slot).map(|slot| store.is_vertex(slot)).collect();
        GraphStats { shape: store.shape, is_vertex, degrees: workers.degrees(), sample: Sample::of(workers) }
    }

    pub(super) fn degree(&self, vertex: Slot) -> u64 {
        self.degrees[vertex as usize].iter().map(|&degree| u64::from(degree)).sum()
    }

    /// Whether most ends of edges are at vertices that have a value.
    pub fn is_mostly_reached(&self, paths: Paths) -> bool {
        let vote = |slot| self.degree(slot) as i64 * if paths.is_reached(slot) { 1 } else { -1 };
        (0..self.degrees.len() as Slot).map(vote).sum::<i64>() > 0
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
