//! What checkpoints and logs have in common: a versioned header, then checksummed frames.

use super::codec::{Cursor, Put};
use super::disk::{Appender, failed};
use crate::io::shown_path;
use crate::{Error, Result};
use bytemuck::Contiguous;
use parking_lot::Mutex;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

const MAGIC: &[u8; 8] = b"GraphFly";
/// The newest that is read. A file is written in the oldest that can hold it.
pub(super) const VERSION: u32 = 2;
/// The magic, the version and their checksum. No later version may change these.
const PREAMBLE: usize = 16;
const FRAME_MAGIC: &[u8; 3] = b"\xf1GF";
const FRAME_HEADER: usize = 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Contiguous)]
#[repr(u8)]
pub(crate) enum Kind {
    Start = 0,
    Head = 1,
    Vertices = 2,
    Edges = 3,
    Values = 4,
    Window = 5,
    Feed = 6,
    Met = 7,
    End = 8,
    Updates = 9,
    Changes = 10,
    Bookmark = 11,
}

/// The first frame of a file, which says where it belongs.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Start {
    /// Drawn at random for each new state.
    pub identity: u64,
    pub generation: u64,
    /// In a log, the length of the one that it carries on from, or 0 if it needs its own checkpoint.
    pub follows: u64,
}

/// Where a frame's contents lie.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub kind: Kind,
    start: u64,
    length: u64,
    checksum: u32,
    /// How much of the file was durable when it was written.
    synced: u64,
}

/// Checksums are off while fuzzing, as no mutated file would pass them.
fn agrees(bytes: &[u8], checksum: u32) -> bool {
    cfg!(fuzzing) || crc32fast::hash(bytes) == checksum
}

impl Frame {
    fn parse(header: &[u8], at: u64) -> Option<Frame> {
        let mut bytes = Cursor(header.get(..FRAME_HEADER)?.strip_prefix(FRAME_MAGIC)?);
        let kind = Kind::from_integer(bytes.byte().ok()?)?;
        let [length, synced, checksum, own] = [8, 8, 4, 4].map(|width| bytes.fixed(width).unwrap_or(0));
        let frame =
            Frame { kind, start: at + FRAME_HEADER as u64, length, checksum: checksum as u32, synced };
        // The offset is mixed in so that a frame counts only where it was written.
        agrees(&header[..FRAME_HEADER - 4], own as u32 ^ at as u32).then_some(frame)
    }
}

pub(crate) struct FrameWriter {
    pub(super) file: Appender,
    pub(super) length: u64,
    synced: u64,
    buffer: Vec<u8>,
}

impl FrameWriter {
    pub(super) fn start(mut file: Appender, start: Start, version: u32) -> Result<Self> {
        let mut preamble = [&MAGIC[..], &version.to_le_bytes()].concat();
        preamble.fixed(crc32fast::hash(&preamble).into(), 4);
        file.write(&preamble)?;
        let mut writer = FrameWriter::after(file, PREAMBLE as u64);
        let words = [start.identity, start.generation, start.follows];
        writer.write(Kind::Start, |out| words.into_iter().for_each(|word| out.fixed(word, 8)))?;
        Ok(writer)
    }

    pub(super) fn after(file: Appender, length: u64) -> Self {
        FrameWriter { file, length, synced: 0, buffer: Vec::new() }
    }

    /// Writes a frame of what `fill` appends.
    pub fn write(&mut self, kind: Kind, fill: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        self.buffer.clear();
        self.buffer.resize(FRAME_HEADER, 0);
        fill(&mut self.buffer);
        let contents = &self.buffer[FRAME_HEADER..];
        let mut header = Vec::with_capacity(FRAME_HEADER + 8);
        header.extend(FRAME_MAGIC);
        header.push(kind as u8);
        header.fixed(contents.len() as u64, 8);
        header.fixed(self.synced, 8);
        header.fixed(crc32fast::hash(contents).into(), 4);
        header.fixed(u64::from(crc32fast::hash(&header)) ^ self.length, 4);
        self.buffer[..FRAME_HEADER].copy_from_slice(&header);
        self.file.write(&self.buffer)?;
        self.length += self.buffer.len() as u64;
        Ok(())
    }

    pub(super) fn sync(&mut self) -> Result<()> {
        if self.synced < self.length {
            self.file.sync()?;
            self.synced = self.length;
        }
        Ok(())
    }
}

/// Why a file cannot be read.
pub(super) enum Unusable {
    /// An older file may stand in for it.
    Damaged(Error),
    Fatal(Error),
}

impl From<Unusable> for Error {
    fn from((Unusable::Damaged(error) | Unusable::Fatal(error)): Unusable) -> Error {
        error
    }
}

/// A file whose frames have been checked, as far as they are whole.
pub(crate) struct FrameFile {
    path: PathBuf,
    file: Mutex<File>,
    pub(super) version: u32,
    pub(super) start: Start,
    /// Those after the start.
    pub frames: Vec<Frame>,
    /// Where the last whole frame ends, and where the file does.
    pub(super) good: u64,
    pub(super) length: u64,
}

