//! The algorithms that sum over in-edges, all by synchronous rounds.

use super::csr::{Arc, Cells, Csr, cells};
use crate::algorithm::Parameters;
use crate::{Name, Value};
use std::collections::HashMap;

/// How far a converged reference result may be from the truth, for a result asked to be within `tolerance`.
pub fn own_error(tolerance: f64) -> f64 {
    (tolerance / 1000.0).max(1e-13)
}

/// Repeats `round`, which shrinks errors by the damping in the norm that `combine` folds.
fn converge(
    mut values: Vec<f64>,
    &Parameters { damping, tolerance, .. }: &Parameters,
    combine: fn(f64, f64) -> f64,
    round: impl Fn(&[f64]) -> Vec<f64>,
) -> Vec<f64> {
    let mut error_bound = 2.0;
    // The limit on rounds is reached only with a damping of 1, which need not converge.
    for _ in 0..10_000_000 {
        let next = round(&values);
        let moved = next.iter().zip(&values).map(|(new, old)| (new - old).abs()).fold(0.0, combine);
        values = next;
        error_bound = damping * f64::min(error_bound, moved / (1.0 - damping));
        if error_bound <= own_error(tolerance) {
            break;
        }
    }
    values
}

/// What each vertex receives when all share their rank equally among their out-arcs.
fn received(graph: &Csr, ranks: &[f64]) -> Vec<f64> {
    let shares: Vec<f64> =
        (0..graph.len()).map(|vertex| ranks[vertex] / graph.out(vertex).len() as f64).collect();
    graph.sum_in(|arc| shares[arc.from])
}

/// Ranks whose jumps, and whose sinks' ranks, go evenly to some vertices.
fn ranks_jumping(graph: &Csr, given: &Parameters, is_landing: impl Fn(&Name) -> bool) -> Vec<Cells> {
    // Each arc's share of its source's rank. Only ratios matter, and the weights' own sum may overflow.
    let mut shares = Vec::new();
    for out in (0..graph.len()).map(|vertex| graph.out(vertex)) {
        let greatest = out.iter().map(|arc| arc.weight).fold(f64::MIN_POSITIVE, f64::max);
        let weight = |arc: &Arc| if given.weighted { arc.weight / greatest } else { 1.0 };
        let total: f64 = out.iter().map(weight).sum();
        shares.extend(out.iter().map(|arc| if total > 0.0 { weight(arc) / total } else { 0.0 }));
    }
    let landings = graph.names.iter().filter(|name| is_landing(name)).count().max(1) as f64;
    let jumps: Vec<f64> = graph.names.iter().map(|name| f64::from(is_landing(name)) / landings).collect();
    let round = |ranks: &[f64]| {
        let mut next = vec![0.0; graph.len()];
        graph
            .arcs
            .iter()
            .zip(&shares)
            .for_each(|(arc, share)| next[arc.to] += given.damping * share * ranks[arc.from]);
        let rest = 1.0 - next.iter().sum::<f64>();
        next.iter().zip(&jumps).map(|(rank, jump)| rank + rest * jump).collect::<Vec<_>>()
    };
    let ranks = match given.iterations {
        Some(rounds) => (0..rounds).fold(jumps.clone(), |ranks, _| round(&ranks)),
        None => converge(jumps.clone(), given, |a, b| a + b, round),
    };
    vec![cells(ranks, Value::Real)]
}

pub fn ranks(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    ranks_jumping(graph, given, |_| true)
}

pub fn personalised_ranks(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    let sources: std::collections::HashSet<&Name> = given.sources.iter().collect();
    ranks_jumping(graph, given, |name| sources.contains(name))
}

/// Each label, in order of first appearance, with every vertex's score for it.
pub fn label_scores<'a>(graph: &'a Csr, given: &'a Parameters) -> impl Iterator<Item = (&'a str, Vec<f64>)> {
    let (seeds, damping) = (&given.seeds, given.damping);
    let label_of: HashMap<usize, &str> =
        seeds.iter().filter_map(|(name, label)| Some((graph.number(name)?, label.as_str()))).collect();
    // Only the ratios of a vertex's in-weights matter, and the weights' own sum may overflow.
    let mut greatest = vec![f64::MIN_POSITIVE; graph.len()];
    graph.arcs.iter().for_each(|arc| greatest[arc.to] = arc.weight.max(greatest[arc.to]));
    let scaled = move |arc: &Arc| arc.weight / greatest[arc.to];
    let in_weights = graph.sum_in(&scaled);
    let mut seen = std::collections::HashSet::new();
    seeds.iter().map(|(_, label)| label.as_str()).filter(move |&label| seen.insert(label)).map(move |label| {
        let round = |scores: &[f64]| {
            let mut next = graph.sum_in(|arc| scaled(arc) * scores[arc.from]);
            for (sum, &weight) in next.iter_mut().zip(&in_weights) {
                *sum = if weight > 0.0 { damping * (*sum / weight) } else { 0.0 };
            }
            for (&seed, &own) in &label_of {
                next[seed] = f64::from(own == label);
            }
            next
        };
        (label, converge(round(&vec![0.0; graph.len()]), given, f64::max, round))
    })
}

pub fn labels(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    let (mut labels, mut best) = (vec![Value::Empty; graph.len()], vec![0.0; graph.len()]);
    for (label, scores) in label_scores(graph, given) {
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
    let round =
        |ranks: Vec<f64>, _| received(graph, &ranks).into_iter().map(|sum| 0.15 + 0.85 * sum).collect();
    vec![cells((0..given.rounds()).fold(vec![1.0; graph.len()], round), Value::Real)]
}

pub fn graphbolt_labels(graph: &Csr, given: &Parameters) -> Vec<Cells> {
    let (mut is_seed, modulus) = (vec![false; graph.len()], given.modulus);
    given.seeds.iter().filter_map(|(name, _)| graph.number(name)).for_each(|seed| is_seed[seed] = true);
    let start = |name: &Name| {
        let raw = [3, 4].map(|offset| (name.as_integer().unwrap_or(0) + offset) as f64 * 1.23456 % modulus);
        raw.map(|feature| feature / (raw[0] + raw[1]))
    };
    let mut features: Vec<[f64; 2]> = graph.names.iter().map(start).collect();
    for _ in 0..given.rounds() {
        let sums = [0, 1].map(|which| graph.sum_in(|arc| arc.weight * features[arc.from][which]));
        for (vertex, own) in features.iter_mut().enumerate() {
            let total = sums[0][vertex] + sums[1][vertex];
            if !is_seed[vertex] && total != 0.0 {
                *own = [0, 1].map(|which| 0.15 * own[which] + 0.85 * sums[which][vertex] / total);
            }
        }
    }
    let feature = |which: usize| cells(&features, |both| Value::Real(both[which]));
    vec![cells(is_seed, |seed| Value::Count(seed.into())), feature(0), feature(1)]
}
