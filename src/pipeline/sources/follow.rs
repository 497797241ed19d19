//! Follows a file as it grows, and through rotation. docs/service.md has the outcome of each case.

use super::bookmark::{Bookmark, Queue, Shared};
use super::common::{Start, warn};
use super::rotation::{Gained, Listed, LogFile, rotated};
use crate::checkpoint::{Bookmarker, Consumed};
use crate::io::{Feeder, Piece, Pieces, ReadOptions, counted, is_compressed, muted, shown, shown_path};
use crate::{Batch, Error, Result};
use std::path::PathBuf;
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(10);

struct Follower {
    path: PathBuf,
    options: ReadOptions,
    pieces: Pieces,
    file: Option<LogFile>,
    /// The file that comes next, once this one has been read to its end a last time.
    next: Option<LogFile>,
    /// The one before, to which nothing more should be written.
    previous: Option<LogFile>,
    /// Rotated files that were last written by this time have been read.
    read_until: u64,
    /// All updates up to the file's offset, if they are counted, and how many came before this file.
    consumed: Consumed,
    before_file: u64,
    weights_count: bool,
    is_closed: bool,
    queue: Option<Shared>,
}

/// Finds the place that a state has reached, and reads on from there.
pub fn start(start: &Start, feeder: Feeder) -> Result<Option<Box<dyn Bookmarker>>> {
    let name = shown_path(start.path);
    let found = locate(start, &feeder.options).map_err(|error| named(&name, error))?;
    let (mut follower, bookmark) = found;
    let queue = start.is_kept.then(|| Queue::new(bookmark));
    follower.queue.clone_from(&queue);
    let held = start.held.updates;
    feeder.spawn(move |feeder| follower.run(feeder, held).map_err(|error| named(&name, error)))?;
    Ok(queue.map(|queue| Box::new(queue) as _))
}

fn named(name: &str, error: Error) -> Error {
    if let Error::Io(error) = error { Error::Input(format!("{name}: {error}")) } else { error }
}

fn locate(start: &Start, options: &ReadOptions) -> Result<(Follower, Bookmark)> {
    let (path, held) = (start.path, start.held);
    let (present, older) = (Listed::find(path)?, rotated(path)?);
    let stored = Bookmark::of(start.records)?;
    if stored.is_none() && present.is_none() {
        path.metadata()?;
        return Err(Error::Options(format!(
            "{} is no regular file, and so cannot be followed",
            shown_path(path)
        )));
    }
    let read_until = older.last().map_or(0, |newest| newest.modified);
    let first = Bookmark { is_closed: held.updates == 0, read_until, ..Bookmark::default() };
    let bookmark = stored.clone().unwrap_or(first);
    if bookmark.line == 0 && bookmark.is_closed && bookmark.before == held {
        return Ok((Follower::at(start, options, &bookmark, None)?, bookmark));
    }
    let present = present
        .filter(|file| !bookmark.is_closed || bookmark.line == 0 || file.identity == bookmark.identity);
    let older = older.into_iter().rev().filter(|_| stored.is_some());
    let mut candidates: Vec<_> = present.into_iter().chain(older).collect();
    candidates.sort_by_key(|file| file.identity != bookmark.identity);
    for listed in candidates {
        let place = |mut file: LogFile| {
            file.seek(bookmark.offset, bookmark.line.max(1), bookmark.checksum)
                .map(|is_there| is_there.then_some(file))
        };
        let Some(file) = listed.open()?.map(place).transpose()?.flatten() else { continue };
        let mut trial = Follower::at(start, &muted(options), &bookmark, Some(file))?;
        if trial.leads_to(held)? {
            let file = trial.file.map(place).transpose()?.flatten();
            return Ok((Follower::at(start, options, &bookmark, file)?, bookmark));
        }
    }
    let (name, count) = (shown_path(path), counted(held.updates, "update", "updates"));
    if stored.is_none() {
        return Err(Error::Input(format!(
            "{name} is a different stream: it does not begin with the {count} that the state holds; \
             pass the same file, or use another directory"
        )));
    } else if !(bookmark.is_closed && bookmark.before == held) {
        let problem = format!(
            "{name}: the file that the state has read to line {} is gone or has changed, and so are any rows after that",
            bookmark.line
        );
        if !options.skip_errors {
            return Err(Error::Input(format!(
                "{problem}; put it back as {name}.1, or pass --on-error skip to go on with the newer files"
            )));
        }
        warn(options, &format!("{problem}; going on with the newer files"));
    }
    let bookmark = Bookmark { before: held, line: 0, is_closed: true, ..bookmark };
    Ok((Follower::at(start, options, &bookmark, None)?, bookmark))
}

