//! From a forest to a slot for every vertex.

use super::GraphStats;
use crate::solver::Paths;
use crate::store::{NIL, Renumbering, Slot, Store};
use graphfly_dtree::{Flows, KeyForest};
use std::cmp::Reverse;

/// Below this share of edges inside flows, a graph has no locality to speak of.
const POOR_LOCALITY: f64 = 0.2;
/// Vertices of like degree stay together in runs of this many.
const RUN: usize = 64;

/// Each slot's parent along its key edge, as [`KeyForest`] takes them.
pub(super) fn parents(paths: Paths) -> Vec<u32> {
    let parent = |slot| Some(paths.link(slot).parent).filter(|&parent| parent != NIL).unwrap_or(u32::MAX);
    (0..paths.links.slots() as Slot).map(parent).collect()
}

pub(super) fn by_key_edges(stats: &GraphStats, parents: Vec<u32>) -> Renumbering {
    let flows = KeyForest::new(&parents).cut(stats.shape.flow_size());
    drop(parents);
    by_flows(stats, flows, [])
}

/// Follows `flows` where that keeps edges together. Of the `orders`, one that does better is taken instead:
/// ids from a crawl, say, can be closer to their neighbours than trees bring them.
pub(super) fn by_flows(
    stats: &GraphStats,
    flows: Flows,
    orders: impl IntoIterator<Item = Renumbering>,
) -> Renumbering {
    let slots = stats.is_vertex.len();
    let by_trees = Renumbering::new(pack_flows(stats, &flows), slots);
    drop(flows);
    let locality = |order: &Renumbering| stats.sample.locality(|old| order.new_slot(old));
    let best = orders.into_iter().max_by(|a, b| locality(a).total_cmp(&locality(b)));
    match best.filter(|best| locality(best) > locality(&by_trees).max(POOR_LOCALITY)) {
        Some(best) => best,
        None if locality(&by_trees).max(stats.sample.locality(|old| old)) < POOR_LOCALITY => {
            Renumbering::new(gather_hubs(stats, by_trees), slots)
        }
        None => by_trees,
    }
}

/// Fills flows with a store's `vertices`, in the order given.
pub(super) fn in_order(store: &Store, vertices: impl IntoIterator<Item = Slot>) -> Renumbering {
    let size = store.shape.flow_size();
    let mut old_slots = vec![NIL; size];
    old_slots.extend(vertices);
    old_slots.resize(old_slots.len().next_multiple_of(size), NIL);
    Renumbering::new(old_slots, store.slots())
}

/// Keeps the order of the vertices.
pub(super) fn without_gaps(store: &Store) -> Renumbering {
    in_order(store, (0..store.slots() as Slot).filter(|&slot| store.is_vertex(slot)))
}

/// Lists the vertices flow by flow, each padded to its full size. Empty slots count as trees of their
/// own in a forest, so flows that shrink without them are packed together.
fn pack_flows(stats: &GraphStats, flows: &Flows) -> Vec<Slot> {
    let size = stats.shape.flow_size();
    let mut slots = vec![NIL; size];
    for flow in flows.iter() {
        let vertices = || flow.iter().copied().filter(|&slot| stats.is_vertex[slot as usize]);
        if slots.len() % size + vertices().count() > size {
            slots.resize(slots.len().next_multiple_of(size), NIL);
        }
        slots.extend(vertices());
    }
    slots.resize(slots.len().next_multiple_of(size), NIL);
    slots
}

/// Where no cut keeps edges inside flows, what helps is that the few vertices which most edges lead to
/// share cache lines. So the tree order is sorted by degree, and its runs are dealt out to the flows,
/// which gives them all the same load.
fn gather_hubs(stats: &GraphStats, by_trees: Renumbering) -> Vec<Slot> {
    let size = stats.shape.flow_size();
    let mut vertices: Vec<Slot> = by_trees.moves().map(|(old, _)| old).collect();
    drop(by_trees);
    // Short in-rows of equal length side by side make the loops over them predictable.
    let class =
        |vertex: Slot| ((stats.degree(vertex) + 1).ilog2(), stats.degrees[vertex as usize][1].min(32));
    vertices.sort_by_cached_key(|&vertex| Reverse(class(vertex)));
    let (run, flows) = (RUN.min(size), vertices.len().div_ceil(size));
    let mut slots = vec![NIL; (flows + 1) * size];
    for (index, vertices) in vertices.chunks(run).enumerate() {
        let (flow, turn) = (index % flows, index / flows);
        // Each flow starts at another offset, or all the hubs would compete for the same cache sets.
        let start = (flow + 1) * size + (turn + flow) * run % size;
        slots[start..start + vertices.len()].copy_from_slice(vertices);
    }
    slots
}
