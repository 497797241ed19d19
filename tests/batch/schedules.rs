//! Results do not depend on threads, flows, batch sizes or any tuning switch.

use crate::common::{
    Checked, Names, Setup, Shape, Stream, Weights, every_algorithm, exact_algorithms, named,
};
use graphfly::Batch;
use graphfly::algorithm::{Colour, Priority};
use graphfly::internal::Tuning;
use graphfly::verify::{Graph, Rules};
use std::collections::HashSet;

fn shape() -> Shape {
    Shape { vertices: 80, edges: 250, weights: Weights::Zeros, vertex_updates: 0.02, ..Shape::default() }
}

fn run(setup: &Setup) {
    let mut stream = Stream::new(setup.seed, shape());
    let mut checked = Checked::start(setup, &every_algorithm(&shape()), &stream.graph(150));
    (0..20).for_each(|round| _ = checked.apply(&stream.batch([1, 7, 30, 120][round % 4])));
}

#[test]
fn one_to_eight_threads() {
    for threads in 1..=8 {
        run(&Setup { threads, ..Setup::random(threads as u64, Rules::default()) });
    }
}

#[test]
fn flows_of_any_size() {
    for flow_size in [2, 4, 8, 32, Tuning::default().flow_size] {
        let mut setup = Setup::random(flow_size as u64, Rules::default());
        setup.tuning.flow_size = flow_size;
        run(&setup);
    }
}

#[test]
fn every_combination_of_switches() {
    for seed in 0..24 {
        let mut setup = Setup::random(seed, Rules::default());
        let tuning = &mut setup.tuning;
        [tuning.layout, tuning.fused] = [seed & 1 == 0, seed & 2 == 0];
        tuning.parallel_from = if seed & 4 == 0 { 0 } else { 20 };
        [tuning.always_restart, tuning.never_restart] = [seed / 8 == 1, seed / 8 == 2];
        run(&setup);
    }
}

#[test]
fn the_restart_switches_take_effect() {
    for restarts in [true, false] {
        let mut setup = Setup::plain(Rules::default());
        [setup.tuning.always_restart, setup.tuning.never_restart] = [restarts, !restarts];
        let mut stream = Stream::new(1, shape());
        let mut checked = Checked::start(&setup, &[named("sssp").sources([0])], &stream.graph(150));
        for size in [10, 100, 1000] {
            assert_eq!(checked.apply(&stream.batch(size)).restarted, restarts);
        }
    }
}

#[test]
fn the_result_does_not_depend_on_where_batches_end() {
    let shape = Shape { names: Names::Mixed, weights: Weights::Real, ..shape() };
    let results = [1, 2, 9, 100, 900].map(|size| {
        let mut stream = Stream::new(7, shape);
        let setup = Setup::random(size as u64, Rules::default());
        let mut checked = Checked::start(&setup, &exact_algorithms(&shape), &Batch::new());
        (0..900 / size).for_each(|_| _ = checked.apply_unchecked(&stream.batch(size)));
        checked.check();
        checked.engine.rows().collect::<Vec<_>>()
    });
    assert!(results.iter().all(|rows| *rows == results[0]));
}

#[test]
fn tiny_flows_divide_the_vertices() {
    let mut setup = Setup::random(1, Rules::default());
    setup.tuning.flow_size = 4;
    let mut stream = Stream::new(1, shape());
    let mut checked = Checked::start(&setup, &exact_algorithms(&shape()), &stream.graph(150));
    for _ in 0..40 {
        checked.apply(&stream.batch(50));
        let flows = checked.engine.flows();
        assert!(flows.iter().all(|flow| flow.len() <= 4));
        let placed = flows.concat();
        assert_eq!(placed.len(), checked.reference.vertex_count());
        assert_eq!(HashSet::<_>::from_iter(placed), HashSet::from_iter(checked.reference.vertices()));
    }
}

#[test]
fn colouring_by_degree_is_proper() {
    for seed in 0..6 {
        let setup = Setup::random(seed, Rules { undirected: seed % 2 == 0, ..Rules::default() });
        let mut engine = graphfly::Engine::new(setup.options()).unwrap();
        engine.attach(Colour::new(Priority::Degree)).unwrap();
        let (mut stream, mut reference) = (Stream::new(seed, shape()), Graph::new(setup.rules));
        let graph = stream.graph(200);
        engine.load(&graph).unwrap();
        engine.compute().unwrap();
        reference.apply(&graph);
        for size in 0..40 {
            let batch = stream.batch(size);
            engine.apply(&batch).unwrap();
            reference.apply(&batch);
            assert_eq!(reference.check(&[named("colour")], engine.rows()), Ok(()), "seed {seed}");
        }
    }
}
