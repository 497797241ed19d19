//! Laying the store out again, and having all that refers to slots follow.

use super::layout::{LayoutPlanner, groups};
use super::publisher::Publisher;
use super::resolver::Resolver;
use super::scheduler::Scheduler;
use crate::cluster::Workers;
use crate::solver::{Dependence, Paths};
use crate::store::Renumbering;
use crate::tuning::Updates;
use crate::worker::Worker;

/// A graph with no more edges than this many flows have slots is laid out in a few milliseconds.
const QUICK_FLOWS: u64 = 16;
const CACHED_SLOTS: usize = 1 << 19;

/// The parts of the Manager that hold slots.
pub(super) struct Relayout<'a> {
    pub planner: &'a mut LayoutPlanner,
    pub resolver: &'a mut Resolver,
    pub scheduler: &'a mut Scheduler,
    pub publisher: &'a mut Publisher,
}

/// Works on the layout, for the algorithm that has most to gain, if that is due. Says whether it was.
#[inline]
pub(super) fn tend(mut parts: Relayout, workers: &mut Workers, is_first: bool) -> bool {
    let store = &workers.local.store;
    let is_large = store.vertices.min(store.edges) > store.shape.flow_size() as u64;
    let is_due = (is_first && is_large) || parts.planner.is_due(store);
    if is_due {
        store.expect_pass();
    }
    if parts.planner.is_under_way() {
        if let Some(draft) = parts.planner.advance(store, &workers.local.thread_pool) {
            parts.follow(&workers.local.adopt(draft));
        }
        parts.close_gaps(workers);
    } else if !(workers.local.tuning.layout && is_due) {
        return parts.close_gaps(workers);
    } else if !workers.are_local() {
        parts.planner.accept(store);
        if groups::improve(workers) {
            parts.follow_workers();
        }
        parts.close_gaps(workers);
    } else if parts.planner.accept_if(
        store,
        is_first && can_wait(&workers.local),
        sweeps_in_cache(&workers.local),
    ) {
        parts.close_gaps(workers);
        if is_first {
            workers.local.store.ask_for_huge_pages();
        }
    } else {
        let is_slow = store.edges > QUICK_FLOWS << store.shape.shift;
        let paths = key_edges(&workers.local).filter(|_| is_slow && !(is_first && is_large));
        if !paths.is_some_and(|paths| parts.planner.begin_gradually(store, paths)) {
            parts.lay_out(&mut workers.local);
        }
    }
    // Otherwise the next batch would have to build them.
    parts.scheduler.trees(workers);
    true
}

impl Relayout<'_> {
    #[inline]
    pub fn close_gaps(&mut self, workers: &mut Workers) -> bool {
        let store = &workers.local.store;
        if !LayoutPlanner::is_hollow(store, workers.local.ranks.count()) {
            return false;
        } else if !workers.are_local() {
            groups::compact(workers);
            self.follow_workers();
            return true;
        }
        let renumbering = self.planner.compact(store);
        workers.local.renumber(&renumbering);
        self.follow(&renumbering);
        true
    }

    fn lay_out(&mut self, local: &mut Worker) {
        // Memory is at its peak here, so the buffers of batches make way. They are put back afterwards,
        // or the next batch would stall on fresh pages while its other threads wait.
        let (changes, edits) = (local.free_deltas(), self.resolver.free_buffers());
        let renumbering = self.planner.plan(&local.store, key_edges(local), sweeps_in_cache(local));
        if !renumbering.is_identity() {
            local.renumber(&renumbering);
            self.follow(&renumbering);
        }
        local.reserve_deltas(&changes);
        self.resolver.reserve_buffers(edits);
        local.store.ask_for_huge_pages();
    }

    /// Takes note of a layout that the Workers have made.
    fn follow_workers(&mut self) {
        self.scheduler.lose_track();
        self.publisher.snapshots.iter_mut().for_each(|snapshots| snapshots.invalidate());
    }

    fn follow(&mut self, renumbering: &Renumbering) {
        self.resolver.renumber(renumbering);
        self.scheduler.lose_track();
        self.publisher.renumber(renumbering);
    }
}

/// A layout by key edges costs about 70 ns an edge, and saves an update about 10.
fn can_wait(worker: &Worker) -> bool {
    worker.tuning.expects == Updates::Unknown && key_edges(worker).is_some()
}

/// Whether every algorithm has a tolerance, and what a sweep reads at random stays in the cache.
fn sweeps_in_cache(Worker { instances, store, .. }: &Worker) -> bool {
    let are_swept = instances.iter().all(|instance| instance.solver.follows_schedule());
    are_swept && !instances.is_empty() && store.slots() <= CACHED_SLOTS
}

fn first_instance(worker: &Worker, dependence: Dependence) -> Option<usize> {
    worker.instances.iter().position(|instance| instance.dependence == dependence && !instance.fresh)
}

/// The key edges that the layout follows, if any. Whole rounds cost far more than repairs, so an
/// algorithm that needs them decides instead.
fn key_edges(worker: &Worker) -> Option<Paths<'_>> {
    let lead = first_instance(worker, Dependence::KeyEdges)?;
    first_instance(worker, Dependence::AllEdges).is_none().then(|| Paths::of(&worker.data[lead]))
}
