//! A Manager that holds no vertex gives what one process does, on graphs too large for one part of anything.

use crate::common::{Checked, Names, Setup, Shape, Stream, check_rows, named, seeds};
use crate::support::{across, random, start};
use graphfly::verify::Rules;
use graphfly::{Alert, Batch, BuiltIn, Engine, Name, Order, StateDir, Trigger, Value};
use std::sync::mpsc;
use std::time::Duration;

/// With every kind of column that names other vertices.
fn algorithms(shape: &Shape) -> Vec<BuiltIn> {
    let mut routes = named("sssp").sources([shape.name(0)]).paths(true);
    routes.parameters.targets = vec![shape.name(6), shape.name(8)];
    let reach = named("reach").sources([shape.name(1), shape.name(2)]);
    vec![named("degree"), routes, named("cc").sizes(true), reach]
}

#[test]
fn every_way_of_reading_agrees_with_the_verifier() {
    let shape =
        Shape { vertices: 16, edges: 40, names: Names::Mixed, vertex_updates: 0.08, ..Shape::default() };
    for seed in seeds(6) {
        let (ranks, setup) =
            random(seed, Rules { multi: seed % 2 == 0, undirected: seed % 3 == 0, ..Rules::default() });
        across(ranks, &setup, &algorithms(&shape), |checked| {
            let mut stream = Stream::new(seed, shape);
            checked.load(&stream.graph(30));
            for size in [1, 7, 30, 3] {
                checked.apply(&stream.batch(size));
                check_rows(checked);
                let engine = &checked.engine;
                assert!(engine.rows().all(|(vertex, row)| engine.row(vertex) == Some(row)));
                assert_eq!((engine.row("absent"), engine.contains("absent")), (None, false));
            }
        });
    }
}

#[test]
fn columns_tops_and_paths_are_read_from_the_workers() {
    let mut setup = Setup::plain(Rules::default());
    setup.tuning.flow_size = 2;
    let query = std::cell::OnceCell::new();
    let attach = |engine: &mut Engine| {
        named("degree").attach(engine).unwrap();
        _ = query.set(named("bfs").sources(["a"]).attach(engine).unwrap());
    };
    let (mut engine, workers) = start(&setup, 4, attach);
    let (level, names) = (query.get().copied().unwrap(), ["a", "b", "c", "d", "e", "f"].map(Name::from));
    engine.apply(Batch::new().add_edges(&names[..5], &names[1..], None).unwrap().add(7, "a")).unwrap();
    assert_eq!((engine.path(level, "f"), engine.path(level, 7)), (Some(names.to_vec()), None));
    assert_eq!(engine.value(level, "c"), Some(Value::Count(2)));
    assert_eq!(engine.column(level).unwrap().1[1..], (0..6).map(Value::Count).collect::<Vec<_>>());
    assert_eq!(engine.top(level, 1, Order::Ascending), Some(vec![("a".into(), Value::Count(0))]));
    assert_eq!(engine.result_handle().latest().value(level, "f"), Some(Value::Count(5)));
    workers.dismiss(engine);
}

#[test]
fn a_result_handle_follows_the_workers_and_what_it_gave_stays() {
    let shape = Shape { vertices: 30, names: Names::Mixed, vertex_updates: 0.15, ..Shape::default() };
    for seed in seeds(6) {
        let (ranks, setup) = random(seed, Rules::default());
        across(ranks, &setup, &algorithms(&shape), |checked| {
            let mut stream = Stream::new(seed, shape);
            checked.load(&stream.graph(30));
            let handle = checked.engine.result_handle();
            for size in [1, 7, 90, 3, 2, 2, 40, 1] {
                let (held, before) = (handle.latest(), Vec::from_iter(checked.engine.rows()));
                checked.apply(&stream.batch(size));
                assert_eq!(Vec::from_iter(held.rows()), before, "seed {seed}");
                assert!(handle.latest().rows().eq(checked.engine.rows()), "seed {seed}");
            }
        });
    }
}

