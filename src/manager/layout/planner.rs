//! When the store is laid out again, and how.

use super::arrange;
use super::gradual::Gradual;
use super::sample::Sample;
use super::stats::GraphStats;
use crate::parallel::ThreadPool;
use crate::solver::Paths;
use crate::store::{Delta, Draft, Renumbering, Side, Store, in_vertex_order};
use graphfly_dtree::{Adjacency, DTrees};
use std::time::{Duration, Instant};

/// With this share of the edges inside flows already, no layout can gain what it costs.
const AMPLE_LOCALITY: f64 = 0.99;
/// Sweeps over values that stay in the cache gain nothing beyond this share, nor from a small rise in it.
const AMPLE_FOR_SWEEPS: f64 = 0.5;
const LEAST_GAIN_FOR_SWEEPS: f64 = 0.2;
/// A layout that is hurried waits until one edge in this many has changed.
const HURRIED_DRIFT: u64 = 16;
/// Where repairs reach far, as on roads, a layout saves as much on this many scanned edges as on an update.
const WORK_PER_UPDATE: u64 = 24;

impl Adjacency for Store {
    fn vertices(&self) -> usize {
        self.slots()
    }

    fn successors(&self, vertex: u32, visit: impl FnMut(u32)) {
        self.row(Side::Out, vertex).neighbours().for_each(visit);
    }

    fn predecessors(&self, vertex: u32, visit: impl FnMut(u32)) {
        self.row(self.shape.incoming(), vertex).neighbours().for_each(visit);
    }
}

/// Decides when the store is laid out again, and how.
#[derive(Default)]
pub(crate) struct LayoutPlanner {
    /// Edges changed since the last layout.
    drift: u64,
    edges_laid_out: u64,
    /// Whether the next layout is wanted as soon as the graph has changed a little.
    pub is_hurried: bool,
    /// Whether the first layout has been put off.
    is_put_off: bool,
    /// A new layout that is being made beside the batches.
    gradual: Option<Box<Gradual>>,
}

impl LayoutPlanner {
    /// Counts a batch's changes, and says whether [`LayoutPlanner::follow`] has anything to do with them.
    #[inline]
    pub fn count(&mut self, delta: &Delta) -> bool {
        self.drift += delta.tally.changed();
        self.gradual.is_some()
    }

    /// Counts the work of a repair toward a layout that has been put off.
    #[inline]
    pub fn count_work(&mut self, work: u64) {
        self.drift += if self.is_put_off { work / WORK_PER_UPDATE } else { 0 };
    }

    /// Takes a batch's changes into the layout under way. Returns the time that took.
    pub fn follow(&mut self, delta: &Delta) -> Duration {
        let started = Instant::now();
        self.gradual.iter_mut().for_each(|gradual| gradual.follow(delta));
        started.elapsed()
    }

    /// Takes note of changes that were made without it.
    pub fn lose_track(&mut self, changed: u64) {
        self.drift += changed;
        self.gradual = None;
    }

    /// Takes the present layout to be a good one.
    pub fn accept(&mut self, store: &Store) {
        (self.drift, self.edges_laid_out, self.gradual) = (0, store.edges, None);
        (self.is_hurried, self.is_put_off) = (false, false);
    }

    /// Accepts the present layout if a new one `can_wait` or there is nothing to improve, and says whether
    /// it did.
    pub fn accept_if(&mut self, store: &Store, can_wait: bool, sweeps_in_cache: bool) -> bool {
        let ample = if sweeps_in_cache { AMPLE_FOR_SWEEPS } else { AMPLE_LOCALITY };
        let is_good = can_wait || Sample::of(store).locality(|slot| slot) >= ample;
        if is_good {
            self.accept(store);
            self.is_put_off = can_wait;
        }
        is_good
    }

    /// Whether most slots are empty, beyond the flow that each of the `ranks` may be filling.
    pub fn is_hollow(store: &Store, ranks: usize) -> bool {
        store.vertices as usize + 4 * store.shape.flow_size()
            < store.slots().saturating_sub((ranks - 1) << store.shape.shift) / 4
    }

    /// Moving an edge costs about as much as drift adds to three updates, so that is when a new
    /// layout pays. A graph of one flow has nothing to gain, and one with no more edges than vertices
    /// too little for moving all those.
    pub fn is_due(&self, store: &Store) -> bool {
        let enough =
            if self.is_hurried { self.edges_laid_out / HURRIED_DRIFT } else { self.edges_laid_out * 3 };
        let has_drifted = self.drift
            > enough.max(store.vertices * u64::from(!self.is_hurried) + 4 * store.shape.flow_size() as u64);
        has_drifted && store.edges > store.vertices && store.vertices > store.shape.flow_size() as u64
    }

    /// A new slot for every vertex: by the key edges in `paths` if given, and otherwise by all edges.
    pub fn plan(&mut self, store: &Store, paths: Option<Paths>, sweeps_in_cache: bool) -> Renumbering {
        self.accept(store);
        let (size, stats) = (store.shape.flow_size(), &GraphStats::of(store));
        if let Some(paths) = paths {
            return arrange::by_key_edges(stats, arrange::parents(paths));
        }
        let mut trees = DTrees::build(store, Some(size));
        trees.grow(store.slots());
        let flows = trees.cut(size);
        drop(trees);
        let orders = [arrange::in_order(store, in_vertex_order(&store.order)), arrange::without_gaps(store)];
        let planned = arrange::by_flows(stats, flows, orders);
        let gain = stats.sample.locality(|old| planned.new_slot(old)) - stats.sample.locality(|old| old);
        if sweeps_in_cache && gain < LEAST_GAIN_FOR_SWEEPS { arrange::without_gaps(store) } else { planned }
    }

    /// Starts a layout by key edges that holds up no batch for long. Says whether it could.
    pub fn begin_gradually(&mut self, store: &Store, paths: Paths) -> bool {
        self.gradual = Gradual::begin(store, paths).map(Box::new);
        self.is_under_way()
    }

    #[inline]
    pub fn is_under_way(&self) -> bool {
        self.gradual.is_some()
    }

    /// Does the last batch's share of the layout under way, and returns that once it is complete.
    pub fn advance(&mut self, store: &Store, thread_pool: &ThreadPool) -> Option<Draft> {
        let draft = self.gradual.as_mut()?.advance(store, thread_pool)?;
        self.accept(store);
        Some(draft)
    }

    /// A layout that only closes the gaps.
    pub fn compact(&mut self, store: &Store) -> Renumbering {
        self.gradual = None;
        arrange::without_gaps(store)
    }
}
