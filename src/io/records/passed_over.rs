//! Notes on columns that are not read, and look as if they change what the rows mean.

use super::columns::{Places, Purpose, Role};
use super::field::Record;
use super::ops::{may_delete, operation};
use super::preview::Preview;
use super::words::{has_any, is_in, words};
use crate::Op;
use crate::io::text::number::looks_numeric;
use crate::io::text::{Reporter, quoted, shown};
use crate::io::time::{TimeUnit, is_date};
use crate::io::{Task, Weights};

/// What a column's name suggests.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// `action`: what a row does.
    Action,
    /// `type`: anything, operations and directions included.
    Category,
    /// `diff`: 1 or -1.
    Sign,
    /// `is_deleted`, `deleted_at`.
    Deleted,
    /// `is_active`.
    Active,
    /// `directed`, `oneway`.
    Directed,
    /// `direction`: in, out or both.
    Direction,
    /// `bidirectional`.
    Undirected,
    Unit,
}

pub(super) fn kind_of(name: &str) -> Option<Kind> {
    let words = words(name);
    let is_other = has_any(&words, "id by count name") || words.len() > 4;
    let is_end =
        matches!(&words.concat()[..], "validto" | "validuntil" | "enddate" | "endedat" | "expiresat");
    Some(match words.last()?.as_str() {
        _ if is_other => return None,
        _ if is_end || has_any(&words, "deleted removed retracted tombstone delete") => Kind::Deleted,
        "action" | "op" | "operation" | "change" | "event" | "verb" => Kind::Action,
        "type" | "kind" if has_any(&words, "action op operation change event update row") => Kind::Action,
        "type" | "kind" | "status" | "state" => Kind::Category,
        "direction" | "dir" => Kind::Direction,
        "diff" | "sign" | "delta" => Kind::Sign,
        "active" | "enabled" | "alive" | "valid" | "exists" | "present" | "add" | "added" | "insert"
        | "inserted" => Kind::Active,
        "directed" | "oneway" => Kind::Directed,
        "way" if words[0] == "one" => Kind::Directed,
        "undirected" | "bidirectional" | "mutual" | "symmetric" | "twoway" => Kind::Undirected,
        "unit" | "units" | "timeunit" | "precision" | "resolution" => Kind::Unit,
        _ => return None,
    })
}

