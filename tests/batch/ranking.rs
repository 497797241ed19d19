//! Personalised and weighted ranks, in the cases that random streams rarely reach.

use crate::common::{Checked, Setup, named};
use graphfly::algorithm::PageRank;
use graphfly::verify::{Graph, Rules};
use graphfly::{Batch, Engine, Options, Value};

#[test]
fn personalised_ranks_are_zero_while_no_source_exists() {
    let mut checked = Checked::start(
        &Setup::plain(Rules::default()),
        &[named("ppr").sources(["s"])],
        Batch::new().add(1, 2).add(2, 1),
    );
    for _ in 0..2 {
        assert_eq!(checked.engine.row(1), Some(vec![Value::Real(0.0)]));
        checked.apply(Batch::new().add("s", 1));
        assert!((checked.engine.row("s").unwrap()[0].as_f64().unwrap() - 0.15).abs() < 1e-6);
        checked.apply(Batch::new().remove_vertex("s"));
    }
}

#[test]
fn weights_of_any_size_come_and_go_without_a_trace() {
    let (mut setup, mut ring) = (Setup::plain(Rules::default()), Batch::new());
    setup.tuning.never_restart = true;
    (0..50).for_each(|at| _ = ring.add_weighted(at, (at + 1) % 50, 1e-9));
    let ranks =
        [named("pagerank"), named("ppr").sources([3])].map(|rank| rank.weighted(true).tolerance(1e-10));
    let mut checked = Checked::start(&setup, &ranks, &ring);
    for weight in [0.0, 1e-200, 1e-7, 1.0, 1e12, 1e200] {
        checked.apply(Batch::new().add_weighted(4, 20, weight));
        checked.apply(Batch::new().add_weighted(7, 8, weight));
        checked.apply(Batch::new().delete(4, 20));
    }
}

#[test]
fn what_a_weighted_rank_cannot_do_is_refused_with_the_cause() {
    let mut engine = Engine::new(Options::new()).unwrap();
    assert!(
        engine
            .attach(PageRank::new().iterations(3).weighted())
            .unwrap_err()
            .to_string()
            .contains("tolerance")
    );
    let rank = engine.attach(PageRank::new().weighted()).unwrap();
    let error = engine.apply(Batch::new().add_weighted(1, 2, 1e308).add_weighted(1, 3, 1e308)).unwrap_err();
    assert!(error.to_string().contains("out-weights"), "{error}");
    engine.apply(Batch::new().add_weighted(1, 2, 0.0).add_weighted(1, 3, 0.0)).unwrap();
    assert!((engine.value(rank, 2).unwrap().as_f64().unwrap() - 1.0 / 3.0).abs() < 1e-6);
}

/// The first steps stall on this graph, and plain sweeps alone would take about 100,000.
#[test]
fn newton_steps_are_tried_again_at_a_high_damping() {
    const VERTICES: u64 = 1000;
    let mut graph = Batch::new();
    for at in 0..VERTICES {
        graph.add(at, at + 1).add(at + 1, at);
        if at % 10 == 0 {
            graph.add(at, at * at % VERTICES);
        }
    }
    let (ranks, mut reference) = (named("pagerank").damping(0.9999), Graph::new(Rules::default()));
    let mut engine = Engine::new(Options::new().threads(1)).unwrap();
    engine.attach(PageRank::new().damping(0.9999)).unwrap();
    let work = engine.apply(&graph).unwrap().work;
    reference.apply(&graph);
    assert_eq!(reference.check(&[ranks], engine.rows()), Ok(()));
    assert!(work < 20_000 * 8 * VERTICES, "{work}");
}