impl Follower {
    fn at(
        start: &Start,
        options: &ReadOptions,
        bookmark: &Bookmark,
        file: Option<LogFile>,
    ) -> Result<Follower> {
        let openings = bookmark.openings.clone().unwrap_or_default();
        Ok(Follower {
            path: start.path.into(),
            options: options.clone(),
            pieces: Pieces::new(options, &shown_path(start.path), openings, bookmark.is_json)?,
            file,
            next: None,
            previous: None,
            read_until: bookmark.read_until,
            consumed: bookmark.before,
            before_file: if bookmark.offset == 0 { bookmark.before.updates } else { u64::MAX },
            weights_count: start.pipeline.weights_count(),
            is_closed: false,
            queue: None,
        })
    }

    /// Whether the next updates of this file are the last that a state holds.
    fn leads_to(&mut self, held: Consumed) -> Result<bool> {
        let (mut rows, mut part) = (Batch::new(), Batch::new());
        while let (Some(file), true) = (&mut self.file, self.consumed.updates < held.updates) {
            if self.options.stop.is_requested() {
                return Err(Error::Stopped);
            }
            let (line, name) = (file.line, file.name.clone());
            let Gained::Lines(text) = file.read()? else { break };
            let outcome =
                self.pieces.read(unpadded(text, line), Piece::Lines(line), format_args!("{name}"), &mut rows);
            part.extend_from(&rows, 0..rows.len().min((held.updates - self.consumed.updates) as usize));
            self.consumed.add_with(&part, self.weights_count);
            rows.clear();
            part.clear();
            if outcome.is_err() {
                break;
            }
        }
        Ok(self.consumed == held)
    }

    /// Feeds the stream until it ends. The first `held` updates are left out.
    fn run(&mut self, feeder: &Feeder, held: u64) -> Result<()> {
        let mut reported = 0;
        while let Some(mut rows) = feeder.batch() {
            let (started, before) = (Instant::now(), self.consumed.updates);
            let outcome = self.step(&mut rows);
            if before < held {
                let all = std::mem::take(&mut rows);
                rows.extend_from(&all, all.len().min((held - before) as usize)..all.len());
            }
            if !rows.is_empty() || self.pieces.skipped > reported {
                reported = self.pieces.skipped;
                feeder.send(rows, started.elapsed(), reported);
            }
            if !outcome? {
                std::thread::sleep(POLL);
            }
        }
        Ok(())
    }

    /// Reads some lines or moves to another file, and says whether there was anything to do.
    fn step(&mut self, rows: &mut Batch) -> Result<bool> {
        let Some(file) = &mut self.file else {
            self.next = self.successor()?;
            return Ok(self.switch());
        };
        let (line, name) = (file.line, file.name.clone());
        let open_row = match file.read()? {
            Gained::Lines([0xff, 0xfe, ..] | [0xfe, 0xff, ..]) if line == 1 => {
                return Err(Error::Input(format!(
                    "{name} is UTF-16, which cannot be followed; write it as UTF-8"
                )));
            }
            Gained::Lines(text) => {
                let outcome =
                    self.pieces.read(unpadded(text, line), Piece::Lines(line), format_args!("{name}"), rows);
                self.count(rows, outcome.is_ok());
                return outcome.map(|()| true);
            }
            Gained::Truncated => return self.after_truncation().map(|()| true),
            Gained::Nothing(rest) => {
                (!rest.trim_ascii().is_empty()).then(|| shown(String::from_utf8_lossy(rest)))
            }
        };
        let (identity, modified) = (file.identity, file.modified);
        self.read_until = self.read_until.max(modified);
        self.watch_previous();
        if self.next.is_some() {
            self.pieces.end(format_args!("{name}"))?;
            if let Some(row) = open_row {
                let cure = "end the row, or take it out";
                self.pieces.reject(format_args!(
                    "{name}:{line}: the file was rotated in the middle of a row: `{row}`; {cure}"
                ))?;
            }
            return Ok(self.switch());
        }
        if Listed::find(&self.path)?.is_some_and(|present| present.identity == identity) {
            return Ok(false);
        }
        if open_row.is_none()
            && self.pieces.is_between_rows()
            && !std::mem::replace(&mut self.is_closed, true)
        {
            self.mark();
        }
        self.next = self.successor()?;
        Ok(self.next.is_some())
    }

    /// Counts the updates of a piece, and leaves a bookmark after it if it `is_whole`.
    fn count(&mut self, rows: &Batch, is_whole: bool) {
        self.is_closed = false;
        let Some(queue) = &self.queue else { return };
        // Until a file has given an update, nothing tells it from others, so the bookmark stays in the one before.
        if let (Some(bookmark), true) =
            (self.bookmark(), self.consumed.updates == self.before_file && !rows.is_empty())
        {
            queue
                .lock()
                .push(self.consumed.updates + 1, Bookmark { offset: 0, line: 1, checksum: 0, ..bookmark });
        }
        self.consumed.add_with(rows, self.weights_count);
        if is_whole && self.pieces.is_between_rows() {
            self.mark();
        }
    }

