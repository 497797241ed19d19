//! Turns records into updates.

use super::columns::{Purpose, Role};
use super::field::{Field, Record};
use super::names::{field_code, question_name, right_side_code};
use super::operations::Operations;
use super::ops::operation;
use super::passed_over::PassedOver;
use super::preview::Preview;
use super::retractions::Retractions;
use super::roles::Roles;
use super::selection::Selection;
use super::suspect::{Kind, kind_of};
use super::times::Times;
use crate::io::text::number::{self, Comma, currency, has_decimal_comma, is_integer};
use crate::io::text::{Cells, Fault, Reporter};
use crate::io::time::{Clock, TimeUnit};
use crate::io::{ReadOptions, Repeats, Task, Weights};
use crate::name::TEXT;
use crate::update::Row;
use crate::{Batch, Op};

pub(in crate::io) struct Mapping {
    pub purpose: Purpose,
    pub options: ReadOptions,
    pub roles: Roles,
    /// Whether the names of the first row, or of most of the first rows, are integers.
    pub integers: bool,
    pub comma: Comma,
    /// Whether targets are numbered apart from sources.
    pub bipartite: bool,
    /// The sign on the first weight. A sum in another currency is no weight.
    currency: Option<char>,
    times: Times,
    operations: Operations,
    selection: Selection,
    passed_over: PassedOver,
    retractions: Option<Retractions>,
    has_updates: bool,
}

impl Mapping {
    /// For a table whose columns have names.
    pub fn named(preview: &Preview, report: &mut Reporter) -> crate::Result<Mapping> {
        let roles = Roles::find(preview, report);
        let mapping = roles.and_then(|roles| Mapping::new(preview, roles.unwrap_or_default(), report));
        mapping.map_err(|fault| report.error(preview.line, "", fault))
    }

    pub fn new(preview: &Preview, roles: Roles, report: &mut Reporter) -> Result<Mapping, Fault> {
        let (Preview { rows, purpose, options, .. }, places) = (*preview, roles.places);
        let has_integers = |row: &Cells| {
            [Role::Source, Role::Target]
                .iter()
                .all(|&end| places[end].is_some_and(|at| is_integer(row.get(at))))
        };
        let has_decimal_comma = |at| preview.values(at).any(has_decimal_comma);
        let selection = Selection::new(preview, &places, report)?;
        let has_commas = places[Role::Weight].into_iter().chain(selection.columns()).any(has_decimal_comma);
        let has_retractions = purpose == Purpose::Stream
            && options.weights == Weights::Check
            && options.repeats != Repeats::Parallel;
        let mapping = Mapping {
            purpose,
            options: options.clone(),
            roles,
            integers: rows.first().is_some_and(has_integers)
                || 2 * rows.iter().filter(|row| has_integers(row)).count() > rows.len(),
            comma: if has_commas { Comma::Decimal } else { Comma::Unknown },
            bipartite: false,
            currency: places[Role::Weight].and_then(|at| Some(currency(preview.values(at).next()?)?.0)),
            times: Times::new(preview, &places, report)?,
            operations: Operations::new(preview, &roles)?,
            selection,
            passed_over: PassedOver::new(preview, &places, report),
            retractions: (has_retractions && places[Role::Operation].is_some()).then(Retractions::new),
            has_updates: false,
        };
        report.found.has_header = preview.header.is_some();
        report.found.columns = (0..preview.width()).map(|at| mapping.describe(preview, at)).collect();
        Ok(mapping)
    }

    fn describe(&self, preview: &Preview, at: usize) -> (String, String) {
        let role = match self.roles.places.role_at(at) {
            Some(Role::Time) => format!("time, {}", self.times.clock.describe()),
            Some(role) => role.name().into(),
            None if self.times.date_at == Some(at) => "the date of the time".into(),
            None if self.selection.columns().any(|tested| tested == at) => "tested by --where".into(),
            None => "passed over".into(),
        };
        (preview.header.map_or_else(|| (at + 1).to_string(), |header| header.get(at).into()), role)
    }

