//! The Manager's D-trees, and the layout that it makes of them.

use crate::query::Paths;
use crate::store::{Delta, Effect, NIL, Renumbering, Side, Slot, Store};
use graphfly_dtree::{Adjacency, DTrees, Flows, KeyForest};
use std::cmp::Reverse;
use std::time::{Duration, Instant};

/// Below this share of edges inside flows, a graph has no locality to speak of.
const POOR_LOCALITY: f64 = 0.2;
/// Vertices of like degree stay together in runs of this many.
const RUN: usize = 64;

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

/// What a layout needs to know of the edges, in memory that follows the vertices.
pub(crate) struct Census {
    /// Out- and in-degree, by slot.
    degrees: Vec<[u32; 2]>,
    sample: Vec<(Slot, Slot)>,
    /// One edge in this many is sampled.
    stride: u64,
    counted: u64,
    /// Built on the way, where the edges are on other ranks.
    trees: Option<DTrees>,
}

impl Census {
    /// An empty census, to be told of each edge.
    pub fn new(store: &Store, with_trees: bool) -> Self {
        let trees = with_trees.then(|| DTrees::new(Some(store.shape.flow_size())));
        let stride = store.edges / 10_000 + 1;
        Census { degrees: vec![[0; 2]; store.slots()], sample: Vec::new(), stride, counted: 0, trees }
    }

    pub fn count(&mut self, from: Slot, to: Slot, undirected: bool) {
        for (from, to) in [(from, to), (to, from)].into_iter().take(1 + usize::from(undirected)) {
            self.degrees[from as usize][0] += 1;
            self.degrees[to as usize][1] += 1;
            self.trees.iter_mut().for_each(|trees| trees.add_edge(from, to));
        }
        self.counted += 1;
        if self.counted.is_multiple_of(self.stride) {
            self.sample.push((from, to));
        }
    }

    /// The census of a store that holds all its edges.
    pub fn of(store: &Store) -> Self {
        let mut census = Census::new(store, false);
        let mut skip = 0;
        for vertex in store.local_vertices() {
            let degrees = [Side::Out, store.shape.incoming()].map(|side| store.degree(side, vertex) as u32);
            census.degrees[vertex as usize] = degrees;
            let row = store.row(Side::Out, vertex);
            while skip < row.span() {
                census.sample.extend(Some(row.target(skip)).filter(|&to| to != NIL).map(|to| (vertex, to)));
                skip += census.stride as usize;
            }
            skip -= row.span();
        }
        census
    }

    /// The share of edges whose ends are in the same flow.
    fn locality(&self, flow_of: impl Fn(Slot) -> usize) -> f64 {
        let inside = self.sample.iter().filter(|&&(from, to)| flow_of(from) == flow_of(to)).count();
        (inside + 1) as f64 / (self.sample.len() + 1) as f64
    }

    fn degree(&self, vertex: Slot) -> u64 {
        self.degrees[vertex as usize].iter().map(|&degree| u64::from(degree)).sum()
    }

    /// Deals the flows of a layout to the Workers in unbroken stretches of about equal load, which
    /// keeps the flows of one tree together.
    pub fn deal(&self, store: &Store, renumbering: &Renumbering, workers: usize) -> Vec<u16> {
        let load =
            |flow: &[Slot]| flow.iter().filter(|&&old| old != NIL).map(|&old| 4 + self.degree(old)).sum();
        let loads: Vec<u64> = renumbering.old_slots().chunks(store.shape.flow_size()).map(load).collect();
        let (total, mut before) = (loads.iter().sum::<u64>() + 1, 0);
        let owner = |&load: &u64| {
            before += load;
            1 + ((before - load / 2) * workers as u64 / total) as u16
        };
        loads.iter().map(owner).collect()
    }
}

/// Decides when the store is laid out again, and how.
#[derive(Default)]
pub(crate) struct Planner {
    /// Kept up to date while an algorithm depends on all edges.
    trees: Option<DTrees>,
    /// Edges changed since the last layout.
    drift: u64,
    edges_laid_out: u64,
}

impl Planner {
    /// Counts a batch's changes, and says whether [`Planner::follow`] has anything to do with them.
    #[inline]
    pub fn count(&mut self, delta: &Delta) -> bool {
        self.drift += delta.tally.changed();
        self.trees.is_some()
    }

    /// Merges D-trees on additions, and marks what deletions may separate. Returns the time that took.
    pub fn follow(&mut self, delta: &Delta) -> Duration {
        let (started, Some(trees)) = (Instant::now(), &mut self.trees) else { return Duration::ZERO };
        delta.for_each_run(
            &[Side::Out],
            |_| true,
            |changes| {
                for change in changes.iter().filter(|change| change.side == Side::Out) {
                    match change.effect {
                        Effect::Added => trees.add_edge(change.at, change.other),
                        Effect::Removed => trees.remove_edge(change.at, change.other),
                        _ => {}
                    }
                }
            },
        );
        started.elapsed()
    }

