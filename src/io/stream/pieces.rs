//! Reads a stream that is handed over in pieces: the messages of a topic, or what a log has gained.
//!
//! The pieces are read as one file would be, by the columns that its first rows show. Those rows, the
//! *opening*, are kept, so that a later run can go on in the middle. Rows of JSON and of text each have
//! their own opening, and a message or a file that brings another header or separator is a new one.

use super::updates::Updates;
use crate::io::delimited::{enough_for_a_stream, looks_like_header};
use crate::io::json::is_object;
use crate::io::text::{Cells, Lines, Reporter, SAMPLE_LINES, Sample, Separator, decode, is_comment};
use crate::io::{Encoding, ReadOptions};
use crate::{Batch, Error, Result};
use memchr::{memchr, memchr_iter};
use std::fmt;
use std::sync::Arc;

/// That of text, and that of JSON.
pub(crate) type Openings = Arc<[Option<String>; 2]>;

/// Where a piece lies.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Piece {
    Message,
    /// A file's lines, from the one of this number on.
    Lines(u64),
}

pub(crate) struct Pieces {
    options: ReadOptions,
    encoding: Option<Encoding>,
    parsers: [Option<Updates>; 2],
    pub openings: Openings,
    /// Which of the two read the last piece.
    kind: usize,
    /// The start of a file, while it does not show the columns.
    waiting: Vec<u8>,
    /// The bad rows that have been passed over.
    pub skipped: u64,
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| matches!(byte, b'\n' | b'\r'))
}

fn rows(text: &[u8]) -> impl Iterator<Item = std::borrow::Cow<'_, str>> {
    let lines = lines(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text)).map(String::from_utf8_lossy);
    lines.filter(|line| !line.trim().is_empty() && !is_comment(line))
}

fn separator(row: &str) -> Option<Separator> {
    Separator::ALL.into_iter().find(|&separator| memchr(separator as u8, row.as_bytes()).is_some())
}

impl Pieces {
    /// Goes on after pieces that had these `openings`, of which the last was JSON if `is_json`.
    pub fn new(options: &ReadOptions, name: &str, openings: Openings, is_json: bool) -> Result<Pieces> {
        let (encoding, options) = (options.encoding, ReadOptions { encoding: None, ..options.clone() });
        let mut parsers = [None, None];
        for (parser, opening) in parsers.iter_mut().zip(openings.iter()) {
            if let Some(opening) = opening {
                let updates = parser.insert(Updates::pushed(opening.as_bytes(), name, &options)?);
                updates.input.report.follow(&muted(&options));
                updates.read_pushed(&mut Batch::new())?;
                updates.input.forget_unread();
                updates.input.report.follow(&options);
            }
        }
        let kind = is_json.into();
        Ok(Pieces { options, encoding, parsers, openings, kind, waiting: Vec::new(), skipped: 0 })
    }

    pub fn is_json(&self) -> bool {
        self.kind == 1
    }

    /// Whether all that has been handed over has been read. A quoted cell may go on in the next piece.
    pub fn is_between_rows(&self) -> bool {
        self.waiting.is_empty()
            && self.parsers[self.kind].as_ref().is_none_or(|parser| parser.input.unread().is_empty())
    }

    /// Appends the updates of `text`, which ends in a line end. At an error, `batch` has those before it.
    pub fn read(&mut self, text: &[u8], piece: Piece, name: fmt::Arguments, batch: &mut Batch) -> Result<()> {
        let decoded = self.encoding.map(|encoding| encoding.decode(text));
        let text = match &decoded {
            Some(Err(cause)) => return self.reject(format_args!("{name}: {cause}")),
            Some(Ok(text)) => text.as_bytes(),
            None => text,
        };
        if let Piece::Lines(line @ 2..) = piece
            && self.waiting.is_empty()
            && self.parsers[self.kind].is_some()
        {
            return self.push(text, line, name, batch);
        }
        let mut joined = std::mem::take(&mut self.waiting);
        if !joined.is_empty() {
            joined.extend_from_slice(text);
        }
        let text = if joined.is_empty() { text } else { &joined };
        let first = rows(text).next();
        self.kind = first.as_ref().map_or(self.kind, |first| is_object(first).into());
        match first {
            None if piece == Piece::Message => return Ok(()),
            Some(first) if !self.may_differ(&first, piece) => self.push(text, 1, name, batch)?,
            _ if piece != Piece::Message && !self.shows_columns(text)? => self.waiting = text.into(),
            _ => self.open(text, name, batch)?,
        }
        if piece == Piece::Message { self.end(name) } else { Ok(()) }
    }

