//! Batch mode across ranks gives the verifier's results after every batch.

use crate::common::{Names, Shape, Stream, Weights, every_algorithm, exact_algorithms, named, seeds};
use crate::support::{across, random};
use graphfly::verify::Rules;
use graphfly::{Alert, Batch, BuiltIn, Name, Trigger, Value};
use std::collections::{HashMap, HashSet};
use std::sync::mpsc;
use std::time::Duration;

const SIZES: [usize; 10] = [1, 2, 1, 5, 8, 0, 13, 2, 40, 3];
const WINDOW: Option<Duration> = Some(Duration::from_micros(80));

/// Returns how many flows moved.
fn run(seed: u64, shape: Shape, rules: &Rules, algorithms: &[BuiltIn]) -> u64 {
    let (ranks, setup) = random(seed, rules.clone());
    across(ranks, &setup, algorithms, |checked| {
        let mut stream = Stream::new(seed, shape);
        checked.load(&stream.graph(shape.edges * (seed % 3) as usize / 3));
        let apply = |&size: &usize| {
            let report = checked.apply(&stream.batch(size * shape.edges.div_ceil(100)));
            assert_eq!((report.added, report.deleted), (checked.counts.added, checked.counts.deleted));
            report.spread.unwrap().migrations()
        };
        SIZES.iter().cycle().take(3 * SIZES.len()).map(apply).sum()
    })
}

fn holds(salt: u64, shape: Shape, rules: Rules) {
    let (algorithms, mut migrations) = (every_algorithm(&shape), 0);
    for seed in seeds(3) {
        for (offset, algorithm) in (salt * 20..).zip(algorithms.chunks(1)) {
            migrations += run(1000 * seed + offset, shape, &rules, algorithm);
        }
    }
    assert!(migrations > 0, "no flow ever moved");
}

/// Each row is a test: its name, a salt for its seeds, and how its shape and rules differ from the default.
macro_rules! streams {
    ($($name:ident: $salt:literal { $($shape:tt)* } { $($rules:tt)* })*) => {$(
        #[test]
        fn $name() {
            holds($salt, Shape { $($shape)* ..Shape::default() }, Rules { $($rules)* ..Rules::default() });
        }
    )*};
}

streams! {
    churn: 0 {} {}
    real_weights: 1 { weights: Weights::Real, } {}
    weights_that_outgrow_their_storage: 2 { weights: Weights::Widening, } {}
    cycles_of_zero_weight: 3 { vertices: 40, edges: 200, hubs: 0.0, local: 1.0, weights: Weights::Zeros, } {}
    vertex_removal: 4 { vertex_updates: 0.12, names: Names::Mixed, } {}
    undirected: 5 { vertex_updates: 0.03, edges: 50, } { undirected: true, }
    parallel_edges: 6 { vertices: 12, vertex_updates: 0.02, } { multi: true, }
    window: 7 { timed: true, vertex_updates: 0.05, names: Names::Mixed, } { window: WINDOW, }
    undirected_window_of_parallel_edges: 8 { timed: true, vertices: 12, } { window: WINDOW, multi: true, undirected: true, }
    hubs: 9 { vertices: 150, edges: 500, hubs: 0.7, local: 0.1, vertex_updates: 0.002, } {}
}

#[test]
fn all_algorithms_on_one_store() {
    let shape = Shape { vertex_updates: 0.05, ..Shape::default() };
    (0..3).for_each(|seed| _ = run(seed, shape, &Rules::default(), &every_algorithm(&shape)));
}

#[test]
fn more_ranks_than_flows() {
    let shape = Shape { vertices: 10, edges: 25, vertex_updates: 0.05, ..Shape::default() };
    for flow_size in [8, 4096] {
        let (_, mut setup) = random(flow_size as u64, Rules::default());
        setup.tuning.flow_size = flow_size;
        across(5, &setup, &every_algorithm(&shape), |checked| {
            let mut stream = Stream::new(1, shape);
            checked.load(&Batch::new());
            SIZES.iter().for_each(|&size| _ = checked.apply(&stream.batch(size)));
            assert!(checked.engine.flows().len() < 4);
        });
    }
}

#[test]
fn a_refused_batch_leaves_the_ranks_in_step() {
    let (_, setup) = random(0, Rules::default());
    across(3, &setup, &[named("sssp").sources([0])], |checked| {
        checked.load(Batch::new().add(0, 1));
        assert!(checked.engine.apply(Batch::new().add(1, 2).add_weighted(2, 3, -1.0)).is_err());
        assert_eq!(checked.apply(Batch::new().add(1, 4)).vertices, 3);
    });
}

#[test]
fn the_feed_replays_to_the_results_and_alerts_fire_when_due() {
    let shape = Shape { names: Names::Mixed, vertex_updates: 0.05, timed: true, ..Shape::default() };
    let is_near = |level: &Value| level.as_f64().is_some_and(|level| level < 3.0);
    for seed in 0..6 {
        let (ranks, setup) =
            random(seed, Rules { window: WINDOW.filter(|_| seed % 2 == 0), ..Rules::default() });
        let mut algorithms = exact_algorithms(&shape);
        algorithms.retain(|algorithm| algorithm.entry.ranks);
        across(ranks, &setup, &algorithms, |checked| {
            let (sender, alerts) = mpsc::channel();
            let send = move |alert: &Alert| sender.send(alert.vertex.clone()).unwrap();
            checked.engine.alert(Trigger::new("level", is_near), send).unwrap();
            checked.engine.track_changes(0.0);
            let mut stream = Stream::new(seed, shape);
            checked.load(&stream.graph(30));
            let (mut table, mut near_before) = (HashMap::new(), HashSet::new());
            for size in SIZES.into_iter().cycle().take(30) {
                for change in checked.engine.changes() {
                    let before = match change.values.clone() {
                        Some(values) => table.insert(change.vertex.clone(), values),
                        None => table.remove(&change.vertex),
                    };
                    assert_ne!(before, change.values, "seed {seed}");
                }
                assert_eq!(table, checked.reference.solve(&algorithms).into_iter().collect(), "seed {seed}");
                let near = table.iter().filter(|(_, row)| is_near(&row[0])).map(|(name, _)| name.clone());
                let (near, fired): (HashSet<Name>, HashSet<Name>) =
                    (near.collect(), alerts.try_iter().collect());
                // One that left and came back within the batch is new, and fires again.
                assert!(fired.is_subset(&near) && (&near - &near_before).is_subset(&fired), "seed {seed}");
                near_before = near;
                checked.apply(&stream.batch(size));
            }
        });
    }
}

#[test]
fn cores_and_triangles_of_a_dense_graph() {
    let shape = Shape { vertices: 80, edges: 900, vertex_updates: 0.003, ..Shape::default() };
    let algorithms = ["kcore", "triangles", "clustering"].map(named);
    seeds(6)
        .for_each(|seed| _ = run(seed, shape, &Rules { multi: seed == 4, ..Rules::default() }, &algorithms));
}

#[test]
fn what_ranks_cannot_share_is_refused_with_the_reason() {
    for algorithm in BuiltIn::all() {
        across(3, &random(0, Rules::default()).1, &[], |checked| {
            match algorithm.attach(&mut checked.engine) {
                Ok(query) => assert!(algorithm.entry.ranks && checked.engine.detach(query).is_ok()),
                Err(error) => assert!(!algorithm.entry.ranks && error.to_string().contains("one process")),
            }
        });
    }
}
