//! An algorithm that cannot give a right result says so.

use crate::common::{Checked, Setup, named};
use graphfly::algorithm::{Accumulative, Bfs, Inflow, PageRank, Prefer, Selective, Stop, Vertex};
use graphfly::verify::Rules;
use graphfly::{Batch, Engine, Error, Name, Options, StateDir, Trigger, Value};
use std::panic::{AssertUnwindSafe, catch_unwind};

fn engine() -> Engine {
    Engine::new(Options::new().threads(2)).unwrap()
}

/// Distances, with weights of its own choosing.
struct Odd<const LEAST: bool>([Name; 1], fn(f64, f64) -> f64);

impl<const LEAST: bool> Selective for Odd<LEAST> {
    type Value = f64;
    const PREFER: Prefer = if LEAST { Prefer::Least } else { Prefer::Greatest };

    fn column(&self) -> &str {
        "odd"
    }

    fn sources(&self) -> &[Name] {
        &self.0
    }

    fn start(&self, vertex: Vertex) -> Option<f64> {
        vertex.is_source().then_some(0.0)
    }

    fn extend(&self, value: f64, weight: f64) -> f64 {
        self.1(value, weight)
    }
}

#[test]
fn a_nan_of_either_sign_is_no_offer() {
    fn nan_or(weight: f64, offer: f64) -> f64 {
        [f64::NAN, -f64::NAN].get(weight as usize).copied().unwrap_or(offer)
    }
    let mut engine = engine();
    engine.attach(Odd::<true>([0.into()], |value, weight| nan_or(weight, value + weight))).unwrap();
    engine.attach(Odd::<false>([0.into()], |value, weight| nan_or(weight, value - weight))).unwrap();
    engine.apply(Batch::new().add_weighted(0, 1, 0.0).add_weighted(0, 2, 1.0)).unwrap();
    assert!([1, 2].iter().all(|&vertex| engine.row(vertex) == Some(vec![Value::Empty; 2])));
    engine.apply(Batch::new().add_weighted(0, 3, 2.0).add_weighted(3, 1, 3.0)).unwrap();
    assert_eq!(engine.row(1), Some(vec![Value::Real(5.0), Value::Real(-5.0)]));
}

#[test]
fn after_a_panic_every_change_fails_and_the_state_is_whole() {
    let folder = tempfile::tempdir().unwrap();
    let open = |extend| {
        let mut engine = engine();
        let query = engine.attach(Odd::<true>([0.into()], extend)).unwrap();
        engine.keep_state(StateDir::open(&folder).unwrap()).unwrap();
        (engine, query)
    };
    let (mut engine, query) =
        open(|value, weight| if weight == 13.0 { panic!("meant to fail") } else { value + weight });
    engine.apply(Batch::new().add(0, 1)).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| engine.apply(Batch::new().add_weighted(1, 2, 13.0)))).is_err());
    let outcomes = [
        engine.apply(Batch::new().add(2, 3)).map(drop),
        engine.load(Batch::new().add(2, 3)),
        engine.compute().map(drop),
        engine.checkpoint(),
        engine.add_source(query, 1),
        engine.attach(Bfs::new([0])).map(drop),
    ];
    assert!(outcomes.iter().all(|outcome| matches!(outcome, Err(Error::Algorithm(_)))), "{outcomes:?}");
    assert!(engine.try_into_nonstop().unwrap_err().engine.into_live().is_err());
    let (engine, query) = open(|value, weight| value + weight);
    assert_eq!((engine.edge_count(), engine.value(query, 2)), (2, Some(Value::Real(14.0))));
}

#[test]
fn a_panic_in_a_callback_counts_too() {
    let mut engine = engine();
    engine.attach(Bfs::new([0])).unwrap();
    engine.alert(Trigger::new("level", |_| true), |_| panic!("meant to fail")).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| engine.apply(Batch::new().add(0, 1)))).is_err());
    assert!(matches!(engine.apply(&Batch::new()), Err(Error::Algorithm(_))));
}

/// Claims a damping of one half, whatever it does.
struct Claims(Stop, fn(f64) -> f64);

impl Accumulative for Claims {
    fn columns(&self) -> Vec<String> {
        vec!["claim".into()]
    }

    fn stop(&self) -> Stop {
        self.0
    }

    fn start(&self, _: Vertex, _: usize, _: &mut [f64]) {}

    fn contribution(&self, value: f64, _: usize) -> f64 {
        value
    }

    fn apply(&self, _: Vertex, inflow: Inflow, value: &mut [f64]) {
        value[0] = self.1(inflow.sum()[0]);
    }
}

