//! Ranks that follow weights.

use super::{Accumulative, Inflow, Stop, Vertex};
use crate::{Name, Value};

/// A rank that is shared among a vertex's out-edges in proportion to their weights. A vertex whose out-weights
/// sum to 0 is a sink. See [`PageRank::weighted`](super::PageRank::weighted).
#[derive(Clone, Copy, Debug)]
pub struct Weighted<A>(pub(super) A);

impl<A: Accumulative> Accumulative for Weighted<A> {
    const WEIGHTED: bool = true;
    const SHARES: bool = true;
    const FADES: bool = A::FADES;

    fn columns(&self) -> Vec<String> {
        self.0.columns()
    }

    fn sources(&self) -> &[Name] {
        self.0.sources()
    }

    fn identity(&self) -> String {
        self.0.identity()
    }

    fn stop(&self) -> Stop {
        self.0.stop()
    }

    fn start(&self, vertex: Vertex, vertices: usize, rank: &mut [f64]) {
        self.0.start(vertex, vertices, rank)
    }

    #[inline]
    fn contribution(&self, rank: f64, _: usize) -> f64 {
        rank
    }

    #[inline]
    fn apply(&self, vertex: Vertex, inflow: Inflow, rank: &mut [f64]) {
        self.0.apply(vertex, inflow, rank)
    }

    fn show(&self, vertex: Vertex, rank: &[f64], total: f64, row: &mut Vec<Value>) {
        self.0.show(vertex, rank, total, row)
    }
}
