//! Looking at the graph, reading results in bulk and from other threads, and taking queries out again.

use crate::common::{Checked, Names, Setup, Shape, Stream, Table, Weights, every_algorithm, named, replay};
use graphfly::algorithm::{Bfs, Components, Degree, Reach};
use graphfly::verify::Rules;
use graphfly::{Batch, Engine, Name, Options, Order, StateDir, Trigger, Value};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

fn shape() -> Shape {
    Shape { names: Names::Mixed, weights: Weights::Real, vertex_updates: 0.08, ..Shape::default() }
}

#[test]
fn neighbours_and_edges_are_the_verifiers() {
    for seed in 0..4 {
        let rules = Rules { undirected: seed & 1 == 1, multi: seed & 2 == 2, ..Rules::default() };
        let mut stream = Stream::new(seed, Shape { edges: 2000, vertex_updates: 0.0, ..shape() });
        let mut checked = Checked::start(&Setup::random(seed, rules), &[], &stream.graph(1500));
        let mut crowd = Batch::new();
        (0..300).for_each(|weight| _ = crowd.add_weighted(0, 1, f64::from(300 - weight)));
        checked.apply(&crowd);
        crate::common::check_rows(&checked);
    }
}

#[test]
fn columns_and_tops_follow_the_rows() {
    let mut checked =
        Checked::new(&Setup::plain(Rules::default()), &[named("degree"), named("sssp").sources([0])]);
    checked.load(&Stream::new(1, Shape::default()).graph(50));
    let (engine, queries) =
        (&checked.engine, [checked.queries[0], checked.queries[0].column(1), checked.queries[1]]);
    for (index, query) in queries.into_iter().enumerate() {
        let mut rows: Vec<(Name, Value)> =
            engine.rows().map(|(name, row)| (name, row[index].clone())).collect();
        assert_eq!(engine.column(query), Some(rows.iter().cloned().unzip()));
        for (order, sign) in [(Order::Descending, -1.0), (Order::Ascending, 1.0)] {
            rows.sort_by_key(|(name, _)| name.as_integer());
            rows.sort_by(|a, b| (sign * a.1.as_f64().unwrap()).total_cmp(&(sign * b.1.as_f64().unwrap())));
            for count in [0, 1, 7, 1000] {
                assert_eq!(engine.top(query, count, order).unwrap(), rows[..count.min(rows.len())]);
            }
        }
    }
    assert_eq!((engine.column(queries[0].column(2)), engine.value(queries[2].column(1), 0)), (None, None));
}

#[test]
fn edges_come_in_from_slices() {
    let (mut bulk, mut single) = (Batch::new(), Batch::new());
    bulk.add_edges(&["a", "7"], &["b", "a"], Some(&[2.0, 0.5]))
        .unwrap()
        .delete_edges(&[7], &[8], None)
        .unwrap();
    single.add_weighted("a", "b", 2.0).add_weighted(7, "a", 0.5).delete(7, 8);
    assert!(bulk.add_edges(&[1, 2], &[3], None).is_err() && bulk.add_edges(&[1], &[3], Some(&[])).is_err());
    assert!(bulk.iter().eq(single.iter()));
}

#[test]
fn a_reader_sees_each_batch_whole_through_layouts_and_returning_names() {
    for seed in 0..4 {
        let mut stream = Stream::new(seed, shape());
        let mut checked = Checked::start(
            &Setup::random(seed, Rules::default()),
            &every_algorithm(&shape()),
            &stream.graph(60),
        );
        let (reader, mut held) = (checked.engine.result_handle(), Vec::new());
        for round in 0..80 {
            let report = checked.apply_unchecked(&stream.batch([1, 3, 40][round % 3]));
            let (latest, rows) = (reader.latest(), checked.engine.rows().collect::<Vec<_>>());
            assert_eq!((latest.batch(), latest.position()), (report.batch, checked.engine.position()));
            assert_eq!(latest.rows().collect::<Vec<_>>(), rows, "seed {seed}, round {round}");
            assert!(
                (0..shape().vertices)
                    .all(|at| latest.row(shape().name(at)) == checked.engine.row(shape().name(at)))
            );
            held.extend((round % 7 == 0).then_some((latest, rows)));
        }
        assert!(held.iter().all(|(snapshot, rows)| snapshot.rows().eq(rows.iter().cloned())));
    }
}

