//! A graph that Python's threads share. Nothing waits for its lock while holding the GIL.

use crate::error::{Failure, caught};
use crate::fork::ProcessLocal;
use crate::graph::Graph;
use graphfly::Result;
use parking_lot::Mutex;
use pyo3::prelude::*;

enum Condition {
    Open(Box<Graph>),
    Panicked(String),
    Closed,
}

impl Condition {
    #[inline]
    fn run<T>(&mut self, work: impl FnOnce(&mut Graph) -> Result<T>) -> Result<T, Failure> {
        let outcome = match self {
            Condition::Open(graph) => caught(|| work(graph)),
            Condition::Panicked(text) => return Err(Failure::Panic(text.clone())),
            Condition::Closed => return Err(Failure::Closed),
        };
        if let Err(Failure::Panic(text)) = &outcome {
            *self = Condition::Panicked(text.clone());
        }
        outcome
    }
}

pub struct Shared(ProcessLocal<Mutex<Condition>>);

impl Shared {
    pub fn new(graph: Graph) -> Self {
        Shared(ProcessLocal::new(Mutex::new(Condition::Open(Box::new(graph)))))
    }

    /// Runs `work` without the GIL.
    pub fn work<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Graph) -> Result<T> + Send,
    ) -> PyResult<T> {
        let condition = self.0.get()?;
        Ok(py.detach(|| condition.lock().run(work))?)
    }

    /// For work that takes less time than getting the GIL back.
    #[inline]
    pub fn peek<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Graph) -> Result<T> + Send,
    ) -> PyResult<T> {
        let Some(mut condition) = self.0.get()?.try_lock() else { return self.work(py, work) };
        let outcome = condition.run(work);
        drop(condition);
        Ok(outcome?)
    }

    /// Frees the graph and its state's lock, even if the last checkpoint fails. A child leaves both alone.
    pub fn close(&self, py: Python<'_>) -> PyResult<()> {
        let Ok(condition) = self.0.get() else { return Ok(()) };
        Ok(py.detach(|| match std::mem::replace(&mut *condition.lock(), Condition::Closed) {
            Condition::Open(mut graph) => caught(move || graph.checkpoint()),
            _ => Ok(()),
        })?)
    }
}
