//! Whatever follows a run batch by batch.

mod alerts;
mod changes;
mod stats;
mod verify;

use super::Setup;
use crate::failure::Result;
use crate::paths::check_writable;
use crate::plan::Plan;
use graphfly::{Batch, Engine, Report};
use std::time::Duration;

/// A batch that has just been computed.
pub struct Step<'a> {
    pub engine: &'a Engine,
    pub report: &'a Report,
    pub read_time: Duration,
}

pub trait Sink {
    /// Sees all updates that the engine accepts, those of the initial graph included.
    fn applied(&mut self, _updates: &Batch) {}

    fn batch(&mut self, step: &Step) -> Result;

    fn finish(self: Box<Self>) -> Result {
        Ok(())
    }
}

/// The sinks that `plan` asks for. The verifier is first, so that a wrong batch is not published.
pub fn open(plan: &Plan, setup: &Setup, engine: &mut Engine, live: bool) -> Result<Vec<Box<dyn Sink>>> {
    let outputs = &plan.options.outputs;
    // Opening a file empties it, so none is opened unless all can be.
    [&outputs.changes, &outputs.alerts, &outputs.stats]
        .into_iter()
        .flatten()
        .try_for_each(|path| check_writable(path))?;
    let mut sinks: Vec<Box<dyn Sink>> = Vec::new();
    if plan.options.running.verify {
        sinks.push(Box::new(verify::Verifier::new(setup)));
    }
    if !plan.conditions.is_empty() {
        sinks.push(Box::new(alerts::Alerts::open(plan, engine)?));
    }
    if let Some(path) = &outputs.changes {
        sinks.push(Box::new(changes::Changes::open(path, plan, engine)?));
    }
    if let Some(path) = &outputs.stats {
        sinks.push(Box::new(stats::Stats::open(path, live)?));
    }
    Ok(sinks)
}
