//! One algorithm on the store: its solver for batches, its handler for events, and its budget.

use super::budget::{Budget, OverBudget};
use super::context::{Context, Outcome, VertexData};
use super::handler::Handler;
use crate::store::{Delta, Slot};
use std::sync::Arc;

/// The vertices that event mode leaves to an algorithm's solver.
#[derive(Default)]
pub(crate) struct Unfinished {
    /// Their key edges have been cut.
    pub orphans: Vec<Slot>,
    /// The budget ran out before their turn.
    pub deferred: Vec<Slot>,
}

/// An algorithm's batch mode. In a cluster, every rank makes each call at the same point.
pub(crate) trait Solver: Send + Sync {
    /// Computes from scratch, whatever the tables hold.
    fn start(&mut self, cx: Context, data: &mut VertexData, budget: &mut Budget, outcome: &mut Outcome);

    /// Brings the data up to date with a batch that the store has applied. Over budget, it either
    /// gives up or recomputes by itself from what it has finished.
    fn update(
        &mut self,
        cx: Context,
        data: &mut VertexData,
        delta: &Delta,
        budget: &mut Budget,
        outcome: &mut Outcome,
    ) -> Result<(), OverBudget>;

    /// The same, for what event mode has left.
    fn finish(
        &mut self,
        _: Context,
        _: &mut VertexData,
        _: &Unfinished,
        _: &mut Budget,
        _: &mut Outcome,
    ) -> Result<(), OverBudget> {
        Ok(())
    }

    /// Takes note that vertices have new slots or owners, and that their tables went with them.
    fn moved(&mut self, _: Context, _: &mut VertexData) {}

    /// Rebuilds everything else from the tables that hold the result.
    fn resume(&mut self, cx: Context, data: &mut VertexData, _: &mut Budget, _: &mut Outcome) {
        self.moved(cx, data);
    }

    /// Whether it reads [`Context::schedule`], which the Manager works out only then.
    fn follows_schedule(&self) -> bool {
        false
    }
}

/// What the flows should follow to suit an algorithm.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dependence {
    /// One key edge for each vertex, in its [`Paths`].
    KeyEdges,
    /// Every edge.
    AllEdges,
    /// Nothing travels far.
    Local,
}

/// One algorithm on the store. A query has one, or for `reach` one for each source.
pub(crate) struct Instance {
    /// How many of the leading tables hold the result. The others can be derived from them.
    pub kept: usize,
    pub solver: Box<dyn Solver>,
    pub handler: Option<Arc<dyn Handler>>,
    pub dependence: Dependence,
    pub reads_weights: bool,
    /// Whether the data is yet to be computed.
    pub fresh: bool,
    pub budget: Budget,
    pub unfinished: Unfinished,
}

impl Instance {
    /// Brings the data up to date with a batch, within the budget.
    #[inline]
    pub fn solve(&mut self, cx: Context, data: &mut VertexData, delta: &Delta, outcome: &mut Outcome) {
        let changes = delta.tally.changed() + delta.born.len() as u64;
        if self.fresh || cx.tuning.always_restart {
            self.run(cx, data, changes, outcome, |_, _, _, _| Err(OverBudget));
        } else if changes > 0 || !delta.died.is_empty() {
            self.run(cx, data, changes, outcome, |solver, data, budget, outcome| {
                solver.update(cx, data, delta, budget, outcome)
            });
        }
    }

    /// Completes what event mode has left, within the budget.
    pub fn finish(&mut self, cx: Context, data: &mut VertexData, outcome: &mut Outcome) {
        let unfinished = std::mem::take(&mut self.unfinished);
        let changes = cx.ranks.sum((unfinished.orphans.len() + unfinished.deferred.len()) as u64);
        if changes > 0 {
            self.run(cx, data, changes, outcome, |solver, data, budget, outcome| {
                solver.finish(cx, data, &unfinished, budget, outcome)
            });
        }
    }

    /// Carries on from results that were put into the tables.
    pub fn resume(&mut self, cx: Context, data: &mut VertexData, outcome: &mut Outcome) {
        self.run(cx, data, 0, outcome, |solver, data, budget, outcome| {
            solver.resume(cx, data, budget, outcome);
            Ok(())
        });
    }

    /// Runs a repair, and if that is given up computes from scratch.
    #[inline]
    fn run(
        &mut self,
        cx: Context,
        data: &mut VertexData,
        changes: u64,
        outcome: &mut Outcome,
        repair: impl FnOnce(&mut dyn Solver, &mut VertexData, &mut Budget, &mut Outcome) -> Result<(), OverBudget>,
    ) {
        let earlier_failure = outcome.failure.take();
        outcome.work += self.budget.run(cx.scale(), changes, |budget| {
            if repair(&mut *self.solver, data, budget, outcome).is_err() {
                budget.restart();
                self.solver.start(cx, data, budget, outcome);
                outcome.restarted = true;
            }
        });
        self.fresh = outcome.failure.is_some();
        outcome.failure = earlier_failure.or(outcome.failure.take());
    }
}
