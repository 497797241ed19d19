//! Vertices, and changes to the graph, as an analysis sees them.

use crate::store::Slot;
use std::sync::Arc;

/// A vertex, for as long as it is in the graph. A later vertex may have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub(crate) Slot);

impl Id {
    /// A number below [`View::bound`](super::View::bound), to index an analysis's own arrays by.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A change to the graph. A new weight is a deletion and an addition; an undirected edge is listed once.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Logged {
    /// A vertex has appeared.
    VertexAdded(Id),
    /// A vertex has been removed, after its edges.
    VertexRemoved(Id),
    /// An edge has been added: its source, target and weight.
    EdgeAdded(Id, Id, f64),
    /// An edge has been deleted: its source, target and weight.
    EdgeDeleted(Id, Id, f64),
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub change: Logged,
    /// For a birth, the place in vertex order. For an edge, the version of its source's block that
    /// first showed the change.
    pub detail: u64,
}

impl Entry {
    pub fn born(slot: Slot, order: u64) -> Entry {
        Entry { change: Logged::VertexAdded(Id(slot)), detail: order }
    }

    pub fn died(slot: Slot) -> Entry {
        Entry { change: Logged::VertexRemoved(Id(slot)), detail: 0 }
    }

    /// Appends what a change did to an edge, which weighed `old_weight` if it was there.
    #[inline]
    pub fn list(change: &crate::store::EdgeChange, old_weight: f64, version: u64, entries: &mut Vec<Entry>) {
        let (from, to) = (Id(change.at), Id(change.other));
        if change.effect.loses() {
            entries.push(Entry { change: Logged::EdgeDeleted(from, to, old_weight), detail: version });
        }
        if change.effect.gains() {
            entries.push(Entry { change: Logged::EdgeAdded(from, to, change.weight), detail: version });
        }
    }
}

pub(crate) type Batches = Vec<Arc<Vec<Entry>>>;
