//! Weakly connected components.

use super::{Prefer, Selective, Vertex, VertexId};

/// Column `component`: the first vertex, in vertex order, of the weakly connected component.
#[derive(Clone, Copy, Debug, Default)]
pub struct Components;

/// The column of [`Components`], and `component_size`. It runs in batch mode only.
#[derive(Clone, Copy, Debug, Default)]
pub struct ComponentSizes;

impl Selective for Components {
    type Value = VertexId;
    const PREFER: Prefer = Prefer::Least;
    const WEIGHTED: bool = false;
    const BOTH_WAYS: bool = true;
    const SPANS_COMPONENTS: bool = true;

    fn column(&self) -> &str {
        "component"
    }

    #[inline]
    fn start(&self, vertex: Vertex) -> Option<VertexId> {
        Some(vertex.id())
    }

    #[inline]
    fn extend(&self, first: VertexId, _: f64) -> VertexId {
        first
    }
}
