//! Errors and notes about one input.

use super::Fault;
use crate::io::message::shown;
use crate::io::{Notes, ReadOptions};
use crate::{Error, Result};

/// How many skipped rows get a note of their own.
const SKIPS_SHOWN: u64 = 5;

pub(in crate::io) struct Reporter {
    name: String,
    notes: Option<Notes>,
    warnings: Option<Notes>,
    noted: Vec<&'static str>,
    skip_errors: bool,
    pub skipped: u64,
}

impl Reporter {
    pub fn new(name: &str, options: &ReadOptions) -> Self {
        let (notes, warnings, skip_errors) =
            (options.notes.clone(), options.warnings.clone(), options.skip_errors);
        Reporter { name: name.into(), notes, warnings, noted: Vec::new(), skip_errors, skipped: 0 }
    }

    /// Makes a remark, unless one of this kind has been made.
    pub fn note(&mut self, kind: &'static str, line: u64, remark: impl FnOnce() -> String) {
        if let Some(notes) = self.notes.as_ref().filter(|_| !self.noted.contains(&kind)) {
            self.noted.push(kind);
            notes(&format!("{}:{line}: {}", self.name, remark()));
        }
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
        Error::Input(format!("{}:{line}: {problem}{quote}; {cure}", self.name))
    }

    pub fn failure(&self, line: u64, cause: &str) -> Error {
        Error::Input(format!("{}:{line}: {cause}", self.name))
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
