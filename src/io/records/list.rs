//! The columns of seeds and of lists of vertices.

use super::columns::{Places, Purpose, Role, simplified};
use super::preview::Preview;
use super::words::{IDENTIFIERS, has_any, is_in, is_index, words};
use crate::io::text::{Cells, Reporter, shown};
use crate::io::time::is_date;

const VERTEX_HEADERS: &str = "vertex id node vertexid nodeid vertices nodes name";
const LABEL_HEADERS: &str = "label class category group community";
/// Words that name a label only in a row that is known to be a header.
const LABEL_WORDS: &str = "label class category group community type kind tag cluster";

/// The column with the best of `names`.
fn position(header: &Cells, names: &str) -> Option<usize> {
    let cells: Vec<_> = header.iter().map(simplified).collect();
    names.split(' ').find_map(|name| cells.iter().position(|cell| cell == name))
}

/// The column that has a usual name for the vertex.
pub(in crate::io) fn vertex_column(header: &Cells) -> Option<usize> {
    position(header, VERTEX_HEADERS)
}

pub(in crate::io) fn label_column(header: &Cells) -> Option<usize> {
    position(header, LABEL_HEADERS)
}

/// Whether a first row is a header by its words, or by the unnamed index that pandas and R write.
pub(in crate::io) fn is_sure_list_header(row: &Cells) -> bool {
    let names_an_id = |cell| match &words(cell)[..] {
        [first, .., last] => {
            is_in(last, "id address")
                && first.chars().all(char::is_alphabetic)
                && !cell.contains(char::is_numeric)
        }
        _ => false,
    };
    let is_pair = is_in(&simplified(row.get(0)), "account address user host ip seed")
        && is_in(&simplified(row.get(1)), LABEL_WORDS);
    let names_a_kind =
        is_in(&simplified(row.get(0)), "account address username email wallet ipaddress hostname");
    names_a_kind
        || row.width() > 1 && is_index(row.get(0)) && row.get(0).len() != "index".len()
        || row.iter().any(names_an_id)
        || is_pair
}

/// The vertex's column as the source, and the label's as the target. A note tells of any doubt about the first.
pub(in crate::io) fn list_places(preview: &Preview, header: &Cells, report: &mut Reporter) -> Places {
    let has = |at: usize, list| has_any(&words(header.get(at)), list);
    let named = || (0..header.len()).filter(|&at| !is_index(header.get(at)));
    let is_fit = |&at: &usize| {
        !has(at, LABEL_WORDS) && !has(at, "time timestamp ts") && !preview.holds_no_vertices(at)
    };
    let repeats = |at| preview.distinct(at).len() < preview.values(at).count();
    let identifying = || named().filter(is_fit).filter(|&at| has(at, IDENTIFIERS));
    let by_words = || identifying().min_by_key(|&at| (repeats(at), !has(at, "id")));
    // pandas writes a series as its index, which holds the vertices, and its values.
    let is_series = header.len() == 2
        && is_index(header.get(0))
        && !preview.counts_rows(0, 0)
        && !preview.counts_rows(0, 1);
    let first = || named().find(is_fit).filter(|_| !is_series || preview.purpose != Purpose::Seeds);
    let usual = vertex_column(header);
    let vertex = usual.or_else(by_words).or_else(first).unwrap_or(0);
    let is_bare = is_in(&simplified(header.get(vertex)), "id name");
    let is_row_number = preview.counts_rows(vertex, 0) || preview.counts_rows(vertex, 1);
    let is_rival = |&at: &usize| at != vertex && !repeats(at) && (is_row_number || !has(vertex, "id"));
    if usual.is_none() || is_bare && identifying().any(|at| is_rival(&at)) {
        let (name, names) = (shown(header.get(vertex)), preview.listed());
        report.note("header", preview.line, || {
            format!("the header has {names}, and the vertices are taken from `{name}`; if they are elsewhere, call that column `vertex`")
        });
    }
    let others = || named().filter(|&at| at != vertex);
    let mut places = Places::default();
    places[Role::Source] = Some(vertex);
    places[Role::Target] = label_column(header)
        .filter(|&at| at != vertex)
        .or_else(|| others().find(|&at| has(at, LABEL_WORDS)))
        .or_else(|| others().min_by_key(|&at| preview.all(at, is_date)))
        .filter(|_| preview.purpose == Purpose::Seeds);
    places
}
