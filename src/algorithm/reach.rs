//! Reachability from any number of sources.

use super::{Prefer, Selective, Vertex, names};
use crate::Name;

/// Column `sources`: those of the sources that reach the vertex, in the order given.
///
/// Each source keeps its own key edges, at 16 bytes a vertex, so a deletion repairs only the sources that relied
/// on it. If it is attached with over 64, in batch mode and in one process, each takes a bit a vertex instead.
#[derive(Clone, Debug)]
pub struct Reach {
    pub(crate) sources: Vec<Name>,
}

impl Reach {
    /// Starts from these vertices, which need not have appeared yet.
    pub fn new(sources: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        Reach { sources: names(sources) }
    }
}

/// Whether one source reaches a vertex.
pub(crate) struct Reachable(pub [Name; 1]);

impl Selective for Reachable {
    type Value = u64;
    const PREFER: Prefer = Prefer::Least;
    const WEIGHTED: bool = false;

    fn column(&self) -> &str {
        "sources"
    }

    fn sources(&self) -> &[Name] {
        &self.0
    }

    #[inline]
    fn start(&self, vertex: Vertex) -> Option<u64> {
        vertex.is_source().then_some(0)
    }

    #[inline]
    fn extend(&self, reached: u64, _: f64) -> u64 {
        reached
    }
}
