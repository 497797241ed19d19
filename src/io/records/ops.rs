//! The words for operations, and `--ops`.

use super::words::{has_any, is_in, words};
use crate::Op;
use crate::io::text::{quoted, shown};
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
    withdraw withdrawn inactive detach detached deactivate deactivated terminate terminated \
    stop stopped exit exited preimage rm erase erased purge purged tombstone gone lost finish finished \
    disable disabled logout unset archived voided";
const UNDONE: [&str; 12] = [
    "follow", "friend", "link", "subscrib", "connect", "like", "block", "assign", "bind", "pair", "regist",
    "star",
];

const OPENINGS: &str = "add added addition create created insert inserted new up on open opened start started begin \
    join joined enter entered grant granted active attach attached activate activated insertion enable enabled \
    put post set write upsert merge modify modified change changed edit replace login announce postimage";

/// Whether a word may well mean a deletion. `others` share its column.
pub(super) fn may_delete(word: &str, others: &[&str]) -> bool {
    let undoes = |part: &String| {
        let is_done = |done: &str| {
            UNDONE.iter().any(|verb| done.starts_with(verb))
                || others.iter().any(|other| other.eq_ignore_ascii_case(done))
        };
        part.strip_prefix("un")
            .or(part.strip_prefix("dis"))
            .is_some_and(|done| done != "directed" && is_done(done))
    };
    let parts = words(word);
    operation(word, true) == Some(Op::Delete)
        || word.len() <= 32 && (has_any(&parts, ENDINGS) || parts.iter().any(undoes))
}

/// Whether a word may well mean an addition. `others` share its column.
pub(super) fn may_add(word: &str, others: &[&str]) -> bool {
    let is_undone =
        |other: &&str| ["un", "dis"].iter().any(|lead| other.eq_ignore_ascii_case(&format!("{lead}{word}")));
    let is_verb = |part: &String| UNDONE.iter().any(|verb| part.starts_with(verb));
    let parts = words(word);
    operation(word, true) == Some(Op::Add) && word != "1"
        || parts.len() <= 3 && (has_any(&parts, OPENINGS) || parts.iter().any(is_verb))
        || others.iter().any(is_undone)
}

/// The flag that adds `words` to those `given`: the ones that look like deletions as such, and the rest as additions.
pub(super) fn suggest_ops(words: &[&str], given: &Ops) -> String {
    let deletes = |word: &&str| may_delete(word, words) || is_in(&word.to_lowercase(), "false no f n");
    let (gone, live): (Vec<_>, Vec<_>) = words.iter().copied().partition(deletes);
    ops_flag(&live, &gone, given)
}

/// The flag that adds to the words `given`.
pub(super) fn ops_flag(live: &[&str], gone: &[&str], given: &Ops) -> String {
    let list = |key: &str, words: &[&str]| {
        (!words.is_empty()).then(|| format!("{key}={}", Vec::from_iter(words.iter().map(shown)).join("|")))
    };
    let kept = given.0.iter().map(|(word, op)| {
        format!("{}={word}", op.map_or("skip", |op| ["add", "delete", "av", "dv"][op as usize]))
    });
    format!(
        "--ops {}",
        quoted(&Vec::from_iter(kept.chain(list("add", live)).chain(list("delete", gone))).join(","))
    )
}

/// Stands in `--ops` for every word that is not given.
pub(super) const OTHERS: &str = "*";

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

    /// The words that decide which rows are left out, if any are. No others can change a graph that is read.
    pub(crate) fn skipped(&self) -> Option<String> {
        let decides = |given: &&(String, Option<Op>)| given.1.is_none() || self.get(OTHERS) == Some(None);
        let mut words: Vec<_> = self.0.iter().filter(decides).map(|given| given.0.to_lowercase()).collect();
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
