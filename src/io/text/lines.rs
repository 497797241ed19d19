//! A buffer of input in which every line, the last included, ends in LF.

use super::encoding::{decode, transcode};
use super::line_ends::{LineEnds, Unified, has_returns, unify_line_ends};
use super::report::Reporter;
use super::{Fault, MAX_NAME, MAX_ROW};
use crate::Result;
use crate::io::source::Bytes;
use crate::io::{ReadOptions, Stop};
use memchr::{memchr, memchr_iter, memrchr};
use std::io::{self, Cursor, Read};
use std::ops::Range;

/// The least room that a read is given.
const READ_SIZE: usize = 1 << 17;

/// What lies at a place in the input.
pub(in crate::io) enum Peek {
    /// A line, whose LF is at this offset from the cursor.
    Line(usize),
    /// A line past the limit of a row.
    TooLong,
    /// No whole line has arrived yet.
    Pending,
    End,
}

#[derive(PartialEq)]
pub(in crate::io) enum Token {
    Word,
    LineEnd,
    End,
}

pub(in crate::io) struct Lines {
    input: Bytes,
    buffer: Vec<u8>,
    unread: Range<usize>,
    /// The last byte read, which tells whether an LF completes a CRLF and whether a line is open.
    last: u8,
    /// How the input ended, once it has. A failure waits here until the lines before it are used.
    ending: Option<std::result::Result<(), String>>,
    /// Whether input is handed over, so that nothing waits for it.
    is_pushed: bool,
    /// For a pipe, what may explain an early end.
    pub stop: Option<Stop>,
    /// The number of the line at the cursor.
    pub number: u64,
    pub report: Reporter,
    pub line_ends: LineEnds,
}

impl Lines {
    pub fn new(input: Bytes, mut report: Reporter, options: &ReadOptions) -> Result<Lines> {
        let (input, encoding) =
            transcode(input, options.encoding).map_err(|error| report.failure(1, &error.to_string()))?;
        report.found.encoding = encoding.map(|encoding| encoding.to_string());
        Ok(Lines { input, is_pushed: false, ..Lines::pushed(report) })
    }

    /// For UTF-8 that will be [pushed](Self::push).
    pub fn pushed(report: Reporter) -> Lines {
        Lines {
            input: Box::new(io::empty()),
            buffer: Vec::new(),
            unread: 0..0,
            last: b'\n',
            ending: None,
            is_pushed: true,
            stop: None,
            number: 1,
            report,
            line_ends: LineEnds::default(),
        }
    }

    /// Appends whole lines.
    pub fn push(&mut self, lines: &[u8]) {
        if !lines.is_empty() {
            self.make_room(lines.len())[..lines.len()].copy_from_slice(lines);
            self.take_in(lines.len());
        }
    }

    pub fn forget_unread(&mut self) {
        self.unread = 0..0;
    }

    /// Numbers the next line that is pushed, once all before it has been read.
    pub fn restart_at(&mut self, number: u64) {
        self.number = number;
        self.line_ends.forget_before(u64::MAX);
    }

    /// Goes on with `rest`, which begins so many `lines` past the cursor.
    pub fn skip_to(&mut self, rest: Bytes, lines: u64) {
        (self.input, self.unread, self.last, self.ending) = (rest, 0..0, b'\n', None);
        self.restart_at(self.number + lines);
    }

    /// Hands over all that is unread, for a format that has no lines.
    pub fn take_bytes(&mut self) -> Result<Bytes> {
        if let Some(Err(cause)) = &self.ending {
            return Err(self.report.failure(self.last_line(), cause));
        }
        let rest = std::mem::replace(&mut self.input, Box::new(io::empty()));
        let rest = rest.take(if self.ending.is_some() { 0 } else { u64::MAX });
        Ok(Box::new(
            Cursor::new(self.buffer[std::mem::take(&mut self.unread)].to_vec())
                .chain(Unified(rest, self.last)),
        ))
    }

    /// What has arrived, from the cursor on.
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    /// Moves the cursor over `bytes`, which hold `lines` line ends.
    pub fn advance(&mut self, bytes: usize, lines: u64) {
        self.unread.start += bytes;
        self.number += lines;
    }

    /// Looks for the line that starts `offset` bytes past the cursor.
    pub fn peek(&mut self, offset: usize, wait: bool) -> Result<Peek> {
        let mut searched = offset;
        loop {
            let end = memchr(b'\n', &self.unread()[searched..]).map(|at| searched + at);
            searched = self.unread.len();
            match end {
                _ if end.unwrap_or(searched) - offset > MAX_ROW => return Ok(Peek::TooLong),
                Some(end) => return Ok(Peek::Line(end)),
                None if !wait || self.is_pushed => return Ok(Peek::Pending),
                None if !self.fill()? => return Ok(Peek::End),
                None => {}
            }
        }
    }

