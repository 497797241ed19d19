//! The merge rule, Property 1 (no edge between sibling subtrees), and incremental upkeep.

use crate::graph::{Graph, random_edge};
use fastrand::Rng;
use graphfly_dtree::{Adjacency, DTrees, Forest, Triangle};
use std::iter::successors;

const TRIANGLES: [Triangle; 2] = [Triangle::Lower, Triangle::Upper];

/// A triangle's edges, lower end first.
fn edges_in(graph: &Graph, triangle: Triangle) -> Vec<(u32, u32)> {
    let turned = |(from, to)| if triangle == Triangle::Lower { (from, to) } else { (to, from) };
    graph.edges().into_iter().map(turned).filter(|(low, high)| low < high).collect()
}

fn ancestors(forest: &Forest, vertex: u32) -> impl Iterator<Item = u32> {
    successors(Some(forest.hyper_vertex(vertex)), |&below| forest.parent(below))
}

fn assert_property_1(trees: &DTrees, graph: &Graph) {
    for triangle in TRIANGLES {
        let forest = trees.forest(triangle);
        for (low, high) in edges_in(graph, triangle) {
            let above = forest.hyper_vertex(high);
            assert!(ancestors(&forest, low).any(|top| top == above), "{low} - {high} crosses subtrees");
        }
    }
}

/// Sizes are true and capped, roots are right, and each tree edge is an edge of the graph.
fn assert_well_formed(trees: &DTrees, graph: &Graph, cap: Option<usize>) {
    for triangle in TRIANGLES {
        let (forest, edges) = (trees.forest(triangle), edges_in(graph, triangle));
        assert_eq!(trees.edges(triangle), edges.len() as u64);
        for vertex in graph.ids() {
            let top = forest.hyper_vertex(vertex);
            let members = graph.ids().filter(|&other| forest.hyper_vertex(other) == top).count();
            assert_eq!(forest.hyper_vertex_size(vertex), members);
            assert!(members <= cap.unwrap_or(usize::MAX));
            assert_eq!(ancestors(&forest, vertex).last(), Some(forest.tree(vertex)));
            if let Some(parent) = forest.parent(vertex) {
                assert!(parent > top);
                let mut tops = edges.iter().map(|&(low, high)| [low, high].map(|v| forest.hyper_vertex(v)));
                assert!(tops.any(|ends| ends == [top, parent]));
            }
        }
    }
}

/// Applies the two documented rules until nothing changes, and returns each vertex's hyper-vertex.
fn by_definition(graph: &Graph, triangle: Triangle) -> Vec<u32> {
    let edges = edges_in(graph, triangle);
    let several_parents = |vertex, one| edges.iter().any(|&(low, high)| low == vertex && high != one);
    let mut top: Vec<u32> = graph.ids().collect();
    while let Some([a, b]) = edges.iter().find_map(|&(low, high)| {
        let ends = [top[low as usize], top[high as usize]];
        (ends[0] != ends[1] && (ends[0] != low || several_parents(low, high))).then_some(ends)
    }) {
        top.iter_mut().filter(|top| **top == a.min(b)).for_each(|top| *top = a.max(b));
    }
    top
}

/// Makes a few random changes to both.
fn churn(rng: &mut Rng, graph: &mut Graph, trees: &mut DTrees) {
    for _ in 0..rng.u32(1..8) {
        if let Some((from, to)) = rng.choice(graph.edges()).filter(|_| rng.bool()) {
            graph.remove(from, to);
            trees.remove_edge(from, to);
        } else {
            let (from, to) = random_edge(rng, graph.vertices() as u32);
            graph.add(from, to);
            trees.add_edge(from, to);
        }
    }
}

#[test]
fn a_vertex_with_two_parents_merges_with_them_and_comes_apart_again() {
    let mut graph = Graph::new(5, [(0, 1), (1, 2), (1, 3), (3, 4)]);
    let mut trees = DTrees::build(&graph, None);
    let shape = |trees: &DTrees| {
        let forest = trees.forest(Triangle::Lower);
        [0, 1, 2, 3, 4].map(|vertex| (forest.hyper_vertex(vertex), forest.parent(vertex)))
    };
    assert_eq!(shape(&trees), [(0, Some(3)), (3, Some(4)), (3, Some(4)), (3, Some(4)), (4, None)]);
    graph.remove(1, 3);
    trees.remove_edge(1, 3);
    trees.separate(&graph);
    assert_eq!(shape(&trees), [(0, Some(1)), (1, Some(2)), (2, None), (3, Some(4)), (4, None)]);
}

#[test]
fn built_trees_follow_the_rule_and_have_property_1() {
    for seed in 0..300 {
        let graph = Graph::random(&mut Rng::with_seed(seed));
        let trees = DTrees::build(&graph, None);
        assert_property_1(&trees, &graph);
        assert_well_formed(&trees, &graph, None);
        for triangle in TRIANGLES {
            let forest = trees.forest(triangle);
            let tops: Vec<u32> = graph.ids().map(|vertex| forest.hyper_vertex(vertex)).collect();
            assert_eq!(tops, by_definition(&graph, triangle), "seed {seed}");
        }
    }
}

#[test]
fn incremental_trees_equal_rebuilt_ones() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let mut graph = Graph::random(&mut rng);
        let mut trees = DTrees::build(&graph, None);
        for _ in 0..40 {
            churn(&mut rng, &mut graph, &mut trees);
            assert_property_1(&trees, &graph);
            if rng.bool() {
                trees.separate(&graph);
                let rebuilt = DTrees::build(&graph, None);
                assert_eq!(
                    TRIANGLES.map(|t| trees.forest(t)),
                    TRIANGLES.map(|t| rebuilt.forest(t)),
                    "seed {seed}"
                );
                assert_eq!(trees.cut(8), rebuilt.cut(8), "seed {seed}");
            }
        }
    }
}

#[test]
fn capped_trees_stay_well_formed_under_churn() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (mut graph, cap) = (Graph::random(&mut rng), Some(rng.usize(1..10)));
        let mut trees = DTrees::build(&graph, cap);
        for _ in 0..15 {
            assert_well_formed(&trees, &graph, cap);
            churn(&mut rng, &mut graph, &mut trees);
            trees.separate(&graph);
        }
    }
}

#[test]
fn separating_reads_only_the_hyper_vertices_that_lost_an_edge() {
    let forks = (0..100).flat_map(|fork| [(3 * fork, 3 * fork + 1), (3 * fork, 3 * fork + 2)]);
    let mut graph = Graph::new(300, forks);
    let mut trees = DTrees::build(&graph, None);
    graph.remove(30, 31);
    trees.remove_edge(30, 31);
    graph.reads.set(0);
    trees.separate(&graph);
    trees.separate(&graph);
    assert_eq!(graph.reads.get(), 3);
}

#[test]
fn the_triangles_swap_roles_when_the_graph_leans_the_other_way() {
    let edges = [(0, 2), (2, 4), (1, 3), (3, 5), (1, 0)];
    let forward = DTrees::build(&Graph::new(6, edges), None);
    let mut backward = DTrees::new(None);
    edges.into_iter().for_each(|(from, to)| backward.add_edge(to, from));
    assert_eq!((forward.leading(), backward.leading()), (Triangle::Lower, Triangle::Upper));
    assert_eq!(forward.cut(3), backward.cut(3));

    edges[..3].iter().for_each(|&(from, to)| backward.remove_edge(to, from));
    assert_eq!(backward.leading(), Triangle::Lower);
}
