//! Reads edge lists and update streams.

use super::cells::Separator;
use super::columns::{Purpose, Role, operation};
use super::dialect::Dialect;
use super::header::is_update;
use super::names::{name_code, question_name};
use super::records::{Next, Record};
use crate::io::konect::Konect;
use crate::io::text::number::{self, is_placeholder};
use crate::io::text::plain::Shape;
use crate::io::text::{Fault, Lines, Reporter, Sample, shown, time};
use crate::io::{ReadOptions, Weights};
use crate::name::TEXT;
use crate::update::Row;
use crate::{Batch, Op, Result};

pub(in crate::io) struct RowParser {
    purpose: Purpose,
    options: ReadOptions,
    dialect: Dialect,
    plain: Option<Shape>,
    /// Whether targets are numbered apart from sources.
    bipartite: bool,
    record: Record,
}

impl RowParser {
    pub fn new(
        input: &mut Lines,
        sample: &Sample,
        purpose: Purpose,
        konect: Option<Konect>,
        options: &ReadOptions,
    ) -> Result<RowParser> {
        let third = |konect: Konect| if konect.dynamic { Role::Operation } else { Role::Weight };
        let usual = konect.map(|konect| [Role::Source, Role::Target, third(konect), Role::Time]);
        // KONECT leaves out the columns that a network does not have.
        let timed = sample.lines.first().is_some_and(|line| line.text.split_whitespace().count() > 3);
        let usual = usual.as_ref().map(|roles| &roles[..3 + usize::from(timed)]);
        let dialect = Dialect::detect(input, sample, purpose, usual, options)?;
        let bipartite = konect.is_some_and(|konect| konect.bipartite);
        if bipartite {
            let remark = "the two sides are numbered apart, so those on the right are named r1, r2 and so on";
            input.report.note("bipartite", 1, || remark.into());
        }
        let plain = dialect.plain_shape(purpose, options).filter(|_| !bipartite);
        Ok(RowParser {
            purpose,
            options: options.clone(),
            dialect,
            plain,
            bipartite,
            record: Record::default(),
        })
    }

    pub fn weighted(&self) -> bool {
        self.dialect.weighted
    }

