//! What every solver works with, and on.

use super::budget::Scale;
use super::flow_schedule::FlowSchedule;
use crate::algorithm::Sources;
use crate::parallel::{Ranks, ThreadPool};
use crate::store::{Slot, Store, Table};
use crate::tuning::Tuning;
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// All that an algorithm knows about the vertices.
#[derive(Clone)]
pub(crate) struct VertexData {
    pub tables: Vec<Table>,
    /// What results are scaled by.
    pub total: f64,
    pub sources: Arc<Sources>,
    /// The size of each component by its key, if those are kept.
    pub sizes: Arc<hashbrown::HashMap<u64, u64>>,
    /// That of the communities, if the algorithm finds any.
    pub modularity: Option<f64>,
}

impl VertexData {
    /// All but the tables.
    pub fn with_tables(&self, tables: Vec<Table>) -> VertexData {
        VertexData { tables, sources: self.sources.clone(), sizes: self.sizes.clone(), ..*self }
    }
}

/// What a solver works with.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub store: &'a Store,
    pub thread_pool: &'a ThreadPool,
    pub ranks: &'a Ranks,
    pub tuning: &'a Tuning,
    /// Whether anyone wants to know which vertices changed.
    pub tracking: bool,
    /// The flows that this batch can reach, if that is known.
    pub schedule: Option<&'a FlowSchedule>,
}

impl Context<'_> {
    /// Whether this much work, counted in edges, is worth waking the other threads for.
    #[inline]
    pub fn is_worth_threads(&self, work: u64) -> bool {
        self.thread_pool.threads() > 1 && work >= self.tuning.parallel_from as u64 * 16
    }

    /// Whether this much work is done by several threads or ranks.
    #[inline]
    pub fn is_shared(&self, work: u64) -> bool {
        !self.owns_all_flows() || self.is_worth_threads(work)
    }

    /// Runs many short parallel steps, of this much work each, between which no thread goes to sleep.
    pub fn keep_awake<T: Send>(&self, work: u64, steps: impl FnOnce() -> T + Send) -> T {
        // A transport may only be used from the thread that made it.
        if self.owns_all_flows() && self.is_worth_threads(work) {
            self.thread_pool.keep_awake(steps)
        } else {
            steps()
        }
    }

    /// What it costs for all threads, or all ranks, to wait for each other once.
    pub fn barrier_cost(&self) -> u64 {
        match self.ranks.is_cluster() {
            true => 2 << self.store.shape.shift,
            false => self.tuning.parallel_from as u64 / 8,
        }
    }

    /// What one exchange among the ranks costs: in one process, nothing.
    #[inline]
    pub fn exchange_cost(&self) -> u64 {
        self.barrier_cost() * u64::from(!self.owns_all_flows())
    }

    /// Whether every row can be read here, and every value is current.
    #[inline]
    pub fn owns_all_flows(&self) -> bool {
        !self.ranks.is_cluster()
    }

    #[inline]
    pub fn scale(&self) -> Scale {
        let size = self.store.arcs() + self.store.vertices * 6 + self.store.shape.flow_size() as u64;
        // Ranks may differ in their threads, so there only the Workers are counted.
        let helpers = match self.ranks.is_cluster() {
            true => self.ranks.count() - 2,
            false => (self.thread_pool.threads() - 1) * usize::from(self.is_worth_threads(size)),
        };
        // Memory bandwidth limits the speed-up from more threads.
        let speedup = (1.0 + 0.75 * helpers as f64).min(8.0);
        // A pass over the slots, and a few flows' worth for waking the threads.
        let floor = ((self.store.slots() + 8 * self.store.shape.flow_size()) as f64 / speedup) as u64;
        let Tuning { parallel_from, never_restart, .. } = *self.tuning;
        Scale { size, floor, speedup, large_batch: parallel_from as u64, never_restart }
    }
}

/// What solvers have done in one call.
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

/// Visits `flows` on all threads, starting them in the order given, and returns what each gave.
pub(super) fn each_flow<T: Send>(cx: Context, flows: &[usize], visit: impl Fn(usize) -> T + Sync) -> Vec<T> {
    if !cx.is_worth_threads(cx.store.arcs() + cx.store.vertices * 4) {
        return flows.iter().map(|&flow| visit(flow)).collect();
    }
    let next = AtomicUsize::new(0);
    let take_turns =
        |_| std::iter::from_fn(|| flows.get(next.fetch_add(1, Relaxed))).map(|&flow| visit(flow));
    cx.thread_pool
        .install(|| (0..cx.thread_pool.threads()).into_par_iter().flat_map_iter(take_turns).collect())
}

/// The same for flows that are visited again and again. Each thread starts on a stretch of its own, which its
/// cache may still hold, and then helps with the others.
pub(super) fn each_flow_again<T: Send>(
    cx: Context,
    flows: &[usize],
    visit: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let threads = cx.thread_pool.threads();
    if !cx.is_worth_threads(cx.store.arcs() + cx.store.vertices * 4) || flows.len() < 2 {
        return flows.iter().map(|&flow| visit(flow)).collect();
    }
    let stretch = |thread| &flows[thread * flows.len() / threads..(thread + 1) * flows.len() / threads];
    let stretches = Vec::from_iter((0..threads).map(|thread| (stretch(thread), AtomicUsize::new(0))));
    let take_turns = |_| {
        let (before, from_own) = stretches.split_at(rayon::current_thread_index().unwrap_or(0));
        let each = from_own.iter().chain(before);
        each.flat_map(|(flows, next)| std::iter::from_fn(|| flows.get(next.fetch_add(1, Relaxed))))
            .map(|&flow| visit(flow))
    };
    cx.thread_pool.install(|| (0..threads).into_par_iter().flat_map_iter(take_turns).collect())
}
