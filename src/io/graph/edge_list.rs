//! Edge lists as graphs, with what a KONECT header declares.

use super::{Body, Opened, declared};
use crate::io::delimited::{FastPaths, RowParser};
use crate::io::konect::Konect;
use crate::io::records::Purpose;
use crate::io::text::{Lines, Sample};
use crate::io::{Format, ReadOptions};
use crate::{Batch, Result};
use std::ops::Range;

pub(super) fn open(
    input: &mut Lines,
    sample: &Sample,
    format: Format,
    options: &ReadOptions,
) -> Result<Opened> {
    if sample.lines.is_empty() && sample.whole {
        input.report.note("empty", 1, || "the file has no edges".into());
    }
    let konect = Konect::of(sample).or((format == Format::Konect).then(Konect::default));
    let Konect { symmetric, vertices: [left, right], .. } = konect.unwrap_or_default();
    declared::check(left.saturating_add(right)).map_err(|fault| input.report.error(2, "", fault))?;
    let rows = RowParser::new(input, sample, Purpose::Graph, konect, options)?;
    let weighted = rows.weighted();
    Ok(Opened {
        symmetric,
        weighted,
        declared: 1..left + 1,
        body: Box::new(EdgeList { rows: Some(rows), right: 1..right + 1 }),
    })
}

struct EdgeList {
    /// Until they end.
    rows: Option<RowParser>,
    /// The right side of a bipartite graph. Texts are ordered by first appearance, so these come last.
    right: Range<u64>,
}

impl Body for EdgeList {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        if let Some(rows) = &mut self.rows
            && rows.read(input, batch, limit, false)?
        {
            return Ok(true);
        }
        self.rows = None;
        self.right
            .by_ref()
            .take(limit.saturating_sub(batch.len()))
            .for_each(|id| _ = batch.add_vertex(format!("r{id}")));
        Ok(!self.right.is_empty())
    }

    fn fast_paths(&self) -> Option<FastPaths> {
        self.rows.as_ref()?.fast_paths()
    }
}
