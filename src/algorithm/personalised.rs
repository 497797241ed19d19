//! Personalised PageRank (Haveliwala, "Topic-Sensitive PageRank", 2002).
//!
//! Jumps and sinks lead to the same vertices, so the ranks are the solution of `x = s + d P'x`, scaled to sum 1,
//! where `s` is 1 at each source.

use super::{Accumulative, Inflow, PageRank, Stop, Vertex, Weighted, names};
use crate::{Name, Value};

/// Column `ppr`: PageRank in which jumps, and sinks, go evenly to those of the sources that exist. It sums to 1,
/// or is 0 throughout while none does.
#[derive(Clone, Debug)]
#[doc(alias("ppr", "PersonalizedPageRank"))]
pub struct PersonalisedPageRank {
    sources: Vec<Name>,
    plain: PageRank,
}

impl PersonalisedPageRank {
    /// Damping 0.85, to a tolerance of 1e-6. The sources need not have appeared yet.
    pub fn new(sources: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        PersonalisedPageRank { sources: names(sources), plain: PageRank::new() }
    }

    /// The chance of following an edge rather than jumping.
    pub fn damping(self, damping: f64) -> Self {
        PersonalisedPageRank { plain: self.plain.damping(damping), ..self }
    }

    /// The most by which the ranks may differ from the true ones, summed over all vertices.
    pub fn tolerance(self, tolerance: f64) -> Self {
        PersonalisedPageRank { plain: self.plain.tolerance(tolerance), ..self }
    }

    /// Follows each edge in proportion to its weight.
    pub fn weighted(self) -> Weighted<Self> {
        Weighted(self)
    }
}

impl Accumulative for PersonalisedPageRank {
    const FADES: bool = true;

    fn columns(&self) -> Vec<String> {
        vec!["ppr".into()]
    }

    fn sources(&self) -> &[Name] {
        &self.sources
    }

    fn identity(&self) -> String {
        "PersonalisedPageRank".into()
    }

    fn stop(&self) -> Stop {
        self.plain.stop()
    }

    fn start(&self, vertex: Vertex, _: usize, rank: &mut [f64]) {
        rank[0] = vertex.is_source().into();
    }

    #[inline]
    fn contribution(&self, rank: f64, out_degree: usize) -> f64 {
        rank / out_degree as f64
    }

    #[inline]
    fn apply(&self, vertex: Vertex, inflow: Inflow, rank: &mut [f64]) {
        rank[0] = f64::from(vertex.is_source()) + self.plain.damping * inflow.sum()[0];
    }

    fn show(&self, _: Vertex, rank: &[f64], total: f64, row: &mut Vec<Value>) {
        // Rounding can leave a little less than nothing where no source reaches.
        row.push(Value::Real(if total > 0.0 && rank[0] > 0.0 { rank[0] / total } else { 0.0 }));
    }
}
