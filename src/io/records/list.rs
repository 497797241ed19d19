//! The columns of seeds and of lists of vertices.

use super::columns::{Places, Role, simplified};
use super::words::{IDENTIFIERS, has_any, is_in, is_index, words};
use crate::io::text::Cells;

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
    row.width() > 1 && is_index(row.get(0)) && row.get(0).len() != "index".len()
        || row.iter().any(names_an_id)
        || is_pair
}

/// The vertex's column as the source, and the label's as the target.
pub(in crate::io) fn list_places(header: &Cells) -> Places {
    let has = |list: &'static str| move |&at: &usize| has_any(&words(header.get(at)), list);
    let named = || (0..header.len()).filter(|&at| !is_index(header.get(at)));
    let unlike_labels = || named().filter(|at| !has(LABEL_WORDS)(at));
    let by_words = || unlike_labels().find(has(IDENTIFIERS)).or_else(|| unlike_labels().next());
    // With no other, the index holds the vertices.
    let vertex = vertex_column(header).or_else(by_words).unwrap_or(0);
    let others = || named().filter(|&at| at != vertex);
    let mut places = Places::default();
    places[Role::Source] = Some(vertex);
    places[Role::Target] = label_column(header)
        .filter(|&at| at != vertex)
        .or_else(|| others().find(has(LABEL_WORDS)))
        .or_else(|| others().next());
    places
}
