//! Every vertex's scores for a range of labels, under the accumulative solver.

use super::Best;
use crate::algorithm::LabelPropagation;
use crate::solver::accumulative::Converged;
use crate::solver::context::each_flow;
use crate::solver::{Call, Outcome, OverBudget, Solver, VertexData};
use crate::store::{Delta, Slot};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub(super) struct DenseScores {
    algorithm: Arc<LabelPropagation>,
    first: usize,
    solver: Converged<LabelPropagation>,
    data: VertexData,
}

impl DenseScores {
    /// The table must hold the best of the labels after `lanes`, and then holds the best of these too.
    pub fn start(algorithm: &LabelPropagation, lanes: Range<usize>, call: &mut Call) -> Self {
        let data = call.data.with_tables(Converged::<LabelPropagation>::tables(lanes.len()));
        let (first, algorithm) = (lanes.start, Arc::new(algorithm.only(lanes)));
        let solver = Converged::new(algorithm.clone(), algorithm.noise(), algorithm.damping, false);
        let mut this = DenseScores { algorithm, first, solver, data };
        this.run(call, |solver, call| solver.start(call));
        this.choose_all(call);
        this
    }

    /// For all the labels.
    pub fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let mut own = Outcome::default();
        let cx = crate::solver::Context { tracking: true, ..call.cx };
        let inner = &mut Call { cx, data: call.data, budget: call.budget, outcome: &mut own };
        self.run(inner, |solver, call| solver.update(call, delta))?;
        self.data.tables.iter().for_each(|table| delta.died.iter().for_each(|&vertex| table.reset(vertex)));
        own.changed.extend(&delta.born);
        if own.all_changed {
            call.data.tables[0].reset_all();
            self.choose_all(call);
        } else {
            for &vertex in &own.changed {
                call.data.tables[0].reset(vertex);
                self.choose(Best(&call.data.tables[0]), vertex);
            }
        }
        call.outcome.all_changed |= own.all_changed;
        call.outcome.changed.extend(own.changed.into_iter().filter(|_| call.cx.tracking));
        call.outcome.flows_run += own.flows_run;
        call.outcome.failure = own.failure;
        Ok(())
    }

    fn run<T>(&mut self, call: &mut Call, work: impl FnOnce(&mut dyn Solver, &mut Call) -> T) -> T {
        self.data.sources = call.data.sources.clone();
        self.data.tables.iter_mut().for_each(|table| table.resize(call.cx.store.slots()));
        let (budget, outcome) = (&mut *call.budget, &mut *call.outcome);
        work(&mut self.solver, &mut Call { cx: call.cx, data: &mut self.data, budget, outcome })
    }

    fn choose(&self, best: Best, vertex: Slot) {
        let scores = self.data.tables[0].words(vertex).iter().enumerate();
        let scores = scores.map(|(at, word)| (self.first + at, f64::from_bits(word.load(Relaxed))));
        best.set(vertex, self.algorithm.choose(scores, best.get(vertex)));
    }

    fn choose_all(&self, call: &Call) {
        let (store, best) = (call.cx.store, Best(&call.data.tables[0]));
        each_flow(call.cx, &Vec::from_iter(store.local_flows()), |flow| {
            store.vertices_of(flow).for_each(|vertex| self.choose(best, vertex));
        });
    }
}
