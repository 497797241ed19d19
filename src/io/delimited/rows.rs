//! Reads edge lists and update streams.

use super::cursor::{Cursor, Next};
use super::dialect::Dialect;
use super::header::is_update;
use super::unquoted::Unquoted;
use crate::io::konect::{Konect, Third};
use crate::io::records::{Field, Mapping, Purpose, Record, Role, operation};
use crate::io::text::number::is_placeholder;
use crate::io::text::plain::Shape;
use crate::io::text::{Cells, Fault, Lines, Reporter, Sample, Separator, shown};
use crate::io::{ReadOptions, Repeats, Weights};
use crate::{Batch, Op, Result};
use serde::{Deserialize, Serialize};

/// The most edges that one row of a KONECT file may stand for.
const MAX_COUNT: usize = 1_000_000;

pub(in crate::io) struct RowParser {
    dialect: Dialect,
    mapping: Mapping,
    fast_paths: FastPaths,
    /// Whether the weight column counts parallel edges.
    has_counts: bool,
    record: Cursor,
}

/// What reads the usual rows of one file, each by itself.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::io) struct FastPaths {
    plain: Option<Shape>,
    unquoted: Option<Unquoted>,
}

impl FastPaths {
    /// Appends such rows at the cursor until `batch` has `limit`.
    #[inline]
    pub fn read(&self, input: &mut Lines, batch: &mut Batch, limit: usize) {
        self.plain.iter().for_each(|plain| _ = plain.read(input, batch, limit));
        self.unquoted.iter().for_each(|unquoted| unquoted.read(input, batch, limit));
    }
}

/// A row, with the weight that its dialect makes of it.
struct Row<'a> {
    cells: &'a Cells,
    weight_at: Option<usize>,
    weight: Field<'a>,
}

impl Record for Row<'_> {
    fn field(&self, column: usize) -> Field<'_> {
        if Some(column) == self.weight_at { self.weight } else { Field::Text(self.cells.get(column)) }
    }
}

impl RowParser {
    pub fn new(
        input: &mut Lines,
        sample: &Sample,
        purpose: Purpose,
        konect: Option<Konect>,
        options: &ReadOptions,
    ) -> Result<RowParser> {
        let third =
            |konect: Konect| if konect.third == Third::Operation { Role::Operation } else { Role::Weight };
        let usual = konect.map(|konect| [Role::Source, Role::Target, third(konect), Role::Time]);
        // KONECT leaves out the columns that a network does not have.
        let timed = sample.lines.first().is_some_and(|line| line.text.split_whitespace().count() > 3);
        let usual = usual.as_ref().map(|roles| &roles[..3 + usize::from(timed)]);
        let (dialect, mut mapping) = Dialect::detect(input, sample, purpose, usual, options)?;
        let (konect, is_multi) = (konect.unwrap_or_default(), options.repeats == Repeats::Parallel);
        if konect.bipartite {
            let remark = "the two sides are numbered apart, so those on the right are named r1, r2 and so on";
            input.report.note("bipartite", 1, || remark.into());
        }
        if konect.has_repeats && !is_multi {
            let counts = if konect.third == Third::Count { ", and its count is its weight" } else { "" };
            input.report.note("repeats", 1, || {
                format!(
                    "the header says that edges repeat; unless a run has --multi, a pair is kept once{counts}"
                )
            });
        }
        mapping.bipartite = konect.bipartite;
        let has_counts = konect.third == Third::Count && is_multi && options.columns.is_none();
        let plain = dialect.plain_shape(&mapping).filter(|_| !konect.bipartite && !has_counts);
        let needs_unquoted = (plain.is_none() || !mapping.integers) && !konect.bipartite && !has_counts;
        let unquoted = Unquoted::new(&dialect, &mapping).filter(|_| needs_unquoted);
        let fast_paths = FastPaths { plain, unquoted };
        Ok(RowParser { dialect, mapping, fast_paths, has_counts, record: Cursor::default() })
    }

    /// None unless they apply, and nothing else has to see the rows that they take.
    pub fn fast_paths(&self) -> Option<FastPaths> {
        let has_any = self.fast_paths.plain.is_some() || self.fast_paths.unquoted.is_some();
        (has_any && self.mapping.is_plain() && self.dialect.if_zero.is_none())
            .then(|| self.fast_paths.clone())
    }

    pub fn weighted(&self) -> bool {
        self.dialect.weighted
    }

