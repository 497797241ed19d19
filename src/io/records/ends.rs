//! Finds the two columns of a header that hold an edge's ends, by their words.
//!
//! A header such as `from_stop_id` is a marker, `from`, and a stem, `stop id`. The ends are two columns
//! whose markers belong together and whose stems agree.

use super::words::{IDENTIFIERS, has_any, is_in, words};
use crate::io::text::Cells;
use Family::{Measured, Ordered, Plain, Unordered};

/// How far a pair of markers can be trusted.
#[derive(Clone, Copy, PartialEq)]
enum Family {
    /// They leave no doubt, and may be mixed with those of another such pair.
    Plain,
    Ordered,
    /// They mark amounts as often, as in `debit` and `dep_delay`.
    Measured,
    /// Fields disagree on which is the source, so the file's order stands.
    Unordered,
}

/// The markers of sources and of their targets.
const MARKERS: [(&str, &str, Family); 30] = [
    ("src source", "dst target tgt dest destination", Plain),
    ("from", "to", Plain),
    ("origin orig originator", "dest destination resp beneficiary", Plain),
    ("sender", "receiver recipient beneficiary", Plain),
    ("payer", "payee", Plain),
    ("caller", "callee", Plain),
    ("follower", "followee followed following", Plain),
    ("citing", "cited", Plain),
    ("u", "v", Ordered),
    ("start", "end", Ordered),
    ("calling", "called", Ordered),
    ("predecessor", "successor", Ordered),
    ("exporter", "importer", Ordered),
    ("debit debtor", "credit creditor", Measured),
    ("departure dep", "arrival arr", Measured),
    ("init f", "term t", Measured),
    ("upstream", "downstream", Measured),
    ("parent", "child", Unordered),
    ("client", "server", Unordered),
    ("buyer", "seller", Unordered),
    ("lender", "borrower", Unordered),
    ("pickup pu", "dropoff do", Ordered),
    ("subject", "object", Ordered),
    ("head", "tail", Unordered),
    ("s", "d", Ordered),
    ("left", "right", Unordered),
    ("first", "second", Ordered),
    ("a", "b", Unordered),
    ("1", "2", Ordered),
    ("i", "j", Unordered),
];

/// Words for what many ends share.
const GROUPS: &str = "bank branch country region city zone system chain network agency route trip";

/// Words for what an end has, rather than is.
const ATTRIBUTES: &str = "time date datetime timestamp ts at year month day hour port lat latitude lon lng long \
    longitude x y z balance amount value price currency bytes pkts packets count type label weight score valid effective";

#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub source: usize,
    pub target: usize,
    /// Lower is better.
    rank: (bool, u8, usize),
    /// Whether no row of vertices is likely to look so.
    is_sure: bool,
}

impl Pair {
    /// Whether the words say which end is the source.
    pub fn is_plain(&self) -> bool {
        !self.rank.0
    }

    /// Whether the words say that the columns identify their ends.
    pub fn identifies(&self) -> bool {
        self.rank.1 < 2
    }
}

/// A column's words without one of `markers`, and whether that was a word of its own: in `srcaddr` it is not.
fn stem(words: &[String], markers: &str) -> Option<(Vec<String>, bool)> {
    let mut stem = words.to_vec();
    let is_word = if let Some(at) = words.iter().position(|word| is_in(word, markers)) {
        stem.remove(at);
        true
    } else {
        let (first, is_known) =
            (words.first()?, |rest: &&str| rest.len() > 1 && (is_in(rest, IDENTIFIERS) || *rest == "name"));
        let joined = |marker: &str| {
            first
                .strip_prefix(marker)
                .or(first.strip_suffix(marker))
                .filter(|rest| is_known(rest) || marker.len() > 2 && rest.len() > 2)
        };
        stem[0] = markers.split(' ').find_map(joined)?.into();
        false
    };
    Some((stem, is_word))
}

/// Whether a column of these words could be one of a pair.
#[cfg(feature = "parquet")]
pub(super) fn is_marked(words: &[String]) -> bool {
    MARKERS.iter().any(|(source, target, _)| stem(words, source).or_else(|| stem(words, target)).is_some())
}

fn quality(stem: &[String]) -> u8 {
    match stem {
        _ if has_any(stem, ATTRIBUTES) => 4,
        _ if has_any(stem, GROUPS) => 3,
        _ if stem.is_empty() || has_any(stem, "id ids") => 0,
        _ if has_any(stem, IDENTIFIERS) => 1,
        _ => 2,
    }
}

