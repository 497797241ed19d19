//! What cutting promises, for both kinds of forest.

use crate::graph::Graph;
use fastrand::Rng;
use graphfly_dtree::{DTrees, Flows, KeyForest};
use std::iter::successors;

/// Checks the sizes, that each of `subtrees` is one run, and that the small ones are whole.
fn assert_good_cut(flows: &Flows, vertices: usize, cap: usize, subtrees: &[Vec<u32>]) {
    let mut sorted = flows.order().to_vec();
    sorted.sort_unstable();
    assert!(sorted.into_iter().eq(0..vertices as u32));
    assert_eq!(flows.iter().collect::<Vec<_>>().concat(), flows.order());
    assert_eq!(flows.iter().count(), flows.len());
    for (at, flow) in flows.iter().enumerate() {
        assert!((1..=cap).contains(&flow.len()));
        assert!(4 * flow.len() >= 3 * cap || at + 1 == flows.len());
    }
    for subtree in subtrees.iter().filter(|subtree| !subtree.is_empty()) {
        let start = flows.order().iter().position(|vertex| subtree.contains(vertex)).unwrap();
        assert!(flows.order()[start..][..subtree.len()].iter().all(|vertex| subtree.contains(vertex)));
        let whole = flows.iter().any(|flow| subtree.iter().all(|vertex| flow.contains(vertex)));
        assert!(subtree.len() > cap / 4 || whole, "{subtree:?} is split at cap {cap}");
    }
}

#[test]
fn dtree_flows_keep_subtrees_and_hyper_vertices_together() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let graph = Graph::random(&mut rng);
        let trees = DTrees::build(&graph, rng.bool().then(|| rng.usize(1..8)));
        let forest = trees.forest(trees.leading());
        let mut parts = vec![Vec::new(); 2 * trees.vertices()];
        for vertex in graph.ids() {
            let top = forest.hyper_vertex(vertex);
            parts[trees.vertices() + top as usize].push(vertex);
            successors(Some(top), |&below| forest.parent(below))
                .for_each(|up| parts[up as usize].push(vertex));
        }
        let cap = rng.usize(1..30);
        assert_good_cut(&trees.cut(cap), trees.vertices(), cap, &parts);
    }
}

#[test]
fn key_flows_are_a_preorder_that_keeps_subtrees_together() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let vertices = rng.usize(1..120);
        let mut ids: Vec<u32> = (0..vertices as u32).collect();
        rng.shuffle(&mut ids);
        let mut parents = vec![rng.u32(vertices as u32..); vertices];
        for at in 1..vertices {
            if rng.u32(..10) > 0 {
                parents[ids[at] as usize] = ids[rng.usize(at.saturating_sub(6)..at)];
            }
        }
        let cap = rng.usize(1..40);
        let flows = KeyForest::new(&parents).cut(cap);
        let mut subtrees = vec![Vec::new(); vertices];
        for &vertex in flows.order() {
            let parent = |&below: &u32| Some(parents[below as usize]).filter(|&up| (up as usize) < vertices);
            successors(Some(vertex), parent).for_each(|up| subtrees[up as usize].push(vertex));
        }
        assert!((0..).zip(&subtrees).all(|(root, subtree)| subtree[0] == root), "seed {seed}");
        assert_good_cut(&flows, vertices, cap, &subtrees);
    }
}

#[test]
fn cycles_among_key_edges_are_opened() {
    assert_eq!(KeyForest::new(&[0, 3, 1, 2, 2]).cut(8).order(), [0, 1, 2, 3, 4]);
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let parents: Vec<u32> = (0..50).map(|_| rng.u32(..52)).collect();
        assert_good_cut(&KeyForest::new(&parents).cut(8), 50, 8, &[]);
    }
}

#[test]
fn isolated_vertices_are_packed_in_id_order() {
    let mut trees = DTrees::new(None);
    assert!(trees.cut(4).is_empty() && KeyForest::new(&[]).cut(4).iter().len() == 0);
    trees.grow(6);
    for flows in [trees.cut(4), KeyForest::new(&[6; 6]).cut(4)] {
        assert_eq!(flows.iter().collect::<Vec<_>>(), [&[0, 1, 2, 3][..], &[4, 5]]);
    }
}

#[test]
fn a_path_of_a_million_vertices_needs_no_stack() {
    const LENGTH: u32 = 1 << 20;
    let mut trees = DTrees::new(None);
    (1..LENGTH).for_each(|vertex| trees.add_edge(vertex - 1, vertex));
    let parents: Vec<u32> = (0..LENGTH).map(|vertex| vertex.wrapping_sub(1)).collect();
    for flows in [trees.cut(1024), KeyForest::new(&parents).cut(1024)] {
        assert!(flows.order().iter().copied().eq(0..LENGTH));
        assert_eq!(flows.len(), 1024);
    }
    trees.add_edge(0, LENGTH - 1);
    assert_eq!(trees.forest(trees.leading()).hyper_vertex_size(0), LENGTH as usize);
}