#[test]
fn a_reader_on_another_thread_never_sees_half_a_batch() {
    let mut engine = Engine::new(Options::new().threads(2)).unwrap();
    let (level, reader, is_done) =
        (engine.attach(Bfs::new([0])).unwrap(), engine.result_handle(), AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(SeqCst) {
                // Batch k leaves every leaf 2 + k % 2 hops away.
                let latest = reader.latest();
                let due = (latest.batch() > 0).then(|| Value::Count(2 + latest.batch() % 2));
                assert!((10..60).all(|leaf| latest.value(level, leaf) == due));
            }
        });
        for number in 1..400 {
            let mut batch = Batch::new();
            (10..60).filter(|_| number == 1).for_each(|leaf| _ = batch.add(2, leaf).add(0, 1).add(1, 2));
            _ = if number % 2 == 0 { batch.add(0, 2) } else { batch.delete(0, 2) };
            engine.apply(&batch).unwrap();
        }
        is_done.store(true, SeqCst);
    });
}

#[test]
fn queries_triggers_and_sources_can_be_taken_out() {
    let folder = tempfile::tempdir().unwrap();
    let mut engine = Engine::new(Options::new()).unwrap();
    let (degree, level) =
        (engine.attach(Degree).unwrap(), engine.attach(Bfs::new(["a", "b", "late"])).unwrap());
    let reach = engine.attach(Reach::new(["a", "b"])).unwrap();
    let (sender, alerts) = std::sync::mpsc::channel();
    let ids = ["in_degree", "level", "sources"].map(|column| {
        let (trigger, sender) = (Trigger::new(column, |_| true).watch(["e"]), sender.clone());
        let id = trigger.id();
        engine.alert(trigger, move |alert| sender.send(alert.column.clone()).unwrap()).unwrap();
        id
    });
    engine.track_changes(0.0);
    engine.keep_state(StateDir::open(&folder).unwrap()).unwrap();
    let mut table = Table::new();
    let mut apply = |engine: &mut Engine, batch: &mut Batch| {
        engine.apply(batch).unwrap();
        assert_eq!(replay(&mut table, engine.changes()), 0);
        assert_eq!(table, engine.rows().collect());
    };
    apply(&mut engine, Batch::new().add("a", "b").add("b", "c"));
    engine.detach(degree).unwrap();
    assert!(engine.detach(degree).is_err() && engine.value(degree, "a").is_none());
    assert_eq!(ids.map(|id| id != ids[1] && engine.detach_trigger(id)), [false, false, true]);
    [level, reach].into_iter().for_each(|query| engine.remove_source(query, "b").unwrap());
    apply(&mut engine, Batch::new().add("late", "d").add("d", "e"));
    let row = |level, sources: &[&str]| {
        Some(vec![Value::Count(level), Value::Vertices(sources.iter().map(|&name| name.into()).collect())])
    };
    assert_eq!([engine.row("c"), engine.row("e")], [row(2, &["a"]), row(2, &[])]);
    assert_eq!(alerts.try_iter().collect::<Vec<_>>(), ["level"]);

    drop(engine);
    let mut engine = Engine::new(Options::new()).unwrap();
    engine.attach(Bfs::new(["a", "late"])).unwrap();
    engine.attach(Reach::new(["a"])).unwrap();
    assert!(engine.keep_state(StateDir::open(&folder).unwrap()).unwrap());
    assert_eq!(engine.row("c"), row(2, &["a"]));
}

#[test]
fn event_mode_has_paths_and_rows_and_lets_queries_go() {
    let live = Engine::new(Options::new()).unwrap().into_live().unwrap();
    let (component, level) = (live.attach(Components).unwrap(), live.attach(Bfs::new([1, 4])).unwrap());
    live.submit(Batch::new().add(1, 2).add(2, 3).add(1, 3).add(4, 3).delete(1, 3)).unwrap();
    assert_eq!(live.path(level, 3), Some(vec![4.into(), 3.into()]));
    live.remove_source(level, 4).unwrap();
    assert_eq!(live.row(3), Some(vec![Value::Vertex(1.into()), Value::Count(2)]));
    live.detach(component).unwrap();
    live.submit(Batch::new().add(3, 5)).unwrap();
    assert_eq!(live.path(level, 5), Some([1, 2, 3, 5].map(Name::from).into()));
    assert_eq!(live.snapshot().wait().row(5), Some(vec![Value::Count(3)]));
}
