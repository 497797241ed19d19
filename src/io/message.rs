//! Text for messages.

use std::path::Path;

/// `text` fit for a message: control characters escaped, and cut short if it is long.
pub fn shown(text: impl ToString) -> String {
    let text = text.to_string();
    match text.char_indices().nth(100) {
        Some((cut, _)) => escaped(&text[..cut]) + "...",
        None => escaped(&text),
    }
}

/// An option's value in a hint, in quotes if a shell needs them.
pub(in crate::io) fn quoted(value: &str) -> String {
    match value.chars().all(|c| c.is_alphanumeric() || "_-+=,./:%@".contains(c)) {
        true => value.into(),
        false => format!("'{}'", escaped(value).replace('\'', r"'\''")),
    }
}

pub(crate) fn shown_path(path: &Path) -> String {
    escaped(&path.to_string_lossy())
}

/// Spaces that look like the plain one or like nothing, and marks that turn the text around.
pub(in crate::io) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{a0}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202f}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        if c.is_control() || is_invisible(c) { out.extend(c.escape_default()) } else { out.push(c) }
    }
    out
}

/// `1 vertex`, `1,024 vertices`.
pub fn counted(count: impl TryInto<u64>, one: &str, many: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    let mut digits = count.to_string();
    (1..digits.len()).rev().skip(2).step_by(3).for_each(|at| digits.insert(at, ','));
    format!("{digits} {}", if count == 1 { one } else { many })
}
