//! Writes a graph in any format, and says what the format cannot hold.

use super::Output;
use super::numbered::Numbered;
use super::rows::Rows;
use crate::io::name_set::NameSet;
use crate::io::{Format, Notes, counted};
use crate::update::Row;
use crate::{Batch, Op, Result};

/// Writes the edges and vertices that batches add.
pub struct GraphWriter {
    out: Output,
    notes: Option<Notes>,
    form: Form,
    weighted: bool,
    /// How many edges lack a weight in a weighted graph, or have one in another. `None` if the format has no weights.
    misfits: Option<u64>,
}

enum Form {
    Streamed(EdgeList),
    Held(Numbered),
}

impl GraphWriter {
    /// Starts a graph. If it is `symmetric`, each edge is to be given once.
    pub fn new(out: Output, format: Format, symmetric: bool, weighted: bool, notes: Option<Notes>) -> Self {
        let form = if format.is_table() {
            let (rows, (mentioned, linked)) = (Rows::new(format, false, weighted), Default::default());
            Form::Streamed(EdgeList { rows, symmetric, mentioned, linked })
        } else {
            Form::Held(Numbered::new(format, symmetric, weighted))
        };
        let misfits = (!matches!(format, Format::AdjacencyRows | Format::DimacsColouring)).then_some(0);
        GraphWriter { out, notes, form, weighted, misfits }
    }

    /// Whether CSV leaves names that look like formulas as they are.
    pub fn raw_names(mut self, are_raw: bool) -> Self {
        if let Form::Streamed(list) = &mut self.form {
            list.rows.raw_names = are_raw;
        }
        self
    }

    /// Takes the additions in `batch`.
    pub fn write(&mut self, batch: &Batch) -> Result<()> {
        if let Some(misfits) = &mut self.misfits {
            let fits = |weight: f64| weight == 1.0 || weight.is_nan() != self.weighted;
            *misfits += batch.rows.iter().filter(|row| row.op == Op::Add && !fits(row.weight)).count() as u64;
        }
        match &mut self.form {
            Form::Streamed(list) => list.write(batch, &mut self.out)?,
            Form::Held(graph) => graph.take(batch),
        }
        Ok(())
    }

    /// Completes the file.
    pub fn finish(mut self) -> Result<()> {
        let mut remarks = match self.form {
            Form::Streamed(list) => list.finish(&mut self.out)?,
            Form::Held(graph) => graph.write(&mut self.out)?,
        };
        if let Some(misfits @ 1..) = self.misfits {
            let edges = counted(misfits, "edge", "edges");
            remarks.push(match self.weighted {
                true => format!("a weight that is missing or no finite number is written as 1, for {edges}"),
                false => format!("the first edge has no weight, so none is written: lost for {edges}"),
            });
        }
        if let Some(notes) = self.notes {
            remarks.iter().for_each(|remark| notes(remark));
        }
        Ok(self.out.finish()?)
    }
}

struct EdgeList {
    rows: Rows,
    symmetric: bool,
    mentioned: NameSet,
    linked: NameSet,
}

impl EdgeList {
    fn write(&mut self, batch: &Batch, out: &mut Output) -> Result<()> {
        for (at, row) in batch.rows.iter().enumerate() {
            if row.op == Op::AddVertex {
                self.mentioned.insert(batch, row.from);
            } else if row.op == Op::Add {
                self.linked.insert(batch, row.from);
                self.linked.insert(batch, row.to);
                self.rows.push(batch, *row, batch.time(at))?;
                if self.symmetric && batch.name(row.from) != batch.name(row.to) {
                    self.rows.push(batch, Row { from: row.to, to: row.from, ..*row }, batch.time(at))?;
                }
            }
        }
        Ok(self.rows.flush(out)?)
    }

    /// Returns what the file's user should know.
    fn finish(self, out: &mut Output) -> Result<Vec<String>> {
        let mut remarks = Vec::from_iter(self.rows.finish(out)?);
        if self.symmetric {
            remarks.push(
                "an edge list cannot say that it is undirected, so each edge is written both ways".into(),
            );
        }
        match self.mentioned.count_without(&self.linked) {
            0 => {}
            lost => remarks.push(format!("an edge list cannot hold vertices without edges: {lost} left out")),
        }
        Ok(remarks)
    }
}