    /// Decodes a range of what is unread. `line` is its number.
    pub fn text(&mut self, range: Range<usize>, line: u64, text: &mut String) {
        if !decode(&self.unread()[range], text) {
            self.report.not_utf8(line);
        }
    }

    /// Takes the next line into `text`, and returns its number.
    pub fn next(&mut self, text: &mut String) -> Result<Option<u64>> {
        loop {
            match self.peek(0, true)? {
                Peek::Line(end) => {
                    self.text(0..end, self.number, text);
                    self.advance(end + 1, 1);
                    return Ok(Some(self.number - 1));
                }
                Peek::TooLong => self.reject_long_line()?,
                Peek::Pending | Peek::End => return Ok(None),
            }
        }
    }

    pub fn reject_long_line(&mut self) -> Result<()> {
        let start = String::from_utf8_lossy(&self.unread()[..128]).into_owned();
        let fault = Fault::new("the row is longer than the limit of 1 MiB", "write one edge to a line");
        self.report.reject(self.number, &start, fault)?;
        self.skip_line()
    }

    /// Passes the rest of the line, however long.
    pub fn skip_line(&mut self) -> Result<()> {
        loop {
            if let Some(end) = memchr(b'\n', self.unread()) {
                self.advance(end + 1, 1);
                return Ok(());
            }
            self.unread.start = self.unread.end;
            if !self.fill()? {
                return Ok(());
            }
        }
    }

    /// Takes the next word or line end, for formats whose lines have no limit.
    pub fn token(&mut self, word: &mut String) -> Result<Token> {
        let is_blank = |byte: &u8| matches!(byte, b' ' | b'\t');
        loop {
            self.unread.start += self.unread().iter().take_while(|byte| is_blank(byte)).count();
            let length = self.unread().iter().position(|byte| is_blank(byte) || *byte == b'\n');
            match length {
                Some(0) => {
                    self.advance(1, 1);
                    return Ok(Token::LineEnd);
                }
                _ if length.unwrap_or(self.unread.len()) > MAX_NAME => {
                    let start = String::from_utf8_lossy(&self.unread()[..128]);
                    return Err(self.report.error(self.number, &start, Fault::long_name()));
                }
                Some(length) => {
                    self.text(0..length, self.number, word);
                    self.advance(length, 0);
                    return Ok(Token::Word);
                }
                None if !self.fill()? => return Ok(Token::End),
                None => {}
            }
        }
    }

    /// The number of the last line that has begun to arrive.
    fn last_line(&self) -> u64 {
        self.number + memchr_iter(b'\n', self.unread()).count() as u64
    }

    /// Waits for more input, and says whether there may be any.
    fn fill(&mut self) -> Result<bool> {
        match &self.ending {
            Some(Ok(())) => return Ok(false),
            Some(Err(cause)) => return Err(self.report.failure(self.last_line(), cause)),
            None => {}
        }
        self.make_room(READ_SIZE);
        let end = self.unread.end;
        match self.input.read(&mut self.buffer[end..]) {
            Ok(0) if matches!(self.last, b'\n' | b'\r') => self.ending = Some(Ok(())),
            Ok(0) | Err(_) if self.stop.as_ref().is_some_and(Stop::arrives) => {
                self.ending = Some(Err("stopped in the middle of a row".into()));
            }
            Ok(0) => {
                if self.stop.is_some() {
                    let start = memrchr(b'\n', self.unread()).map_or(0, |at| at + 1);
                    self.report.open_row(self.last_line(), &String::from_utf8_lossy(&self.unread()[start..]));
                }
                self.buffer[end] = b'\n';
                self.unread.end += 1;
                self.ending = Some(Ok(()));
            }
            Ok(count) => self.take_in(count),
            Err(error) => self.ending = Some(Err(error.to_string())),
        }
        Ok(true)
    }

    /// At least so many bytes, which follow the unread ones.
    fn make_room(&mut self, bytes: usize) -> &mut [u8] {
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
        }
        self.buffer.resize(self.buffer.len().max(self.unread.end + bytes), 0);
        &mut self.buffer[self.unread.end..]
    }

    /// Counts so many bytes of that room as unread.
    fn take_in(&mut self, count: usize) {
        let end = self.unread.end;
        let new = &self.buffer[end..end + count];
        if has_returns(new, self.last) && memchr(b'"', &self.buffer[..end + count]).is_some() {
            let number = self.last_line();
            self.line_ends.forget_before(self.number);
            self.line_ends.record(new, self.last, number);
        }
        self.unread.end += unify_line_ends(&mut self.buffer[end..end + count], &mut self.last)
    }
}
