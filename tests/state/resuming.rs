//! A run that is dropped and resumed, again and again, is one run.

use crate::scenario::{Mix, Reader, Scenario};
use crate::{files, scratch};
use graphfly::algorithm::{Bfs, Components, Degree, PageRank, Reach, Sssp};
use graphfly::verify::Graph;
use graphfly::{Batch, Engine, Name, Options, StateDir, Trigger, Value};
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

/// Stops after every few batches, now with a checkpoint and now without.
fn run_in_pieces(scenario: &Scenario, reader: &Reader) -> Engine {
    let (folder, mut rng, mut last) = (scratch(), fastrand::Rng::with_seed(scenario.seed), 0);
    loop {
        let state = StateDir::open(&folder).unwrap().checkpoint_every(rng.u64(1..7));
        let mut engine = scenario.run(Some(state), rng.u64(..), last, reader).unwrap();
        scenario.check(&engine, last);
        reader.assert_sees(&engine, &format!("seed {}, batch {last}", scenario.seed));
        if rng.u32(..4) == 0 {
            engine.checkpoint().unwrap();
        }
        if last == scenario.batches.len() {
            return engine;
        }
        last = scenario.batches.len().min(last + rng.usize(..4));
    }
}

#[test]
fn exact_algorithms_publish_what_an_unbroken_run_does() {
    for seed in 0..24 {
        let (scenario, unbroken, broken) =
            (Scenario::new(seed, Mix::Exact, 20), Reader::default(), Reader::default());
        let (whole, pieces) =
            (scenario.run(None, 0, 20, &unbroken).unwrap(), run_in_pieces(&scenario, &broken));
        broken.assert_same_as(&unbroken, &format!("seed {seed}"));
        assert_eq!(pieces.rows().collect::<Vec<_>>(), whole.rows().collect::<Vec<_>>());
        assert_eq!(pieces.missing_sources(), whole.missing_sources());
    }
}

#[test]
fn ranks_scores_and_their_feed_stay_within_their_bounds() {
    for seed in 100..112 {
        run_in_pieces(&Scenario::new(seed, Mix::All, 20), &Reader::default());
    }
}

#[test]
fn a_resumed_engine_has_its_results_and_key_edges_without_computing() {
    let folder = scratch();
    let open = || {
        let mut engine = Engine::new(Options::new().weight_cap(5)).unwrap();
        let distance = engine.attach(Sssp::new([0])).unwrap();
        engine.attach(PageRank::new()).unwrap();
        engine.keep_state(StateDir::open(&folder).unwrap()).unwrap();
        (engine, distance)
    };
    // Enough for several frames of vertices and of edges.
    let (mut graph, size) = (Batch::new(), 70_000);
    (1..size).for_each(|vertex| _ = graph.add(vertex / 2, vertex).add(vertex / 3, vertex).add(vertex, 1));
    let (mut first, distance) = open();
    first.load(&graph).unwrap();
    first.compute().unwrap();
    let (rows, path): (Vec<_>, _) = (first.rows().collect(), first.path(distance, size - 1).unwrap());
    drop(first);

    let (mut second, distance) = open();
    assert!(second.rows().eq(rows));
    assert_eq!(second.path(distance, size - 1), Some(path));
    let report = second.apply(Batch::new().add(0, size - 1).delete(size - 1, 1)).unwrap();
    assert_eq!((report.batch, report.added, report.deleted, report.restarted), (1, 1, 1, false));
}

#[test]
fn disk_use_is_bounded() {
    let (folder, mut engine) = (scratch(), Engine::new(Options::new()).unwrap());
    engine.attach(Degree).unwrap();
    engine.keep_state(StateDir::open(&folder).unwrap().checkpoint_every(5)).unwrap();
    for vertex in 1..500 {
        engine.apply(Batch::new().add(vertex, vertex + 1).remove_vertex(vertex - 1)).unwrap();
        let files = files(&folder);
        assert!(files.len() <= 5 && files.values().map(Vec::len).sum::<usize>() < 3000, "{:?}", files.keys());
    }
}

