//! Writes an update stream.

use super::Output;
use super::rows::Rows;
use crate::io::Format;
use crate::{Batch, Result};

/// Writes rows `a U V [W]`, `d U V [W]`, `av V` and `dv V`, or a table of them.
pub struct StreamWriter {
    out: Output,
    rows: Rows,
}

impl StreamWriter {
    /// Starts a stream of such rows.
    pub fn new(out: Output) -> Self {
        Self::in_format(out, Format::Edges, true, true)
    }

    /// Starts a stream in a format that [is a table](Format::is_table).
    pub fn in_format(out: Output, format: Format, weighted: bool, raw_names: bool) -> Self {
        let mut rows = Rows::new(format, true, weighted);
        rows.raw_names = raw_names;
        StreamWriter { out, rows }
    }

    /// Writes the updates of `batch`, without their times.
    pub fn write(&mut self, batch: &Batch) -> Result<()> {
        batch.rows.iter().try_for_each(|row| self.rows.push(batch, *row, None))?;
        Ok(self.rows.flush(&mut self.out)?)
    }

    /// Completes the file.
    pub fn finish(mut self) -> Result<()> {
        self.rows.finish(&mut self.out)?;
        Ok(self.out.finish()?)
    }
}
