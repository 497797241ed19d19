//! Notes on columns that are not read, and look as if they change what the rows mean.

use super::columns::{Places, Purpose, Role};
use super::field::{Field, Record};
use super::layout::undoes;
use super::preview::Preview;
use super::suspect::{Kind, MAX_VALUES, Suspect, kind_of, stands_for_never};
use super::words::{SERIALS, has_any, is_in, is_index, words};
use crate::io::text::{Reporter, shown};
use crate::io::time::is_instant;
use crate::io::{Task, Weights};

struct Column {
    at: usize,
    suspect: Suspect,
    /// The flag that would make it the operations, unless the user has settled those.
    flag: Option<String>,
    /// The latest value, if it was an integer. It spares printing each.
    latest: Option<i64>,
}

/// Follows the suspect columns through the whole input, as a first deletion may come late.
pub(in crate::io) struct PassedOver {
    watched: Vec<Column>,
    purpose: Purpose,
    /// Whether another column holds the operations, and whether its updates say what they replace.
    has_operations: bool,
    has_envelopes: bool,
    asks_for_directions: bool,
    asks_for_a_unit: bool,
}

impl PassedOver {
    pub fn new(preview: &Preview, places: &Places, report: &mut Reporter) -> PassedOver {
        let options = preview.options;
        let mut this = PassedOver {
            watched: Vec::new(),
            purpose: preview.purpose,
            has_operations: places[Role::Operation].is_some(),
            has_envelopes: options.has_envelopes,
            asks_for_directions: !options.undirected && !preview.purpose.is_list(),
            asks_for_a_unit: options.times && places[Role::Time].is_some() && options.time_unit.is_none(),
        };
        if preview.header.is_some() {
            // Weights of 1 and -1 that nothing reads may be operations.
            let is_unread = |role| {
                role == Role::Weight
                    && options.weights == Weights::Ignore
                    && preview.purpose == Purpose::Stream
            };
            let mut unread =
                Vec::from_iter((0..preview.width()).filter(|&at| places.role_at(at).is_none_or(is_unread)));
            // Of each kind there is one note, and a telling name is the better evidence.
            unread.sort_by_cached_key(|&at| kind_of(preview.name(at)).is_none());
            unread.into_iter().for_each(|at| this.add(preview, places, at, report));
            question_weights(preview, places, report);
        }
        this
    }

    pub fn add(&mut self, preview: &Preview, places: &Places, at: usize, report: &mut Reporter) {
        let (name, values) = (preview.name(at), preview.distinct(at));
        if preview.options.filters.iter().any(|filter| filter.column.eq_ignore_ascii_case(name)) {
            return;
        }
        if self.purpose == Purpose::Stream && !values.is_empty() && is_former_end(preview, places, at) {
            report.note("former end", preview.line, || {
                format!(
                    "`{}` is not read, so an edge that a row replaces stays; write a row that deletes it",
                    shown(name)
                )
            });
        }
        let is_settled =
            preview.is_chosen(Role::Operation) || self.has_operations && preview.is_by_position();
        let flag = (!is_settled).then(|| preview.flag_for_operations(name));
        let values = values.into_iter().take(MAX_VALUES + 1).map(String::from).collect();
        let kind = kind_of(name).or_else(|| is_end_of_validity(preview, at).then_some(Kind::Ended));
        let undoes = !self.purpose.is_list() && undoes(preview, places, at);
        let column =
            Column { at, suspect: Suspect { name: name.into(), kind, values, undoes }, flag, latest: None };
        self.question(&column, preview.line, report);
        if (kind.is_some() || column.suspect.has_only_additions()) && self.watched.len() < 16 {
            self.watched.push(column);
        }
    }

    #[inline]
    pub fn watch(&mut self, record: &impl Record, line: u64, report: &mut Reporter) {
        for index in 0..self.watched.len() {
            let column = &mut self.watched[index];
            let (field, values) = (record.field(column.at), &mut column.suspect.values);
            let is_repeat =
                matches!(field, Field::Integer(number) if column.latest.replace(number) == Some(number));
            if is_repeat || field.is_empty() || values.len() > MAX_VALUES {
                continue;
            }
            let value = field.text();
            if !values.iter().any(|seen| seen.eq_ignore_ascii_case(&value)) {
                values.push(value.into());
                self.question(&self.watched[index], line, report);
            }
        }
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.watched.iter().filter(|column| column.suspect.values.len() <= MAX_VALUES).map(|column| column.at)
    }

