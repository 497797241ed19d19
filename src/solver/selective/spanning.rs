//! Components across ranks by spanning forests, in one exchange however long the paths are.
//!
//! Each Worker finds a spanning forest of its own edges by union-find. Those forests together connect
//! all that the graph does, so every Worker searches their union, and keeps the result for its vertices.

use super::job::Job;
use crate::algorithm::{Keyed, Selective, UNREACHED};
use crate::parallel::{MANAGER, Ranks};
use crate::solver::Link;
use crate::store::{Slot, Store};

fn local_forest(store: &Store) -> Vec<[Slot; 2]> {
    let (mut parents, mut forest): (Vec<Slot>, _) = ((0..store.slots() as Slot).collect(), Vec::new());
    let find = |parents: &mut [Slot], mut vertex: Slot| {
        while parents[vertex as usize] != vertex {
            parents[vertex as usize] = parents[parents[vertex as usize] as usize];
            vertex = parents[vertex as usize];
        }
        vertex
    };
    for flow in store.local_flows() {
        store.for_each_edge_of(flow, |from, to, _| {
            let (first, second) = (find(&mut parents, from), find(&mut parents, to));
            if first != second {
                parents[first.max(second) as usize] = first.min(second);
                forest.push([from, to]);
            }
        });
    }
    forest
}

fn to_all_workers<T: bytemuck::Pod>(ranks: &Ranks, items: Vec<T>) -> Vec<T> {
    let mut by_rank = vec![items; ranks.count()];
    by_rank[MANAGER].clear();
    ranks.exchange_items(&by_rank)
}

/// Gives each local vertex the least starting key in its component, and a key edge that leads to it.
pub(super) fn solve<A: Selective>(job: &Job<A>) {
    let (store, ranks) = (job.cx.store, job.cx.ranks);
    if ranks.is_cluster() && ranks.rank == MANAGER {
        return (0..2).for_each(|_| drop(to_all_workers(ranks, Vec::<u8>::new())));
    }
    let mut arcs = to_all_workers(ranks, local_forest(store));
    let edges = arcs.len();
    arcs.extend_from_within(..);
    arcs[edges..].iter_mut().for_each(|arc| arc.reverse());
    arcs.sort_unstable();
    let mut starts = vec![0; store.slots() + 1];
    arcs.iter().for_each(|arc| starts[arc[0] as usize + 1] += 1);
    (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);

    let start = |vertex: Slot| [job.algorithm.start_key(job.sources, store.order.get(vertex)), vertex.into()];
    let mut roots = to_all_workers(
        ranks,
        store.local_vertices().map(start).filter(|root| root[0] != UNREACHED).collect(),
    );
    roots.sort_unstable();
    let (mut is_seen, mut queue) = (vec![false; store.slots()], std::collections::VecDeque::new());
    for [key, root] in roots {
        queue.push_back((root as Slot, Link::ROOT));
        while let Some((vertex, link)) = queue.pop_front() {
            if std::mem::replace(&mut is_seen[vertex as usize], true) {
                continue;
            }
            if store.is_local(vertex) {
                job.paths.set(vertex, key, link);
            }
            let below = Link { parent: vertex, level: link.level.saturating_add(Link::LEVEL_STEP) };
            let row = &arcs[starts[vertex as usize]..starts[vertex as usize + 1]];
            queue.extend(row.iter().map(|arc| (arc[1], below)));
        }
    }
}
