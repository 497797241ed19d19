//! Seeded graphs, and the streams cut from them. The thread count does not change them.

use super::{Edge, Update};
use fastrand::Rng;
use rayon::prelude::*;

pub struct Generated {
    pub vertices: usize,
    /// Sorted.
    pub initial: Vec<Edge>,
    pub updates: Vec<Update>,
    pub source: u32,
}

/// Graph500's R-MAT: 16 edges drawn per vertex, with the ids shuffled.
pub fn rmat(scale: u32) -> Vec<Edge> {
    let mut names: Vec<u32> = (0..1 << scale).collect();
    Rng::with_seed(1).shuffle(&mut names);
    let mut edges = vec![(0, 0); 16 << scale];
    edges.par_chunks_mut(1 << 14).enumerate().for_each(|(chunk, edges)| {
        let mut rng = Rng::with_seed(Rng::with_seed(chunk as u64).u64(..));
        for edge in edges {
            let (mut from, mut to) = (0, 0);
            for _ in 0..scale {
                let draw = rng.f32();
                from = from << 1 | usize::from(draw >= 0.76);
                to = to << 1 | usize::from((0.57..0.76).contains(&draw) | (draw >= 0.95));
            }
            *edge = (names[from], names[to]);
        }
    });
    edges
}

/// A square two-way grid with a tenth of its links missing.
pub fn road(side: u32) -> Vec<Edge> {
    let mut rng = Rng::with_seed(1);
    let across = (0..side * side).filter(|at| at % side + 1 < side).map(|at| (at, at + 1));
    let down = (0..side * (side - 1)).map(|at| (at, at + side));
    across.chain(down).filter(|_| rng.f32() < 0.9).flat_map(|(a, b)| [(a, b), (b, a)]).collect()
}

/// Loads a share of the edges first. The stream adds the others, and deletes loaded ones.
pub fn split(edges: Vec<Edge>, loaded: f64, updates: usize, deletions: f64) -> Generated {
    let mut initial = simple_shuffled(edges);
    let vertices = initial.iter().map(|&(from, to)| from.max(to) as usize + 1).max().unwrap_or(0);
    let loaded = (initial.len() as f64 * loaded) as usize;
    let (mut present, mut absent) = (initial[..loaded].iter(), initial[loaded..].iter());
    let mut rng = Rng::with_seed(3);
    let updates = (0..updates)
        .map_while(|_| {
            let add = rng.f64() >= deletions;
            let &(from, to) = if add { absent.next() } else { present.next() }?;
            Some(Update { add, from, to })
        })
        .collect();
    initial.truncate(loaded);
    initial.par_sort_unstable();
    Generated { vertices, source: hub(vertices, &initial), initial, updates }
}

/// A path from vertex 0, whose last `streamed` edges arrive as updates.
pub fn path(vertices: usize, streamed: usize) -> Generated {
    let mut initial: Vec<Edge> = (1..vertices as u32).map(|to| (to - 1, to)).collect();
    let updates = additions(&initial.split_off(initial.len() - streamed));
    Generated { vertices: vertices - streamed, initial, updates, source: 0 }
}

/// A star grows from vertex 0, and then loses its edges in another order.
pub fn star(leaves: usize) -> Generated {
    let mut edges = simple_shuffled((1..=leaves as u32).map(|leaf| (0, leaf)).collect());
    let mut updates = additions(&edges);
    Rng::with_seed(3).shuffle(&mut edges);
    updates.extend(edges.iter().map(|&(from, to)| Update { add: false, from, to }));
    Generated { vertices: 1, initial: Vec::new(), updates, source: 0 }
}

/// Some of the edges, streamed into a graph that has only vertex 0.
pub fn growth(edges: Vec<Edge>, streamed: usize) -> Generated {
    let whole = split(edges, 1.0, 0, 0.0);
    let mut edges = simple_shuffled(whole.initial);
    edges.truncate(streamed);
    Generated { vertices: 1, initial: Vec::new(), updates: additions(&edges), source: whole.source }
}

fn additions(edges: &[Edge]) -> Vec<Update> {
    edges.iter().map(|&(from, to)| Update { add: true, from, to }).collect()
}

/// Without self-loops and repeats, in random order.
fn simple_shuffled(mut edges: Vec<Edge>) -> Vec<Edge> {
    edges.retain(|(from, to)| from != to);
    edges.par_sort_unstable_by_key(|&(from, to)| u64::from(from) << 32 | u64::from(to));
    edges.dedup();
    Rng::with_seed(2).shuffle(&mut edges);
    edges
}

/// Where each vertex's edges start in a sorted list, and where the last one's end.
pub(super) fn offsets(vertices: usize, sorted: &[Edge]) -> Vec<usize> {
    let mut offsets = vec![0; vertices + 1];
    sorted.iter().for_each(|&(from, _)| offsets[from as usize + 1] += 1);
    (0..vertices).for_each(|vertex| offsets[vertex + 1] += offsets[vertex]);
    offsets
}

/// A vertex of high out-degree that reaches a tenth of the graph, so that paths have work to do.
fn hub(vertices: usize, sorted: &[Edge]) -> u32 {
    let offsets = offsets(vertices, sorted);
    let edges_of = |vertex: usize| &sorted[offsets[vertex]..offsets[vertex + 1]];
    let reaches_far = |&source: &usize| {
        let (mut seen, mut stack, mut reached) = (vec![false; vertices], vec![source], 0);
        while let Some(vertex) = stack.pop().filter(|_| reached <= vertices / 10) {
            reached += 1;
            let targets = edges_of(vertex).iter().map(|&(_, to)| to as usize);
            stack.extend(targets.filter(|&to| !std::mem::replace(&mut seen[to], true)));
        }
        reached > vertices / 10
    };
    let mut order: Vec<usize> = (0..vertices).collect();
    order.par_sort_by_key(|&vertex| (!edges_of(vertex).len(), vertex.abs_diff(vertices / 2)));
    order.iter().copied().take(1000).find(reaches_far).or(order.first().copied()).unwrap_or(0) as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn every_update_is_valid_and_deletions_have_their_share() {
        let generated = split(rmat(10), 0.5, 4000, 0.3);
        let mut edges: HashSet<Edge> = generated.initial.iter().copied().collect();
        for &Update { add, from, to } in &generated.updates {
            assert!(if add { edges.insert((from, to)) } else { edges.remove(&(from, to)) });
        }
        let deletions = generated.updates.iter().filter(|update| !update.add).count();
        assert_eq!(generated.updates.len(), 4000);
        assert!((1100..1300).contains(&deletions), "{deletions}");
    }

    #[test]
    fn the_source_is_not_a_hub_that_leads_nowhere() {
        let dead_end = (1..5).map(|leaf| (0, leaf));
        let edges: Vec<Edge> = dead_end.chain([(10, 12)]).chain((10..99).map(|at| (at, at + 1))).collect();
        assert_eq!(hub(100, &edges), 10);
    }
}
