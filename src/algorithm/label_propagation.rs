//! Seeded label propagation.

use super::{Accumulative, Inflow, Stop, Vertex};
use crate::{Name, Value};
use hashbrown::HashMap;
use std::sync::Arc;

/// Columns `label` and `score`. A seed scores 1 for its label and 0 for the others. Any other vertex
/// scores the damping times the weighted mean over its in-neighbours.
///
/// The result is the best label and its score. A score within the tolerance of 0 cannot be told from
/// none, and gives no label. Scores within the tolerance of each other tie, and the first label wins.
#[derive(Clone, Debug)]
pub struct LabelPropagation {
    seeds: Vec<Name>,
    /// Each seed's index into `labels`.
    lanes: Vec<usize>,
    labels: Vec<Arc<str>>,
    damping: f64,
    tolerance: f64,
}

impl LabelPropagation {
    /// Spreads the labels of these `(vertex, label)` seeds, with damping 0.85, to a tolerance of 1e-6.
    /// A seed that is listed twice keeps its last label.
    pub fn new(seeds: impl IntoIterator<Item = (impl Into<Name>, impl AsRef<str>)>) -> Self {
        let mut this =
            LabelPropagation { seeds: vec![], lanes: vec![], labels: vec![], damping: 0.85, tolerance: 1e-6 };
        let (mut lane_of, mut index_of) = (HashMap::<Arc<str>, usize>::new(), HashMap::<Name, usize>::new());
        for (seed, label) in seeds {
            let lane = *lane_of.entry(label.as_ref().into()).or_insert_with_key(|label| {
                this.labels.push(label.clone());
                this.labels.len() - 1
            });
            let index = *index_of.entry(seed.into()).or_insert_with_key(|seed| {
                this.seeds.push(seed.clone());
                this.lanes.push(lane);
                this.seeds.len() - 1
            });
            this.lanes[index] = lane;
        }
        this
    }

    /// The share of a score that survives one edge.
    pub fn damping(self, damping: f64) -> Self {
        LabelPropagation { damping, ..self }
    }

    /// The most by which any score may be off.
    pub fn tolerance(self, tolerance: f64) -> Self {
        LabelPropagation { tolerance, ..self }
    }
}

impl Accumulative for LabelPropagation {
    const WEIGHTED: bool = true;
    const AVERAGES: bool = true;

    fn columns(&self) -> Vec<String> {
        vec!["label".into(), "score".into()]
    }

    #[inline]
    fn lanes(&self) -> usize {
        self.labels.len().max(1)
    }

    fn sources(&self) -> &[Name] {
        &self.seeds
    }

    fn identity(&self) -> String {
        let labels = serde_json::Value::from_iter(self.labels.iter().map(|label| &**label));
        format!("LabelPropagation of {labels} as {}", serde_json::Value::from(&self.lanes[..]))
    }

    fn stop(&self) -> Stop {
        // The other half of the tolerance is spent on rounding to "no label".
        Stop::absolute(self.tolerance / 2.0, self.damping)
    }

    fn start(&self, vertex: Vertex, _: usize, scores: &mut [f64]) {
        if let Some(seed) = vertex.source_index() {
            scores[self.lanes[seed]] = 1.0;
        }
    }

    #[inline]
    fn contribution(&self, score: f64, _: usize) -> f64 {
        score
    }

    #[inline(always)]
    fn apply(&self, vertex: Vertex, inflow: Inflow, scores: &mut [f64]) {
        let weight = inflow.weight();
        if vertex.is_source() || weight <= 0.0 {
            scores.fill(0.0);
            return self.start(vertex, 0, scores);
        }
        for (score, sum) in scores.iter_mut().zip(inflow.sum()) {
            *score = self.damping * (sum / weight);
        }
    }

    fn show(&self, _: Vertex, scores: &[f64], _: f64, row: &mut Vec<Value>) {
        let best = scores.iter().copied().fold(0.0, f64::max);
        let noise = self.tolerance / 2.0;
        match scores.iter().position(|&score| score > noise && score >= best - self.tolerance) {
            Some(lane) => row.extend([Value::Text(self.labels[lane].clone()), Value::Real(best)]),
            None => row.extend([Value::Empty, Value::Real(0.0)]),
        }
    }
}
