//! PageRank.
//!
//! With sinks spread evenly, the ranks are the solution of `x = 1 + d P'x`, in which sinks are
//! dropped, scaled to sum 1. Solving that form keeps a new vertex or sink a local change.

use super::{Accumulative, Inflow, Stop, Vertex, Weighted};
use crate::Value;

/// Column `rank`: unweighted PageRank, summing to 1, with sinks spreading their rank evenly.
#[derive(Clone, Copy, Debug)]
pub struct PageRank {
    pub(crate) damping: f64,
    pub(crate) tolerance: f64,
    pub(crate) iterations: Option<usize>,
}

impl Default for PageRank {
    fn default() -> Self {
        PageRank { damping: 0.85, tolerance: 1e-6, iterations: None }
    }
}

impl PageRank {
    /// Damping 0.85, to a tolerance of 1e-6.
    pub fn new() -> Self {
        Self::default()
    }

    /// The chance of following an edge rather than jumping.
    pub fn damping(self, damping: f64) -> Self {
        PageRank { damping, ..self }
    }

    /// The most by which the ranks may differ from the true ones, summed over all vertices.
    pub fn tolerance(self, tolerance: f64) -> Self {
        PageRank { tolerance, ..self }
    }

    /// Exactly this many synchronous rounds from 1/n, in place of a tolerance.
    pub fn iterations(self, iterations: usize) -> Self {
        PageRank { iterations: Some(iterations), ..self }
    }

    /// Follows each edge in proportion to its weight. It then runs in batch mode only, and to a tolerance.
    pub fn weighted(self) -> Weighted<Self> {
        Weighted(self)
    }
}

impl Accumulative for PageRank {
    fn columns(&self) -> Vec<String> {
        vec!["rank".into()]
    }

    fn identity(&self) -> String {
        self.iterations.map_or("PageRank".into(), |_| format!("PageRank with damping {}", self.damping))
    }

    fn stop(&self) -> Stop {
        // Scaling to sum 1 can double the error.
        self.iterations.map_or(Stop::relative(self.tolerance / 2.0, self.damping), Stop::pooled_rounds)
    }

    fn start(&self, _: Vertex, vertices: usize, rank: &mut [f64]) {
        rank[0] = if self.iterations.is_some() { 1.0 / vertices as f64 } else { 1.0 };
    }

    #[inline]
    fn contribution(&self, rank: f64, out_degree: usize) -> f64 {
        let share = rank / out_degree as f64;
        // Multiples of 2^-52 that total below 2 add up exactly, so the result of a fixed number of
        // rounds does not depend on the order of edges, and so not on threads, ranks or batches.
        if self.iterations.is_some() { (share + 1.0) - 1.0 } else { share }
    }

    #[inline]
    fn apply(&self, _: Vertex, inflow: Inflow, rank: &mut [f64]) {
        let jump = match inflow.pool() {
            [sinks] => (1.0 - self.damping + self.damping * sinks) / inflow.vertices() as f64,
            _ => 1.0,
        };
        rank[0] = jump + self.damping * inflow.sum()[0];
    }

    fn show(&self, _: Vertex, rank: &[f64], total: f64, row: &mut Vec<Value>) {
        row.push(Value::Real(rank[0] / total));
    }
}