    /// Takes in the last column of `preview`, which the first records lacked.
    pub(super) fn add_column(&mut self, preview: &Preview, report: &mut Reporter) {
        let (at, places) = (preview.width() - 1, &mut self.roles.places);
        let name = preview.name(at);
        let is_action = kind_of(name) == Some(Kind::Action)
            && preview.all(at, |word| operation(word, true).is_some() && !is_integer(word));
        let fits = |role: &Role| {
            places[*role].is_none()
                && !preview.is_chosen(*role)
                && (role.rank(name).is_some() || *role == Role::Operation && is_action)
        };
        match [Role::Weight, Role::Operation].into_iter().find(fits) {
            _ if self.purpose.is_list() => {}
            Some(role) if !preview.is_by_position() => {
                places[role] = Some(at);
                self.roles.guessed_operations |= is_action;
                if role == Role::Weight && self.options.task == Task::Copy {
                    let flag = preview.flag_with(role, name);
                    report.remark(
                        preview.line,
                        &format!(
                            "the first rows have no weight, so none is written; to keep it, pass {flag}"
                        ),
                    );
                }
            }
            _ => self.passed_over.add(preview, places, at, report),
        }
        report.found.columns.push(self.describe(preview, at));
    }

    /// The columns that are looked at, in order.
    pub fn columns(&self) -> Vec<usize> {
        let places = &self.roles.places;
        let weight = places[Role::Weight].filter(|_| self.options.weights != Weights::Ignore);
        let read = [
            places[Role::Source],
            places[Role::Target],
            places[Role::Operation],
            weight,
            self.times.at,
            self.times.date_at,
        ];
        let tested = self.selection.columns().chain(self.passed_over.columns());
        let columns: std::collections::BTreeSet<_> = read.into_iter().flatten().chain(tested).collect();
        columns.into_iter().collect()
    }

    pub fn is_weighted(&self) -> bool {
        self.roles.places[Role::Weight].is_some()
    }

    pub fn clock(&self) -> &Clock {
        &self.times.clock
    }

    /// Whether a row of integers and a time in seconds needs nothing but its numbers read.
    #[inline]
    pub fn is_plain(&self) -> bool {
        let has_seconds = self.times.at.is_none() || self.times.clock.unit() == Some(TimeUnit::SECONDS);
        has_seconds && self.selection.is_empty() && self.options.ops.is_empty()
    }

    /// Appends the update of `record`, unless it is left out.
    #[inline]
    pub fn push(
        &mut self,
        record: &impl Record,
        line: u64,
        batch: &mut Batch,
        report: &mut Reporter,
    ) -> Result<(), Fault> {
        let op = self.operation(record, line, report)?;
        op.map_or(Ok(()), |op| self.push_as(op, record, line, batch, report))
    }

    /// What `record` does, unless it is left out.
    #[inline]
    pub fn operation(
        &mut self,
        record: &impl Record,
        line: u64,
        report: &mut Reporter,
    ) -> Result<Option<Op>, Fault> {
        let op = match record.field_at(self.roles.places[Role::Operation]) {
            Field::Absent if self.purpose == Purpose::Vertices => Ok(Some(Op::AddVertex)),
            Field::Absent => Ok(Some(Op::Add)),
            field => self.operations.read(&field.text(), &self.roles, line, report),
        };
        let is_removal = matches!(op, Ok(Some(op)) if op != Op::Add);
        let op = if self.selection.admits(record, is_removal, self.comma)? { op? } else { None };
        report.found.left_out += u64::from(op.is_none());
        op.map_or(Ok(()), |op| self.check_purpose(op)).map(|()| op)
    }

    /// What `word` does to an edge, if its rows need no note, refusal or watching.
    pub fn plain_operation(&self, word: &str) -> Option<Op> {
        let is_watched = self.retractions.is_some() && self.is_weighted() && !matches!(word, "a" | "d");
        let op = self.operations.known(word, &self.roles).flatten().filter(|_| !is_watched);
        op.filter(|&op| op == Op::Add || op == Op::Delete && self.purpose == Purpose::Stream)
    }

    #[inline]
    pub fn check_purpose(&self, op: Op) -> Result<(), Fault> {
        if self.purpose == Purpose::Graph && matches!(op, Op::Delete | Op::RemoveVertex) {
            return Err(Fault::new("a graph file cannot delete", "pass this file with --stream"));
        }
        Ok(())
    }

