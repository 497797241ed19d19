//! Breadth-first search.

use super::{Prefer, Selective, Vertex, names};
use crate::{Name, Value};

/// Column `level`: hops from the nearest source as a [`Value::Count`], or an infinite [`Value::Real`].
#[derive(Clone, Debug)]
pub struct Bfs {
    sources: Vec<Name>,
}

impl Bfs {
    /// Starts from these vertices, which need not have appeared yet.
    pub fn new(sources: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        Bfs { sources: names(sources) }
    }
}

impl Selective for Bfs {
    type Value = u64;
    const PREFER: Prefer = Prefer::Least;
    const WEIGHTED: bool = false;

    fn column(&self) -> &str {
        "level"
    }

    fn sources(&self) -> &[Name] {
        &self.sources
    }

    #[inline]
    fn start(&self, vertex: Vertex) -> Option<u64> {
        vertex.is_source().then_some(0)
    }

    #[inline]
    fn extend(&self, level: u64, _: f64) -> u64 {
        level + 1
    }

    fn unreached(&self) -> Value {
        Value::Real(f64::INFINITY)
    }
}
