//! The window's own record of the live vertices and edges. Freed slots are used again.

use crate::name::{Name, Repr, TEXT};
use crate::update::Batch;
use hashbrown::HashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) type VertexId = u32;
pub(super) type EdgeId = usize;

/// One end of an edge, as a member of its vertex's list: twice the edge, plus the side.
type End = usize;
const NO_END: End = End::MAX;
/// The stamp of a free slot.
const FREE: u64 = 0;

pub(super) struct Edge {
    pub ends: [VertexId; 2],
    pub weight: f64,
    pub time: i64,
    /// Unique to the addition that gave the edge its time.
    pub stamp: u64,
    previous: [End; 2],
    next: [End; 2],
}

struct Vertex {
    /// `None` in a free slot.
    name: Option<Name>,
    first: End,
}

/// Orders parallel edges as deletions take them: heaviest first, and of those the oldest.
type ParallelKey = ([VertexId; 2], u64, i64, u64);

enum Pairs {
    Single(HashMap<[VertexId; 2], EdgeId>),
    Parallel(BTreeMap<ParallelKey, EdgeId>),
}

pub(super) struct LiveEdges {
    undirected: bool,
    integers: HashMap<u64, VertexId>,
    texts: HashMap<Arc<str>, VertexId>,
    vertices: Vec<Vertex>,
    free_vertices: Vec<VertexId>,
    pairs: Pairs,
    edges: Vec<Edge>,
    free_edges: Vec<EdgeId>,
    stamps: u64,
}

impl LiveEdges {
    pub fn new(undirected: bool, multi: bool) -> Self {
        LiveEdges {
            undirected,
            integers: HashMap::new(),
            texts: HashMap::new(),
            vertices: Vec::new(),
            free_vertices: Vec::new(),
            pairs: if multi { Pairs::Parallel(BTreeMap::new()) } else { Pairs::Single(HashMap::new()) },
            edges: Vec::new(),
            free_edges: Vec::new(),
            stamps: FREE,
        }
    }

    pub fn find(&self, batch: &Batch, code: u64) -> Option<VertexId> {
        if code < TEXT { self.integers.get(&code) } else { self.texts.get(batch.text(code)) }.copied()
    }

    /// Finds a vertex, or adds it.
    pub fn enter(&mut self, batch: &Batch, code: u64) -> VertexId {
        if let Some(vertex) = self.find(batch, code) {
            return vertex;
        }
        let vertex = self.free_vertices.pop().unwrap_or_else(|| {
            self.vertices.push(Vertex { name: None, first: NO_END });
            (self.vertices.len() - 1) as VertexId
        });
        let name = batch.name(code);
        match &name.0 {
            Repr::Integer(number) => self.integers.insert(*number, vertex),
            Repr::Text(text) => self.texts.insert(text.clone(), vertex),
        };
        self.vertices[vertex as usize].name = Some(name);
        vertex
    }

    /// Frees a vertex that has no edges.
    pub fn forget(&mut self, vertex: VertexId) {
        let Some(name) = self.vertices[vertex as usize].name.take() else { return };
        match &name.0 {
            Repr::Integer(number) => self.integers.remove(number),
            Repr::Text(text) => self.texts.remove(text),
        };
        self.free_vertices.push(vertex);
    }

    /// A live vertex's code in `out`.
    pub fn code(&self, vertex: VertexId, out: &mut Batch) -> u64 {
        match &self.vertices[vertex as usize].name.as_ref().expect("the vertex is live").0 {
            Repr::Integer(number) => *number,
            Repr::Text(text) => out.code(text),
        }
    }

    pub fn isolated_vertices(&self) -> impl Iterator<Item = VertexId> {
        let isolated = |vertex: &Vertex| vertex.name.is_some() && vertex.first == NO_END;
        (0..).zip(&self.vertices).filter(move |(_, vertex)| isolated(vertex)).map(|(id, _)| id)
    }

