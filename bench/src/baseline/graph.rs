//! A vector per vertex, in both directions.

use crate::workload::{Edge, Update};
use rayon::prelude::*;
use std::ops::Range;

/// Work of fewer items than this is not worth waking a thread for.
pub const GRAIN: usize = 512;

pub struct Graph {
    targets: Vec<Vec<u32>>,
    sources: Vec<Vec<u32>>,
}

impl Graph {
    pub fn new(vertices: usize, edges: &[Edge]) -> Self {
        let (targets, sources) = rayon::join(
            || lists(vertices, edges.iter().copied()),
            || lists(vertices, edges.iter().map(|&(from, to)| (to, from))),
        );
        Graph { targets, sources }
    }

    pub fn vertices(&self) -> Range<u32> {
        0..self.targets.len() as u32
    }

    pub fn targets(&self, vertex: u32) -> &[u32] {
        &self.targets[vertex as usize]
    }

    pub fn sources(&self, vertex: u32) -> &[u32] {
        &self.sources[vertex as usize]
    }

    /// Each thread owns the lists of one direction and one range of vertices, so none locks.
    pub fn apply(&mut self, updates: &[Update]) {
        let forward = updates.iter().map(|update| (update.add, update.from, update.to));
        let backward = updates.iter().map(|update| (update.add, update.to, update.from));
        if updates.len() < GRAIN {
            edit(&mut self.targets, 0, forward);
            return edit(&mut self.sources, 0, backward);
        }
        let share = self.targets.len().div_ceil(rayon::current_num_threads().div_ceil(2));
        let (targets, sources) = (self.targets.par_chunks_mut(share), self.sources.par_chunks_mut(share));
        targets.zip(sources).enumerate().for_each(|(part, (targets, sources))| {
            let first = part * share;
            rayon::join(|| edit(targets, first, forward.clone()), || edit(sources, first, backward.clone()));
        });
    }
}

/// With room to grow, as lists that were built edge by edge have.
fn lists(vertices: usize, edges: impl Iterator<Item = Edge> + Clone) -> Vec<Vec<u32>> {
    let mut degrees = vec![0usize; vertices];
    edges.clone().for_each(|(owner, _)| degrees[owner as usize] += 1);
    let room = |degree: usize| if degree == 0 { 0 } else { degree.next_power_of_two().max(4) };
    let mut lists: Vec<Vec<u32>> =
        degrees.into_iter().map(|degree| Vec::with_capacity(room(degree))).collect();
    edges.for_each(|(owner, other)| lists[owner as usize].push(other));
    lists
}

fn edit(lists: &mut [Vec<u32>], first: usize, edits: impl Iterator<Item = (bool, u32, u32)>) {
    for (add, owner, other) in edits {
        let Some(list) = lists.get_mut((owner as usize).wrapping_sub(first)) else { continue };
        if add {
            list.push(other);
        } else if let Some(at) = position(list, other) {
            list.swap_remove(at);
        }
    }
}

/// Tests a block at a time, which compiles to vector instructions.
fn position(list: &[u32], wanted: u32) -> Option<usize> {
    let holds = |block: &[u32]| block.iter().fold(false, |found, &other| found | (other == wanted));
    let start = list.chunks(64).position(holds)? * 64;
    Some(start + list[start..].iter().position(|&other| other == wanted)?)
}
