//! Strong components, cores and triangles, each by its plainest method.

use super::csr::{Cells, Csr, cells};
use crate::Value;
use crate::algorithm::Parameters;
use std::collections::BTreeSet;

/// Each vertex's neighbours in the simple graph, in order.
fn simple(graph: &Csr) -> Vec<Vec<usize>> {
    let mut neighbours = graph.neighbours();
    for (vertex, around) in neighbours.iter_mut().enumerate() {
        around.retain(|&other| other != vertex);
        around.sort_unstable();
        around.dedup();
    }
    neighbours
}

/// For each vertex, how many have the same value in a column.
pub fn sizes(column: &Cells) -> Cells {
    let mut counts = std::collections::HashMap::new();
    column.iter().for_each(|value| *counts.entry(value.to_string()).or_insert(0) += 1);
    cells(column, |value| Value::Count(counts[&value.to_string()]))
}

/// Kosaraju's two searches.
pub fn strong_components(graph: &Csr, _: &Parameters) -> Vec<Cells> {
    let (mut finished, mut is_seen) = (Vec::new(), vec![false; graph.len()]);
    let mut stack = Vec::from_iter((0..graph.len()).map(|vertex| (vertex, false)));
    while let Some((vertex, is_finished)) = stack.pop() {
        if is_finished {
            finished.push(vertex);
        } else if !std::mem::replace(&mut is_seen[vertex], true) {
            stack.push((vertex, true));
            stack.extend(graph.out(vertex).iter().map(|arc| (arc.to, false)));
        }
    }
    let (mut sources, mut firsts) = (vec![Vec::new(); graph.len()], vec![0; graph.len()]);
    graph.arcs.iter().for_each(|arc| sources[arc.to].push(arc.from));
    for start in finished.into_iter().rev() {
        let (mut stack, mut members) = (vec![start], Vec::new());
        while let Some(vertex) = stack.pop() {
            if std::mem::replace(&mut is_seen[vertex], false) {
                members.push(vertex);
                stack.extend(&sources[vertex]);
            }
        }
        let first = members.iter().copied().min().unwrap_or(start);
        members.into_iter().for_each(|member| firsts[member] = first);
    }
    let firsts = graph.vertices(firsts);
    let sizes = sizes(&firsts);
    vec![firsts, sizes]
}

/// Removes a vertex of least degree, again and again.
pub fn cores(graph: &Csr, _: &Parameters) -> Vec<Cells> {
    let neighbours = simple(graph);
    let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let mut left: BTreeSet<(usize, usize)> = degrees.iter().copied().zip(0..).collect();
    let (mut cores, mut core) = (vec![0; graph.len()], 0);
    while let Some((degree, vertex)) = left.pop_first() {
        core = degree.max(core);
        cores[vertex] = core as u64;
        for &other in &neighbours[vertex] {
            if left.remove(&(degrees[other], other)) {
                degrees[other] -= 1;
                left.insert((degrees[other], other));
            }
        }
    }
    vec![cells(cores, Value::Count)]
}

/// For each vertex, the pairs of its neighbours that are among these arcs.
fn closed_pairs(neighbours: &[Vec<usize>], arcs: impl Iterator<Item = (usize, usize)>) -> Vec<u64> {
    let mut counts = vec![0; neighbours.len()];
    for (from, to) in arcs {
        let mut ends = [&neighbours[from], &neighbours[to]];
        ends.sort_by_key(|around| around.len());
        ends[0]
            .iter()
            .filter(|third| ends[1].binary_search(third).is_ok())
            .for_each(|&third| counts[third] += 1);
    }
    counts
}

pub fn triangles(graph: &Csr, _: &Parameters) -> Vec<Cells> {
    let neighbours = simple(graph);
    let arcs =
        neighbours.iter().enumerate().flat_map(|(from, around)| around.iter().map(move |&to| (from, to)));
    vec![cells(closed_pairs(&neighbours, arcs.filter(|(from, to)| from < to)), Value::Count)]
}

pub fn clustering(graph: &Csr, _: &Parameters) -> Vec<Cells> {
    let neighbours = simple(graph);
    let arcs: BTreeSet<_> =
        graph.arcs.iter().map(|arc| (arc.from, arc.to)).filter(|(from, to)| from != to).collect();
    let closed = closed_pairs(&neighbours, arcs.into_iter());
    let share = |(around, closed): (&Vec<usize>, u64)| match around.len() as f64 {
        ..2.0 => 0.0,
        degree => closed as f64 / (degree * (degree - 1.0)),
    };
    vec![cells(neighbours.iter().zip(closed).map(share), Value::Real)]
}
