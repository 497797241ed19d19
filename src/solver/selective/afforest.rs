//! Components of a graph that will not change, by Afforest (Sutton, Ben-Nun and Barak, IPDPS 2018).
//!
//! It is a concurrent union-find. Two edges of each vertex join most of the largest component, whose other edges
//! are then never read. That gives no key edges, which only updates need.

use super::job::{Directions, Job};
use super::sets::{Sets, sample};
use crate::algorithm::{Keyed, Selective};
use crate::solver::Budget;
use crate::solver::context::each_flow;
use crate::store::Side;

const FIRST_EDGES: usize = 2;

pub(super) fn solve<A: Selective>(job: &Job<A>, budget: &mut Budget) {
    let (cx, store, keys) = (job.cx, job.cx.store, job.paths.keys);
    let sets = Sets::new(store.slots());
    let flows: Vec<_> = store.local_flows().collect();
    let start = |vertex| job.algorithm.start_key(job.sources, store.order.get(vertex));
    each_flow(cx, &flows, |flow| {
        for vertex in store.shape.slots(flow) {
            keys.set(vertex, start(vertex));
            store
                .row(Side::Out, vertex)
                .neighbours()
                .take(FIRST_EDGES)
                .for_each(|other| _ = sets.join(vertex, other));
        }
    });
    let largest = sets.most_common(sample(store));
    each_flow(cx, &flows, |flow| {
        for vertex in store.shape.slots(flow).filter(|&vertex| sets.root(vertex) != sets.root(largest)) {
            for &side in A::downstream(job) {
                store.row(side, vertex).neighbours().for_each(|other| _ = sets.join(vertex, other));
            }
        }
    });
    each_flow(cx, &flows, |flow| {
        for vertex in store.shape.slots(flow) {
            keys.lower(sets.root(vertex), keys.get(vertex));
        }
    });
    each_flow(cx, &flows, |flow| {
        store.shape.slots(flow).for_each(|vertex| keys.set(vertex, keys.get(sets.root(vertex))))
    });
    budget.spend_shared(store.vertices * 4);
}
