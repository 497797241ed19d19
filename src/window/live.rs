//! The window's edges, found by their ends, and its vertices.
//!
//! Most streams only add, and let time delete. So what it takes to find a vertex's edges, or a certain one of
//! parallel edges, is kept only from the first update that needs it.

use super::pairs::PairIndex;
use super::queue::{Edge, EdgeId, EdgeQueue};
use crate::store::{Renumbering, Shape, Slot, VACANT, prefetch};
use hashbrown::DefaultHashBuilder;
use std::collections::BTreeSet;
use std::hash::BuildHasher;

const NO_EDGE: EdgeId = EdgeId::MAX;
/// How many edges ahead their records are prefetched.
pub(super) const AHEAD: EdgeId = 16;

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub order: u64,
    pub edges: u32,
    /// Its latest entry in the queue, if it has edges.
    last: EdgeId,
}

const NO_VERTEX: Vertex = Vertex { order: VACANT, edges: 0, last: NO_EDGE };

/// Orders parallel edges as deletions take them: heaviest first, and of those the oldest.
type ParallelKey = (u64, u64, i64, EdgeId);

pub(super) struct LiveEdges {
    shape: Shape,
    pub vertices: Vec<Vertex>,
    pub queue: EdgeQueue,
    /// Without parallel edges, the edge of each pair.
    pairs: PairIndex,
    hasher: DefaultHashBuilder,
    parallel: Option<BTreeSet<ParallelKey>>,
    has_chains: bool,
}

impl LiveEdges {
    pub fn new(shape: Shape) -> Self {
        let (vertices, queue, pairs, hasher) = Default::default();
        LiveEdges { shape, vertices, queue, pairs, hasher, parallel: None, has_chains: false }
    }

    pub fn set_vertex(&mut self, slot: Slot, order: u64) {
        self.vertices.resize(self.vertices.len().max(slot as usize + 1), NO_VERTEX);
        self.vertices[slot as usize] = Vertex { order, ..NO_VERTEX };
    }

    #[inline]
    fn pair(&self, [from, to]: [Slot; 2]) -> u64 {
        let [from, to] = if self.shape.undirected && to < from { [to, from] } else { [from, to] };
        u64::from(from) << 32 | u64::from(to)
    }

    #[inline]
    fn hash(&self, ends: [Slot; 2]) -> u64 {
        self.hasher.hash_one(self.pair(ends))
    }

    #[inline]
    pub fn prefetch(&self, ends: [Slot; 2]) {
        self.pairs.prefetch(self.hash(ends));
        self.prefetch_vertices(ends);
    }

    #[inline]
    pub fn prefetch_vertices(&self, ends: [Slot; 2]) {
        ends.into_iter().for_each(|end| prefetch(&self.vertices, end as usize));
    }

    #[inline]
    fn find(&self, ends: [Slot; 2]) -> Option<EdgeId> {
        let joins = |id| self.queue.get(id).is_some_and(|edge| self.pair(edge.ends) == self.pair(ends));
        Some(self.pairs.find(self.hash(ends), self.queue.ids().start, joins)?.2)
    }

    /// Adds an edge. Without parallel edges, one that is there gets the weight, and the later time.
    #[inline]
    pub fn add(&mut self, edge: Edge, weight: f64) {
        if let Some(known) = self.find(edge.ends) {
            if self.queue.get(known).is_some_and(|known| edge.time <= known.time) {
                return self.queue.set_weight(known, weight);
            }
            self.remove(known);
        }
        if self.queue.size() > 3 * self.queue.len() + 64 || self.queue.next_id() == NO_EDGE {
            self.refill();
        } else if !self.shape.multi && !self.pairs.has_room_for(self.queue.len() + 1) {
            self.reindex();
        }
        self.push(edge, weight);
    }

    #[inline]
    fn push(&mut self, edge: Edge, weight: f64) {
        let (id, mut previous) = (self.queue.next_id(), [NO_EDGE; 2]);
        for (&end, previous) in distinct(&edge.ends).iter().zip(&mut previous) {
            let vertex = &mut self.vertices[end as usize];
            *previous = if vertex.edges > 0 { vertex.last } else { NO_EDGE };
            (vertex.edges, vertex.last) = (vertex.edges + 1, id);
        }
        self.queue.push(edge, weight, self.has_chains.then_some(previous));
        self.index(id, edge);
    }