    /// Whether `record`, as a deletion, meets the conditions.
    pub fn selects_deletion(&mut self, record: &impl Record) -> Result<bool, Fault> {
        self.selection.admits(record, true, self.comma)
    }

    /// Appends `record` as an update that does `op`.
    #[inline]
    pub fn push_as(
        &mut self,
        op: Op,
        record: &impl Record,
        line: u64,
        batch: &mut Batch,
        report: &mut Reporter,
    ) -> Result<(), Fault> {
        let (places, is_edge) = (self.roles.places, matches!(op, Op::Add | Op::Delete));
        let (from, to) = (record.field_at(places[Role::Source]), record.field_at(places[Role::Target]));
        if from.is_empty() || to.is_empty() && is_edge && self.purpose != Purpose::Seeds {
            let end = if !from.is_empty() {
                "target"
            } else if is_edge && !self.purpose.is_list() {
                "source"
            } else {
                "vertex"
            };
            let cure = match op {
                Op::Delete => "a deletion needs its ends in the same columns as an addition",
                _ => "fill it in, or pass --on-error skip",
            };
            return Err(Fault::new(format!("the {end} is missing"), cure));
        }
        let weight = if is_edge { self.weight(op, record.field_at(places[Role::Weight]))? } else { f64::NAN };
        let time = match self.times.read(record, is_edge) {
            Err(Fault { problem, cure }) if self.options.task == Task::Inspect => {
                report.note("bad time", line, || {
                    format!("a run that reads times would stop, as {problem}; {cure}")
                });
                None
            }
            time => time?,
        };
        let from = self.code(Role::Source, from, line, batch, report)?;
        let to = match is_edge {
            true if self.purpose == Purpose::Seeds => {
                batch.code(&if to.is_empty() { "seed".into() } else { to.text() })
            }
            true if self.bipartite => right_side_code(to, &self.options, batch)?,
            true => self.code(Role::Target, to, line, batch, report)?,
            false => from,
        };
        batch.rows.push(Row { op, from, to, weight });
        if let Some(time) = time {
            batch.at(time);
        }
        self.has_updates = true;
        self.passed_over.watch(record, line, report);
        if let Some(retractions) = &mut self.retractions {
            retractions.observe(record.field_at(places[Role::Operation]), batch, line, report);
        }
        Ok(())
    }

    #[inline]
    fn code(
        &self,
        end: Role,
        name: Field,
        line: u64,
        batch: &mut Batch,
        report: &mut Reporter,
    ) -> Result<u64, Fault> {
        let code = field_code(name, &self.options, batch)?;
        if let (true, Field::Text(name)) = (code >= TEXT && !self.bipartite, name) {
            question_name(name, (!self.purpose.is_list()).then_some(end), self.integers, line, report);
        }
        Ok(code)
    }

    #[inline]
    fn weight(&self, op: Op, field: Field) -> Result<f64, Fault> {
        let weights = self.options.weights;
        match field {
            Field::Absent => Ok(f64::NAN),
            Field::Text("") if op == Op::Delete => Ok(f64::NAN),
            Field::Integer(number) => number::checked_weight(number as f64, weights),
            Field::Real(number) if number.is_nan() && op == Op::Delete => Ok(f64::NAN),
            Field::Real(number) => number::checked_weight(number, weights),
            Field::Text(text) if self.currency.is_some() => {
                let sum = currency(text).filter(|(sign, _)| Some(*sign) == self.currency);
                number::weight(sum.map_or(text, |(_, sum)| sum), weights, self.comma)
            }
            _ => number::weight(&field.text(), weights, self.comma),
        }
    }

    /// Takes in records that a fast path has read, for the notes on the columns that it passes over.
    pub fn watch<R: Record>(&mut self, records: impl Iterator<Item = (R, u64)>, report: &mut Reporter) {
        if self.passed_over.columns().next().is_some() {
            records.for_each(|(record, line)| self.passed_over.watch(&record, line, report));
        }
    }

    /// To be called at the end of the input.
    pub fn finish(&self, report: &mut Reporter) {
        if !self.has_updates && !self.selection.is_empty() && report.found.left_out > 0 {
            report.note("where", 0, || "no row meets --where; text must match exactly, in case too".into());
        }
    }
}
