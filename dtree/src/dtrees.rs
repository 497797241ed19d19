//! The pair of forests that covers a whole graph.

use crate::elimination::Elimination;
use crate::{Flows, Forest};

/// Read access to a directed graph on the vertices `0..vertices()`.
pub trait Adjacency {
    /// The number of vertices.
    fn vertices(&self) -> usize;
    /// Visits the target of each edge out of `vertex`.
    fn successors(&self, vertex: u32, visit: impl FnMut(u32));
    /// Visits the source of each edge into `vertex`.
    fn predecessors(&self, vertex: u32, visit: impl FnMut(u32));
}

/// One half of the adjacency matrix, with a column for each source. Self-loops are in neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Triangle {
    /// The edges from a lower vertex to a higher one.
    Lower,
    /// The edges from a higher vertex to a lower one.
    Upper,
}

impl Triangle {
    const BOTH: [Triangle; 2] = [Triangle::Lower, Triangle::Upper];

    fn of(from: u32, to: u32) -> Self {
        if from < to { Triangle::Lower } else { Triangle::Upper }
    }
}

/// An elimination forest with hyper-vertices for each triangle of a changing graph.
///
/// Within a triangle, the *parents* of a vertex are its higher neighbours. Two rules make that a forest:
///
/// 1. A vertex with several parents forms one hyper-vertex with them.
/// 2. So does any member of a hyper-vertex but the highest, even with a single parent.
///
/// Every edge of the triangle then lies inside a hyper-vertex or joins one to its parent, so no edge
/// runs between sibling subtrees. The outcome does not depend on the order in which edges came.
///
/// On real graphs these rules put most vertices in one hyper-vertex. A *cap* refuses the merges that
/// would pass it; the refused edges may then cross between subtrees, and order matters.
#[derive(Clone, Debug)]
pub struct DTrees {
    halves: [Elimination; 2],
}

impl DTrees {
    /// The trees of an empty graph. No hyper-vertex will grow past `cap` members.
    pub fn new(cap: Option<usize>) -> Self {
        let cap = cap.and_then(|cap| u32::try_from(cap).ok()).unwrap_or(u32::MAX);
        Self { halves: Triangle::BOTH.map(|_| Elimination::new(cap)) }
    }

    /// The trees of `graph`, in near-linear time.
    pub fn build(graph: &impl Adjacency, cap: Option<usize>) -> Self {
        let mut trees = Self::new(cap);
        trees.grow(graph.vertices());
        for (half, triangle) in trees.halves.iter_mut().zip(Triangle::BOTH) {
            half.edges = link_all(half, triangle, graph, 0..graph.vertices() as u32);
        }
        trees
    }

    /// Adds isolated vertices until there are at least `vertices`.
    ///
    /// # Panics
    /// If `vertices` is 2^32 or more.
    pub fn grow(&mut self, vertices: usize) {
        let vertices = u32::try_from(vertices).expect("vertices are numbered below 2^32 - 1");
        self.halves.iter_mut().for_each(|half| half.grow(vertices));
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.halves[0].nodes.len()
    }

    /// Takes in a new edge, and its ends if they are new. Amortised, this costs one union-find step.
    #[inline]
    pub fn add_edge(&mut self, from: u32, to: u32) {
        let (low, high) = (from.min(to), from.max(to));
        if high as usize >= self.vertices() {
            self.grow(high as usize + 1);
        }
        if low != high {
            let half = &mut self.halves[Triangle::of(from, to) as usize];
            half.edges += 1;
            half.link(low, high);
        }
    }

    /// Notes in constant time that an edge has gone. What it merged stays so until [`Self::separate`].
    #[inline]
    pub fn remove_edge(&mut self, from: u32, to: u32) {
        if from != to && (from.max(to) as usize) < self.vertices() {
            let half = &mut self.halves[Triangle::of(from, to) as usize];
            half.edges = half.edges.saturating_sub(1);
            half.mark(from.min(to));
        }
    }

    /// Forms again the hyper-vertices that lost an edge, reading only their members' edges in `graph`.
    ///
    /// Without a cap the trees then equal those of [`Self::build`]. Skipping this call is safe: the
    /// trees are then those of a graph that still has the removed edges.
    pub fn separate(&mut self, graph: &impl Adjacency) {
        self.grow(graph.vertices());
        for (half, triangle) in self.halves.iter_mut().zip(Triangle::BOTH) {
            let members = half.dissolve_marked().into_iter();
            link_all(half, triangle, graph, members.filter(|&member| (member as usize) < graph.vertices()));
        }
    }

    /// The number of edges in a triangle.
    pub fn edges(&self, triangle: Triangle) -> u64 {
        self.halves[triangle as usize].edges
    }

    /// The triangle that gives the flows: the one with more edges, or the lower on a tie.
    pub fn leading(&self) -> Triangle {
        if self.edges(Triangle::Upper) > self.edges(Triangle::Lower) {
            Triangle::Upper
        } else {
            Triangle::Lower
        }
    }

    /// A copy of one triangle's forest to inspect, made in linear time.
    pub fn forest(&self, triangle: Triangle) -> Forest {
        Forest::new(&self.halves[triangle as usize].nodes)
    }

    /// Cuts the leading forest into flows of at most `flow_cap` vertices, in linear time.
    ///
    /// Children come before their parent; trees, siblings and members are in ascending order.
    ///
    /// # Panics
    /// If `flow_cap` is 0.
    pub fn cut(&self, flow_cap: usize) -> Flows {
        self.forest(self.leading()).cut(flow_cap)
    }
}

/// Links each of `vertices` to its parents, and counts those edges.
fn link_all(
    half: &mut Elimination,
    triangle: Triangle,
    graph: &impl Adjacency,
    vertices: impl Iterator<Item = u32>,
) -> u64 {
    let mut edges = 0;
    for vertex in vertices {
        let link = |neighbour| {
            if neighbour > vertex {
                edges += 1;
                half.link(vertex, neighbour);
            }
        };
        match triangle {
            Triangle::Lower => graph.successors(vertex, link),
            Triangle::Upper => graph.predecessors(vertex, link),
        }
    }
    edges
}
