//! Components across ranks, in a number of exchanges that grows with the logarithm of the longest path.
//!
//! Random mating finds a spanning forest (Reif, "Optimal Parallel Algorithms for Integer Sorting and Graph
//! Connectivity", 1985). Pointer jumping along its Euler tours then roots each tree at its least key (Tarjan and
//! Vishkin, "An Efficient Parallel Biconnectivity Algorithm", 1985). A rank holds only what touches its vertices.

use super::job::Job;
use crate::algorithm::{Keyed, Selective, UNREACHED, scramble};
use crate::solver::{Context, Link};
use crate::store::{MmapVec, NIL, Slot, Store};
use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;

type Arc = [Slot; 2];

/// Enough of this rank's edges to connect all that they do.
fn local_forest(store: &Store) -> Vec<Arc> {
    // A root has `NIL`.
    let (mut parents, mut forest) = (MmapVec::<Slot>::default(), Vec::new());
    store.fit(&mut parents);
    let find = |parents: &mut [Slot], vertex: Slot| {
        let above = |&at: &Slot| Some(parents[at as usize]).filter(|&parent| parent != NIL);
        let (root, mut at) = (std::iter::successors(Some(vertex), above).last().unwrap_or(vertex), vertex);
        while at != root {
            at = std::mem::replace(&mut parents[at as usize], root);
        }
        root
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

/// The arcs of a spanning forest that leave this rank's vertices, in order.
fn forest(Context { store, ranks, .. }: Context) -> Vec<Arc> {
    // Each with the vertices that stand for the trees at its ends.
    let mut edges = Vec::from_iter(local_forest(store).into_iter().map(|edge| [edge, edge]));
    let (mut arcs, mut round) = (Vec::new(), 0);
    while ranks.sum(edges.len() as u64) > 0 {
        round += 1;
        let joins = |tree: Slot| scramble(round << 32 | u64::from(tree)) >> 63 == 0;
        let mut offers = HashMap::new();
        for &[edge, [first, second]] in edges.iter().filter(|[_, trees]| joins(trees[0]) != joins(trees[1])) {
            let trees = if joins(first) { [first, second] } else { [second, first] };
            offers.entry(trees[0]).or_insert([edge, trees]);
        }
        let mut joined = HashMap::new();
        for [[from, to], [tree, other]] in
            ranks.scatter(offers.into_values(), |offer| store.owner(offer[1][0]))
        {
            joined.entry(tree).or_insert_with(|| {
                arcs.extend([[from, to], [to, from]]);
                other
            });
        }
        let mut asked = Vec::from_iter(edges.iter().flat_map(|edge| edge[1]).filter(|&tree| joins(tree)));
        asked.sort_unstable();
        asked.dedup();
        let now = ranks.ask(&asked, |&tree| store.owner(tree), |tree| *joined.get(&tree).unwrap_or(&tree));
        edges.retain_mut(|[_, trees]| {
            *trees = trees.map(|tree| asked.binary_search(&tree).map_or(tree, |at| now[at]));
            trees[0] != trees[1]
        });
    }
    let mut arcs = ranks.scatter(arcs.into_iter(), |arc| store.owner(arc[0]));
    arcs.sort_unstable();
    arcs
}

/// What an arc knows of the stretch of its tour that ends with it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Stretch {
    /// The least key at which an arc starts, the least such arc, and how many arcs ago that was.
    key: u64,
    first: Arc,
    distance: u64,
    /// The arc before the stretch.
    before: Arc,
}

/// Gives each local vertex the least starting key in its component, and a key edge that leads to it.
pub(super) fn solve<A: Selective>(job: &Job<A>) {
    let (store, ranks, arcs) = (job.cx.store, job.cx.ranks, forest(job.cx));
    let start = |vertex: Slot| job.algorithm.start_key(job.sources, store.order.get(vertex));
    let (rows, mut stretches) = (|| arcs.chunk_by(|a, b| a[0] == b[0]), Vec::with_capacity(arcs.len()));
    for row in rows() {
        // A tour leaves a vertex for the neighbour after the one that it came from.
        for (&first, &[at, came_from]) in row.iter().zip(row.iter().cycle().skip(row.len() - 1)) {
            stretches.push(Stretch { key: start(at), first, distance: 0, before: [came_from, at] });
        }
    }
    for length in (0..).map(|doublings| 1u64 << doublings) {
        let asked = Vec::from_iter(stretches.iter().map(|stretch| stretch.before));
        let answer = |arc: Arc| stretches[arcs.partition_point(|&own| own < arc)];
        let (earlier, mut has_changed) = (ranks.ask(&asked, |arc| store.owner(arc[0]), answer), false);
        for (own, earlier) in stretches.iter_mut().zip(earlier) {
            own.before = earlier.before;
            if (earlier.key, earlier.first) < (own.key, own.first) {
                (*own, has_changed) = (Stretch { distance: length + earlier.distance, ..earlier }, true);
            }
        }
        if ranks.sum(has_changed.into()) == 0 {
            break;
        }
    }
    store.local_vertices().for_each(|vertex| job.paths.set(vertex, start(vertex), Link::ROOT));
    // A tour first leaves a vertex later than its parent, and last leaves it for its parent.
    let (step, mut rest) =
        (((1 << 30) / (store.vertices + 1)).clamp(1, Link::LEVEL_STEP.into()), &stretches[..]);
    for row in rows() {
        let own = rest.split_off(..row.len()).unwrap_or_default();
        let distances = || own.iter().map(|stretch| stretch.distance);
        let (least, last) = (distances().min().unwrap_or(0), distances().zip(row).max());
        if let Some((_, &[vertex, parent])) = last.filter(|_| least > 0 && own[0].key != UNREACHED) {
            let level = u32::try_from(least * step).unwrap_or(u32::MAX);
            job.paths.set(vertex, own[0].key, Link { parent, level });
        }
    }
}
