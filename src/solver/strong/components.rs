//! The components, each known by its root: their members, their trees and their order.

use super::list::OrderList;
use crate::solver::VertexData;
use crate::solver::trees::Trees;
use crate::store::{NIL, Slot, Store, Table};
use std::sync::atomic::Ordering::Relaxed;

/// The part that results are read from. A size is kept once, so changing it costs the same for any component.
#[derive(Clone, Copy)]
pub(super) struct Summaries<'a> {
    roots: &'a Table,
    by_root: &'a Table,
}

impl<'a> Summaries<'a> {
    pub fn of(data: &'a VertexData) -> Self {
        Summaries { roots: &data.tables[0], by_root: &data.tables[1] }
    }

    /// The least place in vertex order.
    pub fn first(self, root: Slot) -> u64 {
        self.by_root.words(root)[0].load(Relaxed)
    }

    pub fn size(self, root: Slot) -> u64 {
        self.by_root.words(root)[1].load(Relaxed)
    }

    pub fn set(self, root: Slot, first: u64, size: u64) {
        self.by_root.write(root, [first, size]);
    }
}

#[derive(Default)]
pub(super) struct Components {
    pub roots: Vec<Slot>,
    /// The member before and the member after, in a ring for each component.
    rings: Vec<[Slot; 2]>,
    pub from_root: Trees,
    pub to_root: Trees,
    /// The roots, in topological order.
    pub order: OrderList,
    /// For Tarjan's algorithm. `u32::MAX` between searches.
    pub numbers: Vec<u32>,
    /// Roots of the components that have changed, with repeats and former roots.
    pub changed: Vec<Slot>,
    /// The vertices that merging has given a new root.
    pub joined: Vec<Slot>,
}

impl Components {
    pub fn fit(&mut self, store: &Store) {
        self.roots.resize(store.slots(), NIL);
        self.rings.resize(store.slots(), [NIL; 2]);
        self.numbers.resize(store.slots(), u32::MAX);
        self.order.fit(store.slots());
        self.from_root.fit(store);
        self.to_root.fit(store);
    }

    /// That of a vertex's component.
    #[inline]
    pub fn position(&self, vertex: Slot) -> u64 {
        self.order.position(self.roots[vertex as usize])
    }

    pub fn members(&self, root: Slot) -> impl Iterator<Item = Slot> + '_ {
        std::iter::successors(Some(root), move |&member| {
            Some(self.rings[member as usize][1]).filter(|&next| next != root)
        })
    }

    /// Takes a vertex out of its ring.
    pub fn leave(&mut self, vertex: Slot) {
        let [before, after] = self.rings[vertex as usize];
        self.rings[before as usize][1] = after;
        self.rings[after as usize][0] = before;
    }

    /// Puts a vertex into a root's ring, whatever ring it was in. A root itself starts one.
    #[inline]
    pub fn join(&mut self, summaries: Summaries, vertex: Slot, root: Slot) {
        let last = if vertex == root { root } else { self.rings[root as usize][0] };
        self.rings[vertex as usize] = [last, root];
        (self.rings[last as usize][1], self.rings[root as usize][0]) = (vertex, vertex);
        self.roots[vertex as usize] = root;
        summaries.roots.set(vertex, root.into());
    }

    /// Makes a component of strongly connected vertices, which is not yet in the order. Returns its root and the work.
    pub fn found(&mut self, store: &Store, summaries: Summaries, members: &[Slot]) -> (Slot, u64) {
        let root = if let [only] = *members { only } else { best_root(store, members.iter().copied()) };
        self.join(summaries, root, root);
        let mut first = store.order.get(root);
        for &member in members.iter().filter(|&&member| member != root) {
            self.join(summaries, member, root);
            self.from_root.detach(member);
            self.to_root.detach(member);
            first = first.min(store.order.get(member));
        }
        summaries.set(root, first, members.len() as u64);
        let mut work = 0;
        for trees in [&mut self.from_root, &mut self.to_root] {
            trees.make_root(root);
            work += if members.len() > 1 { trees.grow(store, &self.roots, &mut vec![root]) } else { 0 };
        }
        (root, work)
    }
}

/// A vertex with many edges both ways is the least likely to leave its component.
pub(super) fn best_root(store: &Store, vertices: impl Iterator<Item = Slot>) -> Slot {
    let sides = [crate::store::Side::Out, store.shape.incoming()];
    let merit = |&vertex: &Slot| sides.map(|side| store.degree(side, vertex) as u64).iter().product::<u64>();
    vertices.max_by_key(merit).unwrap_or(NIL)
}
