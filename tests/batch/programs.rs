//! Users' vertex programs.

use crate::common::programs::{Distances, attach, check};
use crate::common::shapes::{batch_of, path};
use crate::common::{Setup, Shape, Stream, seeds};
use graphfly::algorithm::{Neighbours, Until, Vertex, VertexProgram};
use graphfly::verify::{Graph, Rules};
use graphfly::{Batch, Engine, Error, Op, StateDir, Value};

#[test]
fn programs_are_right_after_every_batch_and_after_resuming() {
    for seed in seeds(8) {
        let rules = Rules { undirected: seed & 1 == 1, multi: seed & 2 == 2, ..Rules::default() };
        let (setup, folder) = (Setup::random(seed, rules.clone()), tempfile::tempdir().unwrap());
        let mut stream = Stream::new(seed, Shape { vertex_updates: 0.03, ..Shape::default() });
        let mut reference = Graph::new(rules.clone());
        for _ in 0..2 {
            let mut engine = Engine::new(setup.options()).unwrap();
            attach(&mut engine);
            engine.keep_state(StateDir::open(&folder).unwrap()).unwrap();
            check(&engine, &reference, rules.undirected);
            for round in 0..30 {
                let batch = stream.batch([1, 3, 20][round % 3]);
                reference.apply(&batch);
                engine.apply(&batch).unwrap();
                check(&engine, &reference, rules.undirected);
            }
            engine.checkpoint().unwrap();
        }
    }
}

#[test]
fn a_program_gets_more_rounds_as_its_paths_grow() {
    let mut setup = Setup::plain(Rules::default());
    setup.tuning.never_restart = true;
    let (mut engine, mut reference) = (Engine::new(setup.options()).unwrap(), Graph::new(Rules::default()));
    attach(&mut engine);
    let edges = path(150);
    let growth = edges.chunks(1).map(|edge| batch_of(Op::Add, edge));
    let shortcuts =
        [Op::Add, Op::Delete].into_iter().flat_map(|op| [40, 100, 140].map(|to| batch_of(op, &[(2, to)])));
    for batch in growth.chain(shortcuts) {
        reference.apply(&batch);
        engine.apply(&batch).unwrap();
        check(&engine, &reference, false);
    }
}

#[test]
fn a_small_change_costs_a_program_little() {
    let mut engine = Engine::new(Setup::plain(Rules::default()).options()).unwrap();
    let far = engine.attach(Distances([0.into()])).unwrap();
    let tree: Vec<_> = (1..50_000).map(|vertex| (vertex / 4, vertex)).collect();
    engine.load(&batch_of(Op::Add, &tree)).unwrap();
    let scratch = engine.compute().unwrap().work;
    // The rounds are run again after the layout.
    engine.apply(Batch::new().add(0, 30_000)).unwrap();
    let report = engine.apply(Batch::new().add(0, 40_000)).unwrap();
    assert!(!report.restarted && report.work * 100 < scratch, "{} of {scratch}", report.work);
    assert_eq!(engine.value(far, 40_000), Some(Value::Real(1.0)));
}

#[test]
fn a_program_that_never_settles_fails_until_the_cause_is_gone() {
    struct Depth;
    impl VertexProgram for Depth {
        type Value = u64;
        fn columns(&self) -> Vec<String> {
            vec!["depth".into()]
        }
        fn until(&self) -> Until {
            Until::stable(50)
        }
        fn start(&self, _: Vertex) -> u64 {
            0
        }
        fn next(&self, _: Vertex, _: u64, neighbours: Neighbours<u64>) -> u64 {
            neighbours.values.iter().max().map_or(0, |depth| depth + 1)
        }
    }
    let mut engine = Engine::new(Setup::plain(Rules::default()).options()).unwrap();
    let depth = engine.attach(Depth).unwrap();
    engine.apply(&batch_of(Op::Add, &path(50))).unwrap();
    let error = engine.apply(Batch::new().add(49, 0)).unwrap_err();
    assert!(matches!(&error, Error::Algorithm(reason) if reason.contains("after 50 rounds")), "{error}");
    engine.apply(Batch::new().delete(10, 11)).unwrap();
    assert_eq!(engine.value(depth, 10), Some(Value::Count(49)));
}
