//! Adaptive partitioning on its own: the vertices of a changing graph, in parts of even size.
//!
//! Vertices that stay on ties settle into small patches, with about a third of a mesh's edges still cut.
//! So V-cycles of multilevel refinement follow their steps.

use super::flows::deal_flows;
use super::multilevel::{count_cut, improve};
use super::settle::{activate, settle};
use crate::algorithm::scramble;
use crate::cluster::adapt::Adapter;
use crate::cluster::level::level;
use crate::cluster::placement::{Move, Part, Placement, SLACK, Units};
use crate::store::{Effect, Slot, Store, in_vertex_order};
use crate::{Batch, Engine, Error, Name, Options, Result};

/// V-cycles run once one edge in this many has changed.
const DRIFT_SHARE: u64 = 8;

/// Where vertices start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// By a hash of their names.
    Hash,
    /// With their flows, or if they come later, beside their neighbours.
    Flows,
}

/// How good a partition is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quality {
    /// Vertices in the graph.
    pub vertices: u64,
    /// Edges in the graph.
    pub edges: u64,
    /// The share of edges whose ends are in different parts.
    pub cut_ratio: f64,
    /// The largest part over the mean.
    pub imbalance: f64,
    /// The moves that vertices made to get here.
    pub migrations: u64,
}

/// A graph whose vertices move between parts to keep few edges cut.
pub struct Partitioner {
    /// Has no algorithm, and is never laid out, so vertices keep their slots.
    engine: Engine,
    start: Start,
    most_steps: usize,
    placement: Placement,
    adapter: Adapter,
    /// The vertices that may want to move.
    active: Vec<usize>,
    cut: u64,
    /// The edges that have changed since the last V-cycle.
    drift: u64,
}

impl Units for Store {
    #[inline]
    fn weight(&self, slot: usize) -> u64 {
        self.is_vertex(slot as Slot).into()
    }

    #[inline]
    fn neighbours(&self, slot: usize, mut visit: impl FnMut(usize, u64)) {
        for &side in self.shape.downstream(true) {
            let others = self.row(side, slot as Slot).neighbours().map(|other| other as usize);
            others.filter(|&other| other != slot).for_each(|other| visit(other, 1));
        }
    }
}

impl Partitioner {
    /// An empty graph. Adaptation takes at most `most_steps` after the initial graph and after each batch.
    pub fn new(options: Options, parts: usize, start: Start, most_steps: usize) -> Result<Self> {
        if !(1..=usize::from(Part::MAX)).contains(&parts) {
            return Err(Error::Options("the number of parts must be from 1 to 65,535".into()));
        }
        let (engine, placement) = (Engine::new(options)?, Placement { parts: vec![], sizes: vec![0; parts] });
        let (adapter, active) = Default::default();
        Ok(Partitioner { engine, start, most_steps, placement, adapter, active, cut: 0, drift: 0 })
    }

    /// Takes in a part of the initial graph.
    pub fn load(&mut self, batch: &Batch) -> Result<()> {
        self.engine.load(batch)
    }

    /// Partitions what has been loaded.
    pub fn place(&mut self) -> Quality {
        let (store, count) = (&self.engine.workers.local.store, self.placement.sizes.len());
        let parts = match self.start {
            Start::Hash => (0..store.slots()).map(|slot| hashed(store, slot as Slot, count)).collect(),
            Start::Flows => deal_flows(store, count, self.most_steps),
        };
        self.placement = Placement::new(store, parts, count);
        self.active = store.local_vertices().map(|slot| slot as usize).collect();
        (self.cut, self.drift) = (count_cut(store, &self.placement.parts), store.edges);
        // Later on, starting afresh would move most vertices.
        self.adapt(self.start == Start::Flows)
    }