/// The rows, the changes and the alerts after each batch. Before each, the engine resumes on so many ranks.
fn history(rules: &Rules, shape: Shape, ranks: [usize; 4]) -> Vec<String> {
    let (folder, mut stream, mut setup) =
        (tempfile::tempdir().unwrap(), Stream::new(1, shape), Setup::plain(rules.clone()));
    setup.tuning.flow_size = 256;
    let algorithms = [named("bfs").sources([shape.name(0)]), named("cc").sizes(true), named("degree")];
    let attach =
        |engine: &mut Engine| algorithms.iter().for_each(|algorithm| _ = algorithm.attach(engine).unwrap());
    let step = |ranks: usize| {
        let ((mut engine, workers), (sender, alerts)) = (start(&setup, ranks, attach), mpsc::channel());
        let is_far = |level: &Value| level.as_f64().is_none_or(|level| level > 6.0);
        engine
            .alert(Trigger::new("level", is_far), move |alert: &Alert| _ = sender.send(alert.clone()))
            .unwrap();
        engine.track_changes(0.0);
        engine.keep_state(StateDir::open(&folder).unwrap()).unwrap();
        let report = engine.apply(&stream.batch(shape.edges / 2)).unwrap();
        let seen = (
            report.ignored,
            Vec::from_iter(engine.rows()),
            engine.changes(),
            Vec::from_iter(alerts.try_iter()),
        );
        let seen = format!("{seen:?}");
        engine.checkpoint().unwrap();
        workers.dismiss(engine);
        seen
    };
    ranks.map(step).into()
}

#[test]
fn rows_feeds_alerts_and_states_of_many_parts_are_those_of_one_process() {
    let shape = Shape {
        vertices: 60_000,
        edges: 70_000,
        names: Names::Mixed,
        vertex_updates: 0.01,
        ..Shape::default()
    };
    let windowed = Rules { window: Some(Duration::from_micros(100_000)), ..Rules::default() };
    for (rules, timed) in [(Rules::default(), false), (windowed, true)] {
        let shape = Shape { timed, hubs: 0.0, ..shape };
        assert!(history(&rules, shape, [4, 3, 1, 3]) == history(&rules, shape, [1; 4]));
    }
}

#[test]
fn a_grid_whose_names_and_order_say_nothing_is_laid_out_by_cells() {
    const SIDE: usize = 120;
    let (mut names, mut rng) = (Vec::from_iter(0..SIDE * SIDE), fastrand::Rng::with_seed(3));
    rng.shuffle(&mut names);
    let right = (0..SIDE * SIDE).filter(|at| (at + 1) % SIDE > 0).map(|at| (at, at + 1));
    let mut edges = Vec::from_iter(right.chain((SIDE..SIDE * SIDE).map(|at| (at - SIDE, at))));
    rng.shuffle(&mut edges);
    let (mut graph, mut setup) = (Batch::new(), Setup::plain(Rules::default()));
    edges.iter().for_each(|&(from, to)| _ = graph.add(names[from] as u64, names[to] as u64));
    setup.tuning.flow_size = 256;
    let load = |checked: &mut Checked| checked.load(&graph).spread.unwrap();
    let spread = across(5, &setup, &[named("cc")], load);
    assert!(spread.cut_ratio < 0.06 && spread.imbalance < 1.2, "{spread:?}");
}

#[test]
fn the_hubs_that_come_first_do_not_stay_on_one_worker() {
    let (mut rng, mut graph, mut setup) =
        (fastrand::Rng::with_seed(5), Batch::new(), Setup::plain(Rules::default()));
    // A hundred of the vertices have half of all ends.
    (0..60_000).for_each(|_| _ = graph.add(rng.u64(..100) * 97, rng.u64(..9700)));
    (setup.tuning.flow_size, setup.tuning.rebalance, setup.tuning.steal) = (512, false, false);
    let imbalance = |layout: bool, is_loaded: bool| {
        let mut setup = setup.clone();
        setup.tuning.layout = layout;
        let run =
            |checked: &mut Checked| if is_loaded { checked.load(&graph) } else { checked.apply(&graph) };
        across(5, &setup, &[named("degree")], run).spread.unwrap().imbalance
    };
    let [loaded, streamed, laid_out] =
        [imbalance(false, true), imbalance(false, false), imbalance(true, false)];
    assert!(loaded < 1.6 && streamed > 3.0 && laid_out < 1.6, "{loaded}, {streamed}, {laid_out}");
}
