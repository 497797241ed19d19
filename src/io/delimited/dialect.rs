//! A file's separator, header and columns, as found from its first lines.

use super::cells::{Cells, Separator};
use super::columns::{Places, Purpose, Role, operation};
use super::header::{self, Top};
use super::roles::RoleFinder;
use crate::Result;
use crate::io::text::number::{Comma, has_decimal_comma, is_integer, is_placeholder};
use crate::io::text::plain::{Extra, Lead, Shape};
use crate::io::text::{Fault, Lines, Sample, shown};
use crate::io::{ReadOptions, Weights};

pub(super) struct Dialect {
    pub separator: Separator,
    pub header: Option<Cells>,
    pub places: Places,
    /// Whether a header, a flag or the format gave the columns.
    pub declared: bool,
    /// The most cells that a row may have.
    pub width: usize,
    /// Whether the first row has a weight.
    pub weighted: bool,
    /// Whether the names of the first row, or of most of the first rows, are integers.
    pub integers: bool,
    /// Whether every row ends in a separator. The empty cell after it is then not a missing weight.
    pub trailing_separator: bool,
    pub comma: Comma,
}

impl Dialect {
    /// Leaves `input` at the first row. `usual` are the format's own columns, if it has any.
    pub fn detect(
        input: &mut Lines,
        sample: &Sample,
        purpose: Purpose,
        usual: Option<&[Role]>,
        options: &ReadOptions,
    ) -> Result<Dialect> {
        if let Some((line, kind)) = sample.lines.first().and_then(|line| Some((line, markup(&line.text)?))) {
            let fault =
                Fault::new(format!("this is {kind}, which is not read"), "save it as CSV or an edge list");
            return Err(input.report.error(line.number, &line.text, fault));
        }
        let Top { mut separator, titles, header } = Top::find(&sample.lines, options);
        let above = titles + usize::from(header.is_some());
        sample.skip(above, input);
        let lines = &sample.lines[above..];
        if header.is_none() && lines.first().is_some_and(|line| is_aligned(&line.text, separator)) {
            separator = Separator::Blanks;
        }
        let mut rows = header::split(lines, separator);
        rows.retain(|row| row.width() > 0);
        let top = sample.lines.get(titles).map_or((1, ""), |line| (line.number, &line.text));
        if titles > 0 {
            let title = &sample.lines[0];
            input
                .report
                .note("title", title.number, || format!("`{}` is taken as a title", shown(&title.text)));
        }
        let mut finder = RoleFinder { rows: &rows, purpose, options, line: top.0, report: &mut input.report };
        let (places, listed) =
            finder.columns(header.as_ref(), usual).map_err(|f| input.report.error(top.0, top.1, f))?;

        let first = rows.first();
        let cell = |role: Role| first.zip(places[role]).map_or("", |(row, at)| row.get(at));
        let decimal_comma = |at| rows.iter().any(|row| has_decimal_comma(row.get(at)));
        let has_integers = |row: &Cells| {
            [Role::Source, Role::Target]
                .iter()
                .all(|&end| places[end].is_some_and(|at| is_integer(row.get(at))))
        };
        let declared = listed.is_some();
        let first_width = first.filter(|_| header.is_none()).map_or(0, Cells::width);
        Ok(Dialect {
            separator,
            places,
            declared,
            width: places.width().max(listed.unwrap_or(0)).max(first_width),
            weighted: !cell(Role::Weight).is_empty() || header.is_some() && places[Role::Weight].is_some(),
            integers: first.is_some_and(has_integers)
                || 2 * rows.iter().filter(|row| has_integers(row)).count() > rows.len(),
            trailing_separator: !declared && rows.iter().all(|row| row.width() < row.len()),
            comma: match separator {
                _ if places[Role::Weight].is_some_and(decimal_comma) => Comma::Decimal,
                Separator::Semicolon => Comma::LikelyDecimal,
                _ => Comma::Unknown,
            },
            header,
        })
    }

    /// The rows that the fast path may take, if the columns are in an order that it knows.
    pub fn plain_shape(&self, purpose: Purpose, options: &ReadOptions) -> Option<Shape> {
        let (lead, first) = match self.places[Role::Operation] {
            None => (Lead::Nothing, 0),
            Some(0) if purpose == Purpose::Stream => (Lead::Operation, 1),
            Some(_) => return None,
        };
        let extra = |at| match self.places.role_at(at) {
            Some(Role::Weight) if options.weights != Weights::Ignore => Extra::Weight,
            Some(Role::Time) if options.times => Extra::Time,
            _ => Extra::Unread,
        };
        let extras: Vec<_> = (first + 2..self.width).map(extra).collect();
        let needs_weight = self.weighted && (first == 0 || self.header.is_some());
        let is_needed = |extra: &Extra| *extra == Extra::Time || *extra == Extra::Weight && needs_weight;
        let byte = self.separator as u8;
        let shape = Shape {
            lead,
            separators: if self.separator == Separator::Blanks { *b" \t" } else { [byte; 2] },
            names: 0..u64::MAX,
            required: extras.iter().rposition(is_needed).map_or(0, |last| last + 1),
            extras,
            points: self.comma != Comma::Decimal,
        };
        ([self.places[Role::Source], self.places[Role::Target]] == [Some(first), Some(first + 1)])
            .then_some(shape)
    }
}

/// Recognises JSON or XML by its first line, which would otherwise be read as a row of names.
fn markup(line: &str) -> Option<&'static str> {
    let start: String = line.chars().filter(|c| !c.is_whitespace()).take(10).collect();
    let opens = |openings: &[&str]| openings.iter().any(|opening| start.starts_with(opening));
    if opens(&["{\"", "[{\"", "[[\""]) || matches!(&*start, "{" | "[") {
        Some("JSON")
    } else if opens(&["<?xml", "<graphml", "<gexf"]) {
        Some("XML")
    } else if matches!(&*start, "graph[" | "graph{" | "digraph{") {
        Some("GML or DOT")
    } else {
        None
    }
}

/// Whether tabs in a row of numbers only line it up, alone or together with spaces.
fn is_aligned(line: &str, separator: Separator) -> bool {
    let (cells, words) = (Cells::of(line, separator), Cells::of(line, Separator::Blanks));
    let is_plain = |(at, word)| is_placeholder(word) || at == 0 && operation(word, false).is_some();
    let is_ragged = cells.iter().take(2).any(|cell| cell.is_empty() || cell.contains(' '));
    separator == Separator::Tab && is_ragged && words.iter().enumerate().all(is_plain)
}
