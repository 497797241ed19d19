//! Tells titles and the header from the rows below them.

use crate::Op;
use crate::io::records::{Role, chosen_headers, is_sure_pair, operation, simplified, usual_places};
use crate::io::text::number::{is_placeholder, looks_numeric};
use crate::io::text::{Cells, SampleLine, Separator};
use crate::io::{Format, ReadOptions};

/// How many lines may stand above the header.
const MAX_TITLES: usize = 12;

/// The top of a file.
pub(super) struct Top {
    pub separator: Separator,
    /// How many sample lines come before the header, or before the rows if there is none.
    pub titles: usize,
    pub header: Option<Cells>,
}

impl Top {
    pub fn find(lines: &[SampleLine], options: &ReadOptions) -> Top {
        let allowed = separators(options);
        // Excel reads a first line `sep=;`.
        let stated = |each: &&Separator| lines[0].text == format!("sep={}", **each as u8 as char);
        if let Some(&separator) = allowed.iter().find(|each| !lines.is_empty() && stated(each)) {
            let top = Top::among(&lines[1..], &[separator], options);
            return Top { titles: top.titles + 1, ..top };
        }
        Top::among(lines, allowed, options)
    }

    fn among(lines: &[SampleLine], allowed: &[Separator], options: &ReadOptions) -> Top {
        let candidates = 0..lines.len().min(MAX_TITLES + 1);
        if options.header != Some(false) {
            for at in candidates.clone() {
                let Some((own, header)) = named_header(&lines[at].text, allowed, options) else { continue };
                // Spaces in a header may stand over tabs in the rows.
                let tabs =
                    own == Separator::Blanks && Separator::vote(&lines[at + 1..], allowed) == Separator::Tab;
                let separator = if tabs { Separator::Tab } else { own };
                let rows = rows(&lines[at + 1..], separator, Some(&header));
                if (options.header.is_some() || !recurs(&header, &rows))
                    && are_titles(&lines[..=at], &header, &rows, separator)
                {
                    return Top { separator, titles: at, header: Some(header) };
                }
            }
        }
        let separator = Separator::vote(lines, allowed);
        let mut rows = split(lines, separator);
        let under_titles = |at: &usize| are_titles(&lines[..=*at], &rows[*at], &rows[at + 1..], separator);
        let mut possible = candidates.clone().filter(under_titles);
        let header = match options.header {
            Some(false) => None,
            given => possible.clone().find(|&at| stands_out(&rows[at], &rows[at + 1..])).or_else(|| {
                let as_wide =
                    |&at: &usize| rows.get(at + 1).is_none_or(|row| row.width() <= rows[at].width());
                given.and_then(|_| {
                    possible.find(|at| rows[*at].filled() > 1 && as_wide(at)).or(candidates.min())
                })
            }),
        };
        match header {
            Some(at) => Top { separator, titles: at, header: Some(rows.swap_remove(at)) },
            None => Top { separator, titles: bare_titles(lines, &rows), header: None },
        }
    }
}

fn separators(options: &ReadOptions) -> &'static [Separator] {
    match options.format {
        Some(Format::Csv) => &[Separator::Semicolon, Separator::Comma],
        Some(Format::Tsv) => &[Separator::Tab],
        _ => &Separator::ALL,
    }
}

pub(super) fn split(lines: &[SampleLine], separator: Separator) -> Vec<Cells> {
    lines.iter().map(|line| Cells::of(&line.text, separator)).collect()
}

/// Those of `lines` that hold a row.
pub(super) fn rows(lines: &[SampleLine], separator: Separator, header: Option<&Cells>) -> Vec<Cells> {
    let lines = lines.iter().filter(|line| header.is_none() || !is_decoration(&line.text));
    let rows = lines.map(|line| Cells::of(&line.text, separator));
    rows.filter(|row| row.width() > 0 && Some(row) != header).collect()
}

