//! An algorithm attached to a store: its state, and its parts for each mode.

mod event;
mod flow_count;
mod handler;
mod links;
mod queue;
mod readers;
mod recipe;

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
}

/// What solvers have done since it was last taken.
#[derive(Default)]
pub(crate) struct Outcome {
    /// Vertices whose result may have changed, with repeats, if changes are tracked.
    pub changed: Vec<Slot>,
    pub all_changed: bool,
    pub flows_run: u64,
    pub restarted: bool,
}

impl Outcome {
    /// Records a pass over every flow.
    pub fn swept(&mut self, store: &Store) {
        self.all_changed = true;
        self.flows_run += store.local_flows().count() as u64;
    }
}

/// An algorithm's batch mode. In a cluster, every rank makes each call at the same point.
pub(crate) trait Solver: Send + Sync {
    /// Computes from scratch, whatever the tables hold.
    fn start(&mut self, cx: Context, state: &mut State, outcome: &mut Outcome);

    /// Brings the state up to date with a batch that the store has applied.
    fn update(&mut self, cx: Context, state: &mut State, delta: &Delta, outcome: &mut Outcome);

    /// Finds new key edges for the `orphans` that event mode has left without.
    fn repair(&mut self, _: Context, _: &mut State, _orphans: &[Slot], _: &mut Outcome) {}

    /// Takes note that vertices have new slots or owners, and that their tables went with them.
    fn moved(&mut self, _: Context, _: &mut State) {}

    /// Rebuilds everything else from the tables that hold the result.
    fn resume(&mut self, cx: Context, state: &mut State, _: &mut Outcome) {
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
}
