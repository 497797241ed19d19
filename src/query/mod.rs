//! An algorithm attached to a store: its state, and its parts for each mode.

mod budget;
mod event;
mod flow_count;
mod handler;
mod links;
mod queue;
mod readers;
mod recipe;

pub(crate) use budget::{Budget, OverBudget, Scale};
pub(crate) use event::{Event, Kind, Note, Version};
pub(crate) use flow_count::FlowCount;
pub(crate) use handler::{Handler, Rows, Sink, Undo, Visit};
pub(crate) use links::{Link, Paths};
pub(crate) use queue::{NOTHING, Queue};
pub(crate) use readers::{CountReader, LaneReader, Reader, ScalarReader, SelectiveReader};
pub(crate) use recipe::{Meaning, Recipe, ScalarKind};

use crate::algorithm::Sources;
use crate::parallel::{Crew, Ranks};
use crate::store::{Delta, Slot, Store, Table};
use crate::tuning::Tuning;
use std::sync::Arc;

/// All that an algorithm knows about the vertices.
#[derive(Clone)]
pub(crate) struct State {
    pub tables: Vec<Table>,
    /// What results are scaled by.
    pub total: f64,
    pub sources: Arc<Sources>,
}

/// What a solver works with.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub store: &'a Store,
    pub crew: &'a Crew,
    pub ranks: &'a Ranks,
    pub tuning: &'a Tuning,
    /// Whether anyone wants to know which vertices changed.
    pub tracking: bool,
}

impl Context<'_> {
    /// Whether this much work, counted in edges, is worth waking the other threads for.
    #[inline]
    pub fn is_worth_threads(&self, work: u64) -> bool {
        self.crew.threads() > 1 && work >= self.tuning.parallel_from as u64 * 16
    }

    /// What it costs for all threads, or all ranks, to wait for each other once.
    pub fn barrier_cost(&self) -> u64 {
        match self.ranks.is_cluster() {
            true => 2 << self.store.shape.shift,
            false => self.tuning.parallel_from as u64 / 8,
        }
    }

    #[inline]
    pub fn scale(&self) -> Scale {
        let size = self.store.arcs() + self.store.vertices * 6 + self.store.shape.flow_size() as u64;
        // Ranks may differ in their threads, so there only the Workers are counted.
        let helpers = match self.ranks.is_cluster() {
            true => self.ranks.count() - 2,
            false => (self.crew.threads() - 1) * usize::from(self.is_worth_threads(size)),
        };
        // Memory soon bounds what more of them gain.
        let speedup = (1.0 + 0.75 * helpers as f64).min(8.0);
        // A pass over the slots, and a few flows' worth for waking the threads.
        let floor = ((self.store.slots() + 8 * self.store.shape.flow_size()) as f64 / speedup) as u64;
        let Tuning { parallel_from, never_restart, .. } = *self.tuning;
        Scale { size, floor, speedup, large_batch: parallel_from as u64, never_restart }
    }
}

/// What solvers have done since it was last taken.
#[derive(Default)]
pub(crate) struct Outcome {
    /// Vertices whose result may have changed, with repeats, if changes are tracked.
    pub changed: Vec<Slot>,
    pub all_changed: bool,
    pub flows_run: u64,
    pub restarted: bool,
    /// As the budgets count it.
    pub work: u64,
    /// Why an algorithm has no result.
    pub failure: Option<String>,
}

impl Outcome {
    /// Records a pass over every flow.
    pub fn swept(&mut self, store: &Store) {
        self.all_changed = true;
        self.flows_run += store.local_flows().count() as u64;
    }
}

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
    fn start(&mut self, cx: Context, state: &mut State, budget: &mut Budget, outcome: &mut Outcome);

    /// Brings the state up to date with a batch that the store has applied. Over budget, it either
    /// gives up or recomputes by itself from what it has finished.
    fn update(
        &mut self,
        cx: Context,
        state: &mut State,
        delta: &Delta,
        budget: &mut Budget,
        outcome: &mut Outcome,
    ) -> Result<(), OverBudget>;

    /// The same, for what event mode has left.
    fn finish(
        &mut self,
        _: Context,
        _: &mut State,
        _: &Unfinished,
        _: &mut Budget,
        _: &mut Outcome,
    ) -> Result<(), OverBudget> {
        Ok(())
    }

    /// Takes note that vertices have new slots or owners, and that their tables went with them.
    fn moved(&mut self, _: Context, _: &mut State) {}

    /// Rebuilds everything else from the tables that hold the result.
    fn resume(&mut self, cx: Context, state: &mut State, _: &mut Budget, _: &mut Outcome) {
        self.moved(cx, state);
    }
}

/// What the flows should follow to suit an algorithm.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dependence {
    /// One key edge for each vertex, in the state's [`Paths`].
    KeyEdges,
    /// Every edge.
    AllEdges,
    /// Nothing travels far.
    Local,
}

/// One algorithm on the store. A query has one, or for `reach` one for each source.
pub(crate) struct Member {
    /// How many of the leading tables hold the result. The others can be derived from them.
    pub kept: usize,
    pub solver: Box<dyn Solver>,
    pub handler: Option<Arc<dyn Handler>>,
    pub dependence: Dependence,
    pub reads_weights: bool,
    /// Whether the state is yet to be computed.
    pub fresh: bool,
    pub budget: Budget,
    pub unfinished: Unfinished,
}

impl Member {
    /// Brings the state up to date with a batch, within the budget.
    #[inline]
    pub fn solve(&mut self, cx: Context, state: &mut State, delta: &Delta, outcome: &mut Outcome) {
        let changes = delta.tally.changed() + delta.born.len() as u64;
        if self.fresh || cx.tuning.always_restart {
            self.run(cx, state, changes, outcome, |_, _, _, _| Err(OverBudget));
        } else if changes > 0 || !delta.died.is_empty() {
            self.run(cx, state, changes, outcome, |solver, state, budget, outcome| {
                solver.update(cx, state, delta, budget, outcome)
            });
        }
    }

    /// Completes what event mode has left, within the budget.
    pub fn finish(&mut self, cx: Context, state: &mut State, outcome: &mut Outcome) {
        let unfinished = std::mem::take(&mut self.unfinished);
        let changes = cx.ranks.sum((unfinished.orphans.len() + unfinished.deferred.len()) as u64);
        if changes > 0 {
            self.run(cx, state, changes, outcome, |solver, state, budget, outcome| {
                solver.finish(cx, state, &unfinished, budget, outcome)
            });
        }
    }

    /// Carries on from results that were put into the tables.
    pub fn resume(&mut self, cx: Context, state: &mut State, outcome: &mut Outcome) {
        self.run(cx, state, 0, outcome, |solver, state, budget, outcome| {
            solver.resume(cx, state, budget, outcome);
            Ok(())
        });
    }

    /// Runs a repair, and if that is given up computes from scratch.
    #[inline]
    fn run(
        &mut self,
        cx: Context,
        state: &mut State,
        changes: u64,
        outcome: &mut Outcome,
        repair: impl FnOnce(&mut dyn Solver, &mut State, &mut Budget, &mut Outcome) -> Result<(), OverBudget>,
    ) {
        let earlier_failure = outcome.failure.take();
        outcome.work += self.budget.run(cx.scale(), changes, |budget| {
            if repair(&mut *self.solver, state, budget, outcome).is_err() {
                budget.restart();
                self.solver.start(cx, state, budget, outcome);
                outcome.restarted = true;
            }
        });
        self.fresh = outcome.failure.is_some();
        outcome.failure = earlier_failure.or(outcome.failure.take());
    }
}
