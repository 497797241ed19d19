//! A spanning tree in each group of vertices, which proves that the group's root reaches all of it.
//!
//! Levels grow away from the root, as in Even and Shiloach's trees (1981), but need not be distances. A vertex
//! whose tree edge is cut takes any neighbour of a lower level, or else is detached, and cuts off its children.

use super::{Budget, OverBudget};
use crate::store::{NIL, Side, Slot, Store, prefetch};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

const DETACHED: u32 = u32::MAX;
/// The parent of a vertex whose tree edge has been cut.
const CUT: Slot = Slot::MAX;
/// What a vertex costs, in edges scanned.
pub(super) const VERTEX_COST: u64 = 12;
/// How many vertices ahead the rows are prefetched.
const AHEAD: usize = 6;

#[derive(Clone, Copy, Default)]
struct Node {
    parent: Slot,
    level: u32,
}

/// Its methods take each slot's group, of which `NIL` has one to itself.
#[derive(Default)]
pub(super) struct Trees {
    nodes: Vec<Node>,
    /// The rows that list a vertex's possible parents, and its possible children.
    up: &'static [Side],
    down: &'static [Side],
    suspects: BinaryHeap<Reverse<(u32, Slot)>>,
    deepest: u32,
}

impl Trees {
    /// With every vertex detached.
    pub fn new(store: &Store, up: &'static [Side], down: &'static [Side]) -> Self {
        let mut nodes = vec![Node { parent: NIL, level: DETACHED }; store.slots()];
        nodes[NIL as usize].level = 0;
        Trees { nodes, up, down, ..Trees::default() }
    }

    pub fn fit(&mut self, store: &Store) {
        self.nodes.resize(store.slots(), Node::default());
    }

    #[inline]
    pub fn is_attached(&self, vertex: Slot) -> bool {
        self.nodes[vertex as usize].level != DETACHED
    }

    pub fn is_root(&self, vertex: Slot) -> bool {
        self.nodes[vertex as usize].level == 0
    }

    #[inline]
    pub fn make_root(&mut self, vertex: Slot) {
        self.nodes[vertex as usize] = Node::default();
    }

    /// Its children, if it has any, must be detached or cut off too.
    #[inline]
    pub fn detach(&mut self, vertex: Slot) {
        self.nodes[vertex as usize] = Node { parent: NIL, level: DETACHED };
    }

    /// Cuts a vertex's tree edge, if that comes from `parent`.
    #[inline]
    pub fn cut(&mut self, vertex: Slot, parent: Slot) {
        let node = &mut self.nodes[vertex as usize];
        if node.parent == parent {
            node.parent = CUT;
            self.suspects.push(Reverse((node.level, vertex)));
        }
    }

    /// Detaches a vertex and cuts off its children. Returns the work.
    pub fn take_out(&mut self, store: &Store, vertex: Slot) -> u64 {
        self.detach(vertex);
        for &side in self.down {
            store.row(side, vertex).padded().for_each(|child| self.cut(child, vertex));
        }
        VERTEX_COST + store.degree_over(self.down, vertex) as u64
    }

    /// Mends the cut edges, and attaches what it can of `detached`. Returns the vertices that no root reaches.
    pub fn mend(
        &mut self,
        store: &Store,
        groups: &[u32],
        mut detached: Vec<Slot>,
        budget: &mut Budget,
    ) -> Result<Vec<Slot>, OverBudget> {
        // Levels creep up over very many repairs.
        if self.deepest > DETACHED / 2 {
            return Err(OverBudget);
        }
        while let Some(Reverse((level, vertex))) = self.suspects.pop() {
            if self.nodes[vertex as usize].parent != CUT {
                continue;
            }
            let mut work = VERTEX_COST;
            let rows = self.up.iter().flat_map(|&side| store.row(side, vertex).padded());
            let is_fit = |&other: &Slot| {
                self.nodes[other as usize].level < level && groups[other as usize] == groups[vertex as usize]
            };
            match rows.inspect(|_| work += 1).find(is_fit) {
                Some(parent) => self.nodes[vertex as usize].parent = parent,
                None => {
                    work += self.take_out(store, vertex);
                    detached.push(vertex);
                }
            }
            // Attaching it again will cost as much.
            budget.spend(2 * work);
            budget.afford(0)?;
        }
        self.attach(store, groups, &detached);
        detached.retain(|&vertex| !self.is_attached(vertex));
        Ok(detached)
    }

    /// Attaches those of some detached vertices that a root reaches. Returns the work.
    pub fn attach(&mut self, store: &Store, groups: &[u32], detached: &[Slot]) -> u64 {
        let (mut queue, mut work) = (Vec::new(), 0);
        for &vertex in detached {
            let rows = self.up.iter().flat_map(|&side| store.row(side, vertex).padded());
            let members = rows.filter(|&other| groups[other as usize] == groups[vertex as usize]);
            work += VERTEX_COST + store.degree_over(self.up, vertex) as u64;
            let lowest = members.map(|other| (self.nodes[other as usize].level, other)).min();
            if let Some((level, parent)) = lowest.filter(|&(level, _)| level != DETACHED) {
                self.nodes[vertex as usize] = Node { parent, level: level + 1 };
                queue.push(vertex);
            }
        }
        queue.sort_by_key(|&vertex| self.nodes[vertex as usize].level);
        work + self.grow(store, groups, &mut queue)
    }

    /// Attaches all that the vertices in `queue` reach, breadth first, and appends it. Returns the work.
    pub fn grow(&mut self, store: &Store, groups: &[u32], queue: &mut Vec<Slot>) -> u64 {
        let (mut next, mut work) = (0, 0);
        while let Some(&parent) = queue.get(next) {
            let [near, far] = [AHEAD, 2 * AHEAD].map(|ahead| queue.get(next + ahead).copied().unwrap_or(NIL));
            let (level, group) = (self.nodes[parent as usize].level + 1, groups[parent as usize]);
            prefetch(&self.nodes, near as usize);
            for &side in self.down {
                store.block(side, far).prefetch_header(store.shape.offset(far));
                store.block(side, near).prefetch_row(store.shape.offset(near));
                let row = store.row(side, parent);
                work += row.span() as u64;
                for child in row.padded() {
                    if self.nodes[child as usize].level == DETACHED && groups[child as usize] == group {
                        self.nodes[child as usize] = Node { parent, level };
                        queue.push(child);
                    }
                }
            }
            self.deepest = self.deepest.max(level);
            next += 1;
        }
        work + next as u64 * VERTEX_COST
    }
}
