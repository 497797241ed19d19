//! Judges one column that is not read, by its name and its values.

use super::names::is_null;
use super::ops::{OTHERS, Ops, may_add, may_delete, operation, ops_flag, suggest_ops};
use super::words::{has_any, is_in, words};
use crate::io::text::number::looks_numeric;
use crate::io::text::{quoted, shown};
use crate::io::time::TimeUnit;

/// A column with more distinct values holds no operations.
pub(super) const MAX_VALUES: usize = 12;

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
    /// `valid_to`: empty, or far off, in the rows that still hold.
    Ended,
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
    let gone = "deleted removed retracted tombstone delete del cancelled canceled revoked archived expired \
        voided terminated unfollowed inactive disabled";
    Some(match words.last()?.as_str() {
        _ if is_other => return None,
        _ if has_any(&words, gone) => Kind::Deleted,
        "action" | "op" | "operation" | "change" | "event" | "verb" | "dml" | "cmd" | "command" => {
            Kind::Action
        }
        "type" | "kind" | "code" | "flag"
            if has_any(&words, "action op operation change event update row cdc") =>
        {
            Kind::Action
        }
        "type" | "kind" | "status" | "state" => Kind::Category,
        "direction" | "dir" => Kind::Direction,
        "diff" | "sign" | "delta" => Kind::Sign,
        "active" | "enabled" | "alive" | "valid" | "exists" | "present" | "add" | "added" | "insert"
        | "inserted" | "addition" | "live" | "current" | "connected" | "up" => Kind::Active,
        "directed" | "oneway" => Kind::Directed,
        "way" if words[0] == "one" => Kind::Directed,
        "way" | "ways" if is_in(&words[0], "two both") => Kind::Undirected,
        "undirected" | "bidirectional" | "mutual" | "reciprocal" | "symmetric" | "twoway" => Kind::Undirected,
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

pub(super) struct Suspect {
    pub name: String,
    pub kind: Option<Kind>,
    /// Its distinct values so far, up to one more than [`MAX_VALUES`].
    pub values: Vec<String>,
    /// Whether the first rows that have its second value all repeat a pair that had the first.
    pub undoes: bool,
}

impl Suspect {
    fn words(&self) -> Vec<&str> {
        self.values.iter().map(String::as_str).collect()
    }

    /// Whether it has had only words that could add, so that one for a deletion may follow.
    pub fn has_only_additions(&self) -> bool {
        let words = self.words();
        !words.is_empty() && words.iter().all(|word| may_add(word, &words) || *word == "1")
    }

    pub fn remark_on_directions(&self) -> Option<String> {
        let is_two_way = |value: &&String| match self.kind {
            Some(Kind::Directed) => truth(value).is_none_or(|truth| !truth.1) && *value != "-1",
            Some(Kind::Undirected) => truth(value).is_some_and(|truth| truth.1),
            Some(Kind::Direction) if is_in(&value.to_lowercase(), "b <> two_way twoway 2-way") => true,
            Some(Kind::Category | Kind::Direction) if is_in(&value.to_lowercase(), "both mutual two-way") => {
                true
            }
            _ => is_in(&value.to_lowercase(), "undirected bidirectional <->"),
        };
        let is_backward = |value: &&String| {
            matches!(self.kind, Some(Kind::Direction | Kind::Directed))
                && is_in(&value.to_lowercase(), "in inbound incoming reverse reversed backward <- -1")
        };
        let says =
            |value| format!("`{}` says `{}`, but each edge is read one way", shown(&self.name), shown(value));
        if let Some(value) = self.values.iter().find(is_two_way) {
            return Some(says(value) + "; --undirected makes all go both ways");
        }
        let value = self.values.iter().find(is_backward)?;
        Some(format!(
            "{}; pass --undirected, or --where {}",
            says(value),
            quoted(&format!("{}!={value}", self.name))
        ))
    }

    pub fn remark_on_unit(&self) -> Option<String> {
        let (first, name) = (self.values.first()?, shown(&self.name));
        let unit: TimeUnit = first.parse().ok()?;
        let is_unit =
            self.kind == Some(Kind::Unit) || self.values.len() == 1 && first.len() > 1 && first != "US";
        is_unit
            .then(|| format!("`{name}` is not read; if it is the unit of the times, pass --time-unit {unit}"))
    }

    /// Whether it says of each row if that is gone, rather than what it does.
    pub fn is_state(&self) -> bool {
        let is_flag = || !self.values.is_empty() && self.values.iter().all(|value| truth(value).is_some());
        match self.kind {
            // `lines_deleted` is a count.
            Some(Kind::Deleted | Kind::Ended) => {
                !self.values.iter().any(|value| matches!(value.parse(), Ok(2..1_000_000)))
            }
            Some(Kind::Active) => is_flag(),
            Some(Kind::Category) => is_flag() && has_any(&words(&self.name), "status state"),
            _ => false,
        }
    }

    /// How to apply the deletions that it may mark, with the kind of that note. `flag` would make it the operations.
    pub fn hint_on_deletions(&self, flag: &str, is_stream: bool) -> Option<(&'static str, String)> {
        if self.is_state() {
            return Some(("deleted", self.hint_on_state(flag, is_stream)));
        }
        let (words, is_named) = (self.words(), matches!(self.kind, Some(Kind::Action | Kind::Sign)));
        let gone = words.iter().find(|word| may_delete(word, &words));
        let adds = words.iter().any(|word| may_add(word, &words));
        let if_it_deletes =
            |word, ops| Some(("operation", format!("if `{}` deletes, pass {flag} {ops}", shown(word))));
        if gone.is_none() && self.undoes {
            return if_it_deletes(words[1], ops_flag(&words[..1], &words[1..], &Ops::default()));
        } else if !words.is_empty() && words.iter().all(|word| operation(word, true).is_some()) {
            // In a graph, `-1` or `D` more likely describes an edge.
            let is_telling = |word: &&str| word.len() > 2 || is_stream && (adds || word.len() > 1);
            return (is_named || self.undoes || gone.is_some_and(is_telling))
                .then(|| ("operation", format!("if some delete, pass {flag}")));
        } else if words.len() > MAX_VALUES
            || words.iter().all(|word| looks_numeric(word))
            || words.iter().any(|word| word.len() > 32)
        {
            return None;
        }
        match gone.filter(|word| word.len() > 1 && !looks_numeric(word)) {
            Some(word) if adds || self.undoes || matches!(self.kind, Some(Kind::Action | Kind::Category)) => {
                if_it_deletes(word, suggest_ops(&words, &Ops::default()))
            }
            _ => (self.kind == Some(Kind::Action)).then(|| {
                let hint =
                    format!("if some delete, pass {flag} and say which with --ops add=WORD,delete=WORD");
                ("action", hint)
            }),
        }
    }

    /// The value that marks a row as gone, once there has been one.
    pub fn mark(&self) -> Option<&str> {
        let marks = |word: &&str| match (self.kind, truth(word)) {
            (Some(Kind::Deleted), Some((_, is_set))) => is_set,
            (Some(Kind::Deleted | Kind::Ended), _) => self.is_state() && !stands_for_never(word),
            (_, Some((_, is_set))) => self.is_state() && !is_set,
            _ => self.kind == Some(Kind::Category) && word.len() > 2 && may_delete(word, &[]),
        };
        self.words().into_iter().find(marks)
    }

    /// For a column that says whether an edge is gone, or since when.
    pub fn hint_on_state(&self, flag: &str, is_stream: bool) -> String {
        let (words, is_deleted) = (self.words(), self.kind == Some(Kind::Deleted));
        let flags = words
            .first()
            .and_then(|word| truth(word))
            .filter(|_| words.iter().all(|word| truth(word).is_some()));
        let (live, gone) = match (flags, self.mark()) {
            (Some(([no, yes], _)), _) => {
                if is_deleted {
                    (no, yes)
                } else {
                    (yes, no)
                }
            }
            (_, Some(mark)) if !self.is_state() => (OTHERS, mark),
            _ => (words.iter().copied().find(|word| stands_for_never(word)).unwrap_or(""), OTHERS),
        };
        if is_stream && self.kind != Some(Kind::Ended) {
            let live: &[_] = if matches!(live, "" | OTHERS) { &[live] } else { &[live, ""] };
            let what = if gone == OTHERS { "a value in it".into() } else { format!("`{}`", shown(gone)) };
            return format!("if {what} deletes, pass {flag} {}", ops_flag(live, &[gone], &Ops::default()));
        }
        let test = if gone == OTHERS { format!("={live}") } else { format!("!={gone}") };
        format!("to leave out what is gone, pass --where {}", quoted(&format!("{}{test}", self.name)))
    }
}

/// Whether this is what a column of deletion times has in a row that is not deleted.
pub(super) fn stands_for_never(cell: &str) -> bool {
    is_null(cell)
        || cell == "infinity"
        || cell.parse() == Ok(0.0)
        || cell.starts_with("9999")
        || cell.starts_with("0000-")
}
