//! `--verify`: a second, plain copy of the graph, solved from scratch after each batch.

use super::{Sink, Step};
use crate::failure::{Failure, Result, shown};
use crate::run::rows::Rows;
use crate::run::{Setup, Task};
use graphfly::verify::Graph;
use graphfly::{Batch, Engine};

#[derive(Clone)]
pub struct Verifier {
    graph: Graph,
    tasks: Vec<Task>,
}

impl Verifier {
    pub fn new(setup: &Setup) -> Self {
        Verifier { graph: Graph::new(setup.rules.clone()), tasks: setup.tasks.clone() }
    }

    /// Says how `results` differ from those of the updates seen so far, if they do.
    pub fn check(&self, results: &dyn Rows) -> std::result::Result<(), String> {
        self.graph.check(&self.tasks, results.all()).map_err(shown)
    }
}

impl Sink for Verifier {
    fn applied(&mut self, updates: &Batch) {
        self.graph.apply(updates);
    }

    fn batch(&mut self, step: &Step) -> Result {
        let Some(results) = step.exact else { return Ok(()) };
        let fail =
            |why: String| Failure::Verify(format!("--verify failed at batch {}: {why}", step.report.batch));
        let (edges, expected) = (step.report.edges, self.graph.edge_count() as u64);
        if edges != expected {
            return Err(fail(format!("the graph has {edges} edges, but from scratch it has {expected}")));
        }
        self.check(results).map_err(fail)
    }

    fn resumed(&mut self, engine: &Engine, step: &Step) -> Result {
        self.applied(&engine.contents());
        self.batch(step)
    }

    fn as_verifier(&self) -> Option<&Verifier> {
        Some(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use graphfly::Options;
    use graphfly::algorithm::Bfs;

    #[test]
    fn a_wrong_result_fails_and_names_the_vertex() {
        let mut engine = Engine::new(Options::new()).unwrap();
        engine.attach(Bfs::new([1])).unwrap();
        engine.load(Batch::new().add(1, 2).add(2, 77)).unwrap();
        let report = engine.compute().unwrap();

        let mut verifier =
            Verifier::new(&Setup { rules: Default::default(), tasks: vec![Task::Bfs(vec![1.into()])] });
        verifier.applied(Batch::new().add(1, 2).add(1, 77));
        let outcome = verifier.batch(&Step::of(&engine, &report, Default::default()));
        assert!(matches!(&outcome, Err(Failure::Verify(message)) if message.contains("77")), "{outcome:?}");
    }
}
