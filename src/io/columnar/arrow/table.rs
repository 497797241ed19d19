//! Record batches as a table.

use super::values;
use crate::io::ReadOptions;
use crate::io::columnar::column::{Column, Table};
use crate::io::columnar::convert::{CHUNK_ROWS, as_text};
use crate::io::text::{Cells, SAMPLE_LINES};
use arrow_array::RecordBatch;
use arrow_schema::{DataType, Fields, Schema};

pub(in crate::io) struct ArrowTable {
    header: Cells,
    /// For each column, the indices that lead to it through structs.
    paths: Vec<Vec<usize>>,
    batches: Box<dyn Iterator<Item = Result<RecordBatch, String>> + Send>,
    /// What is left of the latest batch.
    unread: Option<RecordBatch>,
}

impl ArrowTable {
    pub fn new(
        schema: &Schema,
        batches: impl Iterator<Item = Result<RecordBatch, String>> + Send + 'static,
    ) -> Self {
        let mut table = ArrowTable {
            header: Cells::default(),
            paths: Vec::new(),
            batches: Box::new(batches.fuse()),
            unread: None,
        };
        table.add_columns(schema.fields(), "", &[]);
        table
    }

    fn add_columns(&mut self, fields: &Fields, prefix: &str, path: &[usize]) {
        for (at, field) in fields.iter().enumerate() {
            let (name, path) = (format!("{prefix}{}", field.name()), [path, &[at]].concat());
            if let DataType::Struct(fields) = field.data_type() {
                self.add_columns(fields, &(name + "."), &path);
            } else {
                self.header.push(&name);
                self.paths.push(path);
            }
        }
    }

    /// Fills the `wanted` of `columns` with up to `most` of the next rows, and leaves those unread.
    fn peek(&mut self, most: usize, wanted: &[usize], columns: &mut [Column]) -> Result<usize, String> {
        let batch = loop {
            match &self.unread {
                Some(batch) if batch.num_rows() > 0 => break batch,
                _ => self.unread = self.batches.next().transpose()?,
            }
            if self.unread.is_none() {
                return Ok(0);
            }
        };
        let rows = Vec::from_iter(0..batch.num_rows().min(most));
        for &at in wanted {
            let path = &self.paths[at];
            columns[at] = values::read(&batch.column(path[0]).slice(0, rows.len()), &path[1..], &rows);
        }
        Ok(rows.len())
    }
}

impl Table for ArrowTable {
    fn header(&self) -> Cells {
        self.header.clone()
    }

    fn preview(&mut self, _: &ReadOptions) -> Result<Vec<Cells>, String> {
        let mut columns = Vec::from_iter(self.paths.iter().map(|_| Column::default()));
        let rows = self.peek(SAMPLE_LINES, &Vec::from_iter(0..columns.len().min(1000)), &mut columns)?;
        Ok(as_text(&columns, rows))
    }

    fn next(&mut self, wanted: &[usize], columns: &mut [Column]) -> Result<usize, String> {
        let rows = self.peek(CHUNK_ROWS, wanted, columns)?;
        self.unread = self.unread.take().map(|batch| batch.slice(rows, batch.num_rows() - rows));
        Ok(rows)
    }
}
