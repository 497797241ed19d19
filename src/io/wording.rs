//! Messages name the command's flags. For the library's callers they name its methods and fields instead.

use crate::Error;

/// Flags whose method or field has another name. Any other is the flag with `_` for `-`.
const RENAMED: [(&str, &str); 8] = [
    ("--header", "header(true)"),
    ("--ids integer", "integer_ids(true)"),
    ("--no-header", "header(false)"),
    ("--on-error skip", "skip_bad_rows(true)"),
    ("--source", "sources"),
    ("--target", "targets"),
    ("--where", "filter"),
    ("GRAPH", "graph"),
];

/// The library's name for the flag that `text` starts with, and the flag's length.
fn leading_flag(text: &str) -> Option<(String, usize)> {
    let is_part = |c: char| c.is_alphanumeric() || "-_/".contains(c);
    let is_whole =
        |length: usize| !text[length..].strip_prefix('.').unwrap_or(&text[length..]).starts_with(is_part);
    if let Some((flag, name)) =
        RENAMED.iter().find(|(flag, _)| text.starts_with(flag) && is_whole(flag.len()))
    {
        return Some((name.to_string(), flag.len()));
    }
    let name = text.strip_prefix("--")?.split(|c: char| !c.is_ascii_lowercase() && c != '-').next()?;
    let length = name.len() + 2;
    (name.starts_with(char::is_alphabetic) && is_whole(length)).then(|| (name.replace('-', "_"), length))
}

/// The input's own text stands between backticks, and stays as it is.
pub(crate) fn reworded(message: &str) -> String {
    let (mut out, mut rest, mut is_quoted) = (String::new(), message, false);
    while let Some(next) = rest.chars().next() {
        let starts_word = !is_quoted && (out.is_empty() || out.ends_with([' ', '(']));
        if let Some((name, length)) = starts_word.then(|| leading_flag(rest)).flatten() {
            out += &format!("`{name}`");
            rest = &rest[length..];
        } else {
            is_quoted ^= next == '`';
            out.push(next);
            rest = &rest[next.len_utf8()..];
        }
    }
    out
}

pub(crate) fn reworded_error(mut error: Error) -> Error {
    if let Error::Options(text) | Error::Input(text) | Error::State(text) | Error::Mismatch(text) = &mut error
    {
        *text = reworded(text);
    }
    error
}

#[test]
fn flags_are_reworded_but_not_paths_or_the_inputs_text() {
    for (message, want) in [
        ("pass --no-header or --stream-columns op=_", "pass `header(false)` or `stream_columns` op=_"),
        ("mend it, or pass --on-error skip", "mend it, or pass `skip_bad_rows(true)`"),
        ("--output is also given as GRAPH: no", "`output` is also given as `graph`: no"),
        ("GRAPH.txt: `é --header`; see --where", "GRAPH.txt: `é --header`; see `filter`"),
        ("a--multi/--b, --c.txt and -- x", "a--multi/--b, --c.txt and -- x"),
    ] {
        assert_eq!(reworded(message), want);
    }
}