    /// Applies a batch of updates, after [`Partitioner::place`], and adapts to it.
    pub fn apply(&mut self, batch: &Batch) -> Result<Quality> {
        let Engine { manager, workers, .. } = &mut self.engine;
        let resolved = manager.resolve(workers, batch, false)?;
        let delta = workers.mutate(&resolved.mutation);
        let (store, placement) = (&workers.local.store, &mut self.placement);
        placement.parts.resize(store.slots(), 0);
        place_new(store, placement, &delta.born, self.start);
        delta.died.iter().for_each(|&slot| placement.sizes[usize::from(placement.parts[slot as usize])] -= 1);
        for change in delta.changes().filter(|change| change.primary) {
            let ends = [change.at as usize, change.other as usize];
            let is_cut = u64::from(placement.parts[ends[0]] != placement.parts[ends[1]]);
            match change.effect {
                Effect::Added => self.cut += is_cut,
                Effect::Removed => self.cut -= is_cut,
                _ => continue,
            }
            self.active.extend(ends.iter().filter(|_| self.most_steps > 0));
        }
        self.drift += delta.tally.changed();
        workers.invalidate(delta);
        manager.release(&resolved.departures);
        Ok(self.adapt(false))
    }

    fn adapt(&mut self, afresh: bool) -> Quality {
        let migrations = if self.most_steps == 0 { 0 } else { self.migrate(afresh) };
        let store = &self.engine.workers.local.store;
        Quality {
            vertices: store.vertices,
            edges: store.edges,
            cut_ratio: self.cut as f64 / store.edges.max(1) as f64,
            imbalance: self.placement.imbalance(),
            migrations,
        }
    }

    /// Returns how many moves were made.
    fn migrate(&mut self, afresh: bool) -> u64 {
        let Partitioner { engine, placement, adapter, active, cut, drift, most_steps, .. } = self;
        let (store, mut migrations) = (&engine.workers.local.store, 0);
        let mut count = |placement: &mut Placement, moves: &[Move]| {
            *cut = cut.wrapping_add_signed(cut_difference(store, placement, moves));
            migrations += moves.len() as u64;
        };
        let moves = level(store, placement, SLACK);
        count(placement, &moves);
        activate(store, &moves, active);
        settle(store, placement, adapter, active, *most_steps, count);
        // A V-cycle takes passes over the whole graph, so it waits until a good part of that has changed.
        if *drift * DRIFT_SHARE < store.edges {
            return migrations;
        }
        *drift = 0;
        let before = placement.parts.clone();
        *cut = improve(store, placement, *cut, afresh);
        migrations + before.iter().zip(&placement.parts).filter(|(was, is)| was != is).count() as u64
    }

    /// Every vertex with its part, from 0, in vertex order.
    pub fn rows(&self) -> impl Iterator<Item = (Name, usize)> + '_ {
        let local = &self.engine.workers.local;
        let row = |slot: Slot| (local.results().name(slot), self.placement.parts[slot as usize].into());
        in_vertex_order(&local.store.order).into_iter().map(row)
    }
}

fn hashed(store: &Store, slot: Slot, parts: usize) -> Part {
    (scramble(store.order.get(slot)) % parts as u64) as Part
}

/// Gives new vertices their first parts.
fn place_new(store: &Store, placement: &mut Placement, born: &[Slot], start: Start) {
    let mut unplaced: hashbrown::HashSet<usize> = born.iter().map(|&slot| slot as usize).collect();
    let most = (store.vertices as f64 * SLACK / placement.sizes.len() as f64) as u64;
    for &slot in born {
        let mut part = hashed(store, slot, placement.sizes.len());
        if start == Start::Flows {
            let mut beside = None;
            store.neighbours(slot as usize, |other, _| {
                let has_room = !unplaced.contains(&other) && placement.size(placement.parts[other]) < most;
                beside = beside.or(has_room.then_some(placement.parts[other]));
            });
            part = beside.unwrap_or_else(|| placement.extremes().0);
        }
        unplaced.remove(&(slot as usize));
        placement.parts[slot as usize] = part;
        placement.sizes[usize::from(part)] += 1;
    }
}

/// What moves that have been made have added to the cut, found by making them again one at a time.
fn cut_difference(units: &impl Units, placement: &mut Placement, moves: &[Move]) -> i64 {
    moves.iter().rev().for_each(|moved| placement.parts[moved.unit] = moved.from);
    let remake = |moved: &Move| {
        let gain = placement.gain(units, moved.unit, moved.to);
        placement.parts[moved.unit] = moved.to;
        -gain
    };
    moves.iter().map(remake).sum()
}
