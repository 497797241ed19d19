//! Lists of vertices, each perhaps with a label: `--vertices` and `--seeds`.

use super::cursor::{Cursor, Next};
use super::header;
use crate::io::records::{
    PassedOver, Places, Preview, Purpose, Role, is_sure_list_header, label_column, list_places, name_code,
    question_name, simplified, vertex_column,
};
use crate::io::text::number::{is_integer, looks_numeric};
use crate::io::text::{Cells, Fault, Lines, MAX_NAME, Sample, SampleLine, Separator, shown};
use crate::io::{Format, ReadOptions};
use crate::name::TEXT;
use crate::update::Row;
use crate::{Batch, Op, Result};
use std::path::Path;

pub(in crate::io) struct List {
    options: ReadOptions,
    separator: Separator,
    header: Option<Cells>,
    vertex_at: usize,
    /// `None` unless labels are wanted and can be there.
    label_at: Option<usize>,
    /// Whether each line is one name, spaces and all.
    whole_lines: bool,
    labelled: bool,
    passed_over: PassedOver,
    record: Cursor,
}

impl List {
    pub fn new(
        input: &mut Lines,
        sample: &Sample,
        path: &Path,
        purpose: Purpose,
        options: &ReadOptions,
    ) -> List {
        let labelled = purpose == Purpose::Seeds;
        let (separator, header_at) = find_header(&sample.lines).unwrap_or_else(|| {
            let separator = Separator::vote(&sample.lines, Separator::OF_LISTS);
            let rows = header::split(&sample.lines, separator);
            let is_title = |at: usize| rows[at].filled() > 2 && !looks_numeric(rows[at].get(0));
            let is_header =
                |&at: &usize| header::stands_out(&rows[at], &rows[at + 1..]) && (0..at).all(is_title);
            // One word over a column of numbers may as well be one more vertex.
            let is_sure = |&at: &usize| {
                let word = simplified(rows[at].get(0));
                rows[at].len() > 1 && rows.len() > at + 2 || word.ends_with("id") || word.starts_with("seed")
            };
            let is_worded = |&at: &usize| {
                let has_numbers = |at: usize| rows.get(at).is_some_and(|row| row.iter().any(looks_numeric));
                let is_unlike_rows = |above| {
                    !has_numbers(above) && (has_numbers(at + 1) || rows[above].filled() < rows[at].filled())
                };
                is_sure_list_header(&rows[at])
                    && (0..at).all(|above| is_title(above) || is_unlike_rows(above))
            };
            (separator, (0..rows.len().min(3)).find(|at| is_worded(at) || is_header(at) && is_sure(at)))
        });
        let above = header_at.map_or(0, |at| at + 1);
        sample.skip(above, input);
        let header = header_at.map(|at| Cells::of(&sample.lines[at].text, separator));
        let rows = header::rows(&sample.lines[above..], separator, header.as_ref());
        let line = header_at.map_or(1, |at| sample.lines[at].number);
        let preview = Preview { header: header.as_ref(), rows: &rows, line, purpose, options };
        let places = header
            .as_ref()
            .map_or_else(Places::default, |header| list_places(&preview, header, &mut input.report));
        let (vertex_at, passed_over) =
            (places[Role::Source].unwrap_or(0), PassedOver::new(&preview, &places, &mut input.report));
        if let ([row], None, false) = (&rows[..], &header, labelled)
            && row.width() > 1
            && row.iter().all(is_integer)
        {
            input.report.note("row", line, || {
                "a row gives one vertex; to list several, write each on its own line".into()
            });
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
        let label_at = places[Role::Target].or((header.is_none() && labelled).then_some(1));
        let (options, record) = (options.clone(), Cursor::default());
        List { options, separator, header, vertex_at, label_at, whole_lines, labelled, passed_over, record }
    }

    /// Appends rows until `batch` has `limit`, and says whether there may be more.
    pub fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        while batch.len() < limit {
            match self.record.next(input, self.separator, self.header.as_ref(), true)? {
                Next::Row => {}
                Next::Nothing => continue,
                Next::Pending | Next::End => return Ok(false),
            }
            let checked = self.check();
            let (cells, line) = (&self.record.cells, self.record.line);
            let from = match checked.and_then(|()| name_code(cells.get(self.vertex_at), &self.options, batch))
            {
                Ok(code) => code,
                Err(fault) => {
                    self.record.reject(input, fault)?;
                    continue;
                }
            };
            if from >= TEXT {
                question_name(cells.get(self.vertex_at), None, false, line, &mut input.report);
            }
            self.passed_over.watch(cells, line, &mut input.report);
            let label = self.label_at.map(|at| cells.get(at)).filter(|label| !label.is_empty());
            let (op, to) = if self.labelled {
                (Op::Add, batch.code(label.unwrap_or("seed")))
            } else {
                (Op::AddVertex, from)
            };
            batch.rows.push(Row { op, from, to, weight: f64::NAN });
        }
        Ok(true)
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

/// A header with a usual name for the vertex, at the top or under titles.
fn find_header(lines: &[SampleLine]) -> Option<(Separator, Option<usize>)> {
    (0..lines.len().min(12)).find_map(|at| {
        let has_bars = lines[at].text.contains('|')
            && vertex_column(&Cells::of(&lines[at].text, Separator::Bar)).is_some();
        let separator =
            if has_bars { Separator::Bar } else { Separator::vote(&lines[at..], Separator::OF_LISTS) };
        let cells = Cells::of(&lines[at].text, separator);
        let set_apart = at > 0 && lines[at].number > lines[at - 1].number + 1;
        let is_unlike = |line: &SampleLine| Cells::of(&line.text, separator).filled() != cells.filled();
        let is_prose = separator == Separator::Blanks
            && vertex_column(&cells) != Some(0)
            && label_column(&cells).is_none();
        let is_named = vertex_column(&cells).is_some() && !cells.iter().any(looks_numeric);
        // A later row may simply have the label `name`.
        let is_sure =
            at == 0 || vertex_column(&cells) == Some(0) || label_column(&cells).is_some() || set_apart;
        (is_named && is_sure && !is_prose && (set_apart || lines[..at].iter().all(is_unlike)))
            .then_some((separator, Some(at)))
    })
}
