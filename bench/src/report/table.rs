//! Markdown tables that also read well in a terminal.

use crate::catalogue::cases;
use std::fmt;

pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Table { header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Adds a row, unless its first figure has not been measured.
    pub fn row(&mut self, title: impl Into<String>, cells: impl IntoIterator<Item = String>) {
        let row: Vec<String> = [title.into()].into_iter().chain(cells).collect();
        if !row[1].is_empty() {
            self.rows.push(row);
        }
    }

    /// Our targets are for the terminal, and not for the manual.
    pub fn without_targets(mut self) -> Self {
        let targets =
            self.header.iter().enumerate().filter(|(_, title)| title.to_lowercase().contains("target"));
        targets.for_each(|(column, _)| self.rows.iter_mut().for_each(|row| row[column].clear()));
        self
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

impl fmt::Display for Table {
    /// Leaves out the columns that are empty.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widest =
            |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let shown = (0..self.header.len()).filter(|&column| widest(column) > 0);
        let columns: Vec<_> =
            shown.map(|column| (column, widest(column).max(self.header[column].chars().count()))).collect();
        let mut rule = vec![String::new(); self.header.len()];
        columns.iter().for_each(|&(column, width)| rule[column] = "-".repeat(width));
        for row in [&self.header, &rule].into_iter().chain(&self.rows) {
            columns.iter().try_for_each(|&(column, width)| write!(f, "| {:width$} ", row[column]))?;
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

/// With commas between the thousands.
pub fn grouped(number: usize) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

/// A row's algorithm, workload and batch size.
///
/// # Panics
/// If the catalogue has no such row.
pub fn title(id: &str) -> String {
    let titled = cases().into_iter().find_map(|case| {
        let row = case.rows.iter().find(|row| row.id == id)?;
        Some(format!("{}, {}, {}", case.algorithm.title(), case.workload, grouped(row.phase.size)))
    });
    titled.unwrap_or_else(|| panic!("the catalogue lacks the row {id}"))
}