    /// Takes note that a file or a message has ended, and refuses a row that it leaves open.
    pub fn end(&mut self, name: fmt::Arguments) -> Result<()> {
        if !self.waiting.is_empty() {
            let text = std::mem::take(&mut self.waiting);
            // These are a header, comments or bad rows, and so no updates.
            return if rows(&text).next().is_none() {
                Ok(())
            } else {
                self.open(&text, name, &mut Batch::new())
            };
        } else if self.is_between_rows() {
            return Ok(());
        }
        self.parsers[self.kind].iter_mut().for_each(|parser| parser.input.forget_unread());
        self.reject(format_args!("{name}: a quote is never closed; write a quote inside a quoted name twice"))
    }

    /// Refuses some rows as a whole: an error, unless bad rows are skipped.
    pub fn reject(&mut self, message: fmt::Arguments) -> Result<()> {
        if !self.options.skip_errors {
            return Err(Error::Input(message.to_string()));
        }
        self.skipped += 1;
        self.options
            .notes
            .iter()
            .filter(|_| self.skipped <= 5)
            .for_each(|note| note(&format!("skipped {message}")));
        Ok(())
    }

    /// Whether a message or a file that begins with this row could have other columns than the opening.
    fn may_differ(&self, first: &str, piece: Piece) -> bool {
        let Some(opening) = &self.openings[self.kind] else { return true };
        let Some(own) = rows(opening.as_bytes()).next().filter(|_| !self.is_json()) else { return false };
        // Titles above a header are passed over only at an opening.
        match own == first {
            true => piece != Piece::Message,
            false => separator(&own) != separator(first) || looks_like_header(first, &self.options),
        }
    }

    fn shows_columns(&self, text: &[u8]) -> Result<bool> {
        let mut input = Lines::pushed(Reporter::new("", &muted(&self.options)));
        input.push(text);
        let sample = Sample::take(&mut input, |_| false)?;
        Ok(self.is_json() && !sample.lines.is_empty() || enough_for_a_stream(&sample.lines, &self.options))
    }

    /// Makes the start of `text` the opening, if there is none or it speaks for itself, and reads `text`.
    fn open(&mut self, text: &[u8], name: fmt::Arguments, batch: &mut Batch) -> Result<()> {
        let (known, title) = (self.openings[self.kind].as_deref(), name.to_string());
        // A resumed run may have more of the file than the first had, and must still find the same columns.
        let is_again = known.is_some_and(|known| text.starts_with(known.as_bytes()));
        let end = match known.filter(|_| is_again) {
            Some(known) => known.len(),
            None => memchr_iter(b'\n', text).nth(2 * SAMPLE_LINES).map_or(text.len(), |last| last + 1),
        };
        let (start, rest) = text.split_at(end);
        let is_accepted = is_again
            || Updates::pushed(start, &title, &muted(&self.options)).is_ok_and(|mut trial| {
                let mut rows = Batch::new();
                let (has_rows, found) =
                    (trial.read_pushed(&mut rows).is_ok() && !rows.is_empty(), &trial.input.report.found);
                let is_about = |role: &str| found.columns.iter().any(|(_, own)| own == role);
                found.has_header
                    || known.is_none() && (has_rows || found.left_out > 0)
                    || has_rows && is_about("op") && known.is_some_and(|known| !splits_alike(known, start))
            });
        if !is_accepted && known.is_some() {
            return self.push(text, 1, name, batch);
        }
        let mut parser = match Updates::pushed(start, &title, &self.options) {
            Ok(parser) => parser,
            Err(error) if self.options.skip_errors && rest.is_empty() && rows(start).nth(1).is_none() => {
                return self.reject(format_args!("{error}"));
            }
            Err(error) => return Err(error),
        };
        parser.input.push(rest);
        let (before, outcome) = (batch.len(), parser.read_pushed(batch));
        self.skipped += parser.skipped();
        // Bad rows alone must not decide how the good ones after them are read.
        if is_accepted || batch.len() > before {
            let mut opening = String::new();
            decode(start, &mut opening);
            Arc::make_mut(&mut self.openings)[self.kind] = Some(opening);
            self.parsers[self.kind] = Some(parser);
        }
        outcome
    }

    fn push(&mut self, text: &[u8], line: u64, name: fmt::Arguments, batch: &mut Batch) -> Result<()> {
        let parser = self.parsers[self.kind].as_mut().expect("an opening has a parser");
        if parser.input.unread().is_empty() {
            parser.input.restart_at(line);
        }
        parser.input.report.rename(name);
        parser.input.report.skipped = self.skipped;
        parser.input.push(text);
        let outcome = parser.read_pushed(batch);
        self.skipped = parser.skipped();
        outcome
    }
}

/// Whether the first row of `text` falls into cells by the separator of `opening`.
fn splits_alike(opening: &str, text: &[u8]) -> bool {
    let own = rows(opening.as_bytes()).next().and_then(|row| separator(&row));
    own.zip(rows(text).next()).is_some_and(|(own, row)| Cells::of(&row, own).len() > 1)
}

/// For rows that are only tried, or have been read before.
pub(crate) fn muted(options: &ReadOptions) -> ReadOptions {
    ReadOptions { notes: None, warnings: None, skip_errors: true, ..options.clone() }
}
