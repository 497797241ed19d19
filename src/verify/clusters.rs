//! Modularity, and communities by the Louvain method (Blondel, Guillaume, Lambiotte and Lefebvre, 2008).

use super::csr::{Arc, Cells, Csr, cells};
use crate::Value;
use crate::algorithm::Parameters;
use std::collections::BTreeMap;

/// Every edge from both of its ends, with weights that sum to 1.
fn ends(graph: &Csr, given: &Parameters) -> Vec<Arc> {
    let greatest = graph.arcs.iter().map(|arc| arc.weight).fold(f64::MIN_POSITIVE, f64::max);
    let mut ends = Vec::new();
    for &Arc { from, to, weight } in &graph.arcs {
        let weight = if given.weighted { weight / greatest } else { 1.0 };
        ends.push(Arc { from, to, weight });
        ends.extend((!graph.is_undirected || from == to).then_some(Arc { from: to, to: from, weight }));
    }
    let total: f64 = ends.iter().map(|end| end.weight).sum();
    ends.retain(|end| end.weight > 0.0);
    ends.iter_mut().for_each(|end| end.weight /= total);
    ends
}

pub fn modularity(graph: &Csr, given: &Parameters, clusters: &Cells) -> f64 {
    let (mut inside, mut volumes) = (0.0, BTreeMap::new());
    for end in ends(graph, given) {
        inside += if clusters[end.from] == clusters[end.to] { end.weight } else { 0.0 };
        *volumes.entry(clusters[end.from].as_f64().map(f64::to_bits)).or_insert(0.0) += end.weight;
    }
    inside - given.resolution * volumes.values().map(|volume| volume * volume).sum::<f64>()
}

/// For each vertex, the first that it is connected to within its cluster.
pub fn connected_parts<T: PartialEq>(graph: &Csr, clusters: &[T]) -> Vec<usize> {
    let (neighbours, mut parts) = (graph.neighbours(), vec![usize::MAX; graph.len()]);
    for first in 0..graph.len() {
        let mut stack = vec![first];
        while let Some(vertex) = stack.pop() {
            if parts[vertex] == usize::MAX && clusters[vertex] == clusters[first] {
                parts[vertex] = first;
                stack.extend(&neighbours[vertex]);
            }
        }
    }
    parts
}

/// One good result among many.
pub fn louvain(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    let (ends, mut node_of) = (ends(graph, given), Vec::from_iter(0..graph.len()));
    loop {
        let mut rows = vec![BTreeMap::new(); graph.len()];
        ends.iter()
            .for_each(|end| *rows[node_of[end.from]].entry(node_of[end.to]).or_insert(0.0) += end.weight);
        let own: Vec<f64> = rows.iter().map(|row| row.values().sum()).collect();
        let (mut labels, mut volumes, mut moves) = (Vec::from_iter(0..graph.len()), own.clone(), 0);
        for node in (0..graph.len()).cycle().take(5 * graph.len()) {
            let mut links = BTreeMap::from([(labels[node], 1e-12)]);
            for (&other, weight) in rows[node].iter().filter(|&(&other, _)| other != node) {
                *links.entry(labels[other]).or_insert(0.0) += weight;
            }
            volumes[labels[node]] -= own[node];
            let worth = |&(label, link): &(usize, f64)| link - given.resolution * own[node] * volumes[label];
            let best = links
                .into_iter()
                .max_by(|a, b| worth(a).total_cmp(&worth(b)))
                .map_or(node, |(label, _)| label);
            moves += usize::from(std::mem::replace(&mut labels[node], best) != best);
            volumes[best] += own[node];
        }
        if moves == 0 {
            return vec![cells(connected_parts(graph, &node_of), |first| Value::Count(first as u64 + 1))];
        }
        node_of.iter_mut().for_each(|node| *node = labels[*node]);
    }
}
