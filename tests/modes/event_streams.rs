//! In event mode, every snapshot and every settled result is exact for its prefix of the stream.

use crate::common::{Names, Shape, Stream, Weights, named, seeds};
use crate::running::{Running, live_algorithms, live_setup};
use fastrand::Rng;
use graphfly::Batch;
use graphfly::BuiltIn;
use graphfly::verify::Rules;
use std::time::Duration;

fn run(seed: u64, shape: Shape, rules: &Rules, algorithms: &[BuiltIn]) {
    let (mut stream, mut rng) = (Stream::new(seed, shape), Rng::with_seed(seed + 1));
    let graph = stream.graph(shape.edges * (seed % 2) as usize / 2);
    let mut running = Running::start(&live_setup(seed, rules.clone()), algorithms, &graph);
    let mut awaited = Vec::new();
    for _ in 0..40 {
        running.submit(&stream.batch([1, 2, 8, shape.edges / 3][rng.usize(..4)]));
        match rng.u8(..8) {
            0 => running.settle_and_check(),
            1..=3 => awaited.push(running.snapshot()),
            _ => {}
        }
    }
    awaited.into_iter().for_each(|snapshot| _ = running.check(snapshot));
    let engine = running.live.into_batch();
    assert_eq!(running.reference.check(algorithms, engine.rows()), Ok(()), "seed {seed}");
    assert_eq!(engine.edge_count(), running.reference.edge_count() as u64, "seed {seed}");
}

fn holds(salt: u64, shape: Shape, rules: Rules) {
    let algorithms = live_algorithms(&shape);
    for seed in seeds(2).map(|seed| 1001 * seed + 10 * salt) {
        (1..).zip(algorithms.chunks(1)).for_each(|(offset, alone)| run(seed + offset, shape, &rules, alone));
        run(seed, shape, &rules, &algorithms);
    }
}

#[test]
fn additions_alone() {
    let shape = Shape { vertices: 150, deletions: false, weights: Weights::Absent, ..Shape::default() };
    holds(0, shape, Rules { weight_cap: Some(5), ..Rules::default() });
    holds(1, Shape { names: Names::Mixed, ..shape }, Rules { undirected: true, ..Rules::default() });
    holds(2, Shape { weights: Weights::Zeros, ..shape }, Rules { multi: true, ..Rules::default() });
}

#[test]
fn weights_that_change() {
    holds(3, Shape { deletions: false, weights: Weights::Real, ..Shape::default() }, Rules::default());
    holds(4, Shape { weights: Weights::Widening, ..Shape::default() }, Rules::default());
}

#[test]
fn deletions_among_ties_and_zero_weights() {
    holds(5, Shape::default(), Rules::default());
    let chains = Shape { hubs: 0.0, local: 1.0, weights: Weights::Zeros, ..Shape::default() };
    holds(6, chains, Rules { undirected: true, ..Rules::default() });
}

#[test]
fn parallel_edges() {
    let shape = Shape { vertices: 12, ..Shape::default() };
    holds(7, shape, Rules { multi: true, ..Rules::default() });
    holds(8, shape, Rules { multi: true, undirected: true, ..Rules::default() });
}

#[test]
fn vertex_removal() {
    let shape = Shape { vertex_updates: 0.08, names: Names::Mixed, ..Shape::default() };
    holds(9, shape, Rules::default());
    holds(10, shape, Rules { undirected: true, ..Rules::default() });
}

#[test]
fn windows() {
    let shape = Shape { timed: true, vertex_updates: 0.02, names: Names::Mixed, ..Shape::default() };
    let window = Some(Duration::from_micros(80));
    holds(11, shape, Rules { window, ..Rules::default() });
    holds(12, shape, Rules { window, multi: true, undirected: true, ..Rules::default() });
}

#[test]
fn hubs_of_several_hundred_edges() {
    let shape = Shape { vertices: 500, edges: 1500, hubs: 0.7, local: 0.1, ..Shape::default() };
    seeds(2).for_each(|seed| run(seed, shape, &Rules::default(), &live_algorithms(&shape)));
}

#[test]
fn later_events_are_applied_while_a_snapshot_is_collected() {
    const LENGTH: u64 = 5000;
    let (mut path, mut shortcuts) = (Batch::new(), Batch::new());
    (1..LENGTH).for_each(|vertex| _ = path.add(vertex, vertex + 1));
    (1..LENGTH / 50).for_each(|step| _ = shortcuts.add(0, 50 * step).delete(50 * step + 1, 50 * step + 2));
    for is_seeded in [false, true] {
        // The first update starts a wave down the whole path, which the later ones race. It can win.
        let overlapped = (0..50).any(|seed| {
            let mut setup = live_setup(seed, Rules::default());
            (setup.threads, setup.tuning.scheduler_seed) = (3, is_seeded.then_some(seed));
            let mut running = Running::start(&setup, &[named("bfs").sources([0])], &path);
            running.submit(Batch::new().add(0, 1));
            let snapshot = running.snapshot();
            running.submit(&shortcuts);
            let overlap = running.check(snapshot);
            running.settle_and_check();
            overlap > 0
        });
        assert!(overlapped);
    }
}

#[test]
fn several_threads_submit_their_own_streams_while_another_reads() {
    let shape = Shape { vertices: 60, edges: 200, ..Shape::default() };
    for seed in 0..6 {
        let setup = live_setup(seed, Rules { undirected: seed % 2 == 0, ..Rules::default() });
        let mut running = Running::start(&setup, &live_algorithms(&shape), &Batch::new());
        let all = Stream::new(seed, shape).batch(1500);
        running.reference.apply(&all);
        let (live, all) = (&running.live, &all);
        std::thread::scope(|scope| {
            // Each pair of vertices belongs to one stream, so the final graph is the same in any interleaving.
            for stream in 0..3 {
                let own = all.iter().filter(move |update| {
                    (update.from.as_integer().unwrap() + update.to.as_integer().unwrap()) % 3 == stream
                });
                let own: Vec<_> = own.collect();
                scope.spawn(move || {
                    own.iter().for_each(|update| live.submit(Batch::new().push(update)).unwrap())
                });
            }
            let positions = (0..10).map(|_| live.snapshot().wait().position());
            assert!(positions.collect::<Vec<_>>().is_sorted());
        });
        assert_eq!(running.live.position(), 1500);
        running.settle_and_check();
    }
}
