//! The algorithms that look no further than a vertex's neighbours in a round.

use super::csr::{Cells, Csr, cells};
use crate::Value;
use crate::algorithm::Parameters;
use std::cmp::Reverse;
use std::collections::HashSet;

pub fn degrees(graph: &Csr, _: &Parameters) -> Vec<Cells> {
    vec![
        cells(graph.sum_in(|_| 1.0), |count| Value::Count(count as u64)),
        cells(0..graph.len(), |vertex| Value::Count(graph.out(vertex).len() as u64)),
    ]
}

/// In each round every vertex takes its neighbours' most frequent label, or the first of several.
pub fn communities(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    let neighbours = graph.neighbours();
    let mut labels: Vec<usize> = (0..graph.len()).collect();
    for _ in 0..given.rounds() {
        let next = |(around, &own): (&Vec<usize>, &usize)| {
            let mut heard: Vec<usize> = around.iter().map(|&neighbour| labels[neighbour]).collect();
            heard.sort_unstable();
            let commonest = heard.chunk_by(|a, b| a == b).min_by_key(|same| Reverse(same.len()));
            commonest.map_or(own, |same| same[0])
        };
        labels = neighbours.iter().zip(&labels).map(next).collect();
    }
    vec![graph.vertices(labels)]
}

/// One valid colouring among many: in vertex order, each takes the lowest colour that is free.
pub fn colours(graph: &Csr, _: &Parameters) -> Vec<Cells> {
    let mut colours = vec![0; graph.len()];
    for (vertex, around) in graph.neighbours().iter().enumerate() {
        let taken: HashSet<u64> = around.iter().map(|&neighbour| colours[neighbour]).collect();
        colours[vertex] = (1..).take_while(|colour| taken.contains(colour)).count() as u64 + 1;
    }
    vec![cells(colours, Value::Count)]
}
