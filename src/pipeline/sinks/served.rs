//! Passes each batch's counts and changes on to a service.

use super::sink::{BatchResult, Sink};
use crate::pipeline::config::Pipeline;
use crate::pipeline::service::{Json, Service};
use crate::{Change, Engine, Name, Result, Value};

/// The most rows in one event.
const ROWS_PER_EVENT: usize = 1000;

pub struct Served {
    service: Service,
    columns: Vec<&'static str>,
    shows: Box<dyn Fn(&Name) -> bool + Send>,
}

impl Served {
    pub fn new(pipeline: &Pipeline, service: &Service) -> Self {
        let columns = pipeline.columns().map(|column| &*column.name).collect();
        Served { service: service.clone(), columns, shows: Box::new(pipeline.shows()) }
    }

    fn events(&self, result: &BatchResult) -> Vec<Vec<u8>> {
        let changes = Vec::from_iter(result.parts());
        let shown: Vec<_> = changes
            .iter()
            .flat_map(|part| part.iter())
            .filter(|change| (self.shows)(&change.vertex))
            .collect();
        let (batch, position, parts) =
            (result.report.batch, result.position, shown.len().div_ceil(ROWS_PER_EVENT));
        let removed = vec![Value::Empty; self.columns.len()];
        let event = |(part, changes): (usize, &[&Change])| {
            let rows = changes
                .iter()
                .map(|change| (change.vertex.clone(), change.values.as_ref().unwrap_or(&removed)));
            let mut event = Json::begin(batch, position)
                .data("more", &(part < parts))
                .rows("rows", &self.columns, rows)
                .end();
            // A feed ends its own lines.
            event.pop();
            event
        };
        (1..).zip(shown.chunks(ROWS_PER_EVENT)).map(event).collect()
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

    fn replayed(&mut self, batch: u64, _: &[Change]) -> Result<()> {
        self.service.expect_batch(batch + 1);
        Ok(())
    }
}
