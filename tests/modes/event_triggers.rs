//! Triggers in event mode.

use crate::common::{Shape, Stream, named};
use crate::running::{PATIENCE, Running, live_setup};
use graphfly::verify::Rules;
use graphfly::{Alert, Batch, BuiltIn, Name, Trigger, Value};
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};

fn listen(running: &Running, trigger: Trigger) -> Receiver<Alert> {
    let (sender, alerts) = channel();
    running.live.alert(trigger, move |alert| sender.send(alert.clone()).unwrap()).unwrap();
    alerts
}

/// On a stream of additions, each vertex that comes to meet `condition` fires once, and not before it does.
fn fires_exactly_once(algorithm: BuiltIn, condition: fn(&Value) -> bool) {
    let shape = Shape { vertices: 60, deletions: false, ..Shape::default() };
    let algorithms = [algorithm];
    for seed in 0..10 {
        // Parallel edges, because a new weight for an edge would be a deletion too.
        let rules = Rules { multi: true, undirected: seed % 3 == 0, ..Rules::default() };
        let mut stream = Stream::new(seed, shape);
        let mut running = Running::start(&live_setup(seed, rules), &algorithms, &stream.graph(20));
        let alerts = listen(&running, Trigger::new(&algorithms[0].entry.columns[0].name, condition));
        let mut met_at = HashMap::<Name, u64>::new();
        let batches: Vec<Batch> = (0..60).map(|round| stream.batch(round % 8)).collect();
        let mut position = 0;
        for batch in &batches {
            running.reference.apply(batch);
            position += batch.len() as u64;
            for (vertex, _) in
                running.reference.solve(&algorithms).into_iter().filter(|row| condition(&row.1[0]))
            {
                met_at.entry(vertex).or_insert(position - (batch.len() as u64).saturating_sub(1));
            }
        }
        batches.iter().for_each(|batch| running.live.submit(batch).unwrap());
        running.settle_and_check();
        assert!(met_at.len() > 3, "seed {seed} tests little");
        for alert in alerts.try_iter() {
            let due = met_at.remove(&alert.vertex);
            assert!(
                due.is_some_and(|due| due <= alert.position),
                "seed {seed}: {alert:?} was due at {due:?}"
            );
            assert!(condition(&alert.value) && alert.position <= position);
        }
        assert!(met_at.is_empty(), "seed {seed}: no alert for {met_at:?}");
    }
}

#[test]
fn a_distance_fires_exactly_once() {
    fires_exactly_once(named("sssp").sources([0]), |distance| distance.as_f64() < Some(5.0));
}

#[test]
fn a_component_fires_exactly_once() {
    fires_exactly_once(named("cc"), |component| *component == Value::Vertex(0.into()));
}

#[test]
fn reaching_fires_exactly_once() {
    let has_1 = |sources: &Value| matches!(sources, Value::Vertices(names) if names.contains(&1.into()));
    fires_exactly_once(named("reach").sources([0, 1]), has_1);
}

#[test]
fn a_degree_fires_exactly_once() {
    fires_exactly_once(named("degree"), |degree| degree.as_f64() >= Some(4.0));
}

fn levels(seed: u64) -> Running {
    Running::start(&live_setup(seed, Rules::default()), &[named("bfs").sources([1])], &Batch::new())
}

fn reached() -> Trigger {
    Trigger::new("level", |level| matches!(level, Value::Count(_)))
}

#[test]
fn a_watched_vertex_fires_as_its_value_arrives_and_again_after_losing_it() {
    for seed in 0..6 {
        let mut running = levels(seed);
        let alerts = listen(&running, reached().watch(["target"]));
        running.submit(Batch::new().add(2, "target").add(1, 3).add(1, 2));
        let alert = alerts.recv_timeout(PATIENCE).unwrap();
        assert_eq!((alert.vertex, alert.value, alert.position), ("target".into(), Value::Count(2), 3));
        running.submit(Batch::new().delete(1, 2));
        running.settle_and_check();
        running.submit(Batch::new().add(3, 2));
        assert_eq!(alerts.recv_timeout(PATIENCE).unwrap().value, Value::Count(3));
        running.settle_and_check();
        assert_eq!(alerts.try_iter().count(), 0);
    }
}

#[test]
fn a_panicking_callback_reaches_the_caller_and_hangs_nothing() {
    for seed in 0..6 {
        let running = levels(seed);
        running.live.alert(reached().watch([20]), |_| panic!("this callback is meant to fail")).unwrap();
        // Far more than the mailboxes hold.
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            (1..3000).for_each(|vertex| running.live.submit(Batch::new().add(vertex, vertex + 1)).unwrap());
            running.live.settle();
        }));
        assert!(outcome.is_err());
    }
}
