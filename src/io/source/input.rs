//! Files, FIFOs and standard input, with a count of the bytes read.

use crate::io::message::shown_path;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub(in crate::io) type Bytes = Box<dyn Read + Send>;

/// The first bytes of `input`, read until there are `enough` or no more.
pub(in crate::io) fn read_head(input: &mut Bytes, enough: impl Fn(&[u8]) -> bool) -> io::Result<Vec<u8>> {
    let (mut head, mut piece) = (Vec::new(), [0; 1 << 14]);
    while !enough(&head) {
        match input.read(&mut piece)? {
            0 => {
                // A terminal reports its end only once.
                *input = Box::new(io::empty());
                break;
            }
            count => head.extend_from_slice(&piece[..count]),
        }
    }
    Ok(head)
}

/// How much of an input has been read. Clones follow the same input.
#[derive(Clone, Default)]
pub struct Progress {
    bytes: Arc<AtomicU64>,
    waited_nanos: Arc<AtomicU64>,
    total: Option<u64>,
}

impl Progress {
    /// The bytes read so far, before any decompression.
    pub fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }

    /// The bytes in all, unless the input is a pipe.
    pub fn total(&self) -> Option<u64> {
        self.total
    }

    pub(super) fn add(&self, bytes: usize) {
        self.bytes.fetch_add(bytes as u64, Relaxed);
    }

    /// Goes on counting in a file from `offset` on.
    pub(in crate::io) fn follow(&self, mut file: File, offset: u64) -> io::Result<Bytes> {
        file.seek(SeekFrom::Start(offset))?;
        self.bytes.store(offset, Relaxed);
        Ok(Box::new(Counted { file, progress: self.clone() }))
    }

    /// The time spent waiting on a pipe, which is no part of parsing.
    pub(in crate::io) fn waited(&self) -> Duration {
        Duration::from_nanos(self.waited_nanos.load(Relaxed))
    }
}

/// An input that is known to exist.
pub(in crate::io) struct Input {
    pub path: PathBuf,
    /// As it appears in messages.
    pub name: String,
    pub progress: Progress,
    /// Not yet open for a FIFO, as that waits for a writer.
    file: Option<File>,
    /// Redirected standard input need not be at its beginning.
    pub(super) start: u64,
}

impl Input {
    /// Never blocks.
    pub fn find(path: &Path) -> Result<Input> {
        let name = if path == Path::new("-") { "stdin".into() } else { shown_path(path) };
        let named = |error: io::Error| Error::Io(io::Error::new(error.kind(), format!("{name}: {error}")));
        Self::inspect(path, name.clone()).map_err(named)
    }

    fn inspect(path: &Path, name: String) -> io::Result<Input> {
        let mut file = match path == Path::new("-") {
            true => Some(standard_input()?),
            false if path.is_dir() => {
                return Err(io::Error::new(io::ErrorKind::IsADirectory, "is a directory; name a file"));
            }
            false => path.metadata()?.is_file().then(|| File::open(path)).transpose()?,
        };
        let (mut start, mut progress) = (0, Progress::default());
        if let Some(file) = &mut file
            && let Some(metadata) = file.metadata().ok().filter(|metadata| metadata.is_file())
        {
            start = file.stream_position()?;
            progress.total = Some(metadata.len().saturating_sub(start));
        }
        Ok(Input { path: path.into(), name, progress, file, start })
    }

    /// Whether input arrives over time, and can be read only once.
    pub fn is_live(&self) -> bool {
        self.progress.total.is_none()
    }

    pub(super) fn handle(&self) -> io::Result<File> {
        self.file.as_ref().map_or_else(|| File::open(&self.path), File::try_clone)
    }

    /// Reads from the beginning.
    pub fn open(&self) -> io::Result<impl Read + Send + use<>> {
        let mut file = self.handle()?;
        if !self.is_live() {
            file.seek(SeekFrom::Start(self.start))?;
        }
        self.progress.bytes.store(0, Relaxed);
        Ok(Counted { file, progress: self.progress.clone() })
    }
}

#[cfg(not(windows))]
fn standard_input() -> io::Result<File> {
    std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn standard_input() -> io::Result<File> {
    std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned().map(File::from)
}

struct Counted {
    file: File,
    progress: Progress,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let began = Instant::now();
        let count = loop {
            match self.file.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                // Some parent processes leave standard input non-blocking.
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    std::thread::sleep(Duration::from_millis(1));
                }
                result => break result?,
            }
        };
        self.progress.add(count);
        if self.progress.total.is_none() {
            self.progress.waited_nanos.fetch_add(began.elapsed().as_nanos() as u64, Relaxed);
        }
        Ok(count)
    }
}
