//! The Manager moves flows when it should, and leaves them alone when it should not.

use crate::common::{Setup, Shape, Stream, named};
use crate::support::{across, random, recount};
use graphfly::Batch;
use graphfly::BuiltIn;
use graphfly::internal::{Spread, Tuning};
use graphfly::verify::Rules;

const SIDE: u64 = 48;

fn setup(tune: impl FnOnce(&mut Tuning)) -> Setup {
    let mut setup = Setup::plain(Rules::default());
    setup.tuning.flow_size = 16;
    tune(&mut setup.tuning);
    setup
}

fn bfs() -> [BuiltIn; 1] {
    [named("bfs").sources([0])]
}

fn grid() -> Batch {
    let mut batch = Batch::new();
    for vertex in 0..SIDE * SIDE {
        let onward = [(vertex % SIDE + 1 < SIDE, vertex + 1), (vertex / SIDE + 1 < SIDE, vertex + SIDE)];
        onward
            .iter()
            .filter(|next| next.0)
            .for_each(|next| _ = batch.add(vertex, next.1).add(next.1, vertex));
    }
    batch
}

/// What became of each of some batches of additions among the vertices that rank 1 had at first.
fn skewed(setup: &Setup, batches: usize, size: usize, among: usize) -> Vec<Spread> {
    across(5, setup, &bfs(), |checked| {
        let first = checked.load(&grid()).spread.unwrap();
        assert!(first.imbalance < 1.05 && first.cut_ratio < 0.15, "{first:?}");
        let flows =
            checked.engine.flows().into_iter().filter(|flow| checked.engine.owner(&flow[0]) == Some(1));
        let hot: Vec<_> = flows.take(among).flatten().collect();
        let mut rng = fastrand::Rng::with_seed(1);
        let mut apply = |_| {
            let mut batch = Batch::new();
            (0..size).for_each(|_| _ = batch.add(rng.choice(&hot).unwrap(), rng.choice(&hot).unwrap()));
            checked.apply(&batch).spread.unwrap()
        };
        (0..batches).map(&mut apply).collect()
    })
}

#[test]
fn a_skewed_stream_triggers_rebalancing() {
    let left = skewed(&setup(|tuning| (tuning.rebalance, tuning.adapt) = (false, false)), 30, 100, 100);
    assert!(left[29].imbalance > 1.5, "{:?}", left[29]);
    let tended = skewed(&setup(|_| {}), 30, 100, 100);
    assert!(tended.iter().all(|spread| spread.imbalance <= 1.2), "{tended:?}");
    let rebalancings = tended.iter().filter(|spread| spread.rebalanced > 0).count();
    assert!((1..10).contains(&rebalancings), "{rebalancings}");
}

#[test]
fn idle_workers_steal_from_a_large_lopsided_batch_but_not_from_a_small_one() {
    assert!(skewed(&setup(|_| {}), 1, 2000, 8)[0].stolen >= 4);
    assert_eq!(skewed(&setup(|_| {}), 1, 40, 8)[0].stolen, 0);
}

#[test]
fn adaptation_brings_scattered_flows_together_and_saves_traffic() {
    let run = |adapt| {
        // Without a layout, flows are dealt in turn as they arise.
        let setup = setup(|tuning| (tuning.layout, tuning.adapt) = (false, adapt));
        across(3, &setup, &[named("pagerank").iterations(10)], |checked| {
            let mut spreads = vec![checked.load(&grid()).spread.unwrap()];
            for step in 0..120 {
                spreads.push(checked.apply_unchecked(Batch::new().add(step, step + 2)).spread.unwrap());
            }
            checked.check();
            spreads
        })
    };
    let (fixed, adapted) = (run(false), run(true));
    assert_eq!(adapted[0].adapted, 0, "a move is made in the step after its announcement");
    assert!(adapted.iter().all(|spread| spread.imbalance <= 1.101));
    assert!(adapted[120].cut_ratio < 0.7 * fixed[120].cut_ratio, "{:?} {:?}", adapted[120], fixed[120]);
    let bytes = |spreads: &[Spread]| spreads.iter().map(|spread| spread.traffic.bytes).sum::<u64>();
    assert!(bytes(&adapted) < bytes(&fixed));
}

#[test]
fn an_even_stream_without_locality_moves_nothing() {
    let shape = Shape { vertices: 2000, edges: 40_000, hubs: 0.0, local: 0.0, ..Shape::default() };
    across(3, &setup(|tuning| tuning.flow_size = 128), &bfs(), |checked| {
        let mut stream = Stream::new(0, shape);
        checked.load(&stream.graph(20_000));
        (0..10).for_each(|_| assert_eq!(checked.apply(&stream.batch(1000)).spread.unwrap().migrations(), 0));
    });
}

#[test]
fn the_reported_cut_and_imbalance_equal_a_recount_however_flows_move() {
    let mut moved = Spread::default();
    for seed in 0..12 {
        let (ranks, setup) = random(seed, Rules { multi: seed % 2 == 0, ..Rules::default() });
        across(ranks, &setup, &bfs(), |checked| {
            let mut stream = Stream::new(seed, Shape { vertex_updates: 0.05, ..Shape::default() });
            checked.load(&stream.graph(40));
            for _ in 0..30 {
                let spread = checked.apply(&stream.batch(12)).spread.unwrap();
                assert_eq!((spread.cut_ratio, spread.imbalance), recount(checked, ranks), "seed {seed}");
                moved.rebalanced += spread.rebalanced;
                moved.stolen += spread.stolen;
                moved.adapted += spread.adapted;
            }
        });
    }
    assert!(moved.rebalanced > 0 && moved.stolen > 0 && moved.adapted > 0, "{moved:?}");
}