    /// Takes note of changes that were made without it.
    pub fn lose_track(&mut self, changed: u64) {
        self.drift += changed;
        if changed > 0 {
            self.trees = None;
        }
    }

    /// Takes the present layout to be a good one.
    pub fn accept(&mut self, store: &Store) {
        (self.drift, self.edges_laid_out) = (0, store.edges);
    }

    /// Whether most slots are empty.
    pub fn is_hollow(store: &Store) -> bool {
        store.vertices as usize + 4 * store.shape.flow_size() < store.slots() / 4
    }

    /// Moving an edge costs about as much as drift adds to three updates, so that is when a new
    /// layout pays. A graph of one flow has nothing to gain.
    pub fn is_due(&self, store: &Store) -> bool {
        let has_drifted =
            self.drift > (self.edges_laid_out * 3).max(store.vertices + 4 * store.shape.flow_size() as u64);
        has_drifted && store.vertices > store.shape.flow_size() as u64
    }

    /// A new slot for every vertex: by the key edges in `paths` if given, and otherwise by all edges.
    pub fn plan(&mut self, store: &Store, paths: Option<Paths>, census: &mut Census) -> Renumbering {
        let size = store.shape.flow_size();
        let holds_edges = census.trees.is_none();
        let flows = match (paths, census.trees.take().or(self.trees.take())) {
            (Some(paths), _) => {
                let parent =
                    |slot| Some(paths.link(slot).parent).filter(|&parent| parent != NIL).unwrap_or(u32::MAX);
                KeyForest::new(&(0..store.slots() as Slot).map(parent).collect::<Vec<_>>()).cut(size)
            }
            (None, Some(mut trees)) => {
                trees.grow(store.slots());
                if holds_edges {
                    trees.separate(store);
                }
                trees.cut(size)
            }
            (None, None) => DTrees::build(store, Some(size)).cut(size),
        };
        self.accept(store);
        let by_trees = Renumbering::new(pack_flows(store, &flows), store.slots());
        let locality = census.locality(|vertex| store.shape.flow(by_trees.new_slot(vertex)));
        let present = census.locality(|vertex| store.shape.flow(vertex));
        if locality.max(present) < POOR_LOCALITY {
            Renumbering::new(gather_hubs(size, &by_trees, census), store.slots())
        } else if paths.is_none() && present > locality {
            // Ids from a crawl, say, can already be closer to their neighbours than trees bring them.
            self.compact(store)
        } else {
            by_trees
        }
    }

    /// A layout that only closes the gaps.
    pub fn compact(&mut self, store: &Store) -> Renumbering {
        let size = store.shape.flow_size();
        let mut slots = vec![NIL; size];
        slots.extend((0..store.slots() as Slot).filter(|&slot| store.is_vertex(slot)));
        slots.resize(slots.len().next_multiple_of(size), NIL);
        self.trees = None;
        Renumbering::new(slots, store.slots())
    }

    /// Starts keeping D-trees for the present layout.
    pub fn keep_trees(&mut self, store: &Store) {
        self.trees = Some(DTrees::build(store, Some(store.shape.flow_size())));
    }
}

/// Lists the vertices flow by flow, each padded to its full size. Empty slots count as trees of their
/// own in a forest, so flows that shrink without them are packed together.
fn pack_flows(store: &Store, flows: &Flows) -> Vec<Slot> {
    let size = store.shape.flow_size();
    let mut slots = vec![NIL; size];
    for flow in flows.iter() {
        let vertices = || flow.iter().copied().filter(|&slot| store.is_vertex(slot));
        if slots.len() % size + vertices().count() > size {
            slots.resize(slots.len().next_multiple_of(size), NIL);
        }
        slots.extend(vertices());
    }
    slots.resize(slots.len().next_multiple_of(size), NIL);
    slots
}

/// Where no cut keeps edges inside flows, what helps is that the few vertices which most edges lead to
/// share cache lines. So the tree order is sorted by degree, and its runs are dealt out to the flows,
/// which gives them all the same load.
fn gather_hubs(size: usize, by_trees: &Renumbering, census: &Census) -> Vec<Slot> {
    let mut vertices: Vec<Slot> = by_trees.moves().map(|(old, _)| old).collect();
    // Short in-rows of equal length side by side make the loops over them predictable.
    let class =
        |vertex: Slot| ((census.degree(vertex) + 1).ilog2(), census.degrees[vertex as usize][1].min(32));
    vertices.sort_by_cached_key(|&vertex| Reverse(class(vertex)));
    let (run, flows) = (RUN.min(size), vertices.len().div_ceil(size));
    let mut slots = vec![NIL; (flows + 1) * size];
    for (index, vertices) in vertices.chunks(run).enumerate() {
        let (flow, turn) = (index % flows, index / flows);
        // Each flow starts at another offset, or all the hubs would compete for the same cache sets.
        let start = (flow + 1) * size + (turn + flow) * run % size;
        slots[start..start + vertices.len()].copy_from_slice(vertices);
    }
    slots
}
