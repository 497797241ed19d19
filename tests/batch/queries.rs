//! Attaching queries, and the ways to read the graph and its results.

use crate::common::{Checked, Names, Setup, Shape, Stream, Weights, every_algorithm, named};
use graphfly::verify::Rules;
use graphfly::{Batch, Name};

fn shape() -> Shape {
    Shape { names: Names::Mixed, weights: Weights::Real, vertex_updates: 0.05, ..Shape::default() }
}

#[test]
fn a_query_attached_in_mid_stream_is_right_after_the_next_computation() {
    for seed in 0..12 {
        let mut algorithms = every_algorithm(&shape());
        algorithms.rotate_left(seed as usize);
        let mut stream = Stream::new(seed, shape());
        let setup = Setup::random(seed, Rules { multi: seed % 3 == 0, ..Rules::default() });
        let mut checked = Checked::start(&setup, &[], &stream.graph(50));
        for algorithm in &algorithms {
            checked.apply(&stream.batch(20));
            checked.attach(algorithm);
            if seed % 2 == 0 {
                checked.load(&stream.batch(seed as usize));
            }
            checked.apply(&stream.batch(3));
        }
    }
}

#[test]
fn sources_can_be_added_in_mid_stream() {
    for seed in 0..8 {
        let searches = ["bfs", "sssp", "sswp", "reach"];
        let algorithms = searches.map(|search| named(search).sources([shape().name(0)]));
        let mut stream = Stream::new(seed, shape());
        let mut checked =
            Checked::start(&Setup::random(seed, Rules::default()), &algorithms, &stream.graph(10));
        for round in 0..24 {
            checked.add_source(round % 4, shape().name(round * 7 % 11));
            checked.apply(&stream.batch(round % 3 * 10));
        }
    }
}

#[test]
fn one_algorithm_runs_from_several_sources_apart() {
    let algorithms: Vec<_> = (0..4).map(|source| named("sssp").sources([shape().name(source)])).collect();
    let mut stream = Stream::new(1, shape());
    let mut checked = Checked::start(&Setup::random(1, Rules::default()), &algorithms, &stream.graph(60));
    (0..40).for_each(|size| _ = checked.apply(&stream.batch(size)));
}

#[test]
fn reach_takes_more_sources_than_a_word_has_bits() {
    let shape = Shape { vertices: 200, edges: 300, ..shape() };
    let reach = named("reach").sources((0..150).rev().map(|source| shape.name(source)));
    let mut stream = Stream::new(2, shape);
    let mut checked = Checked::start(&Setup::random(2, Rules::default()), &[reach], &stream.graph(250));
    (0..25).for_each(|size| _ = checked.apply(&stream.batch(size)));
}

#[test]
fn every_way_to_read_a_result_agrees() {
    let algorithms = every_algorithm(&shape());
    let mut stream = Stream::new(3, shape());
    let mut checked = Checked::start(&Setup::random(3, Rules::default()), &algorithms, &stream.graph(60));
    checked.apply(stream.batch(50).remove_vertex(shape().name(9)));
    let engine = &checked.engine;
    assert_eq!(
        engine.columns(),
        algorithms.iter().flat_map(|one| one.columns()).map(|column| &*column.name).collect::<Vec<_>>()
    );

    let mut visited = Vec::new();
    let visit = |name: &Name, row: &[_]| {
        visited.push((name.clone(), row.to_vec()));
        Ok::<(), ()>(())
    };
    engine.try_for_each_row(visit).unwrap();
    assert_eq!(visited, engine.rows().collect::<Vec<_>>());
    for (name, row) in visited {
        assert!(engine.contains(&name));
        let mut column = 0;
        for (algorithm, &query) in algorithms.iter().zip(&checked.queries) {
            assert_eq!(engine.value(query, &name).as_ref(), Some(&row[column]));
            column += algorithm.columns().count();
        }
        assert_eq!(engine.row(&name), Some(row));
    }
    for absent in [shape().name(9), "never".into(), 1_000_000.into()] {
        assert!(!engine.contains(&absent));
        assert_eq!((engine.row(&absent), engine.value(checked.queries[0], &absent)), (None, None));
    }
}

#[test]
fn the_edges_read_back_with_their_weights() {
    for seed in 0..8 {
        let (undirected, multi) = (seed & 1 == 0, seed & 2 == 0);
        let shape = Shape { weights: if seed < 4 { Weights::Widening } else { Weights::Ties }, ..shape() };
        let setup = Setup::random(seed, Rules { undirected, multi, weight_cap: Some(7), ..Rules::default() });
        let mut stream = Stream::new(seed, shape);
        let mut checked = Checked::start(&setup, &[named("sssp").sources([0])], &stream.graph(40));
        let sorted = |edges: Vec<(Name, Name, f64)>| {
            let plain = |(from, to, weight): (Name, Name, f64)| {
                let mut ends = [from.to_string(), to.to_string()];
                ends[..if undirected { 2 } else { 0 }].sort();
                (ends, weight.to_bits())
            };
            let mut edges: Vec<_> = edges.into_iter().map(plain).collect();
            edges.sort();
            edges
        };
        for size in 0..35 {
            checked.apply(&stream.batch(size));
            assert_eq!(sorted(checked.engine.edges().collect()), sorted(checked.reference.edges().collect()));
        }
    }
}

#[test]
fn a_source_is_missing_until_it_first_appears() {
    let bfs = named("bfs").sources(vec![
        graphfly::Name::from(1),
        graphfly::Name::from("depot"),
        graphfly::Name::from(77),
    ]);
    let mut checked = Checked::start(&Setup::plain(Rules::default()), &[bfs], Batch::new().add(1, 2));
    assert_eq!(checked.engine.missing_sources(), ["depot".into(), 77.into()]);
    checked.apply(Batch::new().add(2, "depot").delete(77, 1).remove_vertex(1));
    assert_eq!(checked.engine.missing_sources(), [77.into()]);
    checked.apply(Batch::new().add(77, 2).remove_vertex(77));
    assert_eq!(checked.engine.missing_sources(), []);
}
