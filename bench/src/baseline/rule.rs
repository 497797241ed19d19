//! The four selective algorithms, each as a 32-bit cost where less is better.

use super::graph::Graph;
use crate::job::{Algorithm, WEIGHT_CAP};
use crate::workload::{Edge, Update};

/// The cost of an unreached vertex, and the parent of a root.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Rule {
    algorithm: Algorithm,
    source: u32,
}

impl Rule {
    /// None unless the algorithm is selective.
    pub fn new(algorithm: Algorithm, source: u32) -> Option<Self> {
        use Algorithm::{Bfs, Cc, Sssp, Sswp};
        matches!(algorithm, Bfs | Sssp | Sswp | Cc).then_some(Rule { algorithm, source })
    }

    fn undirected(self) -> bool {
        self.algorithm == Algorithm::Cc
    }

    pub fn start(self, vertex: u32) -> u32 {
        match self.algorithm {
            Algorithm::Cc => vertex,
            _ if vertex == self.source => 0,
            _ => NONE,
        }
    }

    /// The cost that `to` gets from `from`, which has `cost`.
    #[inline]
    pub fn offer(self, cost: u32, from: u32, to: u32) -> u32 {
        let weight = (from + to) % WEIGHT_CAP + 1;
        match self.algorithm {
            Algorithm::Bfs => cost.saturating_add(1),
            Algorithm::Sssp => cost.saturating_add(weight),
            Algorithm::Sswp => cost.max(WEIGHT_CAP + 1 - weight),
            _ => cost,
        }
    }

    /// The result that a cost stands for.
    pub fn value(self, cost: u32) -> f64 {
        match (self.algorithm, cost) {
            (Algorithm::Sswp, NONE) => 0.0,
            (Algorithm::Sswp, 0) | (_, NONE) => f64::INFINITY,
            (Algorithm::Sswp, _) => f64::from(WEIGHT_CAP + 1 - cost),
            _ => f64::from(cost),
        }
    }

    pub fn successors(self, graph: &Graph, vertex: u32) -> impl Iterator<Item = u32> {
        let back = if self.undirected() { graph.sources(vertex) } else { &[] };
        graph.targets(vertex).iter().chain(back).copied()
    }

    pub fn predecessors(self, graph: &Graph, vertex: u32) -> impl Iterator<Item = u32> {
        let back = if self.undirected() { graph.targets(vertex) } else { &[] };
        graph.sources(vertex).iter().chain(back).copied()
    }

    /// The directions in which an updated edge carries values.
    pub fn arcs(self, &Update { from, to, .. }: &Update) -> impl Iterator<Item = Edge> + use<> {
        [(from, to), (to, from)].into_iter().take(1 + usize::from(self.undirected()))
    }

    /// A neighbour that gives `vertex` its cost. It is strictly better, so it is no descendant.
    pub fn other_parent(self, graph: &Graph, vertex: u32, cost: impl Fn(u32) -> u32) -> Option<u32> {
        let own = cost(vertex);
        let mut candidates = self.predecessors(graph, vertex);
        candidates.find(|&from| cost(from) < own && self.offer(cost(from), from, vertex) == own)
    }

    /// The least cost on offer to `vertex`, and who offers it.
    pub fn best_offer(self, graph: &Graph, vertex: u32, cost: impl Fn(u32) -> u32) -> (u32, u32) {
        let offers =
            self.predecessors(graph, vertex).map(|from| (self.offer(cost(from), from, vertex), from));
        offers.min().unwrap_or((NONE, NONE))
    }
}
