//! Rooting a forest by removing its leaves one by one.
//!
//! Each node keeps the exclusive or of its edges, which is its last edge once it is a leaf. So no lists of edges are
//! built, and as the leaves wait in a queue, their cache misses overlap.

use crate::store::prefetch;
use std::hint::select_unpredictable;

/// How many nodes ahead the parents are prefetched.
const AHEAD: usize = 12;

#[derive(Clone, Copy, Default)]
struct Node {
    degree: u32,
    neighbour: u32,
    /// Its own end of an edge.
    end: u32,
    length: u32,
}

/// A forest whose edges are numbered as they are added. Edge `n` has the ends `2n` and `2n + 1`.
pub(super) struct Unrooted {
    nodes: Vec<Node>,
    ends: u32,
}

/// Where a node hangs once the forest is rooted.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub root: u32,
    /// The root's, plus the length of the path from there.
    pub depth: u32,
    /// Its own end of the edge to its parent, if it is no root.
    pub end: u32,
}

impl Unrooted {
    /// A root's degree never falls to a leaf's.
    const ROOT: u32 = 1 << 31;

    pub fn new(nodes: usize) -> Self {
        Unrooted { nodes: vec![Node::default(); nodes], ends: 0 }
    }

    #[inline]
    pub fn add_edge(&mut self, [first, second]: [u32; 2], length: u32) {
        for (own, other) in [(first, second), (second, first)] {
            let node = &mut self.nodes[own as usize];
            node.degree += 1;
            node.neighbour ^= other;
            node.end ^= self.ends;
            node.length ^= length;
            self.ends += 1;
        }
    }

    /// Each tree must be given one root, from whose `depth` the others count.
    #[inline]
    pub fn make_root(&mut self, node: u32, depth: u32) {
        self.nodes[node as usize].degree |= Self::ROOT;
        self.nodes[node as usize].length ^= depth;
    }

    pub fn root(self) -> impl DoubleEndedIterator<Item = Place> + ExactSizeIterator {
        let mut nodes = self.nodes;
        // Whether a node is a leaf cannot be predicted, so each is written, and only leaves are kept.
        let (mut leaves, mut count) = (vec![0; nodes.len() + AHEAD + 1], 0);
        for (node, at) in nodes.iter().zip(0..) {
            leaves[count] = at;
            count += usize::from(node.degree == 1);
        }
        let mut next = 0;
        while next < count {
            prefetch(&nodes, nodes[leaves[next + AHEAD] as usize].neighbour as usize);
            let (at, leaf) = (leaves[next], nodes[leaves[next] as usize]);
            let parent = &mut nodes[leaf.neighbour as usize];
            parent.degree -= 1;
            parent.neighbour ^= at;
            parent.end ^= leaf.end ^ 1;
            parent.length ^= leaf.length;
            leaves[count] = leaf.neighbour;
            count += usize::from(parent.degree == 1);
            next += 1;
        }
        // From here on a node's neighbour is its root, and its length is its depth.
        for (node, at) in nodes.iter_mut().zip(0..) {
            node.neighbour = select_unpredictable(node.degree == 1, node.neighbour, at);
        }
        for &at in leaves[..count].iter().rev() {
            let parent = nodes[nodes[at as usize].neighbour as usize];
            nodes[at as usize].neighbour = parent.neighbour;
            nodes[at as usize].length += parent.length;
        }
        nodes.into_iter().map(|node| Place { root: node.neighbour, depth: node.length, end: node.end })
    }
}

#[test]
fn every_node_hangs_from_the_root_of_its_tree() {
    let mut forest = Unrooted::new(8);
    for (edge, length) in [([1, 2], 10), ([3, 2], 20), ([2, 4], 40), ([5, 4], 80), ([6, 7], 5)] {
        forest.add_edge(edge, length);
    }
    forest.make_root(5, 0);
    forest.make_root(6, 3);
    let places = forest.root().map(|place| (place.root, place.depth, place.end));
    let expected =
        [(0, 0, 0), (5, 130, 0), (5, 120, 4), (5, 140, 2), (5, 80, 7), (5, 0, 0), (6, 3, 0), (6, 8, 9)];
    assert_eq!(Vec::from_iter(places), expected);
}
