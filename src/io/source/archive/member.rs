//! Which of an archive's files to read.

use crate::io::message::{quoted, shown};
use crate::io::source::compression::refusal;
use std::io;

const MAX_MEMBERS: usize = 100_000;
const LISTED: usize = 20;

#[derive(Clone, Copy)]
pub(in crate::io::source) struct Wanted<'a> {
    /// The path or the file name that the user gave.
    pub member: Option<&'a str>,
    /// Whether `member` is known to be a whole path.
    pub is_path: bool,
    /// Whether edges are looked for, and not a list of vertices.
    pub edges: bool,
}

pub(super) fn check_count(members: usize) -> io::Result<()> {
    match members > MAX_MEMBERS {
        true => Err(refusal("the archive has more members than the limit of 100,000; unpack it first")),
        false => Ok(()),
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or_default()
}

/// Whether a file is documentation, or something that an operating system or KONECT adds.
fn is_auxiliary(path: &str) -> bool {
    let name = file_name(path).to_lowercase();
    let starts =
        [".", "readme", "license", "licence", "copying", "citing", "citation", "meta.", "ent.", "rel."];
    let ends = [".md", ".pdf", ".html", ".png", ".jpg", ".bib", ".properties", "thumbs.db"];
    path.starts_with("__MACOSX/")
        || starts.iter().any(|start| name.starts_with(start))
        || ends.iter().any(|end| name.ends_with(end))
}

/// Whether a file is named as one that describes vertices, as SNAP and Graphalytics ship beside the edges.
fn describes_vertices(path: &str) -> bool {
    let name = file_name(path).to_lowercase();
    let words: Vec<_> = name.split(['_', '-', '.']).collect();
    let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
    (name.ends_with(".v") || has(&["nodes", "vertices", "features", "target", "labels"])) && !has(&["edges"])
}

impl Wanted<'_> {
    /// Whether this member is the one, whatever others there are.
    pub(super) fn is_sure(self, path: &str) -> bool {
        match self.member {
            Some(member) => path.trim_start_matches("./") == member.trim_start_matches("./"),
            None => false,
        }
    }

    pub(super) fn admits(self, path: &str) -> bool {
        match self.member {
            Some(member) => self.is_sure(path) || !self.is_path && file_name(path) == member,
            None => !(is_auxiliary(path) || self.edges && describes_vertices(path)),
        }
    }

    /// The index of the member to read.
    pub(super) fn choose(self, paths: &[String]) -> io::Result<usize> {
        let matching =
            |test: &dyn Fn(&str) -> bool| Vec::from_iter((0..paths.len()).filter(|&at| test(&paths[at])));
        let mut found = matching(&|path| self.is_sure(path));
        if found.is_empty() {
            found = matching(&|path| self.admits(path));
        }
        if found.is_empty() && self.member.is_none() {
            found = matching(&|path| !is_auxiliary(path));
        }
        match found[..] {
            [only] => Ok(only),
            [] => Err(self.none_of(paths)),
            _ => {
                let is_main = |&at: &usize| {
                    found.iter().all(|&other| at == other || accompanies(&paths[other], &paths[at]))
                };
                let shortest = found.iter().copied().min_by_key(|&at| paths[at].len());
                shortest
                    .filter(is_main)
                    .ok_or_else(|| several(&Vec::from_iter(found.iter().map(|&at| paths[at].clone()))))
            }
        }
    }

    pub(super) fn none_of(self, paths: &[String]) -> io::Error {
        refusal(match self.member {
            _ if paths.is_empty() => "the archive holds no file".into(),
            Some(member) => {
                format!("the archive has no `{}`; --member takes one of {}", shown(member), list(paths))
            }
            None => {
                format!("no file in the archive is named like a graph; --member takes one of {}", list(paths))
            }
        })
    }
}

/// SuiteSparse puts a matrix in `NAME/NAME.mtx`, and its vectors and labels in `NAME/NAME_*`.
pub(super) fn accompanies(path: &str, main: &str) -> bool {
    let Some(stem) = main.strip_suffix(".mtx") else { return false };
    let mut parts = stem.rsplit('/');
    parts.next() == parts.next() && path.strip_prefix(stem).is_some_and(|rest| rest.starts_with('_'))
}

pub(super) fn several(paths: &[String]) -> io::Error {
    let (all, first) = (list(paths), quoted(&paths[0]));
    refusal(format!("the archive holds several files: {all}; pick one, as in --member {first}"))
}

fn list(paths: &[String]) -> String {
    let names: Vec<_> = paths.iter().take(LISTED).map(|path| format!("`{}`", shown(path))).collect();
    match paths.len().saturating_sub(LISTED) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}
