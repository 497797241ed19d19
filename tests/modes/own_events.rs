//! A user's event algorithm that passes values on.

use crate::common::{Shape, Stream, named, seeds};
use crate::running::live_setup;
use graphfly::Engine;
use graphfly::algorithm::{Vertex, VertexId};
use graphfly::event::{At, Edge, EventAlgorithm, Neighbour};
use graphfly::verify::{Graph, Rules};

/// Components of an undirected graph that only grows.
struct LeastId;

impl LeastId {
    fn meet(at: &mut At<VertexId>, edge: Edge) {
        let neighbour = at.id_of(edge.neighbour()).expect("no vertex is removed");
        LeastId.update(at, edge.neighbour(), neighbour);
        at.send(edge.neighbour(), at.value());
    }
}

impl EventAlgorithm for LeastId {
    type Value = VertexId;

    fn column(&self) -> &str {
        "component"
    }

    fn init(&self, vertex: Vertex) -> VertexId {
        vertex.id()
    }

    fn add(&self, at: &mut At<VertexId>, edge: Edge) {
        Self::meet(at, edge);
    }

    fn reverse_add(&self, at: &mut At<VertexId>, edge: Edge) {
        Self::meet(at, edge);
    }

    fn update(&self, at: &mut At<VertexId>, _: Neighbour, id: VertexId) {
        if id < at.value() {
            at.set(id);
            at.broadcast(|_| Some(id));
        }
    }
}

#[test]
fn ids_that_are_broadcast_give_the_components() {
    let rules = Rules { undirected: true, ..Rules::default() };
    for seed in seeds(1) {
        let mut stream = Stream::new(seed, Shape { vertices: 200, deletions: false, ..Shape::default() });
        let live = Engine::new(live_setup(seed, rules.clone()).options()).unwrap().into_live().unwrap();
        live.attach(LeastId).unwrap();
        let mut reference = Graph::new(rules.clone());
        for _ in 0..10 {
            let batch = stream.batch(25);
            live.submit(&batch).unwrap();
            reference.apply(&batch);
            assert_eq!(reference.check(&[named("cc")], live.snapshot().wait().rows()), Ok(()));
        }
    }
}
