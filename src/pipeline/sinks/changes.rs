//! The change feed: the rows that each batch changed.

use super::sink::{BatchResult, Sink};
use crate::io::{Output, Table, TableOptions};
use crate::pipeline::config::Pipeline;
use crate::pipeline::kafka::table_format;
use crate::pipeline::resume::Outputs;
use crate::registry::Mode;
use crate::{Change, Engine, Name, Result, Value};
use std::path::Path;

pub struct Changes {
    table: Table<Output>,
    shows: Box<dyn Fn(&Name) -> bool + Send>,
}

impl Changes {
    pub fn open(path: &Path, pipeline: &Pipeline, engine: &mut Engine, outputs: &Outputs) -> Result<Self> {
        let mut columns = pipeline.column_names();
        match pipeline.mode {
            Mode::Batch | Mode::Event => engine.track_changes(pipeline.min_change),
            Mode::NonStop => columns.extend(["start".into(), "end".into()]),
        }
        let (output, no_header) = outputs.changes(pipeline, path)?;
        let options = TableOptions { batch_column: true, raw_names: pipeline.raw_names, no_header };
        let table = Table::new(output, table_format(path), &columns, options)?;
        Ok(Changes { table, shows: Box::new(pipeline.shows()) })
    }

    fn write(&mut self, batch: u64, changes: &[Change]) -> std::io::Result<()> {
        let mut shown = changes.iter().filter(|change| (self.shows)(&change.vertex));
        shown.try_for_each(|change| self.table.change(batch, &change.vertex, change.values.as_deref()))
    }
}

impl Sink for Changes {
    fn batch(&mut self, result: &BatchResult) -> Result<()> {
        let (batch, changes) = (result.report.batch, result.changes);
        if let Some(round) = result.round {
            let (removed, mut row) = (vec![Value::Empty; round.columns().len()], Vec::new());
            for change in changes.iter().filter(|change| (self.shows)(&change.vertex)) {
                row.clone_from(change.values.as_ref().unwrap_or(&removed));
                row.extend([round.start(), round.end()].map(Value::Count));
                self.table.change(batch, &change.vertex, Some(&row))?;
            }
        }
        let mut has_any = !changes.is_empty();
        for part in result.parts().filter(|_| result.round.is_none()) {
            has_any = true;
            self.write(batch, &part)?;
        }
        // Batch 0 has the header to deliver, even from an empty graph.
        if has_any || batch == 0 {
            self.table.flush()?;
        }
        Ok(())
    }

    fn replayed(&mut self, batch: u64, changes: &[Change]) -> Result<()> {
        Ok(self.write(batch, changes).and_then(|()| self.table.flush())?)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(self.table.finish()?.finish()?)
    }
}
