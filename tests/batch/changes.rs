//! Replaying the change feed gives the results.

use crate::common::{
    Checked, Names, Setup, Shape, Stream, Table, every_algorithm, exact_algorithms, named, replay,
};
use graphfly::verify::Rules;
use graphfly::{Batch, BuiltIn, Value};
use std::time::Duration;

fn assert_in_vertex_order(checked: &Checked) {
    let mut order = checked.reference.vertices().into_iter();
    for change in checked.engine.changes().iter().filter(|change| change.values.is_some()) {
        assert!(order.any(|name| name == change.vertex), "{} is out of order", change.vertex);
    }
}

/// `agree` compares a replayed value with the current one.
fn follow(seed: u64, algorithms: &[BuiltIn], min_change: f64, agree: impl Fn(&Value, &Value) -> bool) {
    let window = seed.is_multiple_of(3).then_some(Duration::from_micros(80));
    let mut checked = Checked::new(&Setup::random(seed, Rules { window, ..Rules::default() }), algorithms);
    checked.engine.track_changes(min_change);
    let mut stream = Stream::new(seed, shape());
    checked.load(&stream.graph(30));
    let mut table = Table::new();
    for size in [1, 4, 0, 1, 25, 2].into_iter().cycle().take(90) {
        assert_in_vertex_order(&checked);
        assert_eq!(replay(&mut table, checked.engine.changes()), 0, "seed {seed}");
        assert_eq!(table.len(), checked.reference.vertex_count(), "seed {seed}");
        for (name, row) in checked.engine.rows() {
            let replayed = &table[&name];
            let same = replayed.iter().zip(&row).all(|(replayed, current)| agree(replayed, current));
            assert!(same, "seed {seed}, {algorithms:?}: {name} replays as {replayed:?}, but is {row:?}");
        }
        checked.apply(&stream.batch(size));
    }
}

fn shape() -> Shape {
    Shape { names: Names::Mixed, vertex_updates: 0.06, timed: true, ..Shape::default() }
}

#[test]
fn exact_results_replay_exactly_whatever_the_threshold() {
    let algorithms = exact_algorithms(&shape());
    for (seed, alone) in (0..).zip(algorithms.chunks(1).cycle().take(3 * algorithms.len())) {
        follow(seed, alone, 0.5, Value::eq);
    }
    (0..3).for_each(|seed| follow(seed, &algorithms, 0.5, Value::eq));
}

#[test]
fn ranks_and_scores_replay_to_within_the_threshold() {
    let algorithms = every_algorithm(&shape());
    let rest = &algorithms[exact_algorithms(&shape()).len()..];
    for (seed, alone) in (0..).zip(rest.chunks(1).cycle().take(3 * rest.len())) {
        let min_change = [0.001, 0.05][seed as usize % 2];
        follow(seed, alone, min_change, |replayed, current| match (replayed, current) {
            (Value::Real(a), Value::Real(b)) if a != b => (a - b).abs() <= min_change * a.max(*b) * 1.000_001,
            _ => replayed == current,
        });
    }
}

#[test]
fn a_threshold_leaves_out_the_ranks_that_barely_moved() {
    let mut ring = Batch::new();
    (0..1000).for_each(|vertex| _ = ring.add(vertex, (vertex + 1) % 1000));
    let ranks = named("pagerank").tolerance(1e-9);
    let mut checked = Checked::new(&Setup::plain(Rules::default()), &[ranks]);
    checked.engine.track_changes(0.01);
    checked.load(&ring);
    assert_eq!(checked.engine.changes().len(), 1000);
    // The change is 0.425 at the two targets and shrinks by 0.85 a hop, so 24 vertices after each pass 0.01.
    checked.apply(Batch::new().add(0, 500));
    assert!((48..=70).contains(&checked.engine.changes().len()));
}
