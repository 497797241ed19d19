//! Verification of each exact result, before it is published.

use super::sink::{BatchResult, Sink};
use crate::pipeline::config::Pipeline;
use crate::{Batch, Engine, Error, Result, Verifier};

pub struct Verifying {
    verifier: Verifier,
}

impl Verifying {
    pub fn new(pipeline: &Pipeline) -> Self {
        Verifying { verifier: Verifier::new(&pipeline.options, pipeline.algorithms.clone()) }
    }
}

/// `place` is a batch or a snapshot.
pub fn failed_at(place: String, why: impl std::fmt::Display) -> Error {
    Error::Mismatch(format!("--verify failed at {place}: {why}"))
}

impl Sink for Verifying {
    fn applied(&mut self, updates: &Batch) {
        self.verifier.apply(updates);
    }

    fn batch(&mut self, result: &BatchResult) -> Result<()> {
        let Some(rows) = result.exact else { return Ok(()) };
        let fail = |why: String| failed_at(format!("batch {}", result.report.batch), why);
        let (edges, expected) = (result.report.edges, self.verifier.graph.edge_count() as u64);
        if edges != expected {
            return Err(fail(format!("the graph has {edges} edges, but from scratch it has {expected}")));
        }
        self.verifier.check(rows.all()).map_err(|why| fail(why.to_string()))
    }

    fn resumed(&mut self, engine: &Engine, result: &BatchResult) -> Result<()> {
        self.applied(&engine.contents());
        self.batch(result)
    }

    fn as_verifier(&self) -> Option<&Verifier> {
        Some(&self.verifier)
    }
}

#[test]
fn a_wrong_result_fails_and_names_the_vertex() {
    let bfs = crate::BuiltIn::named("bfs").unwrap().sources([1]);
    let mut engine = Engine::new(crate::Options::new()).unwrap();
    bfs.attach(&mut engine).unwrap();
    let report = engine.apply(Batch::new().add(1, 2).add(2, 77)).unwrap();

    let mut sink = Verifying::new(&Pipeline { algorithms: vec![bfs], ..Pipeline::default() });
    sink.applied(Batch::new().add(1, 2).add(1, 77));
    let outcome = sink.batch(&BatchResult::of(&engine, &report, Default::default()));
    assert!(matches!(&outcome, Err(Error::Mismatch(message)) if message.contains("77")), "{outcome:?}");
}
