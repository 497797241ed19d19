//! Community detection by label propagation, as Graphalytics defines it (CDLP).

use super::{Neighbours, Until, Vertex, VertexId, VertexProgram};

/// Column `community`. Every vertex starts with its own label, and in each synchronous round takes
/// the most frequent among its in- and out-neighbours, ties going to the first in vertex order.
#[derive(Clone, Copy, Debug)]
pub struct Communities {
    pub(crate) iterations: usize,
}

impl Communities {
    /// Runs this many rounds.
    pub fn new(iterations: usize) -> Self {
        Communities { iterations }
    }
}

impl VertexProgram for Communities {
    type Value = VertexId;
    const BOTH_WAYS: bool = true;

    fn columns(&self) -> Vec<String> {
        vec!["community".into()]
    }

    fn identity(&self) -> String {
        "Communities".into()
    }

    fn until(&self) -> Until {
        Until::rounds(self.iterations)
    }

    fn start(&self, vertex: Vertex) -> VertexId {
        vertex.id()
    }

    #[inline]
    fn next(&self, _: Vertex, own: VertexId, Neighbours { values, .. }: Neighbours<VertexId>) -> VertexId {
        values.sort_unstable();
        values.chunk_by(VertexId::eq).rev().max_by_key(|run| run.len()).map_or(own, |run| run[0])
    }
}
