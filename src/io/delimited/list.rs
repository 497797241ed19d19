//! Lists of vertices, each perhaps with a label: `--vertices` and `--seeds`.

use super::cells::{Cells, Separator};
use super::columns::simplified;
use super::header;
use super::names::{name_code, question_name};
use super::records::{Next, Record};
use crate::io::text::number::{is_integer, looks_numeric};
use crate::io::text::{Fault, Input, Lines, MAX_NAME, Sample, SampleLine, shown};
use crate::io::{Format, ReadOptions};
use crate::update::Row;
use crate::{Batch, Name, Op, Result};
use std::path::Path;

const VERTEX_HEADERS: [&str; 8] = ["vertex", "id", "node", "vertexid", "nodeid", "vertices", "nodes", "name"];
const LABEL_HEADERS: [&str; 5] = ["label", "class", "category", "group", "community"];

pub(in crate::io) struct List {
    options: ReadOptions,
    separator: Separator,
    header: Option<Cells>,
    vertex_at: usize,
    /// `None` unless labels are wanted and can be there.
    label_at: Option<usize>,
    /// Whether each line is one name, spaces and all.
    whole_lines: bool,
    record: Record,
}

/// Reads rows of a vertex and its label, which is `seed` where there is none.
pub fn read_seeds(path: &Path, options: &ReadOptions) -> Result<Vec<(Name, String)>> {
    let mut input = Lines::open(&Input::find(path)?, options)?;
    let mut list = List::new(&mut input, path, true, options)?;
    let mut seeds = Vec::new();
    while list.next(&mut input)? {
        let cells = &list.record.cells;
        let label = list.label_at.map(|at| cells.get(at)).filter(|label| !label.is_empty());
        seeds.push((cells.get(list.vertex_at).into(), label.unwrap_or("seed").into()));
    }
    Ok(seeds)
}

impl List {
    pub fn new(input: &mut Lines, path: &Path, labelled: bool, options: &ReadOptions) -> Result<List> {
        let sample = Sample::take(input, |_| false)?;
        let (separator, header_at) = find_header(&sample.lines).unwrap_or_else(|| {
            let separator = Separator::vote(&sample.lines, &Separator::ALL);
            let rows = header::split(&sample.lines, separator);
            let is_title = |at: usize| rows[at].filled() > 2 && !looks_numeric(rows[at].get(0));
            let is_header =
                |&at: &usize| header::stands_out(&rows[at], &rows[at + 1..]) && (0..at).all(is_title);
            // One word over a column of numbers may as well be one more vertex.
            let is_sure = |&at: &usize| {
                let word = simplified(rows[at].get(0));
                rows[at].len() > 1 && rows.len() > at + 2 || word.ends_with("id") || word.starts_with("seed")
            };
            (separator, (0..rows.len().min(3)).find(|at| is_header(at) && is_sure(at)))
        });
        let above = header_at.map_or(0, |at| at + 1);
        sample.skip(above, input);
        let header = header_at.map(|at| Cells::of(&sample.lines[at].text, separator));
        let named = |names: &[&str]| header.as_ref().and_then(|header| position(header, names));
        let vertex_at = named(&VERTEX_HEADERS).unwrap_or(0);
        if let Some(at) = header_at.filter(|_| named(&VERTEX_HEADERS).is_none()) {
            let line = &sample.lines[at];
            input
                .report
                .note("header", line.number, || format!("`{}` is taken as a header", shown(&line.text)));
        }
        if let [first, second, ..] = &sample.lines[..]
            && header.is_none()
            && !first.text.contains(|c: char| c.is_ascii_digit())
            && is_integer(&second.text)
        {
            input.report.note("header", first.number, || {
                format!("`{}` is read as a vertex; if it is a header, rename it `vertex`", shown(&first.text))
            });
        }
        let one_column = match &header {
            Some(header) => header.len() == 1,
            None if matches!(Format::from_path(path), Some(Format::Csv | Format::Tsv)) => true,
            None => {
                !labelled && !header::split(&sample.lines, separator).iter().all(|row| is_integer(row.get(0)))
            }
        };
        let whole_lines = separator == Separator::Blanks && one_column;
        let label_at = named(&LABEL_HEADERS).or(Some(usize::from(vertex_at == 0))).filter(|_| labelled);
        let (options, record) = (options.clone(), Record::default());
        Ok(List { options, separator, header, vertex_at, label_at, whole_lines, record })
    }

