//! The columns of rows without a header: source, target and weight, after any operation.

use super::header::{self, is_update};
use crate::io::records::{
    Places, Preview, Purpose, Role, Roles, is_sure_pair, layout, operation_column, worded_column,
};
use crate::io::text::number::{is_integer, is_placeholder, looks_numeric};
use crate::io::text::{Cells, Reporter, Separator, shown};
use crate::io::time::{is_date, is_instant};
use crate::io::{Task, Weights};

const ARROWS: [&str; 8] = ["->", "-->", "=>", "→", "--", "<->", "<-", "←"];

/// The arrow that stands between the ends of every row.
pub(super) fn arrow<'a>(preview: &Preview<'a>) -> Option<&'a str> {
    let first = preview.rows.first().filter(|row| row.width() > 2)?.get(1);
    (ARROWS.contains(&first)
        && preview.rows.iter().filter(|row| row.get(1) == first).count() * 2 > preview.rows.len())
    .then_some(first)
}

/// Notes whatever suggests that the convention does not hold.
pub(super) fn by_convention(preview: &Preview, comments: &[String], report: &mut Reporter) -> Places {
    use Role::{Operation, Source, Target, Weight};
    let Preview { rows, purpose, options, line, .. } = *preview;
    if let Some(arrow) = arrow(preview) {
        if matches!(arrow, "--" | "<->") && !options.undirected {
            report.note("direction", line, || {
                format!("`{arrow}` is read one way; --undirected makes every edge go both ways")
            });
        }
        let mut places = Places::default();
        let source = if matches!(arrow, "<-" | "←") { 2 } else { 0 };
        (places[Source], places[Target], places[Weight]) = (Some(source), Some(2 - source), Some(3));
        return places;
    }
    let has_given_words = rows.first().is_some_and(|row| options.ops.has(row.get(0)));
    let places = match has_given_words || has_operations(rows) {
        true if purpose == Purpose::Stream => Places::in_order(&[Operation, Source, Target, Weight]),
        _ => Places::in_order(&[Source, Target, Weight]),
    };
    // A stream that needs times is refused, with a hint that covers all its columns.
    let is_refused = purpose == Purpose::Stream && options.times && options.task != Task::Inspect;
    let is_csv = report.found.separator == Some(Separator::Comma.plural());
    let remark = commented(preview, &places, comments).or_else(|| doubt(preview, &places, is_csv));
    if let Some(remark) = remark.filter(|_| !is_refused) {
        report.note("columns", line, || remark);
    }
    places
}

/// A remark if a comment above the rows names their columns, as NumPy's and Zeek's do, and in another order.
fn commented(preview: &Preview, usual: &Places, comments: &[String]) -> Option<String> {
    let names = |comment: &String| {
        let text = comment.trim_start_matches([' ', '#', '%']);
        let text =
            ["fields", "Fields:"].iter().find_map(|lead| text.strip_prefix(lead)).unwrap_or(text).trim();
        let mut headers = Separator::ALL.into_iter().map(|separator| Cells::of(text, separator));
        headers.find(|header| header.len() == preview.width() && is_sure_pair(header))
    };
    let header = comments.iter().rev().find_map(names)?;
    let named = Preview { header: Some(&header), ..*preview };
    let places = Roles::find(&named, &mut Reporter::new("", &Default::default())).ok()??.places;
    let is_misread = |role: Role| places[role] != usual[role];
    let is_weight_misread = preview.options.weights == Weights::Check
        && header.len() > 2
        && places.role_at(2).is_some()
        && is_misread(Role::Weight);
    ([Role::Source, Role::Target, Role::Operation].into_iter().any(is_misread) || is_weight_misread).then(|| {
        let (flag, list) = (preview.purpose.flag(), places.listed(header.len()));
        format!("a comment names the columns in another order than they are read; to follow it, pass {flag} {list}")
    })
}

