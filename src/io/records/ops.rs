//! The words for operations, and `--ops`.

use super::words::{has_any, is_in, words};
use crate::Op;
use crate::io::text::shown;
use std::str::FromStr;

/// The operation that a word stands for. Words that could be names or weights need a `declared` column.
pub(in crate::io) fn operation(word: &str, declared: bool) -> Option<Op> {
    let mut lower = [0; 8];
    let lower = lower.get_mut(..word.len())?;
    lower.copy_from_slice(word.as_bytes());
    lower.make_ascii_lowercase();
    match &*lower {
        b"a" | b"add" | b"insert" | b"+" => Some(Op::Add),
        b"d" | b"del" | b"delete" | b"remove" | b"-" => Some(Op::Delete),
        b"av" => Some(Op::AddVertex),
        b"dv" => Some(Op::RemoveVertex),
        _ if !declared => None,
        b"1" | b"+1" | b"up" | b"added" | b"inserted" => Some(Op::Add),
        b"create" | b"created" | b"update" | b"updated" | b"upsert" => Some(Op::Add),
        // Debezium's, AWS DMS's and Flink's.
        b"c" | b"r" | b"u" | b"i" | b"+i" | b"+u" => Some(Op::Add),
        b"0" | b"-1" | b"down" | b"deleted" | b"removed" | b"-u" | b"-d" => Some(Op::Delete),
        _ => None,
    }
}

const ENDINGS: &str = "del delete deleted deletion remove removed removal down off close closed end ended leave left \
    revoke revoked cancel cancelled canceled drop dropped expire expired retract retracted destroy destroyed \
    withdraw withdrawn inactive detach detached deactivate deactivated terminate terminated";
const UNDONE: [&str; 12] = [
    "follow", "friend", "link", "subscrib", "connect", "like", "block", "assign", "bind", "pair", "regist",
    "star",
];

/// Whether a word that we do not apply unasked may well mean a deletion. `others` share its column.
pub(super) fn may_delete(word: &str, others: &[&str]) -> bool {
    let undoes = |part: &String| {
        let done = part.strip_prefix("un").or(part.strip_prefix("dis"));
        done.is_some_and(|done| {
            UNDONE.iter().any(|verb| done.starts_with(verb))
                || others.iter().any(|other| other.eq_ignore_ascii_case(done))
        })
    };
    let parts = words(word);
    word.len() < 32
        && (has_any(&parts, ENDINGS) || parts.iter().any(undoes))
        && !is_in(&word.to_lowercase(), "undirected")
}

/// The user's words for operations, as in `add=follow,delete=unfollow`. They come before the usual ones.
#[derive(Clone, Debug, Default)]
pub struct Ops(Vec<(String, Option<Op>)>);

impl Ops {
    pub(in crate::io) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(in crate::io) fn has(&self, word: &str) -> bool {
        self.get(word).is_some()
    }

    /// The words of the rows that are left out, if there are any. No others can change a graph that is read.
    pub(crate) fn skipped(&self) -> Option<String> {
        let mut words: Vec<_> =
            self.0.iter().filter(|given| given.1.is_none()).map(|given| given.0.to_lowercase()).collect();
        words.sort();
        (!words.is_empty()).then(|| format!("skip={}", words.join("|")))
    }

    /// What a word does, if it is one of these: an operation, or nothing for a row to skip.
    pub(super) fn get(&self, word: &str) -> Option<Option<Op>> {
        self.0.iter().find(|(given, _)| given.eq_ignore_ascii_case(word)).map(|&(_, op)| op)
    }
}

impl FromStr for Ops {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut ops = Ops::default();
        for item in text.split(',') {
            let (name, words) = item.split_once('=').ok_or("write it as in add=follow,delete=unfollow")?;
            let op = match name.trim() {
                "add-vertex" => Some(Op::AddVertex),
                "delete-vertex" | "remove-vertex" => Some(Op::RemoveVertex),
                "skip" => None,
                name => Some(operation(name, false).ok_or_else(|| {
                    format!("`{}` is none of add, delete, add-vertex, delete-vertex and skip", shown(name))
                })?),
            };
            for word in words.split('|').map(str::trim) {
                if ops.get(word).is_some() {
                    return Err(format!("`{}` is given twice", shown(word)));
                }
                ops.0.push((word.into(), op));
            }
        }
        Ok(ops)
    }
}
