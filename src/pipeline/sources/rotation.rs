//! The files of a log that is rotated: the one of its name, and the older ones beside it.
//!
//! A file is known by the bytes before the place that has been read, and rotated files are ordered by when
//! they were last written. Neither changes when a file is renamed, copied or compressed.

use crate::io::{decompressed, is_compressed, shown_path};
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

/// How many bytes before a place tell a file from others.
const TAIL: u64 = 1024;
const PIECE: u64 = 1 << 17;
const LONGEST_LINE: u64 = 1 << 26;

/// What a file keeps when it is renamed.
pub fn identity(metadata: &Metadata) -> u64 {
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::ino(metadata);
    #[cfg(not(unix))]
    return metadata.created().map_or(0, nanos);
}

fn nanos(time: std::time::SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_nanos() as u64)
}

/// A file as the folder lists it.
#[derive(Clone, PartialEq)]
pub struct Listed {
    pub path: PathBuf,
    pub identity: u64,
    /// In nanoseconds since the Unix epoch.
    pub modified: u64,
    pub length: u64,
    created: u64,
}

impl Listed {
    /// `None` if there is no such file.
    pub fn find(path: &Path) -> io::Result<Option<Listed>> {
        let metadata = match path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            found => found?,
        };
        let (modified, created) = (nanos(metadata.modified()?), metadata.created().map_or(0, nanos));
        let (identity, length) = (identity(&metadata), metadata.len());
        Ok(metadata.is_file().then(|| Listed { path: path.into(), identity, modified, length, created }))
    }

    /// `None` if it has been rotated since it was listed.
    pub fn open(&self) -> io::Result<Option<LogFile>> {
        let mut file = match File::open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            opened => opened?,
        };
        if identity(&file.metadata()?) != self.identity {
            return Ok(None);
        }
        let is_copy = is_compressed(&self.path);
        if is_copy {
            let mut plain = tempfile::tempfile()?;
            io::copy(&mut decompressed(file, &self.path)?, &mut plain)?;
            file = plain;
        }
        let (name, identity, modified) = (shown_path(&self.path), self.identity, self.modified);
        let (tail, buffer) = Default::default();
        Ok(Some(LogFile { name, identity, modified, offset: 0, line: 1, file, is_copy, tail, buffer }))
    }
}

/// Whether `name` is what rotating `log` makes: `a.log.1`, `a.log-20260131.gz` or `a.2026-01-31.log`.
fn is_rotated_name(name: &str, log: &str) -> bool {
    let name =
        name.rsplit_once('.').filter(|_| is_compressed(name.as_ref())).map_or(name, |(plain, _)| plain);
    let (stem, extension) = log.split_at(log.rfind('.').unwrap_or(log.len()));
    let is_number = |text: &str| {
        text.strip_prefix(['.', '-', '_']).is_some_and(|number| {
            number.starts_with(|c: char| c.is_ascii_digit())
                && number.chars().all(|c| c.is_ascii_digit() || ".-_:TZ".contains(c))
        })
    };
    // `part-1.csv` beside `part.csv` is more likely another log.
    let is_inner = |text: &str| is_number(text) && (text.starts_with('.') || text.len() > 8);
    name.strip_prefix(log).is_some_and(|rest| is_number(rest) || rest == ".old")
        || name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(extension)).is_some_and(is_inner)
}

/// The rotated files of `log`, oldest first.
pub fn rotated(log: &Path) -> io::Result<Vec<Listed>> {
    let folder = log.parent().filter(|folder| !folder.as_os_str().is_empty());
    let list = || {
        let (mut files, log_name) = (Vec::new(), log.file_name().unwrap_or_default().to_string_lossy());
        for entry in folder.unwrap_or(".".as_ref()).read_dir()? {
            let name = entry?.file_name();
            if is_rotated_name(&name.to_string_lossy(), &log_name) {
                let path = log.with_file_name(name);
                // While a file is being compressed, both are there.
                if !(is_compressed(&path) && path.with_extension("").exists()) {
                    files.extend(Listed::find(&path)?);
                }
            }
        }
        files.sort_by_cached_key(|file| (file.modified, file.created, std::cmp::Reverse(file.path.clone())));
        Ok::<_, io::Error>(files)
    };
    // A listing can miss a file that is being renamed.
    let mut files = list()?;
    for _ in 0..100 {
        let before = std::mem::replace(&mut files, list()?);
        if before
            .iter()
            .map(|file| (&file.path, file.identity))
            .eq(files.iter().map(|file| (&file.path, file.identity)))
        {
            break;
        }
    }
    Ok(files)
}

