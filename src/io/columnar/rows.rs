//! Reads a table as updates.

use super::column::{Column, Row, Table, Values};
use crate::io::records::{Mapping, Preview, Purpose, Record, Role};
use crate::io::text::Reporter;
use crate::io::{ReadOptions, Weights};
use crate::{Batch, Op, Result, update};
use std::ops::Range;

pub(in crate::io) struct TableRows {
    table: Box<dyn Table>,
    mapping: Mapping,
    wanted: Vec<usize>,
    columns: Vec<Column>,
    /// The rows of the chunk that are yet to be read, and how many came before the chunk.
    unread: Range<usize>,
    before: u64,
}

impl TableRows {
    pub fn new(
        mut table: Box<dyn Table>,
        purpose: Purpose,
        options: &ReadOptions,
        report: &mut Reporter,
    ) -> Result<Self> {
        report.counts_rows = true;
        let (header, rows) =
            (table.header(), table.preview(options).map_err(|cause| report.failure(0, &cause))?);
        let mapping = Mapping::named(
            &Preview { header: Some(&header), rows: &rows, line: 0, purpose, options },
            report,
        )?;
        let (wanted, columns) = (mapping.columns(), (0..header.len()).map(|_| Column::default()).collect());
        if wanted.last().is_some_and(|&last| last >= header.len()) {
            return Err(report
                .failure(0, &format!("there are only {} columns; list no more than that", header.len())));
        }
        Ok(TableRows { table, mapping, wanted, columns, unread: 0..0, before: 0 })
    }

    pub fn weighted(&self) -> bool {
        self.mapping.is_weighted()
    }

    /// As [`RowParser::read`](crate::io::delimited::RowParser::read).
    pub fn read(
        &mut self,
        report: &mut Reporter,
        batch: &mut Batch,
        limit: usize,
        eager: bool,
    ) -> Result<bool> {
        let start = batch.len();
        while batch.len() < limit {
            // Long names must not make a chunk large, so one with texts ends with the table's.
            if self.unread.is_empty() && batch.len() > start && (eager || batch.has_text()) {
                break;
            }
            if self.unread.is_empty() {
                self.before += self.unread.end as u64;
                let rows = self.table.next(&self.wanted, &mut self.columns);
                self.unread = 0..rows.map_err(|cause| report.failure(self.before + 1, &cause))?;
                if self.unread.is_empty() {
                    self.mapping.finish(report);
                    return Ok(false);
                }
            }
            let rows = self.unread.start..self.unread.end.min(self.unread.start + (limit - batch.len()));
            self.unread.start = rows.end;
            if self.push_plain(rows.clone(), batch).is_some() {
                let records = rows.map(|at| (Row(&self.columns, at), self.before + at as u64 + 1));
                self.mapping.watch(records, report);
                continue;
            }
            for at in rows {
                let (row, number) = (Row(&self.columns, at), self.before + at as u64 + 1);
                if let Err(fault) = self.mapping.push(&row, number, batch, report) {
                    let cells: Vec<_> = self.wanted.iter().map(|&column| row.field(column).text()).collect();
                    report.reject(number, &cells.join(","), fault)?;
                }
            }
        }
        Ok(true)
    }

    /// The fast path: all of `rows` at once, if they add edges between integers and nothing is amiss.
    fn push_plain(&self, rows: Range<usize>, batch: &mut Batch) -> Option<()> {
        let (places, options) = (&self.mapping.roles.places, &self.mapping.options);
        let values = |role: Role| {
            places[role].map_or(&Values::Unread, |at| {
                self.columns.get(at).map_or(&Values::Unread, |column| &column.values)
            })
        };
        let is_plain = |&at: &usize| {
            places.role_at(at).is_none_or(|role| role != Role::Operation && self.columns[at].nulls.is_empty())
        };
        (self.wanted.iter().all(is_plain) && options.filters.is_empty() && !self.mapping.purpose.is_list())
            .then_some(())?;
        let (Values::Integers(from), Values::Integers(to)) = (values(Role::Source), values(Role::Target))
        else {
            return None;
        };
        let (from, to) = (&from[rows.clone()], &to[rows.clone()]);
        (from.iter().chain(to).fold(0, |bits, number| bits | number) >= 0).then_some(())?;
        let weights: Vec<f64> = match values(Role::Weight) {
            _ if options.weights == Weights::Ignore => Vec::new(),
            Values::Unread => Vec::new(),
            Values::Integers(numbers) => numbers[rows.clone()].iter().map(|&number| number as f64).collect(),
            Values::Reals(numbers) => numbers[rows.clone()].into(),
            _ => return None,
        };
        let is_fit = |weight: &f64| {
            weight.is_finite() & (weight.is_sign_positive() | (options.weights == Weights::Keep))
        };
        weights.iter().fold(true, |all, weight| all & is_fit(weight)).then_some(())?;
        let times: Vec<i64> = match values(Role::Time) {
            Values::Unread => Vec::new(),
            Values::Times(times) => times[rows].into(),
            Values::Integers(counts) => self.mapping.clock().plain_times(&counts[rows])?,
            _ => return None,
        };
        let weights = weights.into_iter().chain(std::iter::repeat(f64::NAN));
        let edges = from.iter().zip(to).zip(weights).map(|((&from, &to), weight)| update::Row {
            op: Op::Add,
            from: from as u64,
            to: to as u64,
            weight,
        });
        if times.is_empty() {
            batch.rows.extend(edges);
        } else {
            for (edge, time) in edges.zip(times) {
                batch.rows.push(edge);
                batch.at(time);
            }
        }
        Some(())
    }
}
