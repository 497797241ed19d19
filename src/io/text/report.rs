//! Errors and notes about one input.

use super::Fault;
use crate::io::message::shown;
use crate::io::{Notes, ReadOptions};
use crate::{Error, Result};

/// How many skipped rows get a note of their own.
const SKIPS_SHOWN: u64 = 5;

/// What reading has found out about an input.
#[derive(Clone, Default)]
pub(in crate::io) struct Findings {
    /// Its compressions and archive, from the outside in.
    pub layers: Vec<&'static str>,
    pub member: Option<String>,
    /// Unless it is UTF-8.
    pub encoding: Option<String>,
    pub separator: Option<&'static str>,
    pub has_header: bool,
    /// Each column's name or number, and what is made of it.
    pub columns: Vec<(String, String)>,
    /// Which of the conditions name a column that it has.
    pub filtered_by: Vec<usize>,
    /// How many rows a condition or `--ops` has left out.
    pub left_out: u64,
}

pub(in crate::io) struct Reporter {
    name: String,
    notes: Option<Notes>,
    warnings: Option<Notes>,
    noted: Vec<&'static str>,
    skip_errors: bool,
    pub skipped: u64,
    /// Whether places are rows, in a format without lines.
    pub counts_rows: bool,
    pub found: Findings,
}

impl Reporter {
    pub fn new(name: &str, options: &ReadOptions) -> Self {
        let (notes, warnings, skip_errors) =
            (options.notes.clone(), options.warnings.clone(), options.skip_errors);
        let (noted, skipped, counts_rows, found) = Default::default();
        Reporter { name: name.into(), notes, warnings, noted, skip_errors, skipped, counts_rows, found }
    }

    /// Takes the notes and the treatment of bad rows from other options.
    pub fn follow(&mut self, options: &ReadOptions) {
        (self.notes, self.skip_errors) = (options.notes.clone(), options.skip_errors);
    }

    pub fn rename(&mut self, name: std::fmt::Arguments) {
        self.name.clear();
        // Writing to a string cannot fail.
        let _ = std::fmt::write(&mut self.name, name);
    }

    /// Line 0 stands for the input as a whole.
    fn place(&self, line: u64) -> String {
        match line {
            0 => self.name.clone(),
            _ if self.counts_rows => format!("{}: row {line}", self.name),
            _ => format!("{}:{line}", self.name),
        }
    }

    pub fn not_utf8(&mut self, line: u64) {
        self.found.encoding.get_or_insert_with(|| "windows-1252".into());
        self.note("encoding", line, || {
            "not UTF-8, so read as Windows-1252; if names look wrong, pass --encoding".into()
        });
    }

    /// Makes a remark, unless one of this kind has been made.
    pub fn note(&mut self, kind: &'static str, line: u64, remark: impl FnOnce() -> String) {
        if self.would_note(kind) {
            self.noted.push(kind);
            self.remark(line, &remark());
        }
    }

    pub fn would_note(&self, kind: &'static str) -> bool {
        self.notes.is_some() && !self.noted.contains(&kind)
    }

    pub fn remark(&self, line: u64, remark: &str) {
        self.notes.iter().for_each(|notes| notes(&format!("{}: {remark}", self.place(line))));
    }

    /// Warns that a pipe has ended in this row, before its line end.
    pub fn open_row(&self, line: u64, text: &str) {
        if let Some(warn) = &self.warnings {
            let (name, text) = (&self.name, shown(text));
            warn(&format!(
                "{name}:{line}: the pipe's last row has no line end, and is taken as whole: `{text}`"
            ));
        }
    }

    /// An error that ends the reading, whatever `--on-error` says.
    pub fn error(&self, line: u64, text: &str, Fault { problem, cure }: Fault) -> Error {
        let quote = if text.is_empty() { String::new() } else { format!(": `{}`", shown(text)) };
        Error::Input(format!("{}: {problem}{quote}; {cure}", self.place(line)))
    }

    pub fn failure(&self, line: u64, cause: &str) -> Error {
        Error::Input(format!("{}: {cause}", self.place(line)))
    }

    /// Refuses one row: an error, unless bad rows are skipped.
    pub fn reject(&mut self, line: u64, text: &str, fault: Fault) -> Result<()> {
        if !self.skip_errors {
            return Err(self.error(line, text, fault));
        }
        self.skipped += 1;
        if let Some(notes) = self.notes.as_ref().filter(|_| self.skipped <= SKIPS_SHOWN) {
            let more = if self.skipped == SKIPS_SHOWN { " (further ones are only counted)" } else { "" };
            notes(&format!("skipped {}{more}", self.error(line, text, fault)));
        }
        Ok(())
    }
}
