//! PageRank and label propagation under GraphBolt's definitions, for its command lines.

use super::{Accumulative, Inflow, Stop, Vertex, names};
use crate::{Name, Value};

/// Column `rank`: rounds of `0.15 + 0.85 * sum(rank / out_degree)`, from 1.
#[derive(Clone, Copy, Debug)]
pub struct GraphBoltPageRank {
    rounds: usize,
}

impl GraphBoltPageRank {
    /// Runs this many rounds.
    pub fn new(rounds: usize) -> Self {
        GraphBoltPageRank { rounds }
    }
}

impl Accumulative for GraphBoltPageRank {
    fn columns(&self) -> Vec<String> {
        vec!["rank".into()]
    }

    fn stop(&self) -> Stop {
        Stop::rounds(self.rounds)
    }

    fn start(&self, _: Vertex, _: usize, rank: &mut [f64]) {
        rank[0] = 1.0;
    }

    #[inline]
    fn contribution(&self, rank: f64, out_degree: usize) -> f64 {
        rank / out_degree as f64
    }

    #[inline(always)]
    fn apply(&self, _: Vertex, inflow: Inflow, rank: &mut [f64]) {
        rank[0] = 0.15 + 0.85 * inflow.sum()[0];
    }
}

/// Columns `seed`, `feature0` and `feature1`. The features always sum to 1, so only the first is kept.
#[derive(Clone, Debug)]
pub struct GraphBoltLabels {
    seeds: Vec<Name>,
    rounds: usize,
    modulus: f64,
}

impl GraphBoltLabels {
    /// Runs this many rounds, from features that follow from each vertex's id and `modulus`.
    pub fn new(seeds: impl IntoIterator<Item = impl Into<Name>>, rounds: usize, modulus: f64) -> Self {
        GraphBoltLabels { seeds: names(seeds), rounds, modulus }
    }
}

/// `value % modulus` for a positive value. Scaling by a power of two is exact, and far quicker.
#[inline]
pub(crate) fn remainder(value: f64, modulus: f64) -> f64 {
    let quotient = value / modulus;
    if modulus.to_bits() << 12 == 0 && (0.0..1e15).contains(&quotient) {
        return value - (quotient as i64) as f64 * modulus;
    }
    value % modulus
}

impl Accumulative for GraphBoltLabels {
    const WEIGHTED: bool = true;

    fn columns(&self) -> Vec<String> {
        ["seed", "feature0", "feature1"].map(String::from).into()
    }

    fn sources(&self) -> &[Name] {
        &self.seeds
    }

    fn identity(&self) -> String {
        format!("GraphBoltLabels with modulus {}", self.modulus)
    }

    fn stop(&self) -> Stop {
        Stop::rounds(self.rounds)
    }

    fn start(&self, vertex: Vertex, _: usize, feature: &mut [f64]) {
        let id = vertex.id().as_integer().unwrap_or(0);
        let [first, second] = [3, 4].map(|offset| remainder((id + offset) as f64 * 1.23456, self.modulus));
        feature[0] = first / (first + second);
    }

    #[inline]
    fn contribution(&self, feature: f64, _: usize) -> f64 {
        feature
    }

    #[inline(always)]
    fn apply(&self, vertex: Vertex, inflow: Inflow, feature: &mut [f64]) {
        let (own, weight) = (inflow.own()[0], inflow.weight());
        let keeps = weight == 0.0 || vertex.is_source();
        feature[0] = if keeps { own } else { 0.15 * own + 0.85 * (inflow.sum()[0] / weight) };
    }

    fn show(&self, vertex: Vertex, feature: &[f64], _: f64, row: &mut Vec<Value>) {
        row.extend([
            Value::Count(vertex.is_source().into()),
            Value::Real(feature[0]),
            Value::Real(1.0 - feature[0]),
        ]);
    }
}