impl FrameFile {
    pub(super) fn open(path: &Path) -> Result<FrameFile, Unusable> {
        let unreadable = |error| Unusable::Damaged(failed("read", path, error));
        let file = File::open(path).map_err(unreadable)?;
        let length = file.metadata().map_err(unreadable)?.len();
        let mut preamble = Vec::new();
        (&file).take(PREAMBLE as u64).read_to_end(&mut preamble).map_err(unreadable)?;
        let version = check_preamble(path, &preamble)?;
        let (mut frames, good) = scan(&file, length).map_err(unreadable)?;
        let first = frames.first().copied().filter(|frame| frame.kind == Kind::Start);
        let first = first.ok_or_else(|| Unusable::Damaged(damaged(path, "its header is unreadable")))?;
        frames.remove(0);
        let mut this = FrameFile {
            path: path.into(),
            file: file.into(),
            version,
            start: Start::default(),
            frames,
            good,
            length,
        };
        let start = this.read(&first, &mut Vec::new(), |mut bytes| {
            Ok(Start { identity: bytes.fixed(8)?, generation: bytes.fixed(8)?, follows: bytes.fixed(8)? })
        });
        this.start = start.map_err(Unusable::Damaged)?;
        Ok(this)
    }

    pub fn damaged(&self, how: &str) -> Error {
        damaged(&self.path, how)
    }

    /// Has the file end before its last frame.
    pub(super) fn drop_last(&mut self) {
        self.good = self.frames.pop().map_or(self.good, |last| last.start - FRAME_HEADER as u64);
    }

    pub fn of_kind(&self, kind: Kind) -> impl DoubleEndedIterator<Item = &Frame> {
        self.frames.iter().filter(move |frame| frame.kind == kind)
    }

    /// Gives `parse` the contents of a frame, by way of `buffer`. Threads may do so at the same time.
    pub fn read<T>(
        &self,
        frame: &Frame,
        buffer: &mut Vec<u8>,
        parse: impl FnOnce(Cursor) -> Result<T>,
    ) -> Result<T> {
        self.read_at(frame.start, frame.length, buffer)?;
        if !agrees(buffer, frame.checksum) {
            return Err(self.damaged("it has changed while being read"));
        }
        parse(Cursor(buffer)).map_err(|error| match error {
            Error::State(how) => self.damaged(&how),
            other => other,
        })
    }

    /// Reads every frame of a kind, in order.
    pub fn each(&self, kind: Kind, mut parse: impl FnMut(Cursor) -> Result<()>) -> Result<()> {
        let mut buffer = Vec::new();
        self.of_kind(kind).try_for_each(|frame| self.read(frame, &mut buffer, &mut parse))
    }

    fn read_at(&self, start: u64, length: u64, buffer: &mut Vec<u8>) -> Result<()> {
        buffer.resize(length as usize, 0);
        let mut file = self.file.lock();
        let outcome = file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(buffer));
        outcome.map_err(|error| failed("read", &self.path, error))
    }

    /// Whether a later frame shows that the first bad one had been durable, and so is no torn end.
    pub(super) fn has_lost_frames(&self) -> Result<bool> {
        const STRETCH: u64 = 1 << 20;
        let mut bytes = Vec::new();
        for start in (self.good..self.length).step_by(STRETCH as usize) {
            self.read_at(start, (self.length - start).min(STRETCH + FRAME_HEADER as u64), &mut bytes)?;
            let mut frames = memchr::memmem::find_iter(&bytes, FRAME_MAGIC)
                .filter_map(|at| Frame::parse(&bytes[at..], start + at as u64));
            if frames.any(|frame| frame.synced > self.good) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn damaged(path: &Path, how: &str) -> Error {
    Error::State(format!("{} is damaged: {how}", shown_path(path)))
}

/// Returns the version.
fn check_preamble(path: &Path, preamble: &[u8]) -> Result<u32, Unusable> {
    let mut fields = Cursor(preamble.strip_prefix(MAGIC).unwrap_or_default());
    match (fields.fixed(4), fields.fixed(4)) {
        (Ok(version), Ok(checksum)) if version > 0 && agrees(&preamble[..12], checksum as u32) => {
            if version <= VERSION.into() {
                return Ok(version as u32);
            }
            Err(Unusable::Fatal(Error::State(format!(
                "{} is in format version {version}, and this GraphFly reads up to {VERSION}: use a newer one",
                shown_path(path)
            ))))
        }
        _ => Err(Unusable::Damaged(damaged(path, "its header is unreadable"))),
    }
}

/// The whole frames after the preamble, and where they end.
fn scan(file: &File, length: u64) -> io::Result<(Vec<Frame>, u64)> {
    let (mut reader, mut frames, mut at) = (BufReader::new(file), Vec::new(), PREAMBLE as u64);
    let (mut header, mut contents) = ([0; FRAME_HEADER], Vec::new());
    while at + FRAME_HEADER as u64 <= length {
        reader.read_exact(&mut header)?;
        let Some(frame) = Frame::parse(&header, at).filter(|frame| frame.length <= length - frame.start)
        else {
            break;
        };
        contents.resize(frame.length as usize, 0);
        reader.read_exact(&mut contents)?;
        if !agrees(&contents, frame.checksum) {
            break;
        }
        frames.push(frame);
        at = frame.start + frame.length;
    }
    Ok((frames, at))
}
