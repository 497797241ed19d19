//! Updates as the rows of a table: an edge list, or a stream.

use super::spool::{Cell, Spool};
use super::{Output, cell, parquet};
use crate::io::{Format, counted};
use crate::name::TEXT;
use crate::update::Row;
use crate::{Batch, Op};
use std::io::{self, Write};

pub(super) struct Rows {
    format: Format,
    has_operations: bool,
    weighted: bool,
    /// Whether CSV leaves names that look like formulas as they are.
    pub raw_names: bool,
    /// The names of the columns, as the first row settles them.
    columns: Vec<&'static str>,
    guarded: u64,
    text: Vec<u8>,
    spool: Option<Spool>,
}

impl Rows {
    pub fn new(format: Format, has_operations: bool, weighted: bool) -> Rows {
        let (raw_names, columns, guarded, text, spool) = Default::default();
        Rows { format, has_operations, weighted, raw_names, columns, guarded, text, spool }
    }

    fn separator(&self) -> u8 {
        match self.format {
            Format::Edges => b' ',
            Format::Tsv => b'\t',
            _ => b',',
        }
    }

    fn start(&mut self, is_timed: bool, has_text: bool) -> io::Result<()> {
        let all = [
            ("op", self.has_operations),
            ("source", true),
            ("target", true),
            ("weight", self.weighted),
            ("time", is_timed),
        ];
        self.columns = all.into_iter().filter_map(|(name, is_there)| is_there.then_some(name)).collect();
        match self.format {
            Format::Parquet => self.spool = Some(Spool::new(self.columns.iter().copied())?),
            Format::Arrow => return Err(io::Error::other("Arrow is only read; write Parquet")),
            Format::JsonLines => {}
            // Other tools expect no header over bare numbers, while names and times are clear only under one.
            Format::Edges if self.has_operations || !is_timed && !has_text => {}
            _ => writeln!(self.text, "{}", self.columns.join(&char::from(self.separator()).to_string()))?,
        }
        Ok(())
    }

    pub fn push(&mut self, batch: &Batch, row: Row, time: Option<i64>) -> io::Result<()> {
        if self.columns.is_empty() {
            self.start(time.is_some(), batch.has_text())?;
        }
        let name =
            |code| if code < TEXT { Cell::Integer(code as i64) } else { Cell::Text(batch.text(code).into()) };
        // Under a header an addition must have its weight. A bare stream may leave it out.
        let is_bare = self.has_operations && self.format == Format::Edges;
        let weight = if row.weight.is_nan() {
            (row.op == Op::Add && !is_bare).then_some(1.0)
        } else {
            Some(row.weight)
        };
        let cells = [
            self.has_operations.then(|| Cell::Text(["a", "d", "av", "dv"][row.op as usize].into())),
            Some(name(row.from)),
            Some(if matches!(row.op, Op::Add | Op::Delete) { name(row.to) } else { Cell::Null }),
            self.weighted.then(|| weight.map_or(Cell::Null, Cell::Real)),
            (self.columns.last() == Some(&"time")).then(|| time.map_or(Cell::Null, Cell::Time)),
        ];
        if let Some(spool) = &mut self.spool {
            return spool.push(cells.into_iter().flatten());
        }
        let is_json = self.format == Format::JsonLines;
        for (at, cell) in cells.iter().flatten().enumerate() {
            if matches!(cell, Cell::Null) && (is_bare || is_json) {
                continue;
            } else if is_json {
                write!(self.text, "{}\"{}\":", if at == 0 { '{' } else { ',' }, self.columns[at])?;
            } else if at > 0 {
                self.text.push(self.separator());
            }
            self.put(cell);
        }
        self.text.extend_from_slice(if is_json { b"}\n" } else { b"\n" });
        Ok(())
    }

    fn put(&mut self, value: &Cell) {
        match value {
            Cell::Null | Cell::List(_) => {}
            Cell::Integer(number) => cell::integer(&mut self.text, *number),
            Cell::Real(number) => cell::real(&mut self.text, *number),
            Cell::Time(micros) => cell::time(&mut self.text, *micros),
            Cell::Text(name) if self.format == Format::JsonLines => cell::json_text(&mut self.text, name),
            Cell::Text(name) if self.format == Format::Csv && !self.raw_names && cell::is_formula(name) => {
                self.guarded += 1;
                cell::name(&mut self.text, &format!("'{name}"));
            }
            Cell::Text(name) => cell::name(&mut self.text, name),
        }
    }

    pub fn flush(&mut self, out: &mut Output) -> io::Result<()> {
        out.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }

    /// Returns a remark on any names that were changed.
    pub fn finish(mut self, out: &mut Output) -> io::Result<Option<String>> {
        if self.columns.is_empty() && matches!(self.format, Format::Parquet | Format::Arrow) {
            self.start(false, false)?;
        }
        self.spool.map_or(Ok(()), |spool| parquet::write(spool, out))?;
        Ok((self.guarded > 0).then(|| {
            let cells = counted(self.guarded, "cell", "cells");
            format!("an apostrophe now leads {cells} that a spreadsheet would run as a formula; --raw-names keeps names as they are")
        }))
    }
}
