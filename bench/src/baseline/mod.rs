//! Baselines of our own writing, which share no computing code with the engine.
//!
//! They take every shortcut that the workloads allow and the engine cannot: vertices are array
//! indices, weights are computed and not stored, and an addition is not checked for a repeat.

#[cfg(feature = "differential")]
pub mod differential;
pub mod graph;
pub mod graphbolt;
pub mod kickstarter;
pub mod plain;
pub mod reference;
pub mod rule;

use crate::workload::Update;
use graph::Graph;

/// A result that is kept up to date as a [`Graph`] changes.
pub trait Baseline {
    /// Repairs the result, after `graph` has taken the updates.
    fn repair(&mut self, graph: &Graph, updates: &[Update]);

    fn value(&self, vertex: u32) -> f64;
}

#[cfg(test)]
mod tests {
    use super::graphbolt::{Labels, Ranks, Refiner};
    use super::kickstarter::Trimmer;
    use super::plain::Plain;
    use super::rule::Rule;
    use super::*;
    use crate::job::Algorithm::{Bfs, Cc, Sssp, Sswp};
    use crate::workload::{Generated, rmat, road, split};

    fn stays_as_from_scratch<B: Baseline>(workload: &Generated, start: impl Fn(&Graph) -> B) {
        let mut graph = Graph::new(workload.vertices, &workload.initial);
        let mut kept = start(&graph);
        let (single, rest) = workload.updates.split_at(20);
        for updates in single.chunks(1).chain(rest.chunks(1100)) {
            graph.apply(updates);
            kept.repair(&graph, updates);
            let fresh = start(&graph);
            for vertex in graph.vertices() {
                let (got, want) = (kept.value(vertex), fresh.value(vertex));
                assert!(got == want || (got - want).abs() < 1e-6, "vertex {vertex}: {got}, not {want}");
            }
        }
    }

    #[test]
    fn repairs_equal_computing_again() {
        for workload in [split(rmat(9), 0.4, 3000, 0.5), split(road(40), 0.7, 3000, 0.5)] {
            for rule in [Bfs, Sssp, Sswp, Cc].map(|algorithm| Rule::new(algorithm, workload.source).unwrap())
            {
                stays_as_from_scratch(&workload, |graph| Plain::new(graph, rule));
                stays_as_from_scratch(&workload, |graph| Trimmer::new(graph, rule));
            }
            stays_as_from_scratch(&workload, |graph| Refiner::new(graph, Ranks, 0.0));
            stays_as_from_scratch(&workload, |graph| Refiner::new(graph, Labels, 0.0));
        }
    }
}
