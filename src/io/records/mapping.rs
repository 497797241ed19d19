//! Turns records into updates.

use super::columns::{Places, Purpose, Role};
use super::field::{Field, Record};
use super::filter::Filter;
use super::names::{field_code, question_name};
use super::ops::operation;
use super::passed_over::{Kind, PassedOver, kind_of};
use super::preview::{Preview, position};
use super::retractions::Retractions;
use super::roles::Roles;
use super::times::{Times, clock_for};
use crate::io::text::number::{self, Comma, has_decimal_comma, is_integer};
use crate::io::text::{Cells, Fault, Reporter, quoted, shown};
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
    times: Times,
    /// Each condition with its column, and a clock for any dates in that.
    filters: Vec<(Filter, usize, Clock)>,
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
        let filters = if purpose.is_list() { Vec::new() } else { find_filters(preview, &places, report)? };
        let mut numbers = places[Role::Weight].into_iter().chain(filters.iter().map(|filter| filter.1));
        if purpose == Purpose::Stream
            && !options.ops.is_empty()
            && places[Role::Operation].is_none()
            && !rows.is_empty()
        {
            let cure = format!("say which column is `op` with {}", purpose.flag());
            return Err(Fault::new("no column holds the words of --ops", cure));
        }
        let has_retractions = purpose == Purpose::Stream
            && options.weights == Weights::Check
            && options.repeats != Repeats::Parallel;
        let mapping = Mapping {
            purpose,
            options: options.clone(),
            roles,
            integers: rows.first().is_some_and(has_integers)
                || 2 * rows.iter().filter(|row| has_integers(row)).count() > rows.len(),
            comma: if numbers.any(has_decimal_comma) { Comma::Decimal } else { Comma::Unknown },
            bipartite: false,
            times: Times::new(preview, &places, report)?,
            filters,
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
            None if self.filters.iter().any(|filter| filter.1 == at) => "tested by --where".into(),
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
        let target = places[Role::Target].filter(|_| self.purpose != Purpose::Vertices);
        let read = [
            places[Role::Source],
            target,
            places[Role::Operation],
            weight,
            self.times.at,
            self.times.date_at,
        ];
        let tested = self.filters.iter().map(|filter| filter.1).chain(self.passed_over.columns());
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
        has_seconds && self.filters.is_empty() && self.options.ops.is_empty()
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
            field => self.named_operation(&field.text(), line, report),
        };
        let is_removal = matches!(op, Ok(Some(op)) if op != Op::Add);
        let op = if self.meets_filters(record, is_removal)? { op? } else { None };
        report.found.left_out += u64::from(op.is_none());
        op.map_or(Ok(()), |op| self.check_purpose(op)).map(|()| op)
    }

    #[inline]
    pub fn check_purpose(&self, op: Op) -> Result<(), Fault> {
        if self.purpose == Purpose::Graph && matches!(op, Op::Delete | Op::RemoveVertex) {
            return Err(Fault::new("a graph file cannot delete", "pass this file with --stream"));
        }
        Ok(())
    }

    /// A deletion often has nothing but its ends. It is not held back by a column that it leaves empty.
    #[inline]
    pub fn meets_filters(&mut self, record: &impl Record, is_removal: bool) -> Result<bool, Fault> {
        for (filter, at, clock) in &mut self.filters {
            let field = record.field(*at);
            if !(is_removal && field.is_empty() || filter.holds(field, self.comma, clock)?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn named_operation(&self, word: &str, line: u64, report: &mut Reporter) -> Result<Option<Op>, Fault> {
        if let Some(op) =
            self.options.ops.get(word).or_else(|| operation(word, self.roles.declared).map(Some))
        {
            return Ok(op);
        }
        let say = || {
            format!(
                "say what it does, as in --ops {}",
                quoted(&format!(
                    "{}={word}",
                    if super::ops::may_delete(word, &[]) { "delete" } else { "add" }
                ))
            )
        };
        if self.roles.guessed_operations {
            report.note("word", line, || {
                format!(
                    "`{}` is not a known operation, and is read as an addition; to be sure, {}",
                    shown(word),
                    say()
                )
            });
            return Ok(Some(Op::Add));
        } else if word.is_empty() {
            return Err(Fault::new("the operation is missing", "write a, d, av or dv"));
        }
        let none = if report.found.has_header { "op=_" } else { "src,dst,weight" };
        let cure = format!(
            "use a, d, av or dv, or {}; if there is no such column, pass {} {none}",
            say(),
            self.purpose.flag()
        );
        Err(Fault::new(format!("`{}` is not an operation", shown(word)), cure))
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
            return Err(Fault::new(format!("the {end} is missing"), "fill it in, or pass --on-error skip"));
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
        let from = self.code(from, line, batch, report)?;
        let to = match is_edge {
            true if self.purpose == Purpose::Seeds => {
                batch.code(&if to.is_empty() { "seed".into() } else { to.text() })
            }
            true if self.bipartite => super::names::right_side_code(to, &self.options, batch)?,
            true => self.code(to, line, batch, report)?,
            false => from,
        };
        let row = Row { op, from, to, weight };
        batch.rows.push(row);
        if let Some(time) = time {
            batch.at(time);
        }
        self.has_updates = true;
        self.passed_over.watch(record, line, report);
        // The letters `a` and `d` are our own, and so is their meaning.
        if let Some(retractions) = self
            .retractions
            .as_mut()
            .filter(|_| !matches!(record.field_at(places[Role::Operation]), Field::Text("a" | "d")))
            && let Some(current) = retractions.observe(&row, batch)
        {
            report.note("retraction", line, || {
                format!("this deletes an edge of weight {current}, though it names {weight}; if it only retracts an older weight, pass --multi")
            });
        }
        Ok(())
    }

    #[inline]
    fn code(&self, name: Field, line: u64, batch: &mut Batch, report: &mut Reporter) -> Result<u64, Fault> {
        let code = field_code(name, &self.options, batch)?;
        if let (true, Field::Text(name)) = (code >= TEXT && !self.bipartite, name) {
            question_name(name, self.integers, line, report);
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
            _ => number::weight(&field.text(), weights, self.comma),
        }
    }

    /// To be called at the end of the input.
    pub fn finish(&self, report: &mut Reporter) {
        if !self.has_updates && !self.filters.is_empty() && report.found.left_out > 0 {
            report
                .note("no match", 0, || "no row meets --where; text must match exactly, in case too".into());
        }
    }
}

/// A condition names a column by its header, or else by its role.
fn find_filters(
    preview: &Preview,
    places: &Places,
    report: &mut Reporter,
) -> Result<Vec<(Filter, usize, Clock)>, Fault> {
    let mut found = Vec::new();
    for (index, filter) in preview.options.filters.iter().enumerate() {
        let by_role =
            || Role::ALL.into_iter().find(|role| role.name() == filter.column).and_then(|role| places[role]);
        let Some(at) = preview.header.and_then(|header| position(header, &filter.column)).or_else(by_role)
        else {
            let columns = if preview.header.is_some() {
                preview.listed()
            } else {
                "those of their roles: ".to_owned() + &places.listed(places.width())
            };
            filter.without_column(
                &format!("the names here are {columns}"),
                preview.rows.is_empty() && preview.header.is_none(),
                report,
            )?;
            continue;
        };
        let cells = Vec::from_iter(preview.values(at).filter(|_| filter.compares_times()));
        found.push((filter.clone(), at, clock_for(preview, at, &cells).0));
        report.found.filtered_by.push(index);
    }
    Ok(found)
}
