//! A name that leaves and comes back is one vertex to the feed and to triggers.

use crate::common::{Setup, Table, replay};
use graphfly::algorithm::{Bfs, Components};
use graphfly::verify::Rules;
use graphfly::{Batch, Engine, Name, Options, Trigger, Value};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

#[test]
fn the_feed_of_event_mode_ends_right_however_often_names_return() {
    for threads in [1, 2, 1, 2] {
        let live = Engine::new(Options::new().threads(threads)).unwrap().into_live().unwrap();
        live.attach(Components).unwrap();
        live.track_changes();
        // With repairs far apart, each name goes through several slots between two of them.
        live.repair_only_at_reports();
        let mut table = Table::new();
        let mut submit = |add: fn(&mut Batch, u32), leaves: std::ops::Range<u32>| {
            let mut batch = Batch::new();
            leaves.for_each(|leaf| add(&mut batch, leaf));
            live.submit(&batch).unwrap();
            std::thread::sleep(Duration::from_micros(200));
            assert_eq!(replay(&mut table, &live.changes().unwrap()), 0);
        };
        let [join, remove, add]: [fn(&mut Batch, u32); 3] = [
            |batch, leaf| _ = batch.add(0, leaf),
            |batch, leaf| _ = batch.remove_vertex(leaf),
            |batch, leaf| _ = batch.add_vertex(leaf),
        ];
        submit(join, 1..301);
        for first in (1..301).step_by(10) {
            [remove, add, remove, join].into_iter().for_each(|step| submit(step, first..first + 10));
        }
        live.settle();
        assert_eq!(replay(&mut table, &live.changes().unwrap()), 0);
        assert_eq!(table, (0..301).map(|vertex| (vertex.into(), vec![Value::Vertex(0.into())])).collect());
    }
}

fn watched(options: Options, source: &str) -> (Engine, Receiver<Name>) {
    let (mut engine, (sender, alerts)) = (Engine::new(options).unwrap(), channel());
    engine.attach(Bfs::new([source])).unwrap();
    let next_to_source = Trigger::new("level", |level| *level == Value::Count(1));
    engine.alert(next_to_source, move |alert| sender.send(alert.vertex.clone()).unwrap()).unwrap();
    (engine, alerts)
}

/// Applies each batch to its end, and counts the alerts that each brings.
fn alerts_by_batch(options: &Options, source: &str, batches: &[Batch]) -> [Vec<usize>; 2] {
    let (mut engine, alerts) = watched(options.clone(), source);
    let batched = batches.iter().map(|batch| engine.apply(batch).map(|_| alerts.try_iter().count()).unwrap());
    let (engine, live_alerts) = watched(options.clone(), source);
    let live = engine.into_live().unwrap();
    let settled = |batch| {
        live.submit(batch).unwrap();
        live.settle();
        live_alerts.try_iter().count()
    };
    [batched.collect(), batches.iter().map(settled).collect()]
}

#[test]
fn a_vertex_that_returns_within_a_batch_does_not_alert_again() {
    for (source, vertex) in [("1", "2"), ("hub", "leaf")] {
        let batches = [
            Batch::new().add(source, vertex).clone(),
            Batch::new().remove_vertex(vertex).add(source, vertex).clone(),
            Batch::new()
                .remove_vertex(vertex)
                .add_vertex(vertex)
                .remove_vertex(vertex)
                .add(source, vertex)
                .clone(),
            Batch::new().remove_vertex(vertex).add_vertex(vertex).clone(),
            Batch::new().add(source, vertex).clone(),
            Batch::new().remove_vertex(vertex).clone(),
            Batch::new().add(source, vertex).clone(),
        ];
        assert_eq!(alerts_by_batch(&Options::new(), source, &batches), [[1, 0, 0, 0, 1, 0, 1]; 2]);
    }
}

#[test]
fn a_heartbeat_as_long_as_the_window_alerts_once() {
    let beats = [0, 10, 20, 30].map(|second| Batch::new().add("hub", "leaf").at(second * 1_000_000).clone());
    let options = Options::new().window(Duration::from_secs(10));
    assert_eq!(alerts_by_batch(&options, "hub", &beats), [[1, 0, 0, 0]; 2]);
}

#[test]
fn components_start_again_while_their_least_name_has_two_slots() {
    let mut setup = Setup::plain(Rules { undirected: true, ..Rules::default() });
    (setup.threads, setup.tuning.flow_size) = (1, 16);
    let live = Engine::new(setup.options()).unwrap().into_live().unwrap();
    live.attach(Components).unwrap();
    live.track_changes();
    live.repair_only_at_reports();
    let mut batch = Batch::new();
    for (from, to) in [(3, 2), (4, 2), (3, 5), (5, 2), (3, 0), (0, 0), (5, 4), (2, 1)] {
        batch.add(from, to);
    }
    batch.remove_vertex(0).add(0, 100);
    (100..125).for_each(|at| _ = batch.add(at, at + 1));
    (122..125).for_each(|at| _ = batch.delete(at, at + 1));
    live.submit(batch.add(0, 1)).unwrap();
    live.settle();
    let mut table = Table::new();
    assert_eq!(replay(&mut table, &live.changes().unwrap()), 0);
    let row =
        |vertex: u32| (vertex.into(), vec![Value::Vertex(if vertex > 122 { vertex } else { 0 }.into())]);
    assert_eq!(table, (0..6).chain(100..126).map(row).collect());
}
