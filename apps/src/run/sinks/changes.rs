//! `--changes`: the rows that each batch changed.

use super::{Sink, Step};
use crate::failure::Result;
use crate::plan::Plan;
use graphfly::Engine;
use graphfly::io::{Output, Table, TableFormat, TableOptions};
use std::path::Path;

pub struct Changes(Table<Output>);

impl Changes {
    pub fn open(path: &Path, plan: &Plan, engine: &mut Engine) -> Result<Self> {
        let outputs = &plan.options.outputs;
        engine.track_changes(outputs.min_change);
        let options =
            TableOptions { batch_column: true, raw_names: outputs.raw_names, ..TableOptions::default() };
        Ok(Changes(Table::new(
            Output::live(path)?,
            TableFormat::from_path(path),
            &engine.columns(),
            options,
        )?))
    }
}

impl Sink for Changes {
    fn batch(&mut self, step: &Step) -> Result {
        let changes = step.engine.changes();
        for change in changes {
            self.0.change(step.report.batch, &change.vertex, change.values.as_deref())?;
        }
        // Batch 0 has the header to deliver, even from an empty graph.
        if !changes.is_empty() || step.report.batch == 0 {
            self.0.flush()?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result {
        Ok(self.0.into_inner().finish()?)
    }
}