    /// Appends rows until `batch` has `limit`, and says whether there may be more. If `eager`, it
    /// returns what it has rather than wait for input.
    pub fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize, eager: bool) -> Result<bool> {
        let outcome = self.read_rows(input, batch, limit, eager);
        if self.dialect.if_zero.is_some()
            && let Some(row) = batch.rows.iter().find(|row| row.from != 1)
            && let Some(remark) = self.dialect.if_zero.take()
            && (row.from == 0 || batch.name(row.from).as_text() == Some("-1"))
        {
            input.report.note("first column", 0, || remark);
        }
        outcome
    }

    fn read_rows(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize, eager: bool) -> Result<bool> {
        // Long names must not make a chunk large.
        let mut text_bytes = 0;
        loop {
            if self.mapping.is_plain() {
                self.fast_paths.read(input, batch, limit);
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
                Next::End => {
                    self.mapping.finish(&mut input.report);
                    return Ok(false);
                }
            }
        }
    }

    fn cell(&self, role: Role) -> &str {
        self.mapping.roles.places[role].map_or("", |at| self.record.cells.get(at))
    }

    fn push(&mut self, batch: &mut Batch, report: &mut Reporter) -> Result<(), Fault> {
        self.allow_spaces_for_tabs();
        self.check_lead()?;
        let (line, weight_at) = (self.record.line, self.mapping.roles.places[Role::Weight]);
        let cells = &self.record.cells;
        let Some(op) =
            self.mapping.operation(&Row { cells, weight_at: None, weight: Field::Absent }, line, report)?
        else {
            // Its cells may have shifted, so that a condition has tested the wrong one.
            return if self.is_too_wide() { Err(self.misshapen(true)) } else { Ok(()) };
        };
        let is_edge = matches!(op, Op::Add | Op::Delete);
        self.restore_left_out_cells(op);
        if self.cell(Role::Source).is_empty()
            || self.cell(Role::Target).is_empty() == is_edge
            || self.is_too_wide()
        {
            return Err(self.misshapen(is_edge));
        }
        let count = if self.has_counts { self.count()? } else { 1 };
        let is_read = is_edge && !self.has_counts && self.mapping.options.weights != Weights::Ignore;
        let has_operations = self.mapping.roles.places[Role::Operation].is_some();
        let weight = weight_at
            .filter(|_| is_read)
            .map_or(Field::Absent, |at| weight(&self.record, at, &self.dialect, has_operations, report));
        let row = Row { cells: &self.record.cells, weight_at, weight };
        (0..count).try_for_each(|_| self.mapping.push_as(op, &row, line, batch, report))
    }

    fn count(&self) -> Result<usize, Fault> {
        let cell = self.cell(Role::Weight);
        let count = if cell.is_empty() { Some(1) } else { cell.parse().ok() };
        count.filter(|count| (1..=MAX_COUNT).contains(count)).ok_or_else(|| {
            let cure = format!("if it is a weight, pass {} src,dst,weight", self.mapping.purpose.flag());
            Fault::new(format!("`{}` is not a count of edges from 1 to a million", shown(cell)), cure)
        })
    }

    /// In a file of tabs, splits a row of numbers that was typed with spaces.
    fn allow_spaces_for_tabs(&mut self) {
        let is_plain = |(at, word)| is_placeholder(word) || at == 0 && operation(word, false).is_some();
        if self.dialect.separator == Separator::Tab
            && (self.record.cells.len() == 1
                || self.mapping.integers && self.cell(Role::Target).contains(' '))
            && self.record.text.split_whitespace().enumerate().all(is_plain)
        {
            self.record.cells.split(&self.record.text, Separator::Blanks);
        }
    }

    /// Refuses a row that is laid out unlike those from which the columns were guessed.
    fn check_lead(&self) -> Result<(), Fault> {
        let (mapping, cells) = (&self.mapping, &self.record.cells);
        if let Some(arrow) = self.dialect.arrow.as_ref().filter(|arrow| *arrow != cells.get(1)) {
            return Err(Fault::new(
                format!("this row lacks the `{arrow}` of the others"),
                "write every edge in the same way",
            ));
        }
        let is_unlike_the_first =
            || mapping.integers || !self.dialect.weighted && !is_placeholder(self.cell(Role::Weight));
        let in_doubt = mapping.purpose == Purpose::Stream
            && !mapping.roles.declared
            && mapping.roles.places[Role::Operation].is_none();
        if in_doubt
            && self.dialect.arrow.is_none()
            && cells.width() > 2
            && is_update(cells)
            && is_unlike_the_first()
        {
            let cure = "give every row one, or if it is a name pass --stream-columns src,dst,weight";
            return Err(Fault::new("this row starts with an operation, and the first does not", cure));
        }
        Ok(())
    }

    /// Blanks cannot mark an empty cell, so `dv 7 TIME` and `d 7 8 TIME` lack the ones that they do not need.
    fn restore_left_out_cells(&mut self, op: Op) {
        let places = &self.mapping.roles.places;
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
        let (width, flag) = (self.record.cells.width(), self.mapping.purpose.flag());
        if self.is_too_wide() {
            let other =
                if self.mapping.purpose == Purpose::Graph { " or --format adjacency-rows" } else { "" };
            let or = match &self.dialect.if_named_rows {
                Some(list) => format!("if the first column names the rows, pass {flag} {list}"),
                None => format!("pass {flag}{other}"),
            };
            let cure = format!("quote what holds {}, or {or}", self.dialect.separator.plural());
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
}

fn weight<'a>(
    row: &'a Cursor,
    at: usize,
    dialect: &Dialect,
    has_operations: bool,
    report: &mut Reporter,
) -> Field<'a> {
    let cell = row.cells.get(at);
    if cell.starts_with('{') {
        // NetworkX writes an edge's attributes as a Python dictionary.
        let Some((_, rest)) = row.text.split_once("'weight':").or_else(|| row.text.split_once("\"weight\":"))
        else {
            if cell != "{}" {
                let remark = "no attribute is called `weight`, so this edge gets the default";
                report.note("attributes", row.line, || remark.into());
            }
            return Field::Absent;
        };
        let value = rest.split([',', '}']).next().unwrap_or_default().trim();
        // NumPy and `decimal` print a number inside its type: `np.float64(4.0)`.
        let inner = value.split_once('(').and_then(|(_, inner)| inner.strip_suffix(')'));
        return Field::Text(inner.unwrap_or(value).trim_matches(['\'', '"']));
    } else if !cell.is_empty()
        || !(at >= row.cells.len() && dialect.header.is_none() || dialect.trailing_separator)
    {
        return Field::Text(cell);
    } else if dialect.weighted && !has_operations {
        let remark = "this row has no weight, though the first has; such edges get the default";
        report.note("unweighted", row.line, || remark.into());
    }
    Field::Absent
}