    /// Appends rows until `batch` has `limit`, and says whether there may be more. If `eager`, it
    /// returns what it has rather than wait for input.
    pub fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize, eager: bool) -> Result<bool> {
        // Long names must not make a chunk large.
        let mut text_bytes = 0;
        loop {
            if let Some(plain) = &self.plain {
                plain.read(input, batch, limit);
            }
            if batch.len() >= limit || text_bytes / 64 > limit {
                return Ok(true);
            }
            let wait = !eager || batch.is_empty();
            match self.record.next(input, self.dialect.separator, self.dialect.header.as_ref(), wait)? {
                Next::Row => match self.push(batch, &mut input.report) {
                    Ok(()) => text_bytes += self.record.text.len(),
                    Err(fault) => self.record.reject(input, fault)?,
                },
                Next::Nothing => {}
                Next::Pending => return Ok(true),
                Next::End => return Ok(false),
            }
        }
    }

    fn cell(&self, role: Role) -> &str {
        self.dialect.places[role].map_or("", |at| self.record.cells.get(at))
    }

    fn push(&mut self, batch: &mut Batch, report: &mut Reporter) -> Result<(), Fault> {
        self.allow_spaces_for_tabs();
        let op = self.operation()?;
        let is_edge = matches!(op, Op::Add | Op::Delete);
        self.restore_left_out_cells(op);
        let (from, to) = (self.cell(Role::Source), self.cell(Role::Target));
        if from.is_empty() || to.is_empty() == is_edge || self.is_too_wide() {
            return Err(self.misshapen(is_edge));
        }
        let weight = if is_edge { self.weight(op, report)? } else { f64::NAN };
        let time = match self.dialect.places[Role::Time].map(|_| self.cell(Role::Time)) {
            Some(cell) if self.options.times && (is_edge || !cell.is_empty()) => Some(time::parse(cell)?),
            _ => None,
        };
        let mut code = |name: &str| {
            let code = name_code(name, &self.options, batch)?;
            if code >= TEXT && !self.bipartite {
                question_name(name, self.dialect.integers, self.record.line, report);
            }
            Ok(code)
        };
        let from = code(from)?;
        let to = match is_edge {
            true if self.bipartite => code(&format!("r{to}"))?,
            true => code(to)?,
            false => from,
        };
        batch.rows.push(Row { op, from, to, weight });
        if let Some(time) = time {
            batch.at(time);
        }
        Ok(())
    }

    /// In a file of tabs, splits a row of numbers that was typed with spaces.
    fn allow_spaces_for_tabs(&mut self) {
        let is_plain = |(at, word)| is_placeholder(word) || at == 0 && operation(word, false).is_some();
        if self.dialect.separator == Separator::Tab
            && (self.record.cells.len() == 1
                || self.dialect.integers && self.cell(Role::Target).contains(' '))
            && self.record.text.split_whitespace().enumerate().all(is_plain)
        {
            self.record.cells.split(&self.record.text, Separator::Blanks);
        }
    }

    fn operation(&self) -> Result<Op, Fault> {
        let (dialect, word) = (&self.dialect, self.cell(Role::Operation));
        if dialect.places[Role::Operation].is_none() {
            let is_unlike_the_first =
                dialect.integers || !dialect.weighted && !is_placeholder(self.cell(Role::Weight));
            let in_doubt = self.purpose == Purpose::Stream && !dialect.declared && is_unlike_the_first;
            if in_doubt && self.record.cells.width() > 2 && is_update(&self.record.cells) {
                let cure = "give every row one, or if it is a name pass --stream-columns src,dst,weight";
                return Err(Fault::new("this row starts with an operation, and the first does not", cure));
            }
            return Ok(Op::Add);
        }
        match operation(word, dialect.declared) {
            Some(Op::Delete | Op::RemoveVertex) if self.purpose == Purpose::Graph => {
                Err(Fault::new("a graph file cannot delete", "pass this file with --stream"))
            }
            Some(op) => Ok(op),
            None if word.is_empty() => Err(Fault::new("the operation is missing", "write a, d, av or dv")),
            None => Err(Fault::new(
                format!("`{}` is not an operation", shown(word)),
                "use a, d, av or dv; if the stream has no such column, pass --stream-columns src,dst,weight",
            )),
        }
    }

    /// Blanks cannot mark an empty cell, so `dv 7 TIME` and `d 7 8 TIME` lack the ones that they do not need.
    fn restore_left_out_cells(&mut self, op: Op) {
        let places = &self.dialect.places;
        let missing = places.width().saturating_sub(self.record.cells.len());
        if self.dialect.separator != Separator::Blanks || missing == 0 || op == Op::Add {
            return;
        }
        let needless = [places[Role::Weight], places[Role::Target].filter(|_| op != Op::Delete)];
        let mut gaps: Vec<_> = needless.into_iter().flatten().take(missing).collect();
        gaps.sort_unstable();
        gaps.into_iter()
            .filter(|&at| Some(at) > places[Role::Operation])
            .for_each(|at| self.record.cells.insert_empty(at));
    }

    fn is_too_wide(&self) -> bool {
        self.record.cells.width() > self.dialect.width && !self.cell(Role::Weight).starts_with('{')
    }

    fn misshapen(&self, is_edge: bool) -> Fault {
        let (width, flag) = (self.record.cells.width(), self.purpose.flag());
        if self.is_too_wide() {
            let other = if self.purpose == Purpose::Graph { " or --format adjacency-rows" } else { "" };
            let cure = format!("quote what holds {}, or pass {flag}{other}", self.dialect.separator.plural());
            return Fault::new(
                format!("the row has {width} columns, more than {}", self.dialect.width),
                cure,
            );
        } else if !is_edge {
            return Fault::new("av and dv take one vertex", "write `av V` or `dv V`");
        }
        let end = if self.cell(Role::Source).is_empty() { "source" } else { "target" };
        let separator = self.dialect.separator.plural();
        Fault::new(
            format!("the {end} is missing"),
            format!("an edge needs two names, separated here by {separator}"),
        )
    }

    fn weight(&self, op: Op, report: &mut Reporter) -> Result<f64, Fault> {
        let (dialect, weights) = (&self.dialect, self.options.weights);
        let Some(at) = dialect.places[Role::Weight].filter(|_| weights != Weights::Ignore) else {
            return Ok(f64::NAN);
        };
        let mut cell = self.record.cells.get(at);
        if cell.starts_with('{') {
            // NetworkX writes an edge's attributes as a Python dictionary.
            let text = &self.record.text;
            let Some((_, rest)) = text.split_once("'weight':").or_else(|| text.split_once("\"weight\":"))
            else {
                if cell != "{}" {
                    let remark = "no attribute is called `weight`, so this edge gets the default";
                    report.note("attributes", self.record.line, || remark.into());
                }
                return Ok(f64::NAN);
            };
            cell = rest.split([',', '}']).next().unwrap_or_default().trim();
        } else if cell.is_empty() {
            let is_absent =
                at >= self.record.cells.len() && dialect.header.is_none() || dialect.trailing_separator;
            if is_absent && dialect.weighted && dialect.places[Role::Operation].is_none() {
                let remark = "this row has no weight, though the first has; such edges get the default";
                report.note("unweighted", self.record.line, || remark.into());
            }
            if is_absent || op == Op::Delete {
                return Ok(f64::NAN);
            }
        }
        number::weight(cell, weights, dialect.comma)
    }
}
