//! Users' algorithms of each kind are saved, resumed and told apart with no code of their own for it.

use crate::refusals::refusal;
use crate::scenario::{Mix, Scenario};
use crate::scratch;
use graphfly::algorithm::{Accumulative, Inflow, Prefer, Selective, Stop, Vertex, VertexId};
use graphfly::event::{At, Edge, EventAlgorithm};
use graphfly::{Engine, Options, StateDir};

/// The last vertex, in vertex order, that reaches a vertex.
struct Latest<const COPY: u8>;

impl<const COPY: u8> Selective for Latest<COPY> {
    type Value = VertexId;
    const PREFER: Prefer = Prefer::Greatest;

    fn column(&self) -> &str {
        "latest"
    }

    fn start(&self, vertex: Vertex) -> Option<VertexId> {
        Some(vertex.id())
    }

    fn extend(&self, latest: VertexId, _: f64) -> VertexId {
        latest
    }
}

/// Walks of two edges, each edge counting `factor` times.
struct Walks {
    factor: f64,
}

impl Accumulative for Walks {
    fn columns(&self) -> Vec<String> {
        vec!["walks".into()]
    }

    fn identity(&self) -> String {
        format!("walks times {}", self.factor)
    }

    fn stop(&self) -> Stop {
        Stop::rounds(2)
    }

    fn start(&self, _: Vertex, _: usize, walks: &mut [f64]) {
        walks[0] = 1.0;
    }

    fn contribution(&self, walks: f64, _: usize) -> f64 {
        walks * self.factor
    }

    fn apply(&self, _: Vertex, inflow: Inflow, walks: &mut [f64]) {
        walks[0] = inflow.sum()[0];
    }
}

/// Minus the weight that has ever left a vertex, which the present graph cannot tell.
struct Spent;

impl EventAlgorithm for Spent {
    type Value = f64;

    fn column(&self) -> &str {
        "spent"
    }

    fn init(&self, _: Vertex) -> f64 {
        0.0
    }

    fn add(&self, at: &mut At<f64>, edge: Edge) {
        at.set(at.value() - edge.weight());
    }
}

fn engine<Kind>(options: Options, algorithm: impl graphfly::Algorithm<Kind>) -> Engine {
    let mut engine = Engine::new(options).unwrap();
    engine.attach(algorithm).unwrap();
    engine
}

#[test]
fn they_resume_as_they_were() {
    let (scenario, folder) = (Scenario::new(7, Mix::Exact, 20), scratch());
    let new = || {
        let mut engine = engine(Options::new(), Latest::<0>);
        engine.attach(Walks { factor: 2.0 }).and(engine.attach(Spent)).unwrap();
        engine
    };
    let mut unbroken = new();
    unbroken.compute().unwrap();
    for batch in &scenario.batches {
        let mut resumed = new();
        resumed.keep_state(StateDir::open(&folder).unwrap().checkpoint_every(3)).unwrap();
        resumed.apply(batch).and(unbroken.apply(batch)).unwrap();
        assert_eq!(resumed.rows().collect::<Vec<_>>(), unbroken.rows().collect::<Vec<_>>());
    }
}

#[test]
fn they_are_told_apart_by_type_or_by_identity() {
    let message = refusal(engine(Options::new(), Latest::<0>), engine(Options::new(), Latest::<1>));
    assert!(
        message.contains("algorithms: Latest<0> [greatest vertex, weighted], but this run has Latest<1>"),
        "{message}"
    );
    let [twice, thrice] = [2.0, 3.0].map(|factor| engine(Options::new(), Walks { factor }));
    assert!(refusal(twice, thrice).contains("but this run has walks times 3"));
}