    /// Appends vertices until `batch` has `limit`, and says whether there may be more.
    pub fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        while batch.len() < limit {
            if !self.next(input)? {
                return Ok(false);
            }
            match name_code(self.record.cells.get(self.vertex_at), &self.options, batch) {
                Ok(code) => {
                    batch.rows.push(Row { op: Op::AddVertex, from: code, to: code, weight: f64::NAN })
                }
                Err(fault) => self.record.reject(input, fault)?,
            }
        }
        Ok(true)
    }

    /// Moves to the next good row, if there is one.
    fn next(&mut self, input: &mut Lines) -> Result<bool> {
        loop {
            match self.record.next(input, self.separator, self.header.as_ref(), true)? {
                Next::Row => match self.check() {
                    Ok(()) => {
                        question_name(
                            self.record.cells.get(self.vertex_at),
                            false,
                            self.record.line,
                            &mut input.report,
                        );
                        return Ok(true);
                    }
                    Err(fault) => self.record.reject(input, fault)?,
                },
                Next::Nothing => {}
                Next::Pending | Next::End => return Ok(false),
            }
        }
    }

    fn check(&mut self) -> Result<(), Fault> {
        let cells = &mut self.record.cells;
        if self.whole_lines && cells.len() > 1 {
            cells.set_whole(&self.record.text);
        }
        let widest = self.header.as_ref().map(Cells::len).or(self.label_at.map(|_| 2));
        if cells.get(self.vertex_at).is_empty() {
            Err(Fault::new("the vertex is missing", "give every row a name"))
        } else if [Some(self.vertex_at), self.label_at]
            .into_iter()
            .flatten()
            .any(|at| cells.get(at).len() > MAX_NAME)
        {
            Err(Fault::long_name())
        } else if widest.is_some_and(|widest| cells.width() > widest) {
            Err(Fault::new(
                "the row has too many columns",
                format!("quote what holds {}", self.separator.plural()),
            ))
        } else {
            Ok(())
        }
    }
}

/// The column with the best of `names`.
fn position(header: &Cells, names: &[&str]) -> Option<usize> {
    let cells: Vec<_> = header.iter().map(simplified).collect();
    names.iter().find_map(|name| cells.iter().position(|cell| cell == name))
}

/// A header with a usual name for the vertex, at the top or under titles.
fn find_header(lines: &[SampleLine]) -> Option<(Separator, Option<usize>)> {
    (0..lines.len().min(12)).find_map(|at| {
        let separator = Separator::vote(&lines[at..], &Separator::ALL);
        let cells = Cells::of(&lines[at].text, separator);
        let set_apart = at > 0 && lines[at].number > lines[at - 1].number + 1;
        let is_unlike = |line: &SampleLine| Cells::of(&line.text, separator).filled() != cells.filled();
        let is_prose = separator == Separator::Blanks
            && position(&cells, &VERTEX_HEADERS) != Some(0)
            && position(&cells, &LABEL_HEADERS).is_none();
        let is_named = position(&cells, &VERTEX_HEADERS).is_some() && !cells.iter().any(looks_numeric);
        // A later row may simply have the label `name`.
        let is_sure = at == 0
            || position(&cells, &VERTEX_HEADERS) == Some(0)
            || position(&cells, &LABEL_HEADERS).is_some()
            || set_apart;
        (is_named && is_sure && !is_prose && (set_apart || lines[..at].iter().all(is_unlike)))
            .then_some((separator, Some(at)))
    })
}
