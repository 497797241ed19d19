//! The result columns of the algorithms that are not selective, from scratch.

use super::csr::{Cells, Csr, cells};
use super::{neighbours, paths, scores};
use crate::Value;
use crate::algorithm::Parameters;

pub type Solve = fn(&Csr, &Parameters) -> Vec<Cells>;

pub fn reach(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    vec![cells(paths::reached_by(graph, &given.sources), |names| Value::Vertices(names.into()))]
}

pub fn degrees(graph: &Csr, _: &Parameters) -> Vec<Cells> {
    vec![
        cells(graph.sum_in(|_| 1.0), |count| Value::Count(count as u64)),
        cells(0..graph.len(), |vertex| Value::Count(graph.out(vertex).len() as u64)),
    ]
}

pub fn colours(graph: &Csr, _: &Parameters) -> Vec<Cells> {
    vec![cells(neighbours::greedy_colours(graph), Value::Count)]
}

pub fn communities(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    vec![graph.vertices(neighbours::communities(graph, given.rounds()))]
}

pub fn ranks(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    let ranks = match given.iterations {
        Some(rounds) => scores::ranks_after(graph, given.damping, rounds),
        None => scores::ranks(graph, given.damping, given.tolerance),
    };
    vec![cells(ranks, Value::Real)]
}

pub fn labels(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    let (mut labels, mut best) = (vec![Value::Empty; graph.len()], vec![0.0; graph.len()]);
    for (label, scores) in scores::label_scores(graph, &given.seeds, given.damping, given.tolerance) {
        let label = Value::Text(label.into());
        for (vertex, score) in scores.into_iter().enumerate() {
            if score > best[vertex] {
                (labels[vertex], best[vertex]) = (label.clone(), score);
            }
        }
    }
    vec![labels, cells(best, Value::Real)]
}

pub fn graphbolt_ranks(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    vec![cells(scores::graphbolt_ranks(graph, given.rounds()), Value::Real)]
}

pub fn graphbolt_labels(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    let mut is_seed = vec![false; graph.len()];
    given.seeds.iter().filter_map(|(name, _)| graph.number(name)).for_each(|seed| is_seed[seed] = true);
    let features = scores::graphbolt_features(graph, &is_seed, given.rounds(), given.modulus);
    let feature = |which: usize| cells(&features, |both| Value::Real(both[which]));
    vec![cells(is_seed, |seed| Value::Count(seed.into())), feature(0), feature(1)]
}
