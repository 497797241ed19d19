//! Whatever follows a run batch by batch.

mod alerts;
mod changes;
mod stats;
mod triggers;
mod verify;

pub use verify::Verifier;

use super::Setup;
use super::rows::Rows;
use crate::failure::Result;
use crate::paths::check_writable;
use crate::plan::Plan;
use crate::state::Outlets;
use graphfly::nonstop::Round;
use graphfly::{Batch, Change, Engine, Report};
use std::time::Duration;

/// A batch that has just been computed.
pub struct Step<'a> {
    pub changes: &'a [Change],
    /// All results, if they are exact and at hand.
    pub exact: Option<&'a dyn Rows>,
    pub report: &'a Report,
    pub read_time: Duration,
    /// No later update has a part in the results.
    pub position: u64,
    /// In non-stop mode, the round that stands in for the batch.
    pub round: Option<&'a Round>,
}

impl<'a> Step<'a> {
    pub fn of(engine: &'a Engine, report: &'a Report, read_time: Duration) -> Self {
        Step {
            changes: engine.changes(),
            exact: Some(engine),
            report,
            read_time,
            position: engine.position(),
            round: None,
        }
    }
}

pub trait Sink: Send {
    /// Sees all updates that the engine accepts, those of the initial graph included.
    fn applied(&mut self, _updates: &Batch) {}

    fn batch(&mut self, step: &Step) -> Result;

    /// Sees the engine as its checkpoint had it, when resuming begins.
    fn restored(&mut self, _: &Engine) {}

    /// Sees each step of resuming, with any rows that the feed reported for it. Nothing may be held
    /// back, since a checkpoint can follow.
    fn replayed(&mut self, _batch: u64, _changes: &[Change]) -> Result {
        Ok(())
    }

    /// Sees the engine after the last such step.
    fn replay_ended(&mut self, _: &Engine) -> Result {
        Ok(())
    }

    /// Sees a resumed engine, in place of batch 0. `step` has what the earlier run had yet to report.
    fn resumed(&mut self, _: &Engine, step: &Step) -> Result {
        self.batch(step)
    }

    fn finish(self: Box<Self>) -> Result {
        Ok(())
    }

    fn as_verifier(&self) -> Option<&Verifier> {
        None
    }
}

/// The sinks that `plan` asks for. The verifier is first, so that a wrong batch is not published.
pub fn open(
    plan: &Plan,
    setup: &Setup,
    engine: &mut Engine,
    outlets: &Outlets,
    live: bool,
) -> Result<Vec<Box<dyn Sink>>> {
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
        sinks.push(Box::new(alerts::Alerts::open(plan, engine, outlets, live)?));
    }
    if let Some(path) = &outputs.changes {
        sinks.push(Box::new(changes::Changes::open(path, plan, engine, outlets)?));
    }
    if let Some(path) = &outputs.stats {
        sinks.push(Box::new(stats::Stats::new(outlets.stats(path)?, live || outlets.has_state())));
    }
    Ok(sinks)
}
