//! Writes a graph in any format, and says what the format cannot hold.

use super::numbered::Numbered;
use super::{Output, cell};
use crate::io::{Format, Notes};
use crate::update::Row;
use crate::{Batch, Name, Op, Result};
use std::io::Write;

/// Writes the edges and vertices that batches add.
pub struct GraphWriter {
    out: Output,
    notes: Option<Notes>,
    form: Form,
}

enum Form {
    Streamed(EdgeList),
    Held(Numbered),
}

impl GraphWriter {
    /// Starts a graph. If it is `symmetric`, each edge is to be given once.
    pub fn new(out: Output, format: Format, symmetric: bool, weighted: bool, notes: Option<Notes>) -> Self {
        let list =
            |separator| Form::Streamed(EdgeList { separator, symmetric, weighted, ..EdgeList::default() });
        let form = match format {
            Format::Edges => list(b' '),
            Format::Csv => list(b','),
            Format::Tsv => list(b'\t'),
            _ => Form::Held(Numbered::new(format, symmetric, weighted)),
        };
        GraphWriter { out, notes, form }
    }

    /// Takes the additions in `batch`.
    pub fn write(&mut self, batch: &Batch) -> Result<()> {
        match &mut self.form {
            Form::Streamed(list) => self.out.write_all(list.format(batch))?,
            Form::Held(graph) => graph.take(batch),
        }
        Ok(())
    }

    /// Completes the file.
    pub fn finish(mut self) -> Result<()> {
        let remarks = match self.form {
            Form::Streamed(list) => list.remarks(),
            Form::Held(graph) => graph.write(&mut self.out)?,
        };
        if let Some(notes) = self.notes {
            remarks.iter().for_each(|remark| notes(remark));
        }
        Ok(self.out.finish()?)
    }
}

#[derive(Default)]
struct EdgeList {
    separator: u8,
    symmetric: bool,
    weighted: bool,
    /// Whether rows have times, as the first edge settles.
    timed: Option<bool>,
    mentioned: NameSet,
    linked: NameSet,
    text: Vec<u8>,
}

impl EdgeList {
    fn format(&mut self, batch: &Batch) -> &[u8] {
        self.text.clear();
        for (at, row) in batch.rows.iter().enumerate() {
            if row.op == Op::AddVertex {
                self.mentioned.insert(batch, row.from);
            } else if row.op == Op::Add {
                self.linked.insert(batch, row.from);
                self.linked.insert(batch, row.to);
                self.edge(batch, *row, batch.time(at));
                if self.symmetric && batch.name(row.from) != batch.name(row.to) {
                    self.edge(batch, Row { from: row.to, to: row.from, ..*row }, batch.time(at));
                }
            }
        }
        &self.text
    }

    fn edge(&mut self, batch: &Batch, row: Row, time: Option<i64>) {
        let (text, separator) = (&mut self.text, self.separator);
        // Other tools expect no header over bare numbers, while names and times are clear only under one.
        if self.timed.is_none() && (separator != b' ' || time.is_some() || batch.has_text()) {
            let columns =
                [("source", true), ("target", true), ("weight", self.weighted), ("time", time.is_some())];
            let names: Vec<_> =
                columns.iter().filter(|column| column.1).map(|column| column.0.as_bytes()).collect();
            text.extend(names.join(&separator));
            text.push(b'\n');
        }
        cell::name(text, batch, row.from);
        text.push(separator);
        cell::name(text, batch, row.to);
        if self.weighted {
            text.push(separator);
            cell::real(text, if row.weight.is_nan() { 1.0 } else { row.weight });
        }
        if *self.timed.get_or_insert(time.is_some()) {
            text.push(separator);
            time.into_iter().for_each(|time| cell::time(text, time));
        }
        text.push(b'\n');
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.symmetric {
            remarks.push(
                "an edge list cannot say that it is undirected, so each edge is written both ways".into(),
            );
        }
        match self.mentioned.count_without(&self.linked) {
            0 => {}
            lost => remarks.push(format!("an edge list cannot hold vertices without edges: {lost} left out")),
        }
        remarks
    }
}

/// A set of names that costs a bit each for the usual, small integers.
#[derive(Default)]
struct NameSet {
    small: Vec<u64>,
    others: hashbrown::HashSet<Name>,
}

impl NameSet {
    fn insert(&mut self, batch: &Batch, code: u64) {
        if code >= 1 << 28 {
            self.others.insert(batch.name(code));
            return;
        }
        let word = code as usize / 64;
        if word >= self.small.len() {
            self.small.resize(word + 1, 0);
        }
        self.small[word] |= 1 << (code % 64);
    }

    fn count_without(&self, other: &NameSet) -> usize {
        let words = self.small.iter().zip(other.small.iter().chain(std::iter::repeat(&0)));
        let small: usize = words.map(|(own, other)| (own & !other).count_ones() as usize).sum();
        small + self.others.difference(&other.others).count()
    }
}
