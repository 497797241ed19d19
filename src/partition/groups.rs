//! Placing whole groups of vertices: flows at the start, and patches that no single move would shift.

use super::settle::settle;
use crate::cluster::adapt::Adapter;
use crate::cluster::level::level;
use crate::cluster::placement::{Move, Part, Placement, Units};
use crate::store::Store;
use graphfly_dtree::DTrees;

/// Flows are small enough for a part to have at least this many.
const FLOWS_PER_PART: usize = 256;

/// The graph of some groups of vertices.
struct Groups {
    vertices: Vec<Vec<u32>>,
    /// The other groups that each has edges with, and how many.
    links: Vec<Vec<(u32, u32)>>,
}

impl Units for Groups {
    fn weight(&self, group: usize) -> u64 {
        self.vertices[group].len() as u64
    }

    fn neighbours(&self, group: usize, mut visit: impl FnMut(usize, u64)) {
        self.links[group].iter().for_each(|&(other, edges)| visit(other as usize, edges.into()));
    }
}

impl Groups {
    fn new(store: &Store, vertices: Vec<Vec<u32>>) -> Self {
        let mut group_of = vec![0; store.slots()];
        for (vertices, group) in vertices.iter().zip(0..) {
            vertices.iter().for_each(|&slot| group_of[slot as usize] = group);
        }
        let links = |(vertices, group): (&Vec<u32>, u32)| {
            let mut others = Vec::new();
            for &slot in vertices {
                store.neighbours(slot as usize, |other, _| others.push(group_of[other]));
            }
            others.retain(|&other| other != group);
            others.sort_unstable();
            others.chunk_by(u32::eq).map(|run| (run[0], run.len() as u32)).collect()
        };
        Groups { links: vertices.iter().zip(0..).map(links).collect(), vertices }
    }

    /// Adapts the groups, and returns each vertex with its group's part.
    fn adapt(&self, mut placement: Placement, most_steps: usize) -> impl Iterator<Item = (usize, Part)> {
        let mut all = (0..self.vertices.len()).collect();
        settle(self, &mut placement, &mut Adapter::default(), &mut all, most_steps, |_, _| {});
        let parts = self.vertices.iter().zip(placement.parts);
        parts.flat_map(|(vertices, part)| vertices.iter().map(move |&slot| (slot as usize, part)))
    }
}

/// A part for each slot. The parts grow one after another, flow by flow, and then the flows adapt.
pub(super) fn deal_flows(store: &Store, count: usize, most_steps: usize) -> Vec<Part> {
    let cap = (store.vertices as usize / count / FLOWS_PER_PART).clamp(1, store.shape.flow_size());
    let occupied = |flow: &[u32]| flow.iter().copied().filter(|&slot| store.is_vertex(slot)).collect();
    let flows = Groups::new(store, DTrees::build(store, Some(cap)).cut(cap).iter().map(occupied).collect());
    let mut placement = Placement::new(&flows, vec![0; flows.vertices.len()], count);
    level(&flows, &mut placement, 1.0);
    let mut parts = vec![0; store.slots()];
    flows.adapt(placement, most_steps).for_each(|(slot, part)| parts[slot] = part);
    parts
}

/// Cuts each part into connected patches of at most `cap` vertices, and adapts those.
pub(super) fn move_patches(
    store: &Store,
    placement: &mut Placement,
    cap: usize,
    most_steps: usize,
) -> Vec<Move> {
    let (mut patches, mut is_taken) = (Vec::new(), vec![false; store.slots()]);
    for first in store.local_vertices() {
        if std::mem::replace(&mut is_taken[first as usize], true) {
            continue;
        }
        let (mut patch, mut next) = (vec![first], 0);
        while let Some(&slot) = patch.get(next) {
            store.neighbours(slot as usize, |other, _| {
                if patch.len() < cap
                    && !is_taken[other]
                    && placement.parts[other] == placement.parts[first as usize]
                {
                    is_taken[other] = true;
                    patch.push(other as u32);
                }
            });
            next += 1;
        }
        patches.push(patch);
    }
    let parts = patches.iter().map(|patch| placement.parts[patch[0] as usize]).collect();
    let patches = Groups::new(store, patches);
    let mut moves = Vec::new();
    for (slot, part) in patches.adapt(Placement::new(&patches, parts, placement.sizes.len()), most_steps) {
        if placement.parts[slot] != part {
            moves.push(placement.put(store, slot, part));
        }
    }
    moves
}
