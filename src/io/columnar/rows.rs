//! Reads a table as updates.

use super::column::{Column, Row, Table, Values};
use crate::io::records::{Mapping, Preview, Purpose, Record, Role, question_name};
use crate::io::text::{Cells, MAX_NAME, Reporter};
use crate::io::{ReadOptions, Weights};
use crate::name::TEXT;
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
            if self.push_plain(rows.clone(), batch, report).is_some() {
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

    /// The fast path: all of `rows` at once, if they add edges and nothing is amiss.
    fn push_plain(&self, rows: Range<usize>, batch: &mut Batch, report: &mut Reporter) -> Option<()> {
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
        let ends = |role| match values(role) {
            Values::Integers(numbers) => (numbers[rows.clone()].iter().fold(0, |bits, number| bits | number)
                >= 0)
                .then_some(Ends::Integers(numbers)),
            Values::Texts(names) if !options.integer_ids && !options.graphbolt => rows
                .clone()
                .all(|at| (1..=MAX_NAME).contains(&names.get(at).len()))
                .then_some(Ends::Texts(names)),
            _ => None,
        };
        let (from, to) = (ends(Role::Source)?, ends(Role::Target)?);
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
            Values::Times(times) => times[rows.clone()].into(),
            Values::Integers(counts) => self.mapping.clock().plain_times(&counts[rows.clone()])?,
            _ => return None,
        };
        let weights = weights.into_iter().chain(std::iter::repeat(f64::NAN));
        let edge = |from, to, weight| update::Row { op: Op::Add, from, to, weight };
        if let (Ends::Integers(from), Ends::Integers(to), []) = (from, to, &times[..]) {
            let pairs = from[rows.clone()].iter().zip(&to[rows]);
            batch.rows.extend(
                pairs.zip(weights).map(|((&from, &to), weight)| edge(from as u64, to as u64, weight)),
            );
            return Some(());
        }
        let mut times = times.into_iter();
        for (at, weight) in rows.zip(weights) {
            let mut code = |end, ends| match ends {
                Ends::Integers(numbers) => numbers[at] as u64,
                Ends::Texts(names) => {
                    let (name, row) = (names.get(at), self.before + at as u64 + 1);
                    let code = batch.code(name);
                    if code >= TEXT {
                        question_name(name, Some(end), self.mapping.integers, row, report);
                    }
                    code
                }
            };
            let row = edge(code(Role::Source, from), code(Role::Target, to), weight);
            batch.rows.push(row);
            if let Some(time) = times.next() {
                batch.at(time);
            }
        }
        Some(())
    }
}

/// A column of names, none of which can be refused.
#[derive(Clone, Copy)]
enum Ends<'a> {
    Integers(&'a [i64]),
    Texts(&'a Cells),
}
