//! The path to a vertex is made of real edges, and has the vertex's value.

use crate::common::{Checked, Names, Setup, Shape, Stream, Weights, named};
use graphfly::Batch;
use graphfly::verify::Rules;
use std::collections::HashSet;

/// `extend` takes a path's value along an edge, given the weights of its parallel copies.
fn follow(search: &str, [start, unreached]: [f64; 2], extend: fn(f64, Vec<f64>) -> f64) {
    for seed in 0..12 {
        let weights = [Weights::Zeros, Weights::Ties, Weights::Real][seed as usize % 3];
        let shape = Shape { weights, names: Names::Mixed, vertex_updates: 0.02, ..Shape::default() };
        let sources = vec![shape.name(0), shape.name(4)];
        let setup = Setup::random(
            seed,
            Rules { undirected: seed & 1 == 1, multi: seed & 2 == 2, ..Rules::default() },
        );
        let mut stream = Stream::new(seed, shape);
        let mut checked = Checked::start(&setup, &[named(search).sources(&sources)], &stream.graph(60));
        for size in 0..30 {
            checked.apply(&stream.batch(size));
            for (vertex, row) in checked.engine.rows() {
                let value = row[0].as_f64().unwrap();
                let path = checked.engine.path(checked.queries[0], &vertex);
                // A width of 0 may have a path, over an edge of weight 0.
                assert!(path.is_some() || value == unreached, "seed {seed}, vertex {vertex}");
                let Some(path) = path else { continue };
                assert!(sources.contains(&path[0]) && path.last() == Some(&vertex), "seed {seed}: {path:?}");
                assert_eq!(path.iter().collect::<HashSet<_>>().len(), path.len(), "seed {seed}: {path:?}");
                let edges = path.windows(2).map(|ends| checked.reference.weights(&ends[0], &ends[1]));
                let edges = edges.inspect(|weights| assert!(!weights.is_empty(), "seed {seed}: {path:?}"));
                assert_eq!(edges.fold(start, extend), value, "seed {seed}: {path:?}");
            }
        }
    }
}

#[test]
fn breadth_first_paths_have_the_fewest_hops() {
    follow("bfs", [0.0, f64::INFINITY], |level, _| level + 1.0);
}

#[test]
fn shortest_paths_add_up_to_the_distance() {
    follow("sssp", [0.0, f64::INFINITY], |sum, weights| sum + weights.into_iter().fold(f64::MAX, f64::min));
}

#[test]
fn widest_paths_have_the_width() {
    follow("sswp", [f64::INFINITY, 0.0], |width, weights| width.min(weights.into_iter().fold(0.0, f64::max)));
}

#[test]
fn there_is_no_path_to_an_absent_vertex_or_without_key_edges() {
    let algorithms = [named("bfs").sources([1]), named("degree")];
    let checked = Checked::start(&Setup::plain(Rules::default()), &algorithms, Batch::new().add(1, "x"));
    assert_eq!(checked.engine.path(checked.queries[0], "x"), Some(vec![1.into(), "x".into()]));
    assert_eq!(checked.engine.path(checked.queries[0], "y"), None);
    assert_eq!(checked.engine.path(checked.queries[1], "x"), None);
}
