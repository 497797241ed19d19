//! Every call that changes a state directory, so that tests can make each of them fail.

use crate::io::folder::sync_folder;
use crate::io::shown_path;
use crate::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Told of each operation and its file beforehand. An error takes the operation's place.
pub(super) type Hook = Arc<dyn Fn(&str, &Path) -> io::Result<()> + Send + Sync>;

#[derive(Clone)]
pub(super) struct Disk {
    pub folder: PathBuf,
    pub hook: Option<Hook>,
}

/// A file that is written at its end.
pub(super) struct Appender {
    file: File,
    pub path: PathBuf,
    disk: Disk,
}

pub(super) fn failed(operation: &str, path: &Path, error: io::Error) -> Error {
    Error::Io(io::Error::new(error.kind(), format!("cannot {operation} {}: {error}", shown_path(path))))
}

impl Disk {
    fn attempt<T>(&self, operation: &str, path: &Path, act: impl FnOnce() -> io::Result<T>) -> Result<T> {
        let allowed = self.hook.as_ref().map_or(Ok(()), |hook| hook(operation, path));
        allowed.and_then(|()| act()).map_err(|error| failed(operation, path, error))
    }

    pub fn create(&self, name: &str) -> Result<Appender> {
        let path = self.folder.join(name);
        let file = self.attempt("create", &path, || File::create(&path))?;
        Ok(Appender { file, path, disk: self.clone() })
    }

    /// Opens a file to go on after its first `length` bytes.
    pub fn reopen(&self, name: &str, length: u64) -> Result<Appender> {
        let path = self.folder.join(name);
        let open = || {
            let mut file = File::options().write(true).open(&path)?;
            if file.metadata()?.len() > length {
                file.set_len(length)?;
            }
            io::Seek::seek(&mut file, io::SeekFrom::Start(length)).map(|_| file)
        };
        Ok(Appender { file: self.attempt("truncate", &path, open)?, path, disk: self.clone() })
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        let path = self.folder.join(name);
        self.attempt("remove", &path, || fs::remove_file(&path))
    }

    /// Makes the folder's list of files durable.
    pub fn sync(&self) -> Result<()> {
        self.attempt("sync", &self.folder, || sync_folder(&self.folder))
    }
}

impl Appender {
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let mut was_tried = false;
        let outcome = self.disk.attempt("write", &self.path, || {
            was_tried = true;
            self.file.write_all(bytes)
        });
        if !was_tried {
            // An injected failure leaves a part behind, as a real one may.
            let _ = self.file.write_all(&bytes[..bytes.len() / 2]);
        }
        outcome
    }

    pub fn sync(&self) -> Result<()> {
        self.disk.attempt("sync", &self.path, || self.file.sync_data())
    }

    /// Durably gives the file its final name.
    pub fn commit(&mut self, name: &str) -> Result<()> {
        let path = self.disk.folder.join(name);
        self.disk.attempt("rename", &self.path, || fs::rename(&self.path, &path))?;
        self.path = path;
        self.disk.sync()
    }
}