    #[inline]
    fn index(&mut self, id: EdgeId, edge: Edge) {
        let pair = self.pair(edge.ends);
        if !self.shape.multi {
            self.pairs.insert(self.hash(edge.ends), self.queue.ids().start, id);
        } else if let Some(parallel) = &mut self.parallel {
            parallel.insert((pair, heaviest_first(self.queue.weight(id)), edge.time, id));
        }
    }

    /// Removes an edge that is there, and returns its ends and weight.
    #[inline]
    pub fn remove(&mut self, id: EdgeId) -> ([Slot; 2], f64) {
        let (Edge { ends, time }, weight) =
            (self.queue.get(id).expect("the edge is live"), self.queue.weight(id));
        let pair = self.pair(ends);
        if id != self.queue.ids().start {
            self.pairs.remove(self.hash(ends), self.queue.ids().start, id);
        }
        self.parallel
            .iter_mut()
            .for_each(|parallel| _ = parallel.remove(&(pair, heaviest_first(weight), time, id)));
        distinct(&ends).iter().for_each(|&end| self.vertices[end as usize].edges -= 1);
        self.queue.remove(id);
        (ends, weight)
    }

    /// The edge that a deletion takes. Its weight is NaN if it names none.
    pub fn edge_to_delete(&mut self, ends: [Slot; 2], weight: f64) -> Option<EdgeId> {
        if !self.shape.multi {
            return self.find(ends);
        } else if self.parallel.is_none() {
            self.parallel = Some(BTreeSet::new());
            self.refill();
        }
        let (pair, rank) = (self.pair(ends), heaviest_first(weight));
        let (low, high) = if weight.is_nan() { (0, u64::MAX) } else { (rank, rank) };
        let mut fitting =
            self.parallel.as_ref()?.range((pair, low, i64::MIN, 0)..=(pair, high, i64::MAX, NO_EDGE));
        fitting.next().map(|key| key.3)
    }

    pub fn edges_of(&mut self, slot: Slot) -> Vec<EdgeId> {
        let count = self.vertices[slot as usize].edges as usize;
        if count > 0 && !std::mem::replace(&mut self.has_chains, true) {
            self.refill();
        }
        let chain = std::iter::successors(Some(self.vertices[slot as usize].last), |&id| {
            self.queue.previous(id, slot)
        });
        chain.filter(|&id| self.queue.get(id).is_some()).take(count).collect()
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let vertex = |&old: &Slot| self.vertices.get(old as usize).copied().unwrap_or(NO_VERTEX);
        self.vertices = renumbering.old_slots().iter().map(vertex).collect();
        self.queue.renumber(renumbering);
        self.reindex();
    }

    #[cold]
    fn reindex(&mut self) {
        self.clear_indexes(self.queue.len());
        for id in self.queue.ids() {
            if let Some(next) = self.queue.get(id.saturating_add(AHEAD)) {
                self.pairs.prefetch(self.hash(next.ends));
            }
            self.queue.get(id).into_iter().for_each(|edge| self.index(id, edge));
        }
    }

    fn clear_indexes(&mut self, edges: usize) {
        // The old one goes first, so that there are never two.
        self.pairs = PairIndex::default();
        self.pairs = PairIndex::with_capacity(if self.shape.multi { 0 } else { edges });
        self.parallel.iter_mut().for_each(BTreeSet::clear);
    }

    /// Moves the edges to a new queue, and lists them afresh.
    fn refill(&mut self) {
        let old = std::mem::take(&mut self.queue);
        // There may be far more vertices than edges, so only those with edges are visited.
        old.iter().flat_map(|(edge, _)| edge.ends).for_each(|end| self.vertices[end as usize].edges = 0);
        self.clear_indexes(old.len());
        let mut ahead = old.iter().skip(AHEAD as usize);
        for (edge, weight) in old.iter() {
            ahead.next().into_iter().for_each(|(next, _)| self.prefetch(next.ends));
            self.push(edge, weight);
        }
    }
}

/// The ends of an edge, or the one of a self-loop.
#[inline]
pub(super) fn distinct(ends: &[Slot; 2]) -> &[Slot] {
    &ends[..1 + usize::from(ends[0] != ends[1])]
}

/// A key that falls as the weight rises.
fn heaviest_first(weight: f64) -> u64 {
    // Adding zero turns -0.0 into 0.0.
    let bits = (weight + 0.0).to_bits();
    if bits >> 63 == 0 { !bits & (u64::MAX >> 1) } else { bits }
}
