//! An alert fires when a vertex comes to meet its condition, and at no other time.

use crate::common::{Checked, Names, Setup, Shape, Stream, named};
use graphfly::verify::Rules;
use graphfly::{Alert, Batch, Name, Trigger, Value};
use std::collections::{HashMap, HashSet};
use std::sync::mpsc;

fn is_near(distance: &Value) -> bool {
    distance.as_f64().is_some_and(|distance| distance < 4.0)
}

/// Returns how many alerts there were.
fn follow(seed: u64, watched: Option<&[usize]>) -> usize {
    let shape = Shape { names: Names::Mixed, ..Shape::default() };
    let watched: Option<Vec<Name>> =
        watched.map(|indices| indices.iter().map(|&at| shape.name(at)).collect());
    let algorithms = [named("degree"), named("sssp").sources([shape.name(0)])];
    let mut checked = Checked::new(&Setup::random(seed, Rules::default()), &algorithms);
    let mut trigger = Trigger::new("distance", is_near);
    if let Some(watched) = &watched {
        trigger = trigger.watch(watched);
    }
    let (sender, alerts) = mpsc::channel();
    let send = move |alert: &Alert| {
        assert_eq!(alert.column.to_string(), "distance");
        sender.send((alert.vertex.clone(), alert.value.clone(), alert.position)).unwrap();
    };
    checked.engine.alert(trigger, send).unwrap();

    let mut stream = Stream::new(seed, shape);
    checked.load(&stream.graph(30));
    let (mut near_before, mut fired) = (HashMap::new(), 0);
    for round in 0..150 {
        let rows = checked.engine.rows().map(|(name, row)| (name, row[2].clone()));
        let is_watched = |name: &Name| watched.as_ref().is_none_or(|watched| watched.contains(name));
        let near: HashMap<_, _> =
            rows.filter(|(name, distance)| is_watched(name) && is_near(distance)).collect();
        let mut due: HashSet<_> =
            near.keys().filter(|&name| !near_before.contains_key(name)).cloned().collect();
        for (vertex, value, position) in alerts.try_iter() {
            assert!(due.remove(&vertex), "seed {seed}: a false or repeated alert for {vertex}");
            assert_eq!((&value, position), (&near[&vertex], checked.engine.position()));
            fired += 1;
        }
        assert!(due.is_empty(), "seed {seed}: no alert for {due:?}");
        near_before = near;
        let mut batch = stream.batch([1, 3, 12][round % 3]);
        if round % 10 == 0 {
            batch.remove_vertex(shape.name(round / 10));
        }
        checked.apply(&batch);
    }
    fired
}

#[test]
fn every_vertex_that_comes_near_is_announced_once_each_time() {
    assert!((0..6).map(|seed| follow(seed, None)).sum::<usize>() > 100);
}

#[test]
fn watching_narrows_the_alerts() {
    assert!((0..6).map(|seed| follow(seed, Some(&[1, 2, 3, 10, 99]))).sum::<usize>() > 20);
}

#[test]
fn a_rank_that_crosses_by_less_than_the_feed_threshold_still_alerts() {
    let mut checked = Checked::new(&Setup::plain(Rules::default()), &[named("pagerank").tolerance(1e-9)]);
    checked.engine.track_changes(0.001);
    let (sender, alerts) = mpsc::channel();
    let trigger = Trigger::new("rank", |rank: &Value| rank.as_f64().unwrap() < 0.000_999_9).watch([1]);
    checked.engine.alert(trigger, move |alert: &Alert| sender.send(alert.position).unwrap()).unwrap();
    let mut ring = Batch::new();
    (0..1000).for_each(|vertex| _ = ring.add(vertex, (vertex + 1) % 1000));
    checked.load(&ring);
    // The new vertices take 0.045% of every rank.
    checked.apply(Batch::new().add_vertex(1000).add_vertex(1001).add_vertex(1002));
    assert_eq!(alerts.try_iter().collect::<Vec<_>>(), [3]);
}

#[test]
fn a_column_that_no_query_has_is_refused_by_name() {
    let mut checked = Checked::new(&Setup::plain(Rules::default()), &[named("degree")]);
    let refusal = checked.engine.alert(Trigger::new("distance", is_near), |_: &Alert| ()).unwrap_err();
    assert!(refusal.to_string().contains("distance"), "{refusal}");
}
