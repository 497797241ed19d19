//! Whatever follows a run batch by batch.

mod alerts;
mod changes;
mod served;
mod sink;
mod stats;
mod triggers;
mod verify;

pub use sink::{BatchResult, Sink};
pub use verify::failed_at;

use super::config::Pipeline;
use super::kafka::is_kafka;
use super::resume::Outputs;
use crate::io::check_writable;
use crate::{Engine, Result};

/// The sinks that `pipeline` asks for. The verifier is first, so that a wrong batch is not published.
pub fn open(
    pipeline: &Pipeline,
    engine: &mut Engine,
    outputs: &Outputs,
    live: bool,
) -> Result<Vec<Box<dyn Sink>>> {
    // Opening a file empties it, so none is opened unless all can be.
    let paths = pipeline.growing_files().into_iter().filter_map(|(_, path)| path);
    paths.filter(|path| !is_kafka(path)).try_for_each(check_writable)?;
    let mut sinks: Vec<Box<dyn Sink>> = Vec::new();
    if pipeline.verify {
        sinks.push(Box::new(verify::Verifying::new(pipeline)));
    }
    if !pipeline.when.is_empty() {
        sinks.push(Box::new(alerts::Alerts::open(pipeline, engine, outputs, live)?));
    }
    if let Some(path) = &pipeline.changes {
        sinks.push(Box::new(changes::Changes::open(path, pipeline, engine, outputs)?));
    }
    if let Some(path) = &pipeline.stats {
        sinks.push(Box::new(stats::Stats::new(outputs.stats(path)?, live || pipeline.state.is_some())));
    }
    if let Some(service) = &pipeline.service {
        sinks.push(Box::new(served::Served::new(pipeline, service)));
    }
    Ok(sinks)
}
