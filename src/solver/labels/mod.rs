//! Seeded label propagation with many labels, in bounded memory.
//!
//! Only each vertex's best label and score are in its table. While all the scores fit, the accumulative solver keeps
//! them. Otherwise only those that are not zero are kept, which suits labels that stay near their seeds. If even
//! those are too many, each batch computes a few labels at a time from scratch.

mod dense;
mod sparse;

use super::{Call, Context, OverBudget, Solver, VertexData};
use crate::algorithm::{Accumulative, LabelPropagation};
use crate::store::{Delta, Slot, Table};
use dense::DenseScores;
use sparse::SparseScores;
use std::sync::Arc;

/// The labels that are computed together when no scores are kept: a cache line of them.
const GROUP: usize = 8;

#[derive(Default)]
enum Scores {
    #[default]
    Dropped,
    Dense(Box<DenseScores>),
    Sparse(SparseScores),
}

pub(super) struct ManyLabels {
    algorithm: Arc<LabelPropagation>,
    scores: Scores,
    /// The graph's arcs when the sparse scores were last too many.
    too_many_at: Option<u64>,
}

/// Each vertex's label, as its lane plus 1 or else 0, and its best score.
#[derive(Clone, Copy)]
pub(super) struct Best<'a>(pub &'a Table);

impl Best<'_> {
    pub fn get(self, vertex: Slot) -> (Option<usize>, f64) {
        let mut words = self.0.read(vertex);
        let [label, score] = [(); 2].map(|()| words.next().unwrap_or(0));
        ((label as usize).checked_sub(1), f64::from_bits(score))
    }

    fn set(self, vertex: Slot, (lane, score): (Option<usize>, f64)) {
        self.0.write(vertex, [lane.map_or(0, |lane| lane as u64 + 1), score.to_bits()]);
    }
}

impl ManyLabels {
    pub fn new(algorithm: Arc<LabelPropagation>) -> Self {
        ManyLabels { algorithm, scores: Scores::Dropped, too_many_at: None }
    }

    fn all_fit(&self, cx: Context) -> bool {
        3 * self.algorithm.lanes() * cx.store.slots() <= cx.tuning.score_words
    }
}

impl Solver for ManyLabels {
    fn start(&mut self, call: &mut Call) {
        let (store, lanes) = (call.cx.store, self.algorithm.lanes());
        self.scores = Scores::Dropped;
        call.outcome.swept(store);
        call.data.tables[0].reset_all();
        if self.all_fit(call.cx) {
            self.scores = Scores::Dense(Box::new(DenseScores::start(&self.algorithm, 0..lanes, call)));
            return;
        }
        if self.too_many_at.is_none_or(|arcs| store.arcs() < arcs / 2) {
            if let Ok(scores) = SparseScores::start(&self.algorithm, call) {
                (self.scores, self.too_many_at) = (Scores::Sparse(scores), None);
                return;
            }
            self.too_many_at = Some(store.arcs());
            call.data.tables[0].reset_all();
        }
        for first in (0..lanes).step_by(GROUP).rev() {
            DenseScores::start(&self.algorithm, first..lanes.min(first + GROUP), call);
            if call.outcome.failure.is_some() {
                return;
            }
        }
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let all_fit = self.all_fit(call.cx);
        match &mut self.scores {
            Scores::Dense(scores) if all_fit => scores.update(call, delta),
            Scores::Sparse(scores) => scores.update(&self.algorithm, call, delta),
            _ => Err(OverBudget),
        }
    }

    fn moved(&mut self, _: Context, _: &mut VertexData) {
        self.scores = Scores::Dropped;
    }

    fn resume(&mut self, call: &mut Call) {
        call.budget.restart();
        self.start(call);
    }
}