fn doubt(preview: &Preview, places: &Places, is_csv: bool) -> Option<String> {
    let (Preview { rows, purpose, options, .. }, flag) = (*preview, preview.purpose.flag());
    let (first, rest) = rows.split_first()?;
    let (leading, third) = (places[Role::Operation], first.get(places.width() - 1));
    let is_text = |cell: &str| !cell.is_empty() && !looks_numeric(cell) && !is_placeholder(cell);
    let gives_stream_away = |row: &Cells| is_numeric_update(row) || !rest.is_empty() && is_text(row.get(2));
    let is_stream = rows.iter().all(is_update) && rows.iter().any(gives_stream_away);
    let is_constant_word = |&at: &usize| {
        let others_agree = looks_numeric(first.get(1 - at)) == looks_numeric(first.get(2));
        leading.is_none()
            && !rest.is_empty()
            && first.width() > 2
            && others_agree
            && is_text(first.get(at))
            && preview.distinct(at).len() == 1
    };
    let operations = operation_column(preview)
        .filter(|&at| leading.is_none() && (purpose == Purpose::Stream || !preview.all(at, looks_numeric)));
    let worded = worded_column(preview).filter(|_| leading.or(operations).is_none());
    let ops = worded.as_ref().map_or(String::new(), |(_, flag)| format!(" {flag}"));
    let operations = operations.or(worded.map(|(at, _)| at));
    let guess = |is_timed| layout(preview, leading.or(operations), is_timed);
    Some(if purpose == Purpose::Graph && is_stream {
        "these rows look like updates, but are read as source, target, weight; pass them with --stream".into()
    } else if let Some(at) = operations {
        let (flag, list) = (purpose.flag_as_stream(), guess(false));
        format!("every row is an addition; if column {} holds operations, pass {flag} {list}{ops}", at + 1)
    } else if third.starts_with('{') {
        return None;
    } else if let Some(at) = (0..2).find(is_constant_word) {
        format!(
            "`{}` stands in every row, and is read as a vertex; if it is none, pass {flag} {}",
            shown(first.get(at)),
            guess(false)
        )
    } else if first.width() > 2 && holds_times(preview, 0) && !holds_times(preview, 1) {
        format!("the first column is read as a vertex; if it is the time, pass {flag} {}", guess(true))
    } else if leading.is_none() && is_text(third) && has_relations(preview) {
        format!("the second column is read as a vertex; if it names a relation, pass {flag} src,_,dst")
    } else if is_csv && options.header.is_none() && has_numbered_columns(first, rest) {
        "read as an edge; if it numbers the columns, as pandas does, pass --header".into()
    } else if is_csv && has_index(preview) {
        let list = if first.width() > 3 { "_,src,dst,weight" } else { "_,src,dst" };
        format!("the first column is read as a vertex; if it numbers the rows, pass {flag} {list}")
    } else if is_text(third) && options.weights != Weights::Check {
        let or = if first.iter().any(looks_numeric) { "" } else { ", or --header if this row is one" };
        format!(
            "`{}` is not read; if it is part of a name, quote the name, or else pass {flag}{or}",
            shown(third)
        )
    } else if looks_timed(preview, places.width() - 1) {
        format!("the weights look like times; if they are, say so with {flag} {}", guess(true))
    } else if first.width() > places.width() {
        let (read, all) = (places.width(), first.width());
        format!(
            "only the first {read} of {all} columns are read; {flag} chooses others, as in {}",
            guess(false)
        )
    } else if options.header.is_none() && is_lone_among_words(first, rest) {
        format!("read as an edge; if it is a header, pass --header or {flag}")
    } else {
        return None;
    })
}

/// Notes a first column that may say 1 for an addition and 0 or -1 for a deletion. If it has only ones so
/// far, returns the note, which is due if the first other value is a zero.
pub(super) fn question_first_column(
    preview: &Preview,
    is_whole: bool,
    report: &mut Reporter,
) -> Option<String> {
    let rows = preview.rows;
    let is_sign = |row: &Cells| {
        matches!(row.get(0), "0" | "1" | "+1" | "-1") && row.width() > 2 && !row.get(2).starts_with('{')
    };
    if rows.is_empty() || !rows.iter().all(is_sign) || arrow(preview).is_some() {
        return None;
    }
    let flag = preview.purpose.flag_as_stream();
    let remark = format!(
        "the first column is read as a vertex; if 1 adds and 0 or -1 deletes, pass {flag} {}",
        layout(preview, Some(0), false)
    );
    // A list that is sorted by source begins with zeros and ones too.
    let is_sorted = rows.is_sorted_by_key(|row| row.get(0)) && rows[0].get(0) == "0";
    if rows.iter().all(|row| row.get(0) == "1") {
        return Some(remark);
    } else if !is_sorted || is_whole && preview.purpose == Purpose::Stream {
        report.note("first column", preview.line, || remark);
    }
    None
}

/// Whether the first column holds operations. One bad word at the top must not turn them into names.
fn has_operations(rows: &[Cells]) -> bool {
    let Some(first) = rows.first() else { return true };
    let updates = rows.iter().filter(|row| is_update(row)).count();
    let others_do = 2 * updates > rows.len() || rows.iter().any(is_numeric_update);
    is_update(first) || others_do && !is_integer(first.get(0))
}

/// Whether the names in the first column come up in the third, and not in the second.
fn has_relations(preview: &Preview) -> bool {
    let is_linked = |at| preview.values(at).any(|name| preview.values(0).any(|source| source == name));
    is_linked(2) && !is_linked(1)
}

/// Whether the first row is `0,1,2`, and no other has its names.
fn has_numbered_columns(first: &Cells, rest: &[Cells]) -> bool {
    let has_its_names = |row: &Cells| row.iter().take(2).any(|name| matches!(name, "0" | "1"));
    first.iter().zip(0..).all(|(cell, at)| cell.parse() == Ok(at))
        && !rest.is_empty()
        && !rest.iter().any(has_its_names)
}

/// Whether the first column counts from 0 before two more that could be names. A path counts so too.
fn has_index(preview: &Preview) -> bool {
    let is_long = preview.rows.len() > 4 || preview.rows.len() > 1 && !preview.all(2, looks_numeric);
    is_long
        && preview.width() > 2
        && preview.counts_rows(0, 0)
        && !preview.counts_rows(1, 1)
        && !preview.holds_no_vertices(2)
}

/// Whether a column holds times of recent decades, in a run where that matters.
fn looks_timed(preview: &Preview, at: usize) -> bool {
    let is_time = |row: &Cells| is_instant(row.get(at));
    (preview.options.times || preview.options.weights != Weights::Ignore) && preview.rows.iter().all(is_time)
}

fn holds_times(preview: &Preview, at: usize) -> bool {
    preview.all(at, is_date) || preview.all(at, is_instant) && preview.values(at).is_sorted()
}

fn is_numeric_update(row: &Cells) -> bool {
    is_update(row) && is_integer(row.get(1)) && is_integer(row.get(2))
}

/// Whether the first row's names come up nowhere else, while those of later rows do.
fn is_lone_among_words(first: &Cells, rest: &[Cells]) -> bool {
    let is_linked = |at: usize| header::recurs(&rest[at], &rest[at + 1..]);
    !first.iter().any(looks_numeric) && !header::recurs(first, rest) && (0..rest.len().min(3)).any(is_linked)
}
