//! Writes an update stream.

use super::{Output, cell};
use crate::{Batch, Op, Result};
use std::io::Write;

/// Writes rows `a U V [W]`, `d U V [W]`, `av V` and `dv V`.
pub struct StreamWriter {
    out: Output,
    text: Vec<u8>,
}

impl StreamWriter {
    /// Starts a stream.
    pub fn new(out: Output) -> Self {
        StreamWriter { out, text: Vec::new() }
    }

    /// Writes the updates of `batch`, without their times.
    pub fn write(&mut self, batch: &Batch) -> Result<()> {
        let text = &mut self.text;
        text.clear();
        for row in &batch.rows {
            let (word, is_edge): (&[u8], _) = match row.op {
                Op::Add => (b"a ", true),
                Op::Delete => (b"d ", true),
                Op::AddVertex => (b"av ", false),
                Op::RemoveVertex => (b"dv ", false),
            };
            text.extend_from_slice(word);
            cell::name(text, batch, row.from);
            if is_edge {
                text.push(b' ');
                cell::name(text, batch, row.to);
            }
            if !row.weight.is_nan() {
                text.push(b' ');
                cell::real(text, row.weight);
            }
            text.push(b'\n');
        }
        Ok(self.out.write_all(text)?)
    }

    /// Completes the file.
    pub fn finish(self) -> Result<()> {
        Ok(self.out.finish()?)
    }
}
