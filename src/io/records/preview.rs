//! The header and the first rows of a table, from which its columns are judged.

use super::columns::{Choice, Purpose, Role};
use crate::io::ReadOptions;
use crate::io::text::{Cells, quoted, shown};

#[derive(Clone, Copy)]
pub(in crate::io) struct Preview<'a> {
    pub header: Option<&'a Cells>,
    pub rows: &'a [Cells],
    /// Where remarks on the table as a whole point.
    pub line: u64,
    pub purpose: Purpose,
    pub options: &'a ReadOptions,
}

pub(in crate::io) fn chosen_headers(options: &ReadOptions) -> &[(Role, String)] {
    match options.columns.as_ref().map(|columns| &columns.0) {
        Some(Choice::Headers(headers)) => headers,
        _ => &[],
    }
}

/// The column of this name: exactly, or else in any case.
pub(super) fn position(header: &Cells, name: &str) -> Option<usize> {
    let loosely = || header.iter().position(|cell| cell.to_lowercase() == name.to_lowercase());
    header.iter().position(|cell| cell == name).or_else(loosely)
}

impl<'a> Preview<'a> {
    pub fn name(&self, at: usize) -> &'a str {
        self.header.map_or("", |header| header.get(at))
    }

    pub fn width(&self) -> usize {
        self.header.map_or_else(|| self.rows.iter().map(Cells::width).max().unwrap_or(0), Cells::len)
    }

    /// The cells of a column that are not empty.
    pub fn values(&self, at: usize) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.rows.iter().map(move |row| row.get(at)).filter(|cell| !cell.is_empty())
    }

    /// Whether a column has values, and all pass `test`.
    pub fn all(&self, at: usize, test: impl Fn(&str) -> bool) -> bool {
        self.values(at).next().is_some() && self.values(at).all(test)
    }

    pub fn distinct(&self, at: usize) -> Vec<&'a str> {
        let mut distinct: Vec<&str> = Vec::new();
        for value in self.values(at) {
            if !distinct.iter().any(|seen| seen.eq_ignore_ascii_case(value)) {
                distinct.push(value);
            }
        }
        distinct
    }

    /// Whether the user has named this role's column, or said that it has none.
    pub fn is_chosen(&self, role: Role) -> bool {
        chosen_headers(self.options).iter().any(|(chosen, _)| *chosen == role)
    }

    pub fn is_by_position(&self) -> bool {
        self.options.columns.as_ref().is_some_and(|columns| matches!(columns.0, Choice::Positions(..)))
    }

    /// The flag and the value that give `role` to a column, and keep what the user has chosen.
    pub fn flag_with(&self, role: Role, name: &str) -> String {
        let kept = chosen_headers(self.options).iter().filter(|(other, _)| *other != role);
        let items: String = kept.map(|(role, name)| format!("{}={name},", role.name())).collect();
        format!("{} {}", self.purpose.flag(), quoted(&format!("{items}{}={name}", role.name())))
    }

    /// The header's names, for a message.
    pub fn listed(&self) -> String {
        let names: Vec<_> =
            (0..self.width().min(40)).map(|at| format!("`{}`", shown(self.name(at)))).collect();
        names.join(", ") + if self.width() > 40 { " and more" } else { "" }
    }
}