/// The words for no and yes that `value` is one of, and whether it is yes.
fn truth(value: &str) -> Option<([&'static str; 2], bool)> {
    let pairs = [["false", "true"], ["0", "1"], ["no", "yes"], ["f", "t"], ["n", "y"]];
    pairs
        .into_iter()
        .find_map(|pair| Some((pair, pair.iter().position(|word| word.eq_ignore_ascii_case(value))? == 1)))
}

/// A column that is not read.
struct Column {
    at: usize,
    name: String,
    kind: Option<Kind>,
    /// The flag that would make it the operations.
    flag: String,
    /// Its distinct values, up to [`MAX_VALUES`].
    values: Vec<String>,
}

const MAX_VALUES: usize = 12;

/// Follows the columns whose names are suspect through the whole input, as a first deletion may come late.
pub(super) struct PassedOver {
    watched: Vec<Column>,
    is_stream: bool,
    asks_for_directions: bool,
    asks_for_a_unit: bool,
}

impl PassedOver {
    pub fn new(preview: &Preview, places: &Places, report: &mut Reporter) -> PassedOver {
        let options = preview.options;
        let mut this = PassedOver {
            watched: Vec::new(),
            is_stream: preview.purpose == Purpose::Stream,
            asks_for_directions: !options.undirected,
            asks_for_a_unit: options.times && places[Role::Time].is_some() && options.time_unit.is_none(),
        };
        if preview.header.is_some() && !preview.purpose.is_list() {
            for at in (0..preview.width()).filter(|&at| places.role_at(at).is_none()) {
                this.add(preview, places, at, report);
            }
            question_weights(preview, places, report);
        }
        this
    }

    pub fn add(&mut self, preview: &Preview, places: &Places, at: usize, report: &mut Reporter) {
        let (name, values) = (preview.name(at), preview.distinct(at));
        if preview.options.filters.iter().any(|filter| filter.column.eq_ignore_ascii_case(name)) {
            return;
        }
        let is_settled = places[Role::Operation].is_some() || preview.is_chosen(Role::Operation);
        let flag = match self.is_stream {
            _ if is_settled => String::new(),
            true => preview.flag_with(Role::Operation, name),
            false => format!(
                "this file with --stream, and {}",
                preview.flag_with(Role::Operation, name).replacen("--", "--stream-", 1)
            ),
        };
        let values = values.into_iter().take(MAX_VALUES + 1).map(String::from).collect();
        let column = Column {
            at,
            name: name.into(),
            kind: kind_of(name).or_else(|| undoes_rows(preview, places, at).then_some(Kind::Sign)),
            flag,
            values,
        };
        self.question(&column, preview.line, report);
        if column.kind.is_some() && self.watched.len() < 16 {
            self.watched.push(column);
        }
    }

    #[inline]
    pub fn watch(&mut self, record: &impl Record, line: u64, report: &mut Reporter) {
        for index in 0..self.watched.len() {
            let column = &mut self.watched[index];
            let field = record.field(column.at);
            if field.is_empty() || column.values.len() > MAX_VALUES {
                continue;
            }
            let value = field.text();
            if !column.values.iter().any(|seen| seen.eq_ignore_ascii_case(&value)) {
                column.values.push(value.into());
                self.question(&self.watched[index], line, report);
            }
        }
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.watched.iter().filter(|column| column.values.len() <= MAX_VALUES).map(|column| column.at)
    }

    fn question(&self, column: &Column, line: u64, report: &mut Reporter) {
        let (name, values) = (shown(&column.name), Vec::from_iter(column.values.iter().map(String::as_str)));
        let is_two_way = |value: &&&str| match column.kind {
            Some(Kind::Directed) => truth(value).is_some_and(|truth| !truth.1),
            Some(Kind::Undirected) => truth(value).is_some_and(|truth| truth.1),
            Some(Kind::Category | Kind::Direction) if is_in(&value.to_lowercase(), "both mutual two-way") => {
                true
            }
            _ => is_in(&value.to_lowercase(), "undirected bidirectional <->"),
        };
        if let Some(value) = values.iter().find(is_two_way).filter(|_| self.asks_for_directions) {
            report.note("direction", line, || {
                format!(
                    "`{name}` says `{}`, but each edge is read one way; --undirected makes all go both ways",
                    shown(value)
                )
            });
        }
        let is_backward =
            |value: &&&str| is_in(&value.to_lowercase(), "in inbound incoming reverse reversed backward <-");
        if let Some(value) = values
            .iter()
            .find(is_backward)
            .filter(|_| column.kind == Some(Kind::Direction) && self.asks_for_directions)
        {
            report.note("direction", line, || {
                let condition = quoted(&format!("{}!={value}", column.name));
                format!("`{name}` says `{}`, but each edge is read from its source; pass --undirected, or --where {condition}", shown(value))
            });
        }
        if let Some(unit) = values.first().and_then(|value| value.parse::<TimeUnit>().ok())
            && self.asks_for_a_unit
            && (column.kind == Some(Kind::Unit) || values.len() == 1 && is_in(values[0], "ms us ns"))
        {
            report.note("unit", line, || {
                format!("`{name}` is not read; if it is the unit of the times, pass --time-unit {unit}")
            });
        }
        if let Some((kind, hint)) = self.deletions(column, &values).filter(|_| !column.flag.is_empty()) {
            report.note(kind, line, || format!("`{name}` is not read, so every row is an addition; {hint}"));
        }
    }

    /// How to apply the deletions that a column may mark, with the kind of that note.
    fn deletions(&self, column: &Column, values: &[&str]) -> Option<(&'static str, String)> {
        let Column { name, kind, flag, .. } = column;
        let filter =
            |condition: String| format!("to leave out what is gone, pass --where {}", quoted(&condition));
        if let Some(kind @ (Kind::Deleted | Kind::Active)) = *kind {
            let hint = match values.first().and_then(|value| truth(value)) {
                Some(([no, yes], _)) => {
                    let (live, gone) = if kind == Kind::Deleted { (no, yes) } else { (yes, no) };
                    match self.is_stream {
                        true => format!(
                            "if `{gone}` deletes, pass {flag} --ops {}",
                            quoted(&format!("add={live}|,delete={gone}"))
                        ),
                        false => filter(format!("{name}!={gone}")),
                    }
                }
                None if kind == Kind::Deleted
                    && values.iter().all(|value| looks_numeric(value) || is_date(value)) =>
                {
                    filter(format!("{name}="))
                }
                None => return None,
            };
            return Some(("deleted", hint));
        }
        let is_known = |value: &&str| operation(value, true).is_some();
        let is_named = matches!(kind, Some(Kind::Action | Kind::Sign));
        let deletes = |value: &&str| match operation(value, true) {
            Some(op) => {
                op == Op::Delete && (value.len() > 1 || is_named || *value == "-" && values.contains(&"+"))
            }
            None => may_delete(value, values),
        };
        let (gone, live): (Vec<&str>, Vec<&str>) = values.iter().copied().partition(deletes);
        let are_known = !values.is_empty() && values.iter().all(is_known);
        if are_known
            && (is_named || !gone.is_empty() && self.is_stream || gone.iter().any(|word| word.len() > 2))
        {
            return Some(("operation", format!("if some delete, pass {flag}")));
        }
        let is_pair =
            values.len() == 2 && gone.len() == 1 && gone[0].to_lowercase().ends_with(&live[0].to_lowercase());
        let ops = |gone: &str| {
            let added = if live.is_empty() { String::new() } else { format!("add={},", live.join("|")) };
            quoted(&format!("{added}delete={gone}"))
        };
        match kind {
            _ if values.len() > MAX_VALUES
                || values.iter().all(|value| looks_numeric(value))
                || values.iter().any(|value| value.len() > 32) =>
            {
                None
            }
            _ if !gone.is_empty() && (is_pair || matches!(kind, Some(Kind::Action | Kind::Category))) => {
                Some((
                    "operation",
                    format!("if `{}` deletes, pass {flag} --ops {}", shown(gone[0]), ops(&gone.join("|"))),
                ))
            }
            Some(Kind::Action) => Some((
                "action",
                format!("if some delete, pass {flag} and say which with --ops add=WORD,delete=WORD"),
            )),
            _ => None,
        }
    }
}

/// Whether a column has only 1 and 0, and a 0 comes for a pair that has had a 1.
fn undoes_rows(preview: &Preview, places: &Places, at: usize) -> bool {
    let (mut added, ends) = (Vec::new(), [Role::Source, Role::Target].map(|end| places[end].unwrap_or(0)));
    preview.all(at, |cell| matches!(cell, "0" | "1"))
        && preview.rows.iter().any(|row| {
            let pair = ends.map(|end| row.get(end));
            added.extend((row.get(at) == "1").then_some(pair));
            row.get(at) == "0" && added.contains(&pair)
        })
}

fn question_weights(preview: &Preview, places: &Places, report: &mut Reporter) {
    let options = preview.options;
    if options.weights != Weights::Check && options.task != Task::Inspect
        || places[Role::Weight].is_some()
        || preview.is_chosen(Role::Weight)
    {
        return;
    }
    let is_amount = |&at: &usize| {
        let (name, first) = (preview.name(at), preview.values(at).next().unwrap_or_default());
        let is_identifier =
            super::words::is_index(name) || has_any(&words(name), "id port") || kind_of(name).is_some();
        looks_numeric(first) && !is_date(first) && !is_identifier
    };
    let free = (0..preview.width()).filter(|&at| places.role_at(at).is_none());
    if let Some(at) = free.chain(places[Role::Time].filter(|_| !options.times)).find(is_amount) {
        let flag = preview.flag_with(Role::Weight, preview.name(at));
        report.note("weight", preview.line, || {
            format!("no column is a known weight, so none is read; to use one, pass {flag}")
        });
    }
}
