//! A file's separator, header and columns, as found from its first lines.

use super::header::{self, Top, names_a_column};
use super::unnamed;
use crate::Result;
use crate::io::records::{Choice, Mapping, Places, Preview, Purpose, Role, Roles, chosen_headers, operation};
use crate::io::text::number::{Comma, is_placeholder};
use crate::io::text::plain::{Extra, Lead, Shape};
use crate::io::text::{Cells, Fault, Lines, Reporter, Sample, Separator, shown};
use crate::io::{ReadOptions, Weights};

pub(super) struct Dialect {
    pub separator: Separator,
    pub header: Option<Cells>,
    /// The most cells that a row may have.
    pub width: usize,
    /// Whether the first row has a weight.
    pub weighted: bool,
    /// Whether every row ends in a separator. The empty cell after it is then not a missing weight.
    pub trailing_separator: bool,
    /// What stands between the ends of each row, as in `1 -> 2`.
    pub arrow: Option<String>,
    /// The hint for a first column that has been all ones so far, in case a zero comes.
    pub if_zero: Option<String>,
    /// The columns by position, if each row has one more than the header, as under R's row names.
    pub if_named_rows: Option<String>,
}

impl Dialect {
    /// Leaves `input` at the first row. `usual` are the format's own columns, if it has any.
    pub fn detect(
        input: &mut Lines,
        sample: &Sample,
        purpose: Purpose,
        usual: Option<&[Role]>,
        options: &ReadOptions,
    ) -> Result<(Dialect, Mapping)> {
        let Top { mut separator, titles, header } = Top::find(&sample.lines, options);
        let above = titles + usize::from(header.is_some());
        sample.skip(above, input);
        let (lines, report) = (&sample.lines[above..], &mut input.report);
        if header.is_none() && lines.first().is_some_and(|line| is_aligned(&line.text, separator)) {
            separator = Separator::Blanks;
        }
        report.found.separator = Some(separator.plural());
        let rows = header::rows(lines, separator, header.as_ref());
        let (line, top) = sample.lines.get(titles).map_or((1, ""), |line| (line.number, &line.text));
        if let Some(title) = sample.lines[..titles].iter().find(|line| !header::is_decoration(&line.text)) {
            report.note("title", title.number, || format!("`{}` is taken as a title", shown(&title.text)));
        }
        let preview = Preview { header: header.as_ref(), rows: &rows, line, purpose, options };
        let mapping =
            roles(&preview, usual, sample, report).and_then(|roles| Mapping::new(&preview, roles, report));
        let mut mapping = mapping.map_err(|fault| report.error(line, top, fault))?;
        if separator == Separator::Semicolon && mapping.comma == Comma::Unknown {
            mapping.comma = Comma::LikelyDecimal;
        }

        let (Roles { places, declared, .. }, first) = (mapping.roles, rows.first());
        let listed = match options.columns.as_ref().map(|columns| &columns.0) {
            Some(Choice::Positions(_, count)) => *count,
            _ => 0,
        };
        let has_weight = |at| header.is_some() || first.is_some_and(|row| !row.get(at).is_empty());
        let dialect = Dialect {
            separator,
            width: places
                .width()
                .max(listed)
                .max(header.as_ref().map_or(first.map_or(0, Cells::width), Cells::len)),
            weighted: places[Role::Weight].is_some_and(has_weight),
            trailing_separator: !declared && rows.iter().all(|row| row.width() < row.len()),
            arrow: unnamed::arrow(&preview).filter(|_| !declared).map(String::from),
            if_zero: (!declared)
                .then(|| unnamed::question_first_column(&preview, sample.whole, report))
                .flatten(),
            if_named_rows: header
                .as_ref()
                .filter(|header| rows.iter().all(|row| row.len() == header.len() + 1))
                .map(|header| format!("_,{}", places.listed(header.len()))),
            header: header.clone(),
        };
        Ok((dialect, mapping))
    }

    /// The rows that the fast path may take, if the columns are in an order that it knows.
    pub fn plain_shape(&self, mapping: &Mapping) -> Option<Shape> {
        let (purpose, options, places) = (mapping.purpose, &mapping.options, mapping.roles.places);
        let (lead, first) = match places[Role::Operation] {
            None => (Lead::Nothing, 0),
            Some(0) if purpose == Purpose::Stream => (Lead::Operation, 1),
            Some(_) => return None,
        };
        let extra = |at| match places.role_at(at) {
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
            points: mapping.comma != Comma::Decimal,
        };
        ([places[Role::Source], places[Role::Target]] == [Some(first), Some(first + 1)]).then_some(shape)
    }
}

fn roles(
    preview: &Preview,
    usual: Option<&[Role]>,
    sample: &Sample,
    report: &mut Reporter,
) -> Result<Roles, Fault> {
    if let Some(roles) = Roles::find(preview, report)? {
        return Ok(roles);
    } else if names_a_column(preview.options) && !preview.rows.is_empty() {
        let names: Vec<_> =
            chosen_headers(preview.options).iter().map(|(_, name)| format!("`{}`", shown(name))).collect();
        let cure = format!("check the names in {}, or give the columns by position", preview.purpose.flag());
        return Err(Fault::new(format!("there is no header with {}", names.join(" and ")), cure));
    }
    let mut places =
        usual.map_or_else(|| unnamed::by_convention(preview, &sample.comments, report), Places::in_order);
    chosen_headers(preview.options)
        .iter()
        .filter(|(role, _)| !role.is_end())
        .for_each(|(role, _)| places[*role] = None);
    Ok(Roles { places, declared: usual.is_some(), guessed_operations: false })
}

/// Whether tabs in a row of numbers only line it up, alone or together with spaces.
fn is_aligned(line: &str, separator: Separator) -> bool {
    let (cells, words) = (Cells::of(line, separator), Cells::of(line, Separator::Blanks));
    let is_plain = |(at, word)| is_placeholder(word) || at == 0 && operation(word, false).is_some();
    let is_ragged = cells.iter().take(2).any(|cell| cell.is_empty() || cell.contains(' '));
    separator == Separator::Tab && is_ragged && words.iter().enumerate().all(is_plain)
}
