//! Passes each batch's counts and changes on to a service.

use super::sink::{BatchResult, Sink};
use crate::io::{write_json, write_json_name};
use crate::pipeline::config::Pipeline;
use crate::pipeline::service::Service;
use crate::{Engine, Name, Result, Value};
use std::io::Write;

/// The most rows in one event.
const ROWS_PER_EVENT: usize = 1000;

pub struct Served {
    service: Service,
    /// What comes before each column's value.
    keys: Vec<String>,
    shows: Box<dyn Fn(&Name) -> bool + Send>,
}

impl Served {
    pub fn new(pipeline: &Pipeline, service: &Service) -> Self {
        let keys = pipeline.columns().map(|column| format!(",\"{}\":", column.name)).collect();
        Served { service: service.clone(), keys, shows: Box::new(pipeline.shows()) }
    }

    fn events(&self, result: &BatchResult) -> Vec<Vec<u8>> {
        let shown: Vec<_> = result.changes.iter().filter(|change| (self.shows)(&change.vertex)).collect();
        let (batch, position, parts) =
            (result.report.batch, result.position, shown.len().div_ceil(ROWS_PER_EVENT));
        let mut events = Vec::new();
        for (part, changes) in (1..).zip(shown.chunks(ROWS_PER_EVENT)) {
            let (mut event, more) = (Vec::new(), part < parts);
            let _ = write!(event, "{{\"batch\":{batch},\"position\":{position},\"more\":{more},\"rows\":");
            for (at, change) in changes.iter().enumerate() {
                event.extend_from_slice(if at == 0 { b"[{\"vertex\":" } else { b",{\"vertex\":" });
                write_json_name(&mut event, &change.vertex);
                for (column, key) in self.keys.iter().enumerate() {
                    event.extend_from_slice(key.as_bytes());
                    write_json(
                        &mut event,
                        change.values.as_ref().map_or(&Value::Empty, |values| &values[column]),
                    );
                }
                event.push(b'}');
            }
            event.extend_from_slice(b"]}");
            events.push(event);
        }
        events
    }
}

impl Sink for Served {
    fn batch(&mut self, result: &BatchResult) -> Result<()> {
        self.service.add_changes(|| self.events(result));
        self.service.count(result.report, result.position);
        Ok(())
    }

    fn restored(&mut self, engine: &Engine) {
        self.service.expect_batch(engine.batch_number() + 1);
    }

    fn resumed(&mut self, _: &Engine, _: &BatchResult) -> Result<()> {
        Ok(())
    }

    fn replayed(&mut self, batch: u64, _: &[crate::Change]) -> Result<()> {
        self.service.expect_batch(batch + 1);
        Ok(())
    }
}