    fn bookmark(&self) -> Option<Bookmark> {
        let file = self.file.as_ref()?;
        Some(Bookmark {
            before: self.consumed,
            identity: file.identity,
            offset: file.offset,
            line: file.line,
            checksum: file.checksum(),
            read_until: self.read_until.max(file.modified),
            is_closed: self.is_closed,
            is_json: self.pieces.is_json(),
            openings: Some(self.pieces.openings.clone()),
        })
    }

    fn mark(&self) {
        if let (Some(queue), Some(bookmark)) = (&self.queue, self.bookmark())
            && self.consumed.updates != self.before_file
        {
            queue.lock().push(self.consumed.updates, bookmark);
        }
    }

    fn switch(&mut self) -> bool {
        let Some(next) = self.next.take() else { return false };
        if self.file.is_some() || self.consumed.updates > 0 {
            self.options.notes.iter().for_each(|note| note(&format!("going on with the new {}", next.name)));
        }
        self.previous = self.file.replace(next);
        (self.before_file, self.is_closed) = (self.consumed.updates, false);
        true
    }

    fn watch_previous(&mut self) {
        if let Some(mut file) = self.previous.take_if(|file| file.has_grown()) {
            if let Ok(Gained::Lines(_)) = file.read() {
                let problem =
                    "rows were added to a rotated file after the new one had begun, and are not read";
                warn(&self.options, &format!("{}: {problem}", file.name));
            }
            self.read_until = self.read_until.max(file.modified);
        }
    }

    /// The oldest file that has not been read and is not empty.
    fn successor(&mut self) -> Result<Option<LogFile>> {
        // In this order, a rotation between the two cannot hide a file.
        let (present, older) = (Listed::find(&self.path)?, rotated(&self.path)?);
        let own = self.file.as_ref().map(|file| file.identity);
        let own_place = older.iter().position(|file| Some(file.identity) == own).unwrap_or(usize::MAX);
        let until = self.read_until;
        let is_newer = |(place, file): &(usize, Listed)| {
            *place != own_place && (file.modified > until || file.modified == until && *place > own_place)
        };
        let newer = older.into_iter().enumerate().filter(is_newer).map(|(_, file)| file);
        for listed in newer.chain(present).filter(|file| file.length > 0) {
            let Some(mut next) = listed.open()? else { break };
            match &self.file {
                // Not every compressor keeps a file's time.
                Some(file)
                    if is_compressed(&listed.path)
                        && file.offset > 0
                        && next.seek(file.offset, file.line, file.checksum())? =>
                {
                    self.read_until = listed.modified;
                }
                _ => return Ok(Some(next)),
            }
        }
        Ok(None)
    }

    /// Goes on in the copy that was made before the truncation, if there is one.
    fn after_truncation(&mut self) -> Result<()> {
        let Some(file) = self.file.take() else { return Ok(()) };
        let (known, mut is_copied) = (self.read_until, false);
        (self.read_until, self.next) = (known.max(file.modified), None);
        for listed in rotated(&self.path)?.into_iter().filter(|listed| listed.modified >= file.modified) {
            let Some(mut copy) = listed.open()? else { continue };
            if copy.seek(file.offset, file.line, file.checksum())? {
                self.file = Some(copy);
                return Ok(());
            } else if listed.modified > known
                && listed.length < file.offset
                && !std::mem::replace(&mut is_copied, true)
            {
                // The rows after the copy was made have been read.
                self.read_until = self.read_until.max(listed.modified);
            }
        }
        let (name, line) = (&file.name, file.line - 1);
        warn(
            &self.options,
            &format!(
                "{name} was truncated after line {line}, and is read from its start; any unread rows went with it"
            ),
        );
        self.pieces.end(format_args!("{name}"))?;
        if let Some(queue) = &self.queue {
            let (before, read_until, openings) =
                (self.consumed, self.read_until, Some(self.pieces.openings.clone()));
            let bookmark = Bookmark { before, read_until, is_closed: true, openings, ..Bookmark::default() };
            queue.lock().push(before.updates, bookmark);
        }
        Ok(())
    }
}

/// A writer that keeps its offset after a truncation leaves zeros before its first row.
fn unpadded(text: &[u8], line: u64) -> &[u8] {
    &text[text.iter().take_while(|&&byte| byte == 0 && line == 1).count()..]
}
