//! Attaching to, reading from and reporting on an engine in event mode.

use crate::common::{Names, Shape, Stream, Table, named, replay};
use crate::running::{PATIENCE, Running, live_algorithms, live_setup};
use graphfly::algorithm::{Colour, Components, PageRank, Priority, Reach, Sssp};
use graphfly::verify::Rules;
use graphfly::{Batch, Engine, Error, Options, Value};
use std::time::{Duration, Instant};

fn shape() -> Shape {
    Shape { names: Names::Mixed, vertex_updates: 0.05, timed: true, ..Shape::default() }
}

fn rules(seed: u64) -> Rules {
    let window = (seed & 4 == 4).then_some(Duration::from_micros(80));
    Rules { undirected: seed & 1 == 1, multi: seed & 2 == 2, window, ..Rules::default() }
}

#[test]
fn queries_and_sources_are_attached_in_mid_stream() {
    for seed in 0..8 {
        let mut stream = Stream::new(seed, shape());
        let mut running = Running::start(&live_setup(seed, rules(seed)), &[], &Batch::new());
        let mut sources = vec![shape().name(0)];
        running.submit(&stream.batch(40));
        let distance = running.live.attach(Sssp::new(&sources)).unwrap();
        running.submit(&stream.batch(40));
        let reach = running.live.attach(Reach::new(&sources)).unwrap();
        running.submit(&stream.batch(40));
        running.live.attach(Colour::new(Priority::Degree)).unwrap();
        running.live.attach(Components).unwrap();
        for source in (1..8).map(|index| shape().name(4 * index)) {
            running.submit(&stream.batch(20));
            running.live.add_source(distance, &source).unwrap();
            running.live.add_source(reach, &source).unwrap();
            sources.push(source);
            running.submit(&stream.batch(5));
            let searches = ["sssp", "reach"].map(|search| named(search).sources(&sources));
            running.algorithms = [searches, [named("colour"), named("cc")]].concat();
            running.check(running.snapshot());
        }
        assert_eq!(running.live.columns(), ["distance", "sources", "colour", "component"]);
    }
}

#[test]
fn replaying_the_feed_gives_the_settled_result() {
    for seed in 0..24 {
        // A vertex that is removed and returns between two readings is listed, as a new one.
        let keeps_vertices = seed % 3 == 0 && rules(seed).window.is_none();
        let mut stream = Stream::new(
            seed,
            if keeps_vertices { Shape { vertex_updates: 0.0, ..shape() } } else { shape() },
        );
        let algorithms = live_algorithms(&shape());
        let algorithms = if seed < 8 { &algorithms[..] } else { &algorithms[seed as usize % 7..][..1] };
        let mut running = Running::start(&live_setup(seed, rules(seed)), algorithms, &stream.graph(20));
        running.live.track_changes();
        let (mut table, mut idle_rows) = (Table::new(), 0);
        for round in 0..45 {
            running.submit(&stream.batch([1, 30, 6, 2][round % 4]));
            idle_rows += replay(&mut table, &running.live.changes().unwrap());
            if round % 3 == 0 {
                running.live.settle();
                idle_rows += replay(&mut table, &running.live.changes().unwrap());
                assert_eq!(
                    table,
                    running.live.snapshot().wait().rows().collect(),
                    "seed {seed}, round {round}"
                );
                for (vertex, row) in &table {
                    assert_eq!(running.live.value(running.queries[0], vertex).as_ref(), row.first());
                }
            }
        }
        running.settle_and_check();
        assert!(idle_rows == 0 || !keeps_vertices, "seed {seed}");
    }
}

#[test]
fn reports_add_up_to_what_the_stream_did() {
    for seed in 0..8 {
        let mut stream = Stream::new(seed, shape());
        let mut running = Running::start(&live_setup(seed, rules(seed)), &[named("cc")], &Batch::new());
        let (mut found, mut right) = ([0; 4], [0; 4]);
        let add = |sums: &mut [u64; 4], counts: [u64; 4]| (0..4).for_each(|at| sums[at] += counts[at]);
        for round in 0..=30 {
            let batch = stream.batch(round);
            running.live.submit(&batch).unwrap();
            let counts = running.reference.apply(&batch);
            add(&mut right, [counts.added, counts.deleted, counts.ignored, counts.reweighted]);
            if round % 5 == 0 {
                running.live.settle();
            }
            let report = running.live.report();
            add(&mut found, [report.added, report.deleted, report.ignored, report.reweighted]);
            assert_eq!(report.vertices, running.reference.vertex_count() as u64, "seed {seed}");
            if round % 5 == 0 {
                assert_eq!(
                    (found, report.edges),
                    (right, running.reference.edge_count() as u64),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn additions_spread_and_deletions_are_repaired_without_being_asked() {
    let live = Engine::new(Options::new().threads(2)).unwrap().into_live().unwrap();
    let distance = live.attach(Sssp::new([1])).unwrap();
    let started = Instant::now();
    for (batch, right) in [
        (&*Batch::new().add(2, 3).add(3, 2).add(1, 2), 2.0),
        (Batch::new().add_weighted(1, 2, 5.0), 6.0),
        (Batch::new().delete(1, 2), f64::INFINITY),
        (Batch::new().add(1, 4).add(4, 3), 2.0),
        (Batch::new().remove_vertex(4), f64::INFINITY),
    ] {
        live.submit(batch).unwrap();
        while live.value(distance, 3) != Some(Value::Real(right)) {
            assert!(started.elapsed() < PATIENCE, "the distance never came to {right}");
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

#[test]
fn a_refused_query_or_batch_changes_nothing() {
    let search = [named("sssp").sources([1, 9])];
    let running = Running::start(&live_setup(1, Rules::default()), &search, Batch::new().add(1, 2));
    assert!(running.live.attach(PageRank::new()).unwrap_err().to_string().contains("batch mode"));
    let refusal = running.live.submit(Batch::new().delete(1, 2).add_weighted(9, 3, -1.0));
    assert!(matches!(refusal, Err(Error::Weight { .. })));
    assert_eq!(running.live.missing_sources(), [9.into()]);
    running.settle_and_check();

    let mut engine = Engine::new(Options::new()).unwrap();
    engine.attach(PageRank::new()).unwrap();
    assert!(!engine.can_go_live() && engine.into_live().is_err());
}