    fn question(&self, Column { suspect, flag, .. }: &Column, line: u64, report: &mut Reporter) {
        if let Some(remark) = suspect.remark_on_directions().filter(|_| self.asks_for_directions) {
            report.note("direction", line, || remark);
        }
        if let Some(remark) = suspect.remark_on_unit().filter(|_| self.asks_for_a_unit) {
            report.note("unit", line, || remark);
        }
        let (Some(flag), name) = (flag, shown(&suspect.name)) else { return };
        let is_stream = self.purpose == Purpose::Stream;
        if self.purpose.is_list() {
            let marks_some = suspect.mark().is_some() || suspect.kind == Some(Kind::Action);
            if marks_some {
                report.note("deleted", line, || {
                    format!("`{name}` is not read, so every row counts; remove any that it marks as gone")
                });
            }
        } else if !self.has_operations {
            if let Some((kind, hint)) = suspect.hint_on_deletions(flag, is_stream) {
                report.note(kind, line, || {
                    format!("`{name}` is not read, so every row is an addition; {hint}")
                });
            }
        } else if let Some(mark) = suspect.mark() {
            // An envelope's update deletes the edge that no longer meets a condition.
            let replaces = is_stream && !self.has_envelopes;
            let (mark, hint) = (shown(mark), suspect.hint_on_state(flag, replaces));
            let caveat = if replaces { ", which reads it in place of the operations" } else { "" };
            report
                .note("deleted", line, || format!("`{name}` says `{mark}`, but is not read; {hint}{caveat}"));
        }
    }
}

/// Whether a column is named for what an end was before its row, as `old.dst` is beside `data.dst`.
fn is_former_end(preview: &Preview, places: &Places, at: usize) -> bool {
    let (marks, rest): (Vec<_>, Vec<_>) =
        words(preview.name(at)).into_iter().partition(|word| is_in(word, "old prev previous former before"));
    let mut ends = [Role::Source, Role::Target].into_iter().filter_map(|end| places[end]);
    !marks.is_empty() && !rest.is_empty() && ends.any(|end| words(preview.name(end)).ends_with(&rest))
}

/// Whether a column holds the times at which edges end, and none for those that still hold.
fn is_end_of_validity(preview: &Preview, at: usize) -> bool {
    let has_gaps = preview.rows.iter().any(|row| row.get(at).is_empty() || stands_for_never(row.get(at)));
    has_gaps
        && has_any(&words(preview.name(at)), "end ended until to closed expires")
        && preview.values(at).any(is_instant)
        && preview.all(at, |cell| is_instant(cell) || stands_for_never(cell))
}

fn question_weights(preview: &Preview, places: &Places, report: &mut Reporter) {
    let options = preview.options;
    if options.weights != Weights::Check && options.task != Task::Inspect
        || places[Role::Weight].is_some()
        || preview.is_chosen(Role::Weight)
        || preview.purpose.is_list()
    {
        return;
    }
    let is_amount = |&at: &usize| {
        let name = preview.name(at);
        preview.holds_amounts(at)
            && !is_index(name)
            && !has_any(&words(name), "id port")
            && kind_of(name).is_none()
    };
    let rank = |&at: &usize| {
        let words = words(preview.name(at));
        let is_measure =
            has_any(&words, "amount amt price total duration time minutes seconds km bytes count score");
        (places.role_at(at).is_some(), !is_measure, has_any(&words, SERIALS))
    };
    let free = (0..preview.width()).filter(|&at| places.role_at(at).is_none());
    if let Some(at) =
        free.chain(places[Role::Time].filter(|_| !options.times)).filter(is_amount).min_by_key(rank)
    {
        let flag = preview.flag_with(Role::Weight, preview.name(at));
        report.note("weight", preview.line, || {
            format!("no column is a known weight, so none is read; to use one, pass {flag}")
        });
    }
}
