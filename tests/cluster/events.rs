//! Event mode across ranks: quiescence, snapshots, triggers, the feed and colouring.

use crate::common::{Names, Shape, Stream, Weights, exact_algorithms, named, seeds};
use crate::support::{random, start};
use graphfly::verify::{Graph, Rules};
use graphfly::{Alert, Batch, BuiltIn, Live, Name, Trigger, Value};
use std::collections::{HashMap, HashSet};
use std::sync::mpsc;
use std::time::Duration;

fn live_algorithms(shape: &Shape) -> Vec<BuiltIn> {
    let mut algorithms = exact_algorithms(shape);
    algorithms.retain(|algorithm| algorithm.entry.runs_in(graphfly::pipeline::Mode::Event));
    algorithms.push(named("colour"));
    algorithms
}

/// A live Manager, the verifier's copy of its graph, and the updates to come.
struct Run<'a> {
    live: &'a Live,
    reference: &'a mut Graph,
    stream: &'a mut Stream,
}

impl Run<'_> {
    fn submit(&mut self, updates: usize) {
        let batch = self.stream.batch(updates);
        self.live.submit(&batch).unwrap();
        self.reference.apply(&batch);
    }
}

/// Runs `test` in event mode, then checks the results in batch mode, before and after one more batch.
fn go_live(seed: u64, shape: Shape, rules: Rules, algorithms: &[BuiltIn], test: impl FnOnce(&mut Run)) {
    let (ranks, setup) = random(seed, rules.clone());
    let (mut manager, workers) = start(&setup, ranks, |engine| {
        algorithms.iter().for_each(|algorithm| _ = algorithm.attach(engine).unwrap())
    });
    let (mut stream, mut reference) = (Stream::new(seed, shape), Graph::new(rules));
    let graph = if seed.is_multiple_of(3) { Batch::new() } else { stream.graph(shape.edges / 3) };
    manager.load(&graph).unwrap();
    manager.compute().unwrap();
    reference.apply(&graph);
    let live = manager.into_live().unwrap();
    test(&mut Run { live: &live, reference: &mut reference, stream: &mut stream });
    let mut manager = live.into_batch();
    for _ in 0..2 {
        assert_eq!(manager.edge_count() as usize, reference.edge_count(), "{setup:?}");
        reference
            .check(algorithms, manager.rows())
            .unwrap_or_else(|mismatch| panic!("{mismatch}: {setup:?}"));
        let batch = stream.batch(20);
        manager.apply(&batch).unwrap();
        reference.apply(&batch);
    }
    workers.dismiss(manager);
}

fn snapshots_are_exact(salt: u64, shape: Shape, rules: Rules) {
    let algorithms = live_algorithms(&shape);
    for seed in seeds(1).flat_map(|seed| [0, 1, 2].map(|turn| 100 * seed + 10 * salt + turn)) {
        go_live(seed, shape, rules.clone(), &algorithms, |run| {
            for size in [30, 1, 60, 7, 25, 2] {
                run.submit(size);
                let (pending, then) = (run.live.snapshot(), run.reference.clone());
                run.submit(size);
                then.check(&algorithms, pending.wait().rows())
                    .unwrap_or_else(|mismatch| panic!("seed {seed}: {mismatch}"));
            }
        });
    }
}

#[test]
fn snapshots_while_edges_are_added() {
    let shape = Shape { vertices: 120, deletions: false, weights: Weights::Absent, ..Shape::default() };
    snapshots_are_exact(0, shape, Rules { weight_cap: Some(5), ..Rules::default() });
}

#[test]
fn snapshots_under_churn() {
    snapshots_are_exact(
        1,
        Shape { vertex_updates: 0.05, names: Names::Mixed, ..Shape::default() },
        Rules::default(),
    );
}

#[test]
fn snapshots_of_an_undirected_window() {
    let rules = Rules { undirected: true, window: Some(Duration::from_micros(80)), ..Rules::default() };
    snapshots_are_exact(2, Shape { timed: true, weights: Weights::Zeros, ..Shape::default() }, rules);
}

#[test]
fn snapshots_of_parallel_edges() {
    snapshots_are_exact(
        3,
        Shape { vertices: 12, ..Shape::default() },
        Rules { multi: true, ..Rules::default() },
    );
}

#[test]
fn a_trigger_fires_once_for_each_vertex_that_comes_near() {
    let shape = Shape { vertices: 80, deletions: false, ..Shape::default() };
    let algorithms = [named("bfs").sources([0])];
    let is_near = |level: &Value| level.as_f64().is_some_and(|level| level < 4.0);
    for seed in 0..8 {
        go_live(seed, shape, Rules::default(), &algorithms, |run| {
            let (sender, alerts) = mpsc::channel();
            let send = move |alert: &Alert| _ = sender.send(alert.vertex.clone());
            run.live.alert(Trigger::new("level", is_near), send).unwrap();
            (0..20).for_each(|_| run.submit(10));
            let rows = run.reference.solve(&algorithms).into_iter();
            let mut due: HashSet<Name> =
                rows.filter(|(_, row)| is_near(&row[0])).map(|(name, _)| name).collect();
            assert!(due.len() > 5);
            // Nothing settles the engine: alerts come by themselves.
            while !due.is_empty() {
                let vertex = alerts.recv_timeout(Duration::from_secs(30)).unwrap();
                assert!(due.remove(&vertex), "seed {seed}: a false or repeated alert for {vertex}");
            }
            run.live.settle();
            assert_eq!(alerts.try_iter().count(), 0);
        });
    }
}

#[test]
fn the_feed_replays_to_the_settled_results() {
    let shape = Shape { vertex_updates: 0.04, ..Shape::default() };
    let algorithms = live_algorithms(&shape);
    for seed in seeds(1).flat_map(|seed| [0, 1, 2].map(|turn| 10 * seed + turn)) {
        go_live(seed, shape, Rules::default(), &algorithms, |run| {
            run.live.track_changes();
            let mut table = HashMap::new();
            for round in 0..16 {
                run.submit(15);
                if round % 2 == 1 {
                    run.live.settle();
                }
                for change in run.live.changes().unwrap() {
                    match change.values {
                        Some(values) => table.insert(change.vertex, values),
                        None => table.remove(&change.vertex),
                    };
                }
                if round % 2 == 1 {
                    assert_eq!(table.len(), run.reference.vertex_count(), "seed {seed}");
                    let rows =
                        run.reference.vertices().into_iter().map(|name| (name.clone(), table[&name].clone()));
                    run.reference
                        .check(&algorithms, rows)
                        .unwrap_or_else(|mismatch| panic!("seed {seed}: {mismatch}"));
                }
            }
        });
    }
}

#[test]
fn values_are_read_from_the_workers_while_they_run() {
    let shape = Shape { names: Names::Mixed, vertex_updates: 0.02, ..Shape::default() };
    let algorithms = [named("bfs").sources([shape.name(0)]), named("cc"), named("degree")];
    for seed in seeds(4) {
        go_live(seed, shape, Rules::default(), &algorithms, |run| {
            for _ in 0..5 {
                run.submit(25);
                assert!(run.reference.vertices().into_iter().all(|vertex| run.live.row(vertex).is_some()));
                run.live.settle();
                let mut rows = run.reference.solve(&algorithms).into_iter();
                assert!(rows.all(|(vertex, row)| run.live.row(vertex) == Some(row)), "seed {seed}");
                assert_eq!(run.live.row("absent"), None);
            }
        });
    }
}
