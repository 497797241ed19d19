//! An output file that is continued from a checkpoint's mark.
//!
//! Resuming produces again all that followed the mark. As long as the file has those bytes already they
//! are only compared, so a program that follows the file sees it grow and nothing else.

use crate::pipeline::config::Fault;
use parking_lot::Mutex;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

/// How many bytes before a mark are checked, to tell that it is the same file.
const SAMPLE: u64 = 4096;

#[derive(Clone)]
pub struct ContinuedFile(Arc<Mutex<Inner>>);

struct Inner {
    file: File,
    position: u64,
    /// Beyond the position while bytes of the earlier run are still to be matched.
    length: u64,
    fault: Option<Fault>,
    /// The first failure, which may have left half a row. Nothing may follow that until a run resumes.
    failure: Option<Arc<io::Error>>,
}

fn read_at(mut file: &File, start: u64, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn mark_at(file: &File, position: u64) -> io::Result<String> {
    let sample = read_at(file, position.saturating_sub(SAMPLE), position.min(SAMPLE))?;
    Ok(format!("{position} {:08x}", crc32fast::hash(&sample)))
}

/// The position of `mark`, if it was made of this file.
pub fn find_mark(path: &Path, mark: &str) -> Option<u64> {
    let position = mark.split_once(' ')?.0.parse().ok()?;
    (position == 0 || mark_at(&File::open(path).ok()?, position).ok()? == mark).then_some(position)
}

impl ContinuedFile {
    /// Goes on from `mark`, or without one empties the file.
    pub fn open(path: &Path, mark: Option<u64>, fault: Option<Fault>) -> io::Result<ContinuedFile> {
        let file = File::options().read(true).write(true).create(true).truncate(mark.is_none()).open(path)?;
        let (position, length) = (mark.unwrap_or(0), file.metadata()?.len());
        Ok(ContinuedFile(Arc::new(Mutex::new(Inner { file, position, length, fault, failure: None }))))
    }

    /// Moves past the whole lines that follow the position, and returns them.
    pub fn keep_lines(&self) -> io::Result<Vec<u8>> {
        let inner = &mut *self.0.lock();
        let mut lines = read_at(&inner.file, inner.position, u64::MAX)?;
        lines.truncate(lines.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1));
        inner.position += lines.len() as u64;
        Ok(lines)
    }

    /// Makes all that has been written durable, and says how far that is.
    pub fn mark(&self) -> io::Result<String> {
        self.unless_failed(|inner| {
            inner.inject().and_then(|()| inner.file.sync_data())?;
            mark_at(&inner.file, inner.position)
        })
    }

    /// Drops whatever the earlier run wrote that this one has not.
    pub fn close(&self) -> io::Result<()> {
        self.unless_failed(Inner::cut)
    }

    fn unless_failed<T>(&self, work: impl FnOnce(&mut Inner) -> io::Result<T>) -> io::Result<T> {
        let inner = &mut *self.0.lock();
        let failure = match inner.failure.clone() {
            Some(failure) => failure,
            None => match work(inner) {
                Err(error) if error.kind() != io::ErrorKind::Interrupted => Arc::new(error),
                outcome => return outcome,
            },
        };
        inner.failure = Some(failure.clone());
        Err(io::Error::new(failure.kind(), failure))
    }
}

impl Inner {
    fn inject(&self) -> io::Result<()> {
        self.fault.as_ref().map_or(Ok(()), |fault| fault())
    }

    fn cut(&mut self) -> io::Result<()> {
        if self.length > self.position {
            self.file.set_len(self.position)?;
            self.length = self.position;
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.position < self.length {
            let there = read_at(&self.file, self.position, bytes.len() as u64)?;
            let matched = there.iter().zip(bytes).take_while(|(old, new)| old == new).count();
            if matched > 0 || bytes.is_empty() {
                self.position += matched as u64;
                return Ok(matched);
            }
            self.cut()?;
        }
        self.file.seek(SeekFrom::Start(self.position))?;
        if let Err(error) = self.inject() {
            // An injected failure leaves a part behind, as a real one may.
            return self.file.write_all(&bytes[..bytes.len() / 2]).and(Err(error));
        }
        let written = self.file.write(bytes)?;
        self.position += written as u64;
        Ok(written)
    }
}

impl Write for ContinuedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_failed(|inner| inner.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_that_is_sent_again_after_a_failure_does_not_follow_its_torn_start() {
        let disk = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(disk.path(), "row 1\nrow 3").unwrap();
        let mut file = ContinuedFile::open(
            disk.path(),
            Some(6),
            Some(Arc::new(|| Err(io::ErrorKind::StorageFull.into()))),
        )
        .unwrap();
        file.write_all(b"row 2\n").unwrap_err();

        file.0.lock().fault = None;
        assert_eq!(file.write_all(b"row 2\n").unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(file.mark().unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(std::fs::read_to_string(disk.path()).unwrap(), "row 1\nrow 2");
    }
}
