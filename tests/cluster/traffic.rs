//! What ranks send each other.

use crate::common::{Setup, named};
use crate::support::{across, start};
use graphfly::Batch;
use graphfly::verify::{Graph, Rules};
use std::sync::atomic::Ordering::SeqCst;

fn setup(fused: bool) -> Setup {
    let mut setup = Setup::plain(Rules::default());
    let tuning = &mut setup.tuning;
    (tuning.flow_size, tuning.layout, tuning.never_restart, tuning.fused) = (4, false, true, fused);
    setup
}

/// A path from 0, each edge of which weighs 2.
fn path(vertices: u64) -> Batch {
    let mut graph = Batch::new();
    (1..vertices).for_each(|vertex| _ = graph.add_weighted(vertex - 1, vertex, 2.0));
    graph
}

#[test]
fn messages_grow_with_the_ranks_and_not_with_their_square() {
    for ranks in [3, 6, 7, 23] {
        let traffic = across(ranks, &setup(true), &[named("sssp").sources([0])], |checked| {
            checked.load(&path(100));
            checked.apply(Batch::new().add(0, 1)).spread.unwrap().traffic
        });
        // One distance travels down the path. A round is two messages a rank, and a batch has a few commands.
        let most = traffic.rounds * (2 * (ranks as u64 - 1) + 1) + 12 * ranks as u64;
        assert!(traffic.rounds > 20 && traffic.messages <= most, "{ranks} ranks: {traffic:?}");
    }
}

#[test]
fn recomputing_follows_refining_without_waiting_for_its_end() {
    let [fused, apart] = [true, false].map(|fused| {
        across(4, &setup(fused), &[named("sssp").sources([0])], |checked| {
            // A flow at a time, so that they go to the Workers in turn.
            for first in (0..200).step_by(4) {
                let mut vertices = Batch::new();
                (first..first + 4).for_each(|vertex| _ = vertices.add_vertex(vertex));
                checked.apply(&vertices);
            }
            checked.apply(path(200).add(0, 500).add_weighted(500, 1, 5.0));
            checked.apply(Batch::new().delete(0, 1)).spread.unwrap().traffic.rounds
        })
    });
    assert!(fused * 4 < apart * 3, "{fused} rounds against {apart}");
}

/// The bytes that four Workers send for a grid whose edges come in random order. Unless they `adapt`, they neither
/// move flows toward their neighbours nor lay the graph out again.
fn bytes_for_grown_grid(adapt: bool, is_live: bool) -> usize {
    const SIDE: u64 = 70;
    let onward = |vertex: u64| {
        [(vertex % SIDE + 1 < SIDE, 1), (vertex / SIDE + 1 < SIDE, SIDE)]
            .map(|(is, step)| is.then_some((vertex, vertex + step)))
    };
    let mut edges = Vec::from_iter((0..SIDE * SIDE).flat_map(onward).flatten());
    fastrand::Rng::with_seed(1).shuffle(&mut edges);
    let rules = Rules { undirected: true, weight_cap: Some(5), ..Rules::default() };
    let (mut setup, algorithms, mut reference) = (
        Setup::plain(rules.clone()),
        [named("sssp").sources([SIDE * SIDE / 2 + SIDE / 2])],
        Graph::new(rules),
    );
    (setup.tuning.flow_size, setup.tuning.adapt, setup.tuning.layout) = (64, adapt, adapt);
    let (mut engine, workers) = start(&setup, 5, |engine| _ = algorithms[0].attach(engine).unwrap());
    let batches = edges.chunks(100).map(|edges| {
        let mut batch = Batch::new();
        edges.iter().for_each(|&(from, to)| _ = batch.add(from, to));
        reference.apply(&batch);
        batch
    });
    if is_live {
        let live = engine.into_live().unwrap();
        batches.for_each(|batch| _ = (live.submit(&batch).unwrap(), live.settle()));
        engine = live.into_batch();
    } else {
        batches.for_each(|batch| _ = engine.apply(&batch).unwrap());
    }
    let bytes = workers.1.network.bytes.load(SeqCst);
    assert_eq!(reference.check(&algorithms, engine.rows()), Ok(()));
    workers.dismiss(engine);
    bytes
}

#[test]
fn adaptation_saves_a_third_on_a_graph_grown_from_its_stream() {
    for is_live in [false, true] {
        let [fixed, adapted] = [false, true].map(|adapt| bytes_for_grown_grid(adapt, is_live));
        println!("{adapted} bytes against {fixed}, in event mode: {is_live}");
        assert!(adapted * 3 <= fixed * 2);
    }
}
