//! Steps from row to row: over blanks, comments, rules and repeated headers, and through quoted line breaks.

use super::header::is_decoration;
use crate::Result;
use crate::io::text::number::looks_numeric;
use crate::io::text::{Cells, Fault, Lines, MAX_ROW, Peek, Separator, is_comment};

/// How many lines a quoted cell may span before its quote counts as left open.
const MAX_QUOTED_LINES: u64 = 100;

#[derive(PartialEq)]
pub(super) enum Next {
    Row,
    /// A line that holds no row was passed.
    Nothing,
    Pending,
    End,
}

/// The latest row.
#[derive(Default)]
pub(super) struct Cursor {
    pub line: u64,
    pub text: String,
    pub cells: Cells,
}

impl Cursor {
    pub fn next(
        &mut self,
        input: &mut Lines,
        separator: Separator,
        header: Option<&Cells>,
        wait: bool,
    ) -> Result<Next> {
        let first_end = match input.peek(0, wait)? {
            Peek::Line(end) => end,
            Peek::TooLong => return input.reject_long_line().map(|()| Next::Nothing),
            Peek::Pending => return Ok(Next::Pending),
            Peek::End => return Ok(Next::End),
        };
        self.line = input.number;
        let (mut end, mut count) = (first_end, 1);
        input.text(0..end, self.line, &mut self.text);
        if is_comment(&self.text) || header.is_some() && is_decoration(&self.text) {
            input.advance(end + 1, 1);
            return Ok(Next::Nothing);
        }
        while !self.cells.split(&self.text, separator) {
            match input.peek(end + 1, wait)? {
                Peek::Line(next) if next <= MAX_ROW && count < MAX_QUOTED_LINES => {
                    (end, count) = (next, count + 1)
                }
                Peek::Pending => return Ok(Next::Pending),
                _ => {
                    input.text(0..first_end, self.line, &mut self.text);
                    input.advance(first_end + 1, 1);
                    let cure = "close it, and write a quote inside a quoted name twice";
                    self.reject(input, Fault::new("a quote is never closed", cure))?;
                    return Ok(Next::Nothing);
                }
            }
            input.text(0..end, self.line, &mut self.text);
        }
        if count > 1 {
            input.line_ends.restore(&mut self.text, self.line);
            self.cells.split(&self.text, separator);
        }
        input.advance(end + 1, count);
        if self.text.contains('\0') {
            self.reject(input, Fault::new("the row holds a NUL byte", "check that the file is text"))?;
            return Ok(Next::Nothing);
        }
        // Joining files repeats their header, and DOS ends a file with Ctrl-Z.
        let is_header =
            header.is_some_and(|header| *header == self.cells && !header.iter().take(2).all(looks_numeric));
        Ok(if self.cells.width() == 0 || is_header || self.text == "\x1a" {
            Next::Nothing
        } else {
            Next::Row
        })
    }

    pub fn reject(&self, input: &mut Lines, fault: Fault) -> Result<()> {
        input.report.reject(self.line, &self.text, fault)
    }
}