    pub fn edge(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge]
    }

    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| edge.stamp != FREE)
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len() - self.free_edges.len()
    }

    pub fn any_edge(&self, vertex: VertexId) -> Option<EdgeId> {
        let first = self.vertices[vertex as usize].first;
        (first != NO_END).then_some(first / 2)
    }

    /// Adds or renews an edge. Returns it unless it keeps the time that it had.
    pub fn add(&mut self, ends: [VertexId; 2], weight: f64, time: i64) -> Option<EdgeId> {
        self.stamps += 1;
        let (pair, stamp) = (self.pair(ends), self.stamps);
        let id = self.free_edges.last().copied().unwrap_or(self.edges.len());
        match &mut self.pairs {
            Pairs::Parallel(pairs) => drop(pairs.insert((pair, heaviest_first(weight), time, stamp), id)),
            Pairs::Single(pairs) => {
                let known = *pairs.entry(pair).or_insert(id);
                if known != id {
                    let edge = &mut self.edges[known];
                    edge.weight = weight;
                    return (time > edge.time).then(|| {
                        (edge.time, edge.stamp) = (time, stamp);
                        known
                    });
                }
            }
        }
        let edge = Edge { ends, weight, time, stamp, previous: [NO_END; 2], next: [NO_END; 2] };
        match self.free_edges.pop() {
            Some(_) => self.edges[id] = edge,
            None => self.edges.push(edge),
        }
        for (side, vertex) in ends.into_iter().enumerate() {
            let next = std::mem::replace(&mut self.vertices[vertex as usize].first, 2 * id + side);
            self.edges[id].next[side] = next;
            if next != NO_END {
                self.edges[next / 2].previous[next % 2] = 2 * id + side;
            }
        }
        Some(id)
    }

    /// The edge that a deletion, with or without a weight, takes.
    pub fn edge_to_delete(&self, ends: [VertexId; 2], weight: Option<f64>) -> Option<EdgeId> {
        let pair = self.pair(ends);
        match &self.pairs {
            Pairs::Single(pairs) => pairs.get(&pair).copied(),
            Pairs::Parallel(pairs) => {
                let (low, high) = weight.map(heaviest_first).map_or((0, u64::MAX), |rank| (rank, rank));
                let mut fitting = pairs.range((pair, low, i64::MIN, 0)..=(pair, high, i64::MAX, u64::MAX));
                fitting.next().map(|(_, &edge)| edge)
            }
        }
    }

    /// Removes an edge, and returns its ends and weight.
    pub fn remove(&mut self, id: EdgeId) -> ([VertexId; 2], f64) {
        let Edge { ends, weight, time, stamp, .. } = self.edges[id];
        let pair = self.pair(ends);
        match &mut self.pairs {
            Pairs::Single(pairs) => pairs.remove(&pair),
            Pairs::Parallel(pairs) => pairs.remove(&(pair, heaviest_first(weight), time, stamp)),
        };
        for (side, vertex) in ends.into_iter().enumerate() {
            let (previous, next) = (self.edges[id].previous[side], self.edges[id].next[side]);
            match previous {
                NO_END => self.vertices[vertex as usize].first = next,
                _ => self.edges[previous / 2].next[previous % 2] = next,
            }
            if next != NO_END {
                self.edges[next / 2].previous[next % 2] = previous;
            }
        }
        self.edges[id].stamp = FREE;
        self.free_edges.push(id);
        (ends, weight)
    }

    fn pair(&self, [from, to]: [VertexId; 2]) -> [VertexId; 2] {
        if self.undirected && to < from { [to, from] } else { [from, to] }
    }

    /// How many vertex and edge slots exist, free ones included.
    #[cfg(test)]
    pub fn slots(&self) -> usize {
        self.vertices.len() + self.edges.len() + self.integers.capacity() + self.texts.capacity()
    }
}

/// A key that falls as the weight rises.
fn heaviest_first(weight: f64) -> u64 {
    // Adding zero turns -0.0 into 0.0.
    let bits = (weight + 0.0).to_bits();
    if bits >> 63 == 0 { !bits & (u64::MAX >> 1) } else { bits }
}
