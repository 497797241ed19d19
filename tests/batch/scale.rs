//! Long streams, deep graphs and wide ones.

use crate::common::{
    Checked, Setup, Shape, Stream, Weights, every_algorithm, exact_algorithms, named, seeds,
};
use graphfly::verify::Rules;
use graphfly::{Batch, Value};
use std::time::Duration;

#[test]
fn results_stay_exact_or_within_tolerance_for_ten_thousand_batches() {
    let shape = Shape { vertices: 60, edges: 240, vertex_updates: 0.005, ..Shape::default() };
    let mut algorithms = every_algorithm(&shape).split_off(exact_algorithms(&shape).len());
    algorithms.push(named("pagerank").damping(0.5).tolerance(1e-10));
    algorithms.push(named("pagerank").damping(0.95).tolerance(1e-2));
    algorithms.extend([named("cc"), named("sssp").sources([0])]);
    // Pushes alone, and then mostly sweeps.
    for never_restart in [true, false] {
        let mut setup = Setup::plain(Rules::default());
        (setup.tuning.flow_size, setup.tuning.never_restart) = (8, never_restart);
        let mut stream = Stream::new(1, shape);
        let mut checked = Checked::start(&setup, &algorithms, &stream.graph(120));
        for _ in 0..200 {
            (0..49).for_each(|round| _ = checked.apply_unchecked(&stream.batch(1 + round % 3)));
            checked.apply(&stream.batch(1));
        }
    }
}

/// Two threads, and otherwise as a user has it.
fn usual() -> Setup {
    Setup { threads: 2, ..Setup::plain(Rules::default()) }
}

#[test]
fn the_usual_tuning_is_right_on_a_graph_of_many_flows() {
    let shape = Shape {
        vertices: 20_000,
        edges: 70_000,
        weights: Weights::Ties,
        vertex_updates: 0.002,
        ..Shape::default()
    };
    let mut stream = Stream::new(5, shape);
    let mut checked = Checked::start(&usual(), &every_algorithm(&shape), &stream.graph(50_000));
    for size in [1, 100, 3000, 60_000, 10, 20_000] {
        checked.apply(&stream.batch(size));
    }
}

#[test]
fn a_long_path_is_cut_and_joined_without_recursion() {
    const LENGTH: u64 = 200_000;
    let mut path = Batch::new();
    (0..LENGTH).for_each(|vertex| _ = path.add(vertex, vertex + 1));
    let algorithms = [named("bfs").sources([0]), named("sswp").sources([0]), named("cc")];
    for never_restart in [true, false] {
        let mut setup = usual();
        setup.tuning.never_restart = never_restart;
        let mut checked = Checked::start(&setup, &algorithms, &path);
        checked.apply(Batch::new().delete(1, 2));
        checked.apply(Batch::new().add(0, 2));
        assert_eq!(checked.engine.value(checked.queries[0], LENGTH), Some(Value::Count(LENGTH - 1)));
        assert_eq!(checked.engine.path(checked.queries[0], LENGTH).unwrap().len() as u64, LENGTH);
    }
}

#[test]
fn a_big_star_grows_and_loses_its_edges() {
    const LEAVES: u64 = 60_000;
    let ranks = named("pagerank");
    let algorithms = [named("sssp").sources([0]), named("cc"), named("degree"), ranks];
    let spokes = |add: bool, half: u64| {
        let mut batch = Batch::new();
        // 7,919 is prime, so this visits the leaves once each, out of order.
        for leaf in (half..LEAVES).step_by(2).map(|at| 1 + at * 7919 % LEAVES) {
            _ = if add { batch.add(0, leaf).add(leaf, 0) } else { batch.delete(0, leaf).delete(leaf, 0) };
        }
        batch
    };
    let mut checked = Checked::start(&usual(), &algorithms, &spokes(true, 0));
    checked.apply(&spokes(true, 1));
    checked.apply(&spokes(false, 0));
    assert_eq!(checked.apply(&spokes(false, 1)).edges, 0);
    checked.apply(&spokes(true, 0));
    assert_eq!(checked.apply(Batch::new().remove_vertex(0)).vertices, LEAVES);
}

#[test]
fn deep_repairs_on_a_grid_are_right_whether_or_not_they_give_up() {
    const SIDE: usize = 90;
    let algorithms = [named("sssp").sources([0]), named("sswp").sources([0]), named("cc")];
    let mut restarts = Vec::new();
    for seed in seeds(1) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut roads = |count: usize, within: usize, open: f64| {
            let mut batch = Batch::new();
            for _ in 0..count {
                let from = rng.usize(..within) * SIDE + rng.usize(..within);
                let (to, length) = (from + [1, SIDE][rng.usize(..2)], f64::from(rng.u8(..5)));
                _ = if rng.f64() < open {
                    batch.add_weighted(from, to, length)
                } else {
                    batch.delete(from, to)
                };
            }
            batch
        };
        let mut setup = Setup::random(seed, Rules { undirected: true, ..Rules::default() });
        (setup.tuning.flow_size, setup.tuning.never_restart) = (128, false);
        let mut checked = Checked::start(&setup, &algorithms, &roads(3 * SIDE * SIDE, SIDE, 1.0));
        // Changes beside the source move nearly every distance.
        for (count, within) in [(3, 2), (10, SIDE), (20, 6), (400, SIDE)].into_iter().cycle().take(32) {
            restarts.push(checked.apply(&roads(count, within, 0.7)).restarted);
        }
    }
    assert!(restarts.contains(&true) && restarts.contains(&false));
}

#[test]
fn a_graph_that_outgrows_its_batches_is_soon_repaired_and_not_started_again() {
    let mut setup = Setup::plain(Rules::default());
    (setup.tuning.flow_size, setup.tuning.parallel_from, setup.tuning.never_restart) = (16, 100, false);
    let mut checked = Checked::start(&setup, &[named("sssp").sources([0])], &Batch::new());
    let mut rng = fastrand::Rng::with_seed(1);
    for number in 1..=14 {
        let mut batch = Batch::new();
        (0..1000).for_each(|_| _ = batch.add_weighted(rng.u32(..300), rng.u32(..300), 1.0 + rng.f64()));
        let report = checked.apply(&batch);
        assert!(number < 8 || !report.restarted, "{report:?}");
    }
}

#[test]
fn ever_new_names_pass_through_a_window_without_piling_up() {
    let mut setup = Setup::plain(Rules { window: Some(Duration::from_micros(200)), ..Rules::default() });
    setup.tuning.flow_size = 16;
    let ranks = named("pagerank");
    let mut checked = Checked::start(&setup, &[named("cc"), ranks], &Batch::new());
    let mut rng = fastrand::Rng::with_seed(1);
    for start in (0..30_000).step_by(150) {
        let mut batch = Batch::new();
        for time in start..start + 150 {
            batch.add(format!("caller {time}"), format!("caller {}", time - rng.i64(0..40))).at(time);
        }
        assert!(checked.apply(&batch).vertices <= 240);
        assert!(checked.engine.flows().len() <= 64);
    }
}