/// Whether this is a rule or a count of rows, as a database's shell prints them around a table.
pub(super) fn is_decoration(line: &str) -> bool {
    let counts = |rest: &str| {
        let words = rest.trim_end().trim_start_matches(|c: char| c.is_ascii_digit());
        [" row)", " rows)", " row affected)", " rows affected)"].contains(&words)
    };
    let is_rule = || {
        let mut dashes = line.split(|c| c != '-').filter(|run| !run.is_empty());
        dashes.clone().all(|run| run.len() > 1)
            && (dashes.nth(1).is_some() || line.contains("---") || line == "--")
    };
    line.bytes().all(|byte| b"-+|:,; \t".contains(&byte)) && is_rule()
        || line.strip_prefix('(').is_some_and(counts)
}

/// Whether a pipe has sent a line that could be a row. Waiting for more would delay that row.
pub(in crate::io) fn enough_for_a_stream(lines: &[SampleLine], options: &ReadOptions) -> bool {
    let allowed = separators(options);
    let is_header = |line: &SampleLine| named_header(&line.text, allowed, options).is_some();
    let Some((last, above)) = lines.split_last() else { return false };
    if options.header == Some(false) || above.len() > MAX_TITLES || above.iter().any(is_header) {
        return true;
    }
    let header_is_due = names_a_column(options)
        || options.header.is_some() && above.is_empty() && !opens_with_an_update(lines);
    let is_row = allowed.iter().any(|&separator| Cells::of(&last.text, separator).filled() > 1);
    is_row && !header_is_due && !is_header(last)
}

/// Whether a stream's line names its columns. Most rows are told from that by a glance.
pub(in crate::io) fn looks_like_header(line: &str, options: &ReadOptions) -> bool {
    let lead = line.split([' ', '\t', ',', ';', '|']).next().unwrap_or_default();
    !line.split([' ', '\t', ',', ';']).any(looks_numeric)
        && operation(lead, false).is_none()
        && named_header(line, separators(options), options).is_some()
}

/// Whether a stream plainly has no header. `--header` may have been meant for the graph alone.
pub(in crate::io) fn opens_with_an_update(lines: &[SampleLine]) -> bool {
    match &split(&lines[..lines.len().min(2)], Separator::vote(lines, &Separator::ALL))[..] {
        [first, ..] if is_update(first) && first.iter().any(looks_numeric) => true,
        [first, second] => is_update(first) && is_update(second),
        _ => false,
    }
}

pub(super) fn is_update(row: &Cells) -> bool {
    match operation(row.get(0), false) {
        Some(Op::Add | Op::Delete) => row.width() > 2,
        other => other.is_some() && row.width() > 1,
    }
}

pub(super) fn names_a_column(options: &ReadOptions) -> bool {
    chosen_headers(options).iter().any(|(_, name)| name != "_")
}

/// `line` as a header, if its names alone show it to be one.
fn named_header(line: &str, allowed: &[Separator], options: &ReadOptions) -> Option<(Separator, Cells)> {
    let chosen = chosen_headers(options);
    // Spaces may pad the bars in a header.
    let (bars, others): (Vec<_>, Vec<_>) = allowed.iter().copied().partition(|&each| each == Separator::Bar);
    bars.into_iter().chain(others).map(|separator| (separator, Cells::of(line, separator))).find(
        |(separator, cells)| {
            let places = usual_places(cells, chosen);
            if names_a_column(options) {
                return cells.len() > 1
                    && chosen.iter().all(|(role, name)| places[*role].is_some() || name == "_");
            }
            // Neither `edges from A to B` nor `a source target` is a header.
            let is_prose = *separator == Separator::Blanks && 2 * places.count() <= cells.len();
            let is_row = operation(cells.get(0), false).is_some() || cells.iter().any(looks_numeric);
            let is_led = places[Role::Source].or(places[Role::Target]).is_some();
            let is_worded = || {
                (*separator != Separator::Blanks || cells.len() == 2 || line.contains('_'))
                    && is_sure_pair(cells)
            };
            // What pandas writes over a frame made of tuples.
            let is_numbered = cells.len() > 2
                && cells.get(0).is_empty()
                && cells.iter().skip(1).zip(0..).all(|(cell, at)| cell.parse() == Ok(at));
            places.count() >= 2 && is_led && !is_prose && (!is_row || places.count() > 3)
                || !is_row && is_worded()
                || is_numbered
        },
    )
}

