//! `--changes`: the rows that each batch changed.

use super::{Sink, Step};
use crate::failure::Result;
use crate::mode::Mode;
use crate::plan::Plan;
use graphfly::io::{Output, Table, TableFormat, TableOptions};
use graphfly::{Engine, Value};
use std::path::Path;

pub struct Changes(Table<Output>);

impl Changes {
    pub fn open(path: &Path, plan: &Plan, engine: &mut Engine) -> Result<Self> {
        let outputs = &plan.options.outputs;
        let mut columns = plan.columns();
        match plan.mode() {
            Mode::Batch | Mode::Event => engine.track_changes(outputs.min_change),
            Mode::Nonstop => columns.extend(["start".into(), "end".into()]),
        }
        let options =
            TableOptions { batch_column: true, raw_names: outputs.raw_names, ..TableOptions::default() };
        Ok(Changes(Table::new(Output::live(path)?, TableFormat::from_path(path), &columns, options)?))
    }
}

impl Sink for Changes {
    fn batch(&mut self, step: &Step) -> Result {
        let (batch, changes) = (step.report.batch, step.changes);
        if let Some(round) = step.round {
            let (removed, mut row) = (vec![Value::Empty; round.columns().len()], Vec::new());
            for change in changes {
                row.clone_from(change.values.as_ref().unwrap_or(&removed));
                row.extend([round.start(), round.end()].map(Value::Count));
                self.0.change(batch, &change.vertex, Some(&row))?;
            }
        } else {
            for change in changes {
                self.0.change(batch, &change.vertex, change.values.as_deref())?;
            }
        }
        // Batch 0 has the header to deliver, even from an empty graph.
        if !changes.is_empty() || batch == 0 {
            self.0.flush()?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result {
        Ok(self.0.into_inner().finish()?)
    }
}