#[test]
fn by_default_a_checkpoint_comes_once_the_batches_have_taken_long_enough() {
    let slow_log = |operation: &str, path: &Path| {
        if operation == "sync" && path.ends_with("log-00000001") {
            std::thread::sleep(Duration::from_millis(200));
        }
        Ok(())
    };
    let (folder, mut engine) = (scratch(), Engine::new(Options::new()).unwrap());
    engine.keep_state(StateDir::open(&folder).unwrap().with_hook(slow_log)).unwrap();
    let has_moved_on = |&vertex: &u64| {
        engine.apply(Batch::new().add_vertex(vertex)).unwrap();
        folder.path().join("checkpoint-00000002").exists()
    };
    assert!((0..300).find(has_moved_on) > Some(0));
}

#[test]
fn what_is_loaded_or_attached_in_mid_stream_is_kept() {
    let (folder, mut first) = (scratch(), Engine::new(Options::new()).unwrap());
    let reach = first.attach(Reach::new([1])).unwrap();
    first.keep_state(StateDir::open(&folder).unwrap()).unwrap();
    first.apply(Batch::new().add(1, 2).add(3, 4)).unwrap();
    first.attach(Components).unwrap();
    first.add_source(reach, 3).unwrap();
    first.load(Batch::new().add(4, 5)).unwrap();
    first.apply(Batch::new().add(2, 5)).unwrap();
    let rows: Vec<_> = first.rows().collect();
    drop(first);

    let mut second = Engine::new(Options::new()).unwrap();
    second.attach(Reach::new([1, 3])).unwrap();
    second.attach(Components).unwrap();
    assert!(second.keep_state(StateDir::open(&folder).unwrap()).unwrap());
    assert_eq!(second.rows().collect::<Vec<_>>(), rows);
    assert_eq!(second.row(5).unwrap()[0], Value::Vertices([1.into(), 3.into()].into()));
}

#[test]
fn the_last_batch_is_reported_again_unless_a_checkpoint_followed() {
    let folder = scratch();
    let open = |follows: bool| {
        let (mut engine, (send, alerts)) = (Engine::new(Options::new()).unwrap(), mpsc::channel());
        engine.attach(Bfs::new([1])).unwrap();
        if follows {
            engine.track_changes(0.0);
            let reached = Trigger::new("level", |level: &Value| level.as_f64() < Some(9.0));
            engine.alert(reached, move |alert| send.send(alert.vertex.clone()).unwrap_or_default()).unwrap();
        }
        engine.keep_state(StateDir::open(&folder).unwrap()).unwrap();
        let changed: Vec<Name> = engine.changes().iter().map(|change| change.vertex.clone()).collect();
        assert_eq!(alerts.try_iter().collect::<Vec<_>>(), changed);
        (engine, changed)
    };
    open(false).0.apply(Batch::new().add(1, 2)).unwrap();

    let (mut engine, reported) = open(true);
    assert_eq!(reported, [1.into(), 2.into()], "a new feed starts with every vertex");
    engine.apply(Batch::new().add(2, 3)).unwrap();
    engine.apply(Batch::new().add(3, 4)).unwrap();
    drop(engine);

    let (mut engine, reported) = open(true);
    assert_eq!(reported, [4.into()]);
    engine.checkpoint().unwrap();
    drop(engine);
    assert_eq!(open(true).1, []);
}

#[test]
fn a_refused_batch_is_not_logged() {
    let folder = scratch();
    for position in 0..2 {
        let mut engine = Engine::new(Options::new()).unwrap();
        engine.attach(Sssp::new([1])).unwrap();
        engine.keep_state(StateDir::open(&folder).unwrap()).unwrap();
        assert_eq!((engine.position(), engine.contains(7)), (position, false));
        for size in [1, 1000] {
            let mut batch = Batch::new();
            (0..size).for_each(|vertex| _ = batch.add(vertex, 7));
            engine.apply(batch.add_weighted(1, 2, -1.0)).unwrap_err();
        }
        engine.apply(Batch::new().add(1, 2)).unwrap();
    }
}

#[test]
fn the_contents_put_a_verifier_where_the_engine_is() {
    for seed in 0..12 {
        let scenario = Scenario::new(seed, Mix::Live, 16);
        let mut engine = scenario.run(None, seed, 8, &Reader::default()).unwrap();
        let mut graph = Graph::new(scenario.rules.clone());
        graph.apply(&engine.contents());
        for batch in &scenario.batches[8..] {
            assert_eq!(graph.apply(batch).deleted, engine.apply(batch).unwrap().deleted, "seed {seed}");
            assert_eq!(graph.vertices(), engine.rows().map(|row| row.0).collect::<Vec<_>>(), "seed {seed}");
        }
    }
}
