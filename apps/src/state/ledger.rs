//! An output file that is continued from a checkpoint's mark.
//!
//! Resuming produces again all that followed the mark. As long as the file has those bytes already they
//! are only compared, so a program that follows the file sees it grow and nothing else.

use super::faults::Faults;
use parking_lot::Mutex;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

/// How many bytes before a mark are checked, to tell that it is the same file.
const SAMPLE: u64 = 4096;

#[derive(Clone)]
pub struct Ledger(Arc<Mutex<Pages>>);

struct Pages {
    file: File,
    position: u64,
    /// Beyond the position while bytes of the earlier run are still to be matched.
    length: u64,
    faults: Faults,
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

impl Ledger {
    /// Goes on from `mark`, or without one empties the file.
    pub fn open(path: &Path, mark: Option<u64>, faults: Faults) -> io::Result<Ledger> {
        let file = File::options().read(true).write(true).create(true).truncate(mark.is_none()).open(path)?;
        let (position, length) = (mark.unwrap_or(0), file.metadata()?.len());
        Ok(Ledger(Arc::new(Mutex::new(Pages { file, position, length, faults }))))
    }

    /// Moves past the whole lines that follow the position, and returns them.
    pub fn keep_lines(&self) -> io::Result<Vec<u8>> {
        let pages = &mut *self.0.lock();
        let mut lines = read_at(&pages.file, pages.position, u64::MAX)?;
        lines.truncate(lines.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1));
        pages.position += lines.len() as u64;
        Ok(lines)
    }

    /// Makes all that has been written durable, and says how far that is.
    pub fn mark(&self) -> io::Result<String> {
        let pages = &*self.0.lock();
        pages.faults.next().and_then(|()| pages.file.sync_data())?;
        mark_at(&pages.file, pages.position)
    }

    /// Drops whatever the earlier run wrote that this one has not.
    pub fn close(&self) -> io::Result<()> {
        self.0.lock().cut()
    }
}

impl Pages {
    fn cut(&mut self) -> io::Result<()> {
        if self.length > self.position {
            self.file.set_len(self.position)?;
            self.length = self.position;
        }
        Ok(())
    }
}

impl Write for Ledger {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let pages = &mut *self.0.lock();
        if pages.position < pages.length {
            let there = read_at(&pages.file, pages.position, bytes.len() as u64)?;
            let matched = there.iter().zip(bytes).take_while(|(old, new)| old == new).count();
            if matched > 0 || bytes.is_empty() {
                pages.position += matched as u64;
                return Ok(matched);
            }
            pages.cut()?;
        }
        pages.file.seek(SeekFrom::Start(pages.position))?;
        if let Err(error) = pages.faults.next() {
            // An injected failure leaves a part behind, as a real one may.
            return pages.file.write_all(&bytes[..bytes.len() / 2]).and(Err(error));
        }
        let written = pages.file.write(bytes)?;
        pages.position += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