/// One file of a log, which is read in whole lines.
pub struct LogFile {
    pub name: String,
    pub identity: u64,
    /// When it was last written, as of the latest reading.
    pub modified: u64,
    /// How far it has been read, and the number of the line that begins there.
    pub offset: u64,
    pub line: u64,
    file: File,
    is_copy: bool,
    /// The bytes before the offset.
    tail: Vec<u8>,
    buffer: Vec<u8>,
}

pub enum Gained<'a> {
    Lines(&'a [u8]),
    /// No whole line, though perhaps the start of one.
    Nothing(&'a [u8]),
    /// It no longer has what was read.
    Truncated,
}

impl LogFile {
    pub fn checksum(&self) -> u32 {
        crc32fast::hash(&self.tail)
    }

    /// Moves to `offset` if the bytes before it have this checksum, and says whether they do.
    pub fn seek(&mut self, offset: u64, line: u64, checksum: u32) -> io::Result<bool> {
        self.fill(offset.saturating_sub(TAIL), offset.min(TAIL))?;
        let is_there =
            self.buffer.len() as u64 == offset.min(TAIL) && crc32fast::hash(&self.buffer) == checksum;
        if is_there {
            (self.offset, self.line, self.tail) = (offset, line, self.buffer.clone());
        }
        Ok(is_there)
    }

    fn fill(&mut self, start: u64, length: u64) -> io::Result<()> {
        self.buffer.clear();
        self.buffer.reserve(length as usize);
        self.file.seek(SeekFrom::Start(start))?;
        (&self.file).take(length).read_to_end(&mut self.buffer).map(drop)
    }

    /// Moves past the next lines.
    pub fn read(&mut self) -> io::Result<Gained<'_>> {
        let modified = if self.is_copy { self.modified } else { nanos(self.file.metadata()?.modified()?) };
        let (known, mut size) = (self.tail.len(), PIECE);
        // The tail is read again with the rest, so that no truncation can come between the two.
        let end = loop {
            self.fill(self.offset - known as u64, known as u64 + size)?;
            if !self.buffer.starts_with(&self.tail) {
                return Ok(Gained::Truncated);
            }
            match memchr::memrchr2(b'\n', b'\r', &self.buffer[known..]) {
                Some(last) => break known + last + 1,
                None if (self.buffer.len() as u64) < known as u64 + size => break known,
                None if size < LONGEST_LINE => size *= 8,
                None => return Err(io::Error::other(format!("line {} is longer than 64 MiB", self.line))),
            }
        };
        self.modified = modified;
        if end == known {
            return Ok(Gained::Nothing(&self.buffer[known..]));
        }
        let lines = &self.buffer[known..end];
        self.offset += lines.len() as u64;
        self.line += memchr::memchr_iter(b'\n', lines).count().max(usize::from(self.line == 1)) as u64;
        self.tail = self.buffer[end.saturating_sub(TAIL as usize)..end].into();
        Ok(Gained::Lines(lines))
    }

    pub fn has_grown(&self) -> bool {
        self.file.metadata().is_ok_and(|metadata| {
            !self.is_copy && nanos(metadata.modified().unwrap_or(UNIX_EPOCH)) > self.modified
        })
    }
}

#[test]
fn rotated_names_are_told_from_other_files() {
    let is_rotated = |name: &str| is_rotated_name(name, "pay.csv");
    let rotated =
        ["pay.csv.1", "pay.csv.12.gz", "pay.csv-20260131", "pay.2026-01-31T10.csv.zst", "pay.3.csv"];
    assert!(rotated.into_iter().all(is_rotated));
    assert!(
        !["pay.csv", "pay.csv.gz", "pay.csv.bak", "pay-2.csv", "pay2.csv", "pay.csv.1.out"]
            .into_iter()
            .any(is_rotated)
    );
}
