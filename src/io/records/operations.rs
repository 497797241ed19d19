//! Reads the column of operations.

use super::columns::{Purpose, Role};
use super::ops::{OTHERS, Ops, may_add, may_delete, operation, ops_flag, suggest_ops};
use super::preview::Preview;
use super::roles::Roles;
use crate::Op;
use crate::io::text::{Fault, Reporter, shown};

pub(super) struct Operations {
    given: Ops,
    /// The words of the first rows, so that one hint covers them all.
    first: Vec<String>,
    /// The flag which says that there is no such column.
    denial: String,
}

impl Operations {
    pub fn new(preview: &Preview, roles: &Roles) -> Result<Operations, Fault> {
        let (given, at, flag) =
            (preview.options.ops.clone(), roles.places[Role::Operation], preview.purpose.flag());
        if preview.purpose == Purpose::Stream && !given.is_empty() && at.is_none() && !preview.rows.is_empty()
        {
            return Err(Fault::new(
                "no column holds the words of --ops",
                format!("say which column is `op` with {flag}"),
            ));
        }
        // SQL Server's change tables number their operations, and 1 deletes.
        let is_numbered = given.is_empty() && at.is_some_and(|at| preview.name(at) == "__$operation");
        let given = "add=2|4,delete=1|3".parse().ok().filter(|_| is_numbered).unwrap_or(given);
        let first = at.iter().flat_map(|&at| preview.distinct(at)).take(12).map(String::from).collect();
        let denial = if preview.header.is_some() {
            preview.flag_with(Role::Operation, "_")
        } else {
            format!("{flag} src,dst,weight")
        };
        Ok(Operations { given, first, denial })
    }

    /// As [`read`](Self::read), for a word that needs no guess.
    #[inline]
    pub fn known(&self, word: &str, roles: &Roles) -> Option<Option<Op>> {
        let given = self.given.get(word).or_else(|| self.given.get(OTHERS));
        given.or_else(|| operation(word, roles.declared).map(Some))
    }

    /// What `word` does, unless its rows are skipped.
    #[inline]
    pub fn read(
        &self,
        word: &str,
        roles: &Roles,
        line: u64,
        report: &mut Reporter,
    ) -> Result<Option<Op>, Fault> {
        if let Some(op) = self.known(word, roles) {
            Ok(op)
        } else if roles.guessed_operations {
            report.note("word", line, || {
                let (word, hint) = (shown(word), self.hint(word, roles));
                format!("`{word}` is not a known operation, and is read as an addition; to be sure, {hint}")
            });
            Ok(Some(Op::Add))
        } else if word.is_empty() {
            Err(Fault::new("the operation is missing", "write a, d, av or dv"))
        } else {
            let (hint, denial) = (self.hint(word, roles), &self.denial);
            let cure = format!("use a, d, av or dv, or {hint}; if there is no such column, pass {denial}");
            Err(Fault::new(format!("`{}` is not an operation", shown(word)), cure))
        }
    }

    fn hint(&self, word: &str, roles: &Roles) -> String {
        let others = self.first.iter().map(String::as_str).filter(|other| !other.eq_ignore_ascii_case(word));
        let is_unknown = |word: &&str| !self.given.has(word) && operation(word, roles.declared).is_none();
        let unknown = Vec::from_iter(std::iter::once(word).chain(others.filter(is_unknown)));
        let words = Vec::from_iter(self.first.iter().map(String::as_str).chain([word]));
        let lacks_deletions = !words.iter().any(|word| may_delete(word, &words));
        let flags = match unknown[..] {
            // Beside words that add, the one other word may well delete.
            [_] if lacks_deletions && !may_add(word, &words) => {
                format!(
                    "{} or {}",
                    ops_flag(&[], &unknown, &self.given),
                    ops_flag(&unknown, &[], &self.given)
                )
            }
            _ => suggest_ops(&unknown, &self.given),
        };
        format!("say what it does, as in {flags}")
    }
}
