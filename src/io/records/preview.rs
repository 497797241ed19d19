//! The header and the first rows of a table, from which its columns are judged.

use super::columns::{Choice, Purpose, Role};
use crate::io::ReadOptions;
use crate::io::text::number::{currency, looks_numeric};
use crate::io::text::{Cells, quoted, shown};
use crate::io::time::is_date;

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

    /// Whether a column starts with a number, or a sum of money.
    pub fn holds_amounts(&self, at: usize) -> bool {
        let is_amount = |cell: &str| looks_numeric(cell) && !is_date(cell) && !cell.contains(':');
        self.values(at).next().is_some_and(|cell| is_amount(currency(cell).map_or(cell, |(_, sum)| sum)))
    }

    /// Whether a column holds dates or fractions.
    pub fn holds_no_vertices(&self, at: usize) -> bool {
        let is_fraction = |cell: &str| cell.parse().is_ok_and(|number: f64| number.fract() > 0.0);
        self.all(at, is_date)
            || self.all(at, |cell| cell.parse::<f64>().is_ok()) && self.values(at).any(is_fraction)
    }

    /// Whether a column numbers the rows from `start`.
    pub fn counts_rows(&self, at: usize, start: usize) -> bool {
        self.rows.iter().zip(start..).all(|(row, number)| row.get(at).parse() == Ok(number))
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
        format!("{} {}", self.purpose.flag(), self.list_with(&[(role, name)]))
    }

    /// The same for operations, which only a stream can have.
    pub fn flag_for_operations(&self, name: &str) -> String {
        format!("{} {}", self.purpose.flag_as_stream(), self.list_with(&[(Role::Operation, name)]))
    }

    /// The value alone, for both ends.
    pub fn list_with_ends(&self, (source, target): (usize, usize)) -> String {
        self.list_with(&[(Role::Source, self.name(source)), (Role::Target, self.name(target))])
    }

    fn list_with(&self, added: &[(Role, &str)]) -> String {
        let chosen = chosen_headers(self.options).iter().map(|(role, name)| (*role, name.as_str()));
        let kept = chosen.filter(|kept| added.iter().all(|added| added.0 != kept.0));
        let items = kept.chain(added.iter().copied()).map(|(role, name)| format!("{}={name}", role.name()));
        quoted(&Vec::from_iter(items).join(","))
    }

    /// The header's names, for a message.
    pub fn listed(&self) -> String {
        let names: Vec<_> =
            (0..self.width().min(40)).map(|at| format!("`{}`", shown(self.name(at)))).collect();
        names.join(", ") + if self.width() > 40 { " and more" } else { "" }
    }
}
