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

    /// The fast path: all of `rows` at once, if they add or delete edges and nothing is amiss.
    fn push_plain(&self, rows: Range<usize>, batch: &mut Batch, report: &mut Reporter) -> Option<()> {
        let (places, options) = (&self.mapping.roles.places, &self.mapping.options);
        let column = |role: Role| self.columns.get(places[role]?);
        let values = |role: Role| column(role).map_or(&Values::Unread, |column| &column.values);
        let is_plain = |&at: &usize| {
            places.role_at(at).is_none_or(|role| role == Role::Weight || self.columns[at].nulls.is_empty())
        };
        (self.wanted.iter().all(is_plain) && options.filters.is_empty() && !self.mapping.purpose.is_list())
            .then_some(())?;
        let ops = match values(Role::Operation) {
            Values::Unread => Vec::new(),
            Values::Texts(words) => self.plain_operations(words, rows.clone())?,
            _ => return None,
        };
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
        let mut weights: Vec<f64> = match values(Role::Weight) {
            _ if options.weights == Weights::Ignore => Vec::new(),
            Values::Unread => Vec::new(),
            Values::Integers(numbers) => numbers[rows.clone()].iter().map(|&number| number as f64).collect(),
            Values::Reals(numbers) => numbers[rows.clone()].into(),
            _ => return None,
        };
        let nulls =
            column(Role::Weight).and_then(|column| column.nulls.get(rows.clone())).unwrap_or_default();
        if weights.is_empty() && !nulls.is_empty() && options.weights != Weights::Ignore {
            return None;
        }
        weights
            .iter_mut()
            .zip(nulls)
            .filter(|(_, is_null)| **is_null)
            .for_each(|(weight, _)| *weight = f64::NAN);
        let is_fit = |(weight, op): (&f64, Op)| {
            weight.is_finite() & (weight.is_sign_positive() | (options.weights == Weights::Keep))
                | weight.is_nan() & (op == Op::Delete)
        };
        weights
            .iter()
            .zip(ops.iter().copied().chain(std::iter::repeat(Op::Add)))
            .fold(true, |all, row| all & is_fit(row))
            .then_some(())?;
        let times: Vec<i64> = match values(Role::Time) {
            Values::Unread => Vec::new(),
            Values::Times(times) => times[rows.clone()].into(),
            Values::Integers(counts) => self.mapping.clock().plain_times(&counts[rows.clone()])?,
            _ => return None,
        };
        let (first, edge) = (batch.len(), |from, to| update::Row { op: Op::Add, from, to, weight: f64::NAN });
        if let (Ends::Integers(from), Ends::Integers(to), []) = (from, to, &times[..]) {
            let pairs = from[rows.clone()].iter().zip(&to[rows]);
            batch.rows.extend(pairs.map(|(&from, &to)| edge(from as u64, to as u64)));
        } else {
            let mut times = times.into_iter();
            for at in rows {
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
                let row = edge(code(Role::Source, from), code(Role::Target, to));
                batch.rows.push(row);
                if let Some(time) = times.next() {
                    batch.at(time);
                }
            }
        }
        batch.rows[first..].iter_mut().zip(weights).for_each(|(row, weight)| row.weight = weight);
        batch.rows[first..].iter_mut().zip(ops).for_each(|(row, op)| row.op = op);
        Some(())
    }

    fn plain_operations(&self, words: &Cells, rows: Range<usize>) -> Option<Vec<Op>> {
        // Most tables have two words, which differ in their first byte or their length.
        let (mut known, mut ops) = ([None::<(&[u8], Op)>; 64], Vec::with_capacity(rows.len()));
        for at in rows {
            let word = words.bytes(at);
            let entry = &mut known[(usize::from(*word.first()?) + 8 * word.len()) % 64];
            let is_same = |own: &[u8]| own.len() == word.len() && own.iter().zip(word).all(|(a, b)| a == b);
            ops.push(match *entry {
                Some((own, op)) if is_same(own) => op,
                _ => entry.insert((word, self.mapping.plain_operation(words.get(at))?)).1,
            });
        }
        Some(ops)
    }
}

/// A column of names, none of which can be refused.
#[derive(Clone, Copy)]
enum Ends<'a> {
    Integers(&'a [i64]),
    Texts(&'a Cells),
}
