//! Reading the parts of an edge list in several processes.
//!
//! Only rows that the fast paths take are read so. The one reader that has opened the file reads all others, so
//! errors, notes and line numbers are the same as ever.

use crate::Batch;
use crate::io::ReadOptions;
use crate::io::delimited::FastPaths;
use crate::io::text::{Lines, Reporter};
use bytemuck::{Pod, Zeroable};
use memchr::memchr;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The longest row that a part may end in.
const LONGEST_ROW: u64 = 1 << 12;
/// How much of a file's start tells it from another.
const HEAD: u64 = 1 << 16;
/// Follows a part, as the fast paths look past the end of a row. They take no comment.
const PADDING: &[u8] = b"################################\n";

/// What another process needs to read a file's plain rows.
#[derive(Serialize, Deserialize)]
pub(crate) struct PlainRows {
    pub(super) path: PathBuf,
    identity: Identity,
    fast_paths: FastPaths,
}

/// The length, the time of the last change, and a checksum of the start.
type Identity = (u64, SystemTime, u32);

fn identify(file: &File) -> Option<Identity> {
    let (metadata, mut head) = (file.metadata().ok()?, Vec::new());
    file.take(HEAD).read_to_end(&mut head).ok()?;
    Some((metadata.len(), metadata.modified().ok()?, crc32fast::hash(&head)))
}

/// Opening anything else, such as a FIFO, might wait.
fn open_regular(path: &Path) -> Option<File> {
    path.is_file().then(|| File::open(path).ok())?
}

impl PlainRows {
    pub(super) fn of(path: &Path, fast_paths: FastPaths) -> Option<PlainRows> {
        let path = path.canonicalize().ok()?;
        Some(PlainRows { identity: identify(&open_regular(&path)?)?, path, fast_paths })
    }

    pub fn file_length(&self) -> u64 {
        self.identity.0
    }

    /// The offset that lies so many `lines` past another. None if one of them ends in a lone CR.
    pub(super) fn pass_lines(&self, mut offset: u64, lines: u64) -> Option<u64> {
        let (mut file, mut line) = (BufReader::new(open_regular(&self.path)?), Vec::new());
        file.seek(SeekFrom::Start(offset)).ok()?;
        for _ in 0..lines {
            line.clear();
            offset += file.read_until(b'\n', &mut line).ok()? as u64;
            if memchr(b'\r', &line).is_some_and(|at| &line[at..] != b"\r\n") {
                return None;
            }
        }
        Some(offset)
    }
}

/// What a part has held.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Part {
    pub rows: u64,
    /// The offset of the row after its last.
    pub end: u64,
    pub text_bytes: u64,
}

pub(crate) struct PlainFile {
    file: File,
    rows: PlainRows,
}

impl PlainFile {
    /// None unless this process sees the same file.
    pub fn open(rows: PlainRows) -> Option<PlainFile> {
        let file = open_regular(&rows.path)?;
        (identify(&file)? == rows.identity).then_some(PlainFile { file, rows })
    }

    /// Refills `batch` with the rows that begin at these offsets, of which none is 0. None unless all are plain.
    pub fn read(&mut self, offsets: Range<u64>, batch: &mut Batch) -> Option<Part> {
        batch.clear();
        // The byte before says whether a row begins at the first offset.
        let (start, length, mut bytes) = (offsets.start - 1, self.rows.file_length(), Vec::new());
        let wanted = (offsets.end + LONGEST_ROW).min(length).saturating_sub(start);
        self.file.seek(SeekFrom::Start(start)).ok()?;
        if (&self.file).take(wanted).read_to_end(&mut bytes).ok()? as u64 != wanted {
            return None;
        }
        let row_from = |offset: u64| {
            let before = bytes.len().min((offset - 1 - start) as usize);
            let next = memchr(b'\n', &bytes[before..]).map(|end| before + end + 1);
            next.or((start + wanted >= length).then_some(bytes.len()))
        };
        let rows = row_from(offsets.start)?..row_from(offsets.end)?;
        let mut input = Lines::pushed(Reporter::new("", &ReadOptions::default()));
        input.push(&bytes[rows.clone()]);
        if input.unread().last().is_some_and(|&last| last != b'\n') {
            input.push(b"\n");
        }
        input.push(PADDING);
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, batch.len()) != batch.len() {
            self.rows.fast_paths.read(&mut input, batch, usize::MAX);
        }
        let (end, text_bytes) = (length.min(start + rows.end as u64), batch.text_size().1 as u64);
        (input.unread().len() == PADDING.len()).then_some(Part { rows: batch.len() as u64, end, text_bytes })
    }
}
