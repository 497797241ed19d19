//! Shortest paths.

use super::{Prefer, Selective, Vertex, names};
use crate::{Name, Value};

/// Column `distance`: the least total weight from a source, or infinity.
#[derive(Clone, Debug)]
pub struct Sssp {
    sources: Vec<Name>,
}

impl Sssp {
    /// Starts from these vertices, which need not have appeared yet.
    pub fn new(sources: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        Sssp { sources: names(sources) }
    }
}

impl Selective for Sssp {
    type Value = f64;
    const PREFER: Prefer = Prefer::Least;
    const PREFERS_LIGHT_EDGES: bool = true;

    fn column(&self) -> &str {
        "distance"
    }

    fn sources(&self) -> &[Name] {
        &self.sources
    }

    #[inline]
    fn start(&self, vertex: Vertex) -> Option<f64> {
        vertex.is_source().then_some(0.0)
    }

    #[inline]
    fn extend(&self, distance: f64, weight: f64) -> f64 {
        distance + weight
    }

    fn unreached(&self) -> Value {
        Value::Real(f64::INFINITY)
    }
}
