//! Graphs on which a careless order of work costs far more than a good one.

use fastrand::Rng;
use graphfly::algorithm::{Prefer, Selective, Vertex, VertexId};
use graphfly::{Batch, Op};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub type Edges = Vec<(u64, u64)>;

pub fn shuffled(mut edges: Edges) -> Edges {
    Rng::with_seed(1).shuffle(&mut edges);
    edges
}

pub fn path(vertices: u64) -> Edges {
    (1..vertices).map(|vertex| (vertex - 1, vertex)).collect()
}

pub fn star(vertices: u64) -> Edges {
    (1..vertices).map(|leaf| (0, leaf)).collect()
}

pub fn grid(side: u64) -> Edges {
    let links = (0..side * side).flat_map(|at| [(at, at + 1), (at, at + side)]);
    let inside = links.filter(|&(from, to)| to < side * side && (to % side > 0 || to > from + 1));
    inside.flat_map(|(from, to)| [(from, to), (to, from)]).collect()
}

/// A few vertices have most of the edges.
pub fn skewed(vertices: u64) -> Edges {
    let mut rng = Rng::with_seed(2);
    let mut end = || (rng.f64().powi(4) * vertices as f64) as u64;
    (0..vertices * 6).map(|_| (end(), end())).collect()
}

/// Each shape of about this many vertices, sorted, reversed and shuffled.
pub fn hard_shapes(vertices: u64) -> Vec<(String, Edges)> {
    let shapes = [("path", path(vertices)), ("star", star(vertices)), ("grid", grid(vertices.isqrt()))];
    let orders = shapes.into_iter().flat_map(|(name, edges)| {
        let reversed = edges.iter().copied().rev().collect();
        [("sorted", edges.clone()), ("reversed", reversed), ("shuffled", shuffled(edges))]
            .map(|(order, edges)| (format!("{order} {name}"), edges))
    });
    orders.chain([("skewed graph".into(), skewed(vertices))]).collect()
}

pub fn batch_of(op: Op, edges: &[(u64, u64)]) -> Batch {
    let mut batch = Batch::new();
    for &(from, to) in edges {
        _ = if op == Op::Add { batch.add(from, to) } else { batch.delete(from, to) };
    }
    batch
}

/// Components that count their offers, which measures work apart from the engine's own count.
#[derive(Clone, Default)]
pub struct CountedComponents(Arc<AtomicU64>);

impl CountedComponents {
    pub fn offers(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

impl Selective for CountedComponents {
    type Value = VertexId;
    const PREFER: Prefer = Prefer::Least;
    const WEIGHTED: bool = false;
    const BOTH_WAYS: bool = true;

    fn column(&self) -> &str {
        "component"
    }

    fn start(&self, vertex: Vertex) -> Option<VertexId> {
        Some(vertex.id())
    }

    fn extend(&self, first: VertexId, _: f64) -> VertexId {
        self.0.fetch_add(1, Relaxed);
        first
    }
}