/// Names of vertices, such as `src1` or `source_a`, are numbered or lettered.
fn could_be_a_name(stem: &[String]) -> bool {
    stem.iter().any(|word| word.len() == 1 && word != "h" || word.starts_with(char::is_numeric))
}

/// The pairs among the `usable` columns, best first. A `port` or a `currency` is an end only if it `holds_names`.
pub(super) fn pairs(
    header: &Cells,
    usable: impl Fn(usize) -> bool,
    holds_names: impl Fn(usize) -> bool,
) -> Vec<Pair> {
    let columns: Vec<_> =
        (0..header.len().min(1000)).filter(|&at| usable(at)).map(|at| (at, words(header.get(at)))).collect();
    let marked = |markers| {
        let marked = columns.iter().filter_map(|(at, words)| Some((*at, stem(words, markers)?)));
        Vec::from_iter(
            marked.filter(|(at, (stem, _))| !has_any(stem, ATTRIBUTES) || holds_names(*at)).take(32),
        )
    };
    let (mut pairs, mut sources, mut targets) = (Vec::new(), Vec::new(), Vec::new());
    for (place, (of_source, of_target, family)) in MARKERS.into_iter().enumerate() {
        let (from, to, is_plain) = (marked(of_source), marked(of_target), family == Plain);
        for (source, (stem, _)) in &from {
            let Some(&(target, _)) = to.iter().find(|(at, (other, _))| at != source && other == stem) else {
                continue;
            };
            // `col1`, `col2` and `col3` are a series, and no pair.
            let is_series = is_in(of_source, "first a 1 i")
                && marked("third c 3 k").iter().any(|(_, (other, _))| other == stem);
            // Bare numbers are what pandas calls columns without names.
            let is_series = is_series || of_source == "1" && stem.is_empty();
            let names_a_vertex = of_source.len() > 1 && (has_any(stem, IDENTIFIERS) || has_any(stem, "name"));
            let is_sure = (is_plain || names_a_vertex) && !could_be_a_name(stem);
            let is_measure = family == Measured && !has_any(stem, IDENTIFIERS) && !holds_names(*source);
            let is_turned = family == Unordered && target < *source;
            let (source, target) = if is_turned { (target, *source) } else { (*source, target) };
            pairs.extend((!is_series && !is_measure).then_some(Pair {
                source,
                target,
                rank: (!is_plain || quality(stem) == 4, quality(stem), place),
                is_sure,
            }));
        }
        if is_plain {
            sources.extend(from);
            targets.extend(to);
        }
    }
    // Stems may differ, as in `sender_id` and `recipient_account`, if each end has one best column.
    let best = |mut columns: Vec<(usize, (Vec<String>, bool))>| {
        columns.retain(|(_, (stem, is_word))| *is_word && quality(stem) < 4);
        columns.sort_by_key(|(at, (stem, _))| (quality(stem), *at));
        columns.dedup_by_key(|(at, _)| *at);
        let mut ranked =
            columns.into_iter().map(|(at, (stem, _))| (at, quality(&stem), could_be_a_name(&stem)));
        ranked.next().filter(|first| ranked.next().is_none_or(|second| first.1 < second.1))
    };
    if let (Some(source), Some(target)) = (best(sources), best(targets))
        && source.0 != target.0
        && !pairs.iter().any(Pair::is_plain)
    {
        let is_sure = source.1.max(target.1) < 2 && !source.2 && !target.2;
        pairs.push(Pair { source: source.0, target: target.0, rank: (!is_sure, 3, 0), is_sure });
    }
    pairs.sort_by_key(|pair| (pair.rank, pair.source));
    pairs.dedup_by_key(|pair| (pair.source, pair.target));
    pairs
}

/// Whether two of these cells so plainly name an edge's ends that the row must be a header.
pub(in crate::io) fn is_sure_pair(cells: &Cells) -> bool {
    let is_triple = cells.iter().any(|cell| is_in(&cell.to_lowercase(), "relation predicate"));
    let names_an_id = |at| {
        !cells.get(at).contains(char::is_numeric)
            && matches!(&words(cells.get(at))[..], [_, .., last] if last == "id")
    };
    cells.len() > 1
        && (names_an_id(0) && names_an_id(1)
            || pairs(cells, |_| true, |_| true).iter().any(|pair| pair.is_sure || is_triple))
}
