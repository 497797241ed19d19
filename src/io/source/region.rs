//! Random access, for the formats whose index is at their end.

use super::compression::refusal;
use super::input::{Bytes, Input, Progress};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

/// The most that is held of an input that has no random access.
const MAX_HELD: u64 = 256 << 20;

/// A cursor on a file, or on bytes in memory. Clones move apart, but only one may read at a time.
#[derive(Clone)]
pub(in crate::io) struct Region {
    store: Arc<Store>,
    position: u64,
    length: u64,
}

enum Store {
    File { file: File, start: u64, progress: Progress },
    Memory(Vec<u8>),
}

impl Region {
    /// Over `file`, if `bytes` are those of that file as it lies on disk. Otherwise they are read into memory.
    pub fn new(file: Option<&Input>, bytes: Bytes, format: &str) -> io::Result<Region> {
        if let Some((input, length)) = file.and_then(|input| Some((input, input.progress.total()?))) {
            let (file, start, progress) = (input.handle()?, input.start, input.progress.clone());
            return Ok(Region {
                store: Arc::new(Store::File { file, start, progress }),
                position: 0,
                length,
            });
        }
        let (mut held, mut bytes) = (Vec::new(), bytes.take(MAX_HELD));
        let length = bytes.read_to_end(&mut held)? as u64;
        if length == MAX_HELD {
            return Err(refusal(format!(
                "{format} that is piped or packed is held in memory, up to a limit of 256 MiB; save it as a plain file"
            )));
        }
        Ok(Region { store: Arc::new(Store::Memory(held)), position: 0, length })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn at(&self, position: u64) -> Region {
        Region { position, ..self.clone() }
    }
}

impl Read for Region {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.length {
            return Ok(0);
        }
        let count = match &*self.store {
            Store::Memory(bytes) => (&bytes[self.position as usize..]).read(buffer)?,
            Store::File { file, start, progress } => {
                let mut file = file;
                file.seek(SeekFrom::Start(start + self.position))?;
                let count = file.take(self.length - self.position).read(buffer)?;
                progress.add(count);
                count
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Region {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
