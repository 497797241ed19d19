//! Components of a graph that will not change, by Afforest (Sutton, Ben-Nun and Barak, IPDPS 2018).
//!
//! It is a concurrent union-find. Two edges of each vertex join most of the largest component, whose other edges
//! are then never read. That gives no key edges, which only updates need.

use super::job::{Directions, Job};
use crate::algorithm::{Keyed, Selective, scramble};
use crate::solver::Budget;
use crate::solver::context::each_flow;
use crate::store::{NIL, Side, Slot};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

const FIRST_EDGES: usize = 2;
/// How many slots are drawn to find the largest component.
const SAMPLE: u64 = 256;

/// Each slot's parent is a lesser one, or `NIL` at a root.
struct Forest(Vec<AtomicU32>);

impl Forest {
    /// Halves the path on the way.
    #[inline(always)]
    fn root(&self, mut vertex: Slot) -> Slot {
        loop {
            let parent = self.0[vertex as usize].load(Relaxed);
            let above = self.0[parent as usize].load(Relaxed);
            if above == NIL {
                return if parent == NIL { vertex } else { parent };
            }
            self.0[vertex as usize].store(above, Relaxed);
            vertex = above;
        }
    }

    #[inline(always)]
    fn join(&self, mut first: Slot, mut second: Slot) {
        loop {
            (first, second) = (self.root(first), self.root(second));
            let (low, high) = (first.min(second), first.max(second));
            if low == high || self.0[high as usize].compare_exchange(NIL, low, Relaxed, Relaxed).is_ok() {
                return;
            }
        }
    }
}

pub(super) fn solve<A: Selective>(job: &Job<A>, budget: &mut Budget) {
    let (cx, store, keys) = (job.cx, job.cx.store, job.paths.keys);
    let forest = Forest(std::iter::repeat_with(AtomicU32::default).take(store.slots()).collect());
    let flows: Vec<_> = store.local_flows().collect();
    let start = |vertex| job.algorithm.start_key(job.sources, store.order.get(vertex));
    each_flow(cx, &flows, |flow| {
        for vertex in store.shape.slots(flow) {
            keys.set(vertex, start(vertex));
            store
                .row(Side::Out, vertex)
                .neighbours()
                .take(FIRST_EDGES)
                .for_each(|other| forest.join(vertex, other));
        }
    });
    let mut roots =
        Vec::from_iter((0..SAMPLE).map(|draw| forest.root((scramble(draw) % store.slots() as u64) as Slot)));
    roots.sort_unstable();
    let runs = roots.chunk_by(Slot::eq).filter(|run| run[0] != NIL);
    let largest = runs.max_by_key(|run| run.len()).map_or(NIL, |run| run[0]);
    each_flow(cx, &flows, |flow| {
        for vertex in store.shape.slots(flow).filter(|&vertex| forest.root(vertex) != forest.root(largest)) {
            for &side in A::downstream(job) {
                store.row(side, vertex).neighbours().for_each(|other| forest.join(vertex, other));
            }
        }
    });
    each_flow(cx, &flows, |flow| {
        for vertex in store.shape.slots(flow) {
            keys.lower(forest.root(vertex), keys.get(vertex));
        }
    });
    each_flow(cx, &flows, |flow| {
        store.shape.slots(flow).for_each(|vertex| keys.set(vertex, keys.get(forest.root(vertex))))
    });
    budget.spend_shared(store.vertices * 4);
}
