//! Widest paths.

use super::{Prefer, Selective, Vertex, names};
use crate::{Name, Value};

/// Column `width`: the greatest bottleneck weight from a source; infinity at one, and 0 if unreachable.
#[derive(Clone, Debug)]
pub struct Sswp {
    sources: Vec<Name>,
}

impl Sswp {
    /// Starts from these vertices, which need not have appeared yet.
    pub fn new(sources: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        Sswp { sources: names(sources) }
    }
}

impl Selective for Sswp {
    type Value = f64;
    const PREFER: Prefer = Prefer::Greatest;

    fn column(&self) -> &str {
        "width"
    }

    fn sources(&self) -> &[Name] {
        &self.sources
    }

    #[inline]
    fn start(&self, vertex: Vertex) -> Option<f64> {
        vertex.is_source().then_some(f64::INFINITY)
    }

    #[inline]
    fn extend(&self, width: f64, weight: f64) -> f64 {
        if weight < width { weight } else { width }
    }

    fn unreached(&self) -> Value {
        Value::Real(0.0)
    }
}
