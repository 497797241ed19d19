//! The selective algorithms: searches from sources. A source that is not in the graph reaches nothing.

use super::csr::{Cells, Csr, cells};
use crate::algorithm::Parameters;
use crate::{Name, Value};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet, VecDeque};
use std::slice;

pub fn levels(graph: &Csr, sources: &[Name]) -> Cells {
    cells(hops(graph, sources), |hops| hops.map_or(Value::Real(f64::INFINITY), Value::Count))
}

/// For each vertex, the first vertex of its component.
pub fn components(graph: &Csr, _: &[Name]) -> Cells {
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
    graph.vertices(component)
}

/// Breadth-first search.
fn hops(graph: &Csr, sources: &[Name]) -> Vec<Option<u64>> {
    let mut levels = vec![None; graph.len()];
    let mut queue: VecDeque<_> = sources.iter().filter_map(|name| Some((graph.number(name)?, 0))).collect();
    while let Some((vertex, level)) = queue.pop_front() {
        if levels[vertex].is_none() {
            levels[vertex] = Some(level);
            let unseen = graph.out(vertex).iter().filter(|arc| levels[arc.to].is_none());
            queue.extend(unseen.map(|arc| (arc.to, level + 1)));
        }
    }
    levels
}

pub fn distances(graph: &Csr, sources: &[Name]) -> Cells {
    dijkstra(graph, sources, [0.0, f64::INFINITY], |distance, weight| distance + weight, f64::to_bits)
}

pub fn widths(graph: &Csr, sources: &[Name]) -> Cells {
    dijkstra(graph, sources, [f64::INFINITY, 0.0], f64::min, |width| !width.abs().to_bits())
}

/// Lower `cost` is better. Floats that are not negative order as their bits do.
fn dijkstra(
    graph: &Csr,
    sources: &[Name],
    [at_source, unreached]: [f64; 2],
    extend: impl Fn(f64, f64) -> f64,
    cost: impl Fn(f64) -> u64,
) -> Cells {
    let mut values = vec![unreached; graph.len()];
    let mut heap = BinaryHeap::new();
    for source in sources.iter().filter_map(|name| graph.number(name)) {
        values[source] = at_source;
        heap.push(Reverse((cost(at_source), source)));
    }
    while let Some(Reverse((queued, vertex))) = heap.pop() {
        if queued > cost(values[vertex]) {
            continue;
        }
        for arc in graph.out(vertex) {
            let offer = extend(values[vertex], arc.weight);
            if cost(offer) < cost(values[arc.to]) {
                values[arc.to] = offer;
                heap.push(Reverse((cost(offer), arc.to)));
            }
        }
    }
    cells(values, Value::Real)
}

/// For each vertex, the sources that reach it, in the order given.
pub fn reach(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    let mut lists = vec![Vec::new(); graph.len()];
    let mut seen = HashSet::new();
    for source in given.sources.iter().filter(|&source| seen.insert(source)) {
        for (list, level) in lists.iter_mut().zip(hops(graph, slice::from_ref(source))) {
            list.extend(level.map(|_| source.clone()));
        }
    }
    vec![cells(lists, |names| Value::Vertices(names.into()))]
}
