//! A user's own algorithms need nothing more to run across ranks.

use crate::common::{Shape, Stream};
use crate::support::{random, start};
use graphfly::algorithm::{Accumulative, Inflow, Prefer, Selective, Stop, Vertex};
use graphfly::event::{At, Edge, EventAlgorithm};
use graphfly::verify::{Graph, Rules};
use graphfly::{Engine, Name, Value};

/// The least that the heaviest edge on a path can weigh.
struct LowestPass([Name; 1]);

impl Selective for LowestPass {
    type Value = f64;
    const PREFER: Prefer = Prefer::Least;

    fn column(&self) -> &str {
        "height"
    }

    fn sources(&self) -> &[Name] {
        &self.0
    }

    fn start(&self, vertex: Vertex) -> Option<f64> {
        vertex.is_source().then_some(0.0)
    }

    fn extend(&self, height: f64, pass: f64) -> f64 {
        height.max(pass)
    }
}

/// One, plus half of what in-neighbours share out.
struct Standing;

impl Accumulative for Standing {
    fn columns(&self) -> Vec<String> {
        vec!["standing".into()]
    }

    fn stop(&self) -> Stop {
        Stop::relative(1e-9, 0.5)
    }

    fn start(&self, _: Vertex, _: usize, standing: &mut [f64]) {
        standing[0] = 1.0;
    }

    fn contribution(&self, standing: f64, out_degree: usize) -> f64 {
        standing / out_degree as f64
    }

    fn apply(&self, _: Vertex, inflow: Inflow, standing: &mut [f64]) {
        standing[0] = 1.0 + 0.5 * inflow.sum()[0];
    }
}

/// The total weight that arrives.
struct Income;

impl EventAlgorithm for Income {
    type Value = f64;

    fn column(&self) -> &str {
        "income"
    }

    fn init(&self, _: Vertex) -> f64 {
        0.0
    }

    fn reverse_add(&self, at: &mut At<f64>, edge: Edge) {
        at.set(at.value() + edge.weight());
    }

    fn reverse_delete(&self, at: &mut At<f64>, edge: Edge) {
        at.set(at.value() - edge.weight());
    }
}

/// The sum of the numbers of the vertices that have an edge to this one.
struct Senders;

fn number_of(at: &At<u64>, edge: Edge) -> u64 {
    at.id_of(edge.neighbour()).and_then(|id| id.as_integer()).expect("a Worker knows its neighbours")
}

impl EventAlgorithm for Senders {
    type Value = u64;

    fn column(&self) -> &str {
        "senders"
    }

    fn init(&self, _: Vertex) -> u64 {
        0
    }

    fn reverse_add(&self, at: &mut At<u64>, edge: Edge) {
        at.set(at.value() + number_of(at, edge));
    }

    fn reverse_delete(&self, at: &mut At<u64>, edge: Edge) {
        at.set(at.value() - number_of(at, edge));
    }
}

#[test]
fn an_event_algorithm_knows_neighbours_on_other_ranks_in_both_modes() {
    for seed in 0..8 {
        let ((ranks, setup), mut reference) = (random(seed, Rules::default()), Graph::new(Rules::default()));
        let (mut engine, workers) = start(&setup, ranks, |engine| _ = engine.attach(Senders).unwrap());
        let mut stream = Stream::new(seed, Shape { vertex_updates: 0.03, ..Shape::default() });
        let graph = stream.graph(40);
        reference.apply(&graph);
        engine.load_all(|load| load(&graph)).and_then(|()| engine.compute()).unwrap();
        for _ in 0..6 {
            let batches = [stream.batch(15), stream.batch(15), stream.batch(4)];
            engine.apply(&batches[0]).unwrap();
            let live = engine.into_live().unwrap();
            batches[1..].iter().for_each(|batch| live.submit(batch).unwrap());
            engine = live.into_batch();
            batches.iter().for_each(|batch| _ = reference.apply(batch));
            for (vertex, row) in engine.rows() {
                let senders = reference.edges().filter(|edge| edge.1 == vertex);
                let sum = senders.map(|edge| edge.0.as_integer().unwrap()).sum();
                assert_eq!(row, [Value::Count(sum)], "seed {seed}: {vertex}");
            }
        }
        workers.dismiss(engine);
    }
}

fn attach_all(engine: &mut Engine) {
    engine.attach(LowestPass([0.into()])).unwrap();
    engine.attach(Standing).unwrap();
    engine.attach(Income).unwrap();
}

#[test]
fn they_agree_with_one_process_that_starts_again_for_every_batch() {
    for seed in 0..8 {
        let (ranks, mut setup) = random(seed, Rules::default());
        let (mut manager, workers) = start(&setup, ranks, attach_all);
        setup.tuning.always_restart = true;
        let mut alone = Engine::new(setup.options()).unwrap();
        attach_all(&mut alone);
        let mut stream = Stream::new(seed, Shape { vertex_updates: 0.05, ..Shape::default() });
        for size in [40, 1, 3, 12].into_iter().cycle().take(24) {
            let batch = stream.batch(size);
            assert_eq!(manager.apply(&batch).unwrap().vertices, alone.apply(&batch).unwrap().vertices);
            for ((name, row), (_, expected)) in manager.rows().zip(alone.rows()) {
                let is_close = (row[1].as_f64().unwrap() - expected[1].as_f64().unwrap()).abs() < 1e-6;
                let agrees = is_close && row[0] == expected[0] && row[2] == expected[2];
                assert!(agrees, "seed {seed}: {name} has {row:?}, not {expected:?}");
            }
        }
        workers.dismiss(manager);
    }
}

#[test]
fn vertex_programs_run_across_ranks() {
    use crate::common::programs::{attach, check};
    for seed in 0..4 {
        let rules = graphfly::verify::Rules { undirected: seed & 1 == 1, ..Default::default() };
        let (ranks, setup) = crate::support::random(seed, rules.clone());
        let (mut engine, workers) = crate::support::start(&setup, ranks, attach);
        let shape = crate::common::Shape { vertex_updates: 0.03, ..Default::default() };
        let (mut stream, mut reference) =
            (crate::common::Stream::new(seed, shape), graphfly::verify::Graph::new(rules));
        for round in 0..20 {
            let batch = stream.batch([20, 1, 3][round % 3]);
            reference.apply(&batch);
            engine.apply(&batch).unwrap();
            check(&engine, &reference, setup.rules.undirected);
        }
        workers.dismiss(engine);
    }
}
