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

/// The arguments of one call to a solver.
pub(crate) struct Call<'a> {
    pub cx: Context<'a>,
    pub data: &'a mut VertexData,
    pub budget: &'a mut Budget,
    pub outcome: &'a mut Outcome,
}

/// An algorithm's batch mode. In a cluster, every rank makes each call at the same point.
pub(crate) trait Solver: Send + Sync {
    /// Computes from scratch, whatever the tables hold.
    fn start(&mut self, call: &mut Call);

    /// Brings the data up to date with a batch that the store has applied. Over budget, it either
    /// gives up or recomputes by itself from what it has finished.
    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget>;

    /// The same, for what event mode has left.
    fn finish(&mut self, _: &mut Call, _: &Unfinished) -> Result<(), OverBudget> {
        Ok(())
    }

    /// Takes note that vertices have new slots or owners, and that their tables went with them.
    fn moved(&mut self, _: Context, _: &mut VertexData) {}

    /// Rebuilds everything else from the tables that hold the result.
    fn resume(&mut self, call: &mut Call) {
        self.moved(call.cx, call.data);
    }

    /// None unless it or its handler reads the vertex order of neighbours on other ranks. Then a Worker is told of
    /// each new one, with its words in the tables from this one on.
    fn introduces(&self) -> Option<usize> {
        None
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
    /// Why it cannot run across ranks, if it cannot.
    pub needs_one_process: Option<&'static str>,
    /// Whether it is the [compact form](super::Parts::compact) of its query, whose values are not stored.
    pub is_compact: bool,
    /// Whether the data is yet to be computed.
    pub fresh: bool,
    pub budget: Budget,
    pub unfinished: Unfinished,
}

impl Instance {
    /// Brings the data up to date with a batch, within the budget.
    #[inline]
    pub fn solve(&mut self, cx: Context, data: &mut VertexData, delta: &Delta, outcome: &mut Outcome) {
        let changes = delta.size();
        if self.fresh || cx.tuning.always_restart {
            self.run(cx, data, changes, outcome, |_, _| Err(OverBudget));
        } else if changes > 0 || !delta.died.is_empty() {
            self.run(cx, data, changes, outcome, |solver, call| solver.update(call, delta));
        }
    }

    /// Completes what event mode has left, within the budget.
    pub fn finish(&mut self, cx: Context, data: &mut VertexData, outcome: &mut Outcome) {
        let unfinished = std::mem::take(&mut self.unfinished);
        let changes = cx.ranks.sum((unfinished.orphans.len() + unfinished.deferred.len()) as u64);
        if changes > 0 {
            self.run(cx, data, changes, outcome, |solver, call| solver.finish(call, &unfinished));
        }
    }

    /// Carries on from results that were put into the tables.
    pub fn resume(&mut self, cx: Context, data: &mut VertexData, outcome: &mut Outcome) {
        self.run(cx, data, 0, outcome, |solver, call| {
            solver.resume(call);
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
        repair: impl FnOnce(&mut dyn Solver, &mut Call) -> Result<(), OverBudget>,
    ) {
        let earlier_failure = outcome.failure.take();
        outcome.work += self.budget.run(cx.scale(), changes, |budget| {
            let call = &mut Call { cx, data, budget, outcome };
            if repair(&mut *self.solver, call).is_err() {
                cx.store.expect_pass();
                call.budget.restart();
                self.solver.start(call);
                outcome.restarted = true;
            }
        });
        self.fresh = outcome.failure.is_some();
        outcome.failure = earlier_failure.or(outcome.failure.take());
    }
}
