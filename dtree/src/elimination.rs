//! The changing elimination forest of one triangle, in which every edge joins a vertex to a higher one.
//!
//! Hyper-vertices are the sets of a union-find whose representative is the highest member, the *top*.
//! Only a top may have a parent outside its set. That parent is higher still, so no cycle can form.

use crate::NONE;
use std::mem;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// For a top, its parent or `NONE`. For any other member, a higher member.
    pub up: u32,
    /// For a top, the number of members. Otherwise 0.
    pub size: u32,
}

const ALONE: Node = Node { up: NONE, size: 1 };

#[derive(Clone, Debug)]
pub(crate) struct Elimination {
    pub nodes: Vec<Node>,
    pub edges: u64,
    cap: u32,
    /// Links the members of each hyper-vertex in a ring.
    next: Vec<u32>,
    /// The vertices that lost an edge since the last separation, as a list and as bits.
    marked: Vec<u32>,
    is_marked: Vec<u64>,
}

impl Elimination {
    pub fn new(cap: u32) -> Self {
        Self { nodes: Vec::new(), edges: 0, cap, next: Vec::new(), marked: Vec::new(), is_marked: Vec::new() }
    }

    pub fn grow(&mut self, vertices: u32) {
        let before = self.nodes.len() as u32;
        if vertices > before {
            self.nodes.resize(vertices as usize, ALONE);
            self.next.extend(before..vertices);
            self.is_marked.resize(self.nodes.len().div_ceil(64), 0);
        }
    }

    /// Takes in an edge between `low` and `high`.
    #[inline]
    pub fn link(&mut self, low: u32, high: u32) {
        let node = &mut self.nodes[low as usize];
        if node.size > 0 && (node.up == NONE || node.up == high) {
            node.up = high;
        } else {
            self.merge(low, high);
        }
    }

    /// Merges two hyper-vertices. The lower top is a top no longer, so its parent must follow, and so on.
    fn merge(&mut self, member: u32, mut other: u32) {
        let mut top = self.top(member);
        while other != NONE {
            let own = self.nodes[top as usize];
            // A full hyper-vertex need not look at the other end, which is a cache miss.
            if own.size >= self.cap {
                return self.adopt(top, other);
            }
            let other_top = self.top(other);
            if other_top == top {
                return;
            }
            let size = own.size + self.nodes[other_top as usize].size;
            if size > self.cap {
                return self.adopt(top, other);
            }
            let lower = top.min(other_top) as usize;
            top = top.max(other_top);
            other = mem::replace(&mut self.nodes[lower], Node { up: top, size: 0 }).up;
            self.nodes[top as usize].size = size;
            self.next.swap(lower, top as usize);
        }
    }

    /// Keeps a merge that the cap refused as a tree edge, where the forest has room for it.
    fn adopt(&mut self, top: u32, parent: u32) {
        let node = &mut self.nodes[top as usize];
        if node.up == NONE && parent > top {
            node.up = parent;
        }
    }

    /// Finds the top of a member, halving the path to it.
    fn top(&mut self, mut member: u32) -> u32 {
        loop {
            let node = self.nodes[member as usize];
            if node.size > 0 {
                return member;
            }
            let above = self.nodes[node.up as usize];
            if above.size > 0 {
                return node.up;
            }
            self.nodes[member as usize].up = above.up;
            member = above.up;
        }
    }

    /// Notes that `low` lost an edge to a higher vertex.
    pub fn mark(&mut self, low: u32) {
        let (word, bit) = (&mut self.is_marked[low as usize / 64], 1 << (low % 64));
        if *word & bit == 0 {
            *word |= bit;
            self.marked.push(low);
        }
    }

    /// Breaks up the marked hyper-vertices, and returns their members, whose edges must be linked again.
    ///
    /// Only the edges of its own members hold a hyper-vertex together, so no other one is affected.
    pub fn dissolve_marked(&mut self) -> Vec<u32> {
        let mut members = Vec::new();
        for mut member in mem::take(&mut self.marked) {
            self.is_marked[member as usize / 64] = 0;
            loop {
                members.push(member);
                self.nodes[member as usize] = ALONE;
                member = mem::replace(&mut self.next[member as usize], member);
                if self.next[member as usize] == member {
                    break;
                }
            }
        }
        members.sort_unstable();
        members.dedup();
        members
    }
}
