//! The result that all contenders are checked against, computed afresh from the edges alone.

use super::Baseline;
use super::graph::Graph;
use super::graphbolt::{Labels, Ranks, Refiner};
use super::plain::Plain;
use super::rule::Rule;
use crate::job::{Algorithm, TOLERANCE};
use crate::workload::{Edge, Update};
use hashbrown::HashSet;
use rayon::prelude::*;

pub struct Reference {
    edges: Vec<Edge>,
    exists: Vec<bool>,
}

impl Reference {
    pub fn new(vertices: usize, edges: Vec<Edge>) -> Self {
        Reference { edges, exists: vec![true; vertices] }
    }

    /// No edge comes back after its deletion, so the order of the updates does not matter.
    pub fn apply(&mut self, updates: &[Update]) {
        let mut deleted = HashSet::new();
        for &Update { add, from, to } in updates {
            if add {
                self.edges.push((from, to));
                self.exists.resize(self.exists.len().max(from.max(to) as usize + 1), false);
                (self.exists[from as usize], self.exists[to as usize]) = (true, true);
            } else {
                deleted.insert((from, to));
            }
        }
        self.edges.retain(|edge| !deleted.contains(edge));
    }

    /// Each vertex with its value.
    pub fn result(&self, algorithm: Algorithm, source: u32) -> impl Iterator<Item = (u32, f64)> {
        let graph = Graph::new(self.exists.len(), &self.edges);
        let read = |baseline: &dyn Baseline| graph.vertices().map(|vertex| baseline.value(vertex)).collect();
        let values: Vec<f64> = match (Rule::new(algorithm, source), algorithm) {
            (Some(rule), _) => read(&Plain::new(&graph, rule)),
            (None, Algorithm::Pagerank10) => read(&Refiner::new(&graph, Ranks, 0.0)),
            (None, Algorithm::Lp10) => read(&Refiner::new(&graph, Labels, 0.0)),
            (None, _) => self.converged_ranks(&graph),
        };
        graph.vertices().zip(values).filter(|&(vertex, _)| self.exists[vertex as usize])
    }

    /// Power iteration, to within a hundredth of the tolerance.
    fn converged_ranks(&self, graph: &Graph) -> Vec<f64> {
        let count = self.exists.iter().filter(|&&exists| exists).count() as f64;
        let even: Vec<f64> = self.exists.iter().map(|&exists| f64::from(exists) / count).collect();
        let mut ranks = even.clone();
        loop {
            let degree = |vertex: u32| graph.targets(vertex).len();
            let ranked = || graph.vertices().zip(&ranks);
            let stranded: f64 =
                ranked().filter(|&(vertex, _)| degree(vertex) == 0).map(|(_, rank)| rank).sum();
            let shares: Vec<f64> =
                ranked().map(|(vertex, rank)| rank / degree(vertex).max(1) as f64).collect();
            let rank = |to: u32| {
                let received: f64 = graph.sources(to).iter().map(|&from| shares[from as usize]).sum();
                (0.15 + 0.85 * stranded) * even[to as usize] + 0.85 * received
            };
            let next: Vec<f64> = graph.vertices().into_par_iter().map(rank).collect();
            let step: f64 = next.iter().zip(&ranks).map(|(new, old)| (new - old).abs()).sum();
            ranks = next;
            if step * 0.85 / 0.15 < TOLERANCE / 100.0 {
                return ranks;
            }
        }
    }
}