#[test]
fn a_missed_bound_is_an_error_that_loses_nothing() {
    let on_a_cycle: [fn(f64) -> f64; 3] =
        [|sum| 1.0 + sum, |sum| 1.0 + 1e200 * sum, |sum| if sum > 1.5 { f64::NAN } else { 1.0 + sum }];
    for (rule, never_restart) in on_a_cycle.into_iter().flat_map(|rule| [(rule, false), (rule, true)]) {
        for stop in [Stop::absolute(1e-6, 0.5), Stop::relative(1e-9, 0.5)] {
            let mut setup = Setup::plain(Rules::default());
            (setup.tuning.flow_size, setup.tuning.never_restart) = (4, never_restart);
            let mut engine = Engine::new(setup.options()).unwrap();
            let query = engine.attach(Claims(stop, rule)).unwrap();
            engine.track_changes(0.0);
            engine.apply(Batch::new().add(1, 2)).unwrap();
            let error = engine.apply(Batch::new().add(2, 1)).unwrap_err();
            assert!(matches!(&error, Error::Algorithm(text) if text.contains("claim")), "{error}");
            assert_eq!((engine.edge_count(), engine.changes().len()), (2, 0));
            engine.apply(Batch::new().delete(1, 2)).unwrap();
            assert_eq!((engine.value(query, 2), engine.changes().len()), (Some(Value::Real(1.0)), 2));
        }
    }
}

#[test]
fn a_damping_near_one_finishes_or_is_refused_by_name() {
    let (ranks, mut graph) = (PageRank::new().damping(0.999_999_9), Batch::new());
    graph.add(1, 2).add(2, 3).add(4, 5).add(5, 6).add(1, 6);
    let mut engine = Engine::new(graphfly::Options::new().threads(1)).unwrap();
    engine.attach(ranks).unwrap();
    engine.apply(&graph).unwrap();
    engine.apply(Batch::new().add(3, 2).add(6, 5)).unwrap();
    // The two cycles end up with what jumps to them and to the vertices that lead there.
    for (vertex, share) in [(1, 0.0), (2, 5.0), (3, 5.0), (4, 0.0), (5, 7.0), (6, 7.0)] {
        assert!((engine.row(vertex).unwrap()[0].as_f64().unwrap() - share / 24.0).abs() < 2e-6, "{vertex}");
    }

    // On this path the sweeps gain too little.
    (6..400).for_each(|at| _ = graph.add(at, at + 1).add(at + 1, at));
    let error = engine.apply(&graph).unwrap_err().to_string();
    assert!(error.contains("damping of 0.9999999"), "{error}");

    let mut setup = Setup::plain(Rules::default());
    setup.tuning.flow_size = 4096;
    let ingest = Engine::new(setup.options()).unwrap().into_nonstop().unwrap();
    ingest.submit(graph.add(3, 2).add(6, 5)).unwrap();
    let last = ingest.attach(ranks, |_| {}).unwrap().finish();
    assert!(!last.is_exact() && last.check().unwrap_err().to_string().contains("damping of 0.9999999"));
}

#[test]
fn labels_survive_weights_whose_sum_overflows_or_whose_products_underflow() {
    for (unit, never_restart) in [(4e307, false), (4e307, true), (5e-324, false), (5e-324, true)] {
        let labels = named("lp").seeds([(1, "red"), (2, "blue")]);
        let mut setup = Setup::plain(Rules::default());
        setup.tuning.never_restart = never_restart;
        let mut checked =
            Checked::start(&setup, &[labels], Batch::new().add_weighted(1, 3, 2.0 * unit).add(3, 4));
        let mut expect = |batch: &mut Batch, label: &str, score: f64| {
            checked.apply(batch);
            let row = checked.engine.row(3).unwrap();
            assert!(
                row[0] == Value::Text(label.into()) && (row[1].as_f64().unwrap() - score).abs() < 1e-6,
                "{row:?}"
            );
        };
        expect(Batch::new().add_weighted(2, 3, 3.0 * unit), "blue", 0.85 * 0.6);
        expect(Batch::new().add_weighted(1, 3, 4.0 * unit), "red", 0.85 * 4.0 / 7.0);
        expect(Batch::new().delete(1, 3), "blue", 0.85);
    }
}

#[test]
fn a_query_means_nothing_to_another_engine() {
    let [(mut first, _), (_, foreign)] = [0, 1].map(|source| {
        let mut engine = engine();
        let query = engine.attach(Bfs::new([source])).unwrap();
        engine.apply(Batch::new().add(0, 1)).unwrap();
        (engine, query)
    });
    assert_eq!((first.value(foreign, 1), first.path(foreign, 1)), (None, None));
    assert!(first.add_source(foreign, 1).is_err());
    let live = first.into_live().unwrap();
    assert!(live.value(foreign, 1).is_none() && live.add_source(foreign, 1).is_err());
    assert_eq!(live.into_batch().row(1), Some(vec![Value::Count(1)]));
}