/// Whether a supposed header's names come up again below it, as those of vertices would.
pub(super) fn recurs(header: &Cells, rows: &[Cells]) -> bool {
    let names: hashbrown::HashSet<_> = header.iter().filter(|name| !name.is_empty()).collect();
    let mut others = rows.iter().filter(|row| *row != header);
    // Among many rows with numbers, one vertex called `source` proves nothing.
    let is_wordy = |row: &Cells| {
        !row.iter().any(looks_numeric)
            || !header.get(0).is_empty() && header.iter().all(|c| simplified(c).len() < 3)
    };
    others.any(|row| row.iter().any(|cell| names.contains(cell)) && is_wordy(row))
}

/// Whether `first` has only words, and one of them stands over a column of numbers.
pub(super) fn stands_out(first: &Cells, rows: &[Cells]) -> bool {
    let rows = &rows[..rows.len().min(20)];
    let is_value = |cell| looks_numeric(cell) || is_placeholder(cell);
    let over_numbers = |at: usize| {
        let column = || rows.iter().map(|row| row.get(at)).filter(|cell| !cell.is_empty());
        // In the columns after the names, `$3` and `12 km` count as numbers.
        let has_digit = |cell: &str| cell.contains(char::is_numeric);
        let is_number =
            |cell: &str| looks_numeric(cell) || at > 1 && has_digit(cell) && !has_digit(first.get(at));
        !first.get(at).is_empty()
            && column().any(is_number)
            && column().all(|cell| is_number(cell) || is_placeholder(cell))
    };

    let name_recurs =
        |row: &Cells| row.iter().any(|cell| !cell.is_empty() && first.iter().take(2).any(|n| n == cell));
    let Some(next) = rows.first() else { return false };
    let fits_over_rows =
        next.width() <= first.width() && rows.iter().any(|row| first.filled() <= row.len() + 1);
    let is_a_row = first.iter().any(is_value)
        || is_update(first) && is_update(next)
        || rows.iter().any(|row| name_recurs(row) && row != first);
    fits_over_rows && !is_a_row && (0..first.len()).any(over_numbers)
}

/// Whether all of `lines` but the last, which is `header`, are unlike the rows.
fn are_titles(lines: &[SampleLine], header: &Cells, rows: &[Cells], separator: Separator) -> bool {
    let Some((own, above)) = lines.split_last() else { return true };
    let numbers_below = rows.first().is_some_and(|row| row.iter().any(looks_numeric));
    (0..).zip(above).all(|(at, line)| {
        let cells = Cells::of(&line.text, separator);
        let set_apart = own.number - line.number > (above.len() - at) as u64;
        let is_like_a_row = cells.iter().take(2).all(looks_numeric);
        let is_wordy = numbers_below && !cells.iter().any(looks_numeric);
        !is_like_a_row && (set_apart || is_wordy || cells.filled() != header.filled())
    })
}

/// How many lines of prose stand above rows of numbers that have no header.
fn bare_titles(lines: &[SampleLine], rows: &[Cells]) -> usize {
    let is_numeric = |row: &Cells| {
        row.len() > 1 && row.iter().skip(1).take(2).all(looks_numeric) && {
            looks_numeric(row.get(0)) || operation(row.get(0), false).is_some()
        }
    };
    let Some(first) = rows.iter().take(MAX_TITLES + 1).position(is_numeric) else { return 0 };
    let is_prose = |at: usize| {
        let (cells, set_apart) = (&rows[at], lines[first].number - lines[at].number > (first - at) as u64);
        let is_words = !cells.iter().take(2).any(looks_numeric) && operation(cells.get(0), false).is_none();
        let is_edge = cells.filled() == 2 || cells.filled() == 3 && looks_numeric(cells.get(2));
        is_words && !is_edge && (set_apart || lines[at].text.trim().contains(' '))
    };
    if (0..first).all(is_prose) { first } else { 0 }
}
