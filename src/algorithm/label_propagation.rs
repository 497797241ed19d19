//! Seeded label propagation.

use super::{Accumulative, Inflow, Stop, Vertex};
use crate::{Name, Value};
use hashbrown::HashMap;
use std::ops::Range;
use std::sync::Arc;

/// Columns `label` and `score`. A seed scores 1 for its label and 0 for the others. Any other vertex
/// scores the damping times the weighted mean over its in-neighbours.
///
/// The result is the best label and its score. A score within the tolerance of 0 cannot be told from
/// none, and gives no label. Scores within the tolerance of each other tie, and the first label wins.
#[derive(Clone, Debug)]
pub struct LabelPropagation {
    seeds: Vec<Name>,
    /// Each seed's index into `labels`, or any greater number if its label is left out.
    lanes: Vec<usize>,
    labels: Vec<Arc<str>>,
    pub(crate) damping: f64,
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

    /// The error that the scores may have. The other half of the tolerance is spent on rounding to "no label".
    pub(crate) fn noise(&self) -> f64 {
        self.tolerance / 2.0
    }

    pub(crate) fn lane_of(&self, seed: usize) -> usize {
        self.lanes[seed]
    }

    /// The same with only some of the labels. The seeds of the others score 0.
    pub(crate) fn only(&self, lanes: Range<usize>) -> Self {
        let shifted = self.lanes.iter().map(|lane| lane.wrapping_sub(lanes.start)).collect();
        LabelPropagation {
            seeds: self.seeds.clone(),
            lanes: shifted,
            labels: self.labels[lanes].into(),
            ..*self
        }
    }

    /// The lane that wins and the best score, among `scores` in order of lane and the `later` lanes' winner.
    pub(crate) fn choose(
        &self,
        scores: impl DoubleEndedIterator<Item = (usize, f64)>,
        later: (Option<usize>, f64),
    ) -> (Option<usize>, f64) {
        scores.rfold(later, |(winner, best), (lane, score)| {
            let wins = score > self.noise() && score >= best - self.tolerance;
            (if wins { Some(lane) } else { winner }, best.max(score))
        })
    }

    pub(crate) fn results(&self, (winner, best): (Option<usize>, f64)) -> [Value; 2] {
        match winner {
            Some(lane) => [Value::Text(self.labels[lane].clone()), Value::Real(best)],
            None => [Value::Empty, Value::Real(0.0)],
        }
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
        Stop::absolute(self.noise(), self.damping)
    }

    fn start(&self, vertex: Vertex, _: usize, scores: &mut [f64]) {
        if let Some(score) = vertex.source_index().and_then(|seed| scores.get_mut(self.lanes[seed])) {
            *score = 1.0;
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
        row.extend(self.results(self.choose(scores.iter().copied().enumerate(), (None, 0.0))));
    }
}
