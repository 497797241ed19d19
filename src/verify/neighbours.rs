//! The algorithms that ignore direction.

use super::csr::Csr;
use std::cmp::Reverse;
use std::collections::HashSet;

/// For each vertex, the first vertex of its component.
pub fn components(graph: &Csr) -> Vec<usize> {
    let neighbours = graph.neighbours();
    let mut component = vec![usize::MAX; graph.len()];
    let mut stack = Vec::new();
    for first in 0..graph.len() {
        stack.push(first);
        while let Some(vertex) = stack.pop() {
            if component[vertex] == usize::MAX {
                component[vertex] = first;
                stack.extend(&neighbours[vertex]);
            }
        }
    }
    component
}

/// In each round every vertex takes its neighbours' most frequent label, or the first of several.
pub fn communities(graph: &Csr, iterations: usize) -> Vec<usize> {
    let neighbours = graph.neighbours();
    let mut labels: Vec<usize> = (0..graph.len()).collect();
    for _ in 0..iterations {
        let next = |(around, &own): (&Vec<usize>, &usize)| {
            let mut heard: Vec<usize> = around.iter().map(|&neighbour| labels[neighbour]).collect();
            heard.sort_unstable();
            let commonest = heard.chunk_by(|a, b| a == b).min_by_key(|same| Reverse(same.len()));
            commonest.map_or(own, |same| same[0])
        };
        labels = neighbours.iter().zip(&labels).map(next).collect();
    }
    labels
}

/// One valid colouring among many: in vertex order, each takes the lowest colour that is free.
pub fn greedy_colours(graph: &Csr) -> Vec<u64> {
    let mut colours = vec![0; graph.len()];
    for (vertex, around) in graph.neighbours().iter().enumerate() {
        let taken: HashSet<u64> = around.iter().map(|&neighbour| colours[neighbour]).collect();
        colours[vertex] = (1..).take_while(|colour| taken.contains(colour)).count() as u64 + 1;
    }
    colours
}
