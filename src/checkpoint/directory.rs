//! Opening and locking a state directory.

use super::disk::{Disk, failed};
use super::head::difference;
use super::saved::{CHECKPOINT, LOG, file_name, generations};
use super::{Bookmarked, Consumed, Marks, Saved, Settings};
use crate::io::{create_folders, shown_path};
use crate::{Error, Result};
use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A process that has just been killed holds its lock until the system has cleared it away.
const LOCK_TIMEOUT: Duration = Duration::from_millis(500);

type Marker = Box<dyn FnMut() -> io::Result<Marks> + Send + Sync>;

/// A directory in which an engine keeps its graph and results, so that they survive a crash.
///
/// See [`Engine::keep_state`](crate::Engine::keep_state) for an example.
pub struct StateDir {
    pub(super) disk: Disk,
    pub(super) every: Option<u64>,
    /// What must be the same when the state is resumed, besides the engine's own settings.
    pub(crate) settings: Settings,
    /// Called for each checkpoint, while nothing is being published.
    pub(crate) marker: Option<Marker>,
    /// Whether weights are part of a stream's checksum.
    pub(crate) weights_count: bool,
    /// The run's live sources.
    pub(crate) sources: Vec<Bookmarked>,
    pub(crate) saved: Option<Saved>,
    _lock: Lock,
}

/// A locked file. The system lets go of it however the process ends.
struct Lock(File);

impl Drop for Lock {
    /// Closing is not enough while a forked child has the file open too.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

impl StateDir {
    /// Creates the directory if need be, locks it, and checks what it holds without changing that.
    ///
    /// Fails if it is in use, in a newer format, or damaged beyond what it can recover from.
    pub fn open(path: impl AsRef<Path>) -> Result<StateDir> {
        let folder = path.as_ref();
        create_folders(folder).map_err(|error| failed("create the directory", folder, error))?;
        let _lock = Lock(lock(folder)?);
        let (disk, saved) = (Disk { folder: folder.into(), hook: None }, Saved::find(folder)?);
        Ok(StateDir {
            disk,
            every: None,
            settings: Settings::new(),
            marker: None,
            weights_count: true,
            sources: Vec::new(),
            saved,
            _lock,
        })
    }

    /// Writes a checkpoint after every so many batches. By default one is written when the batches since
    /// the last have taken twenty times as long as it did, and a second at least. In event mode each
    /// call of [`submit`](crate::Live::submit) counts as a batch.
    pub fn checkpoint_every(self, batches: u64) -> Self {
        StateDir { every: Some(batches), ..self }
    }

    /// Whether `folder` has a checkpoint, which is neither locked nor checked.
    pub(crate) fn exists(folder: &Path) -> bool {
        generations(folder, CHECKPOINT).is_ok_and(|found| !found.is_empty())
    }

    /// The records of a source's bookmark, oldest first.
    pub(crate) fn bookmark(&self, source: &str) -> &[String] {
        self.saved.as_ref().and_then(|saved| saved.bookmarks.get(source)).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn refusal(&self, why: &str) -> Error {
        Error::State(format!("{}: {why}", shown_path(&self.disk.folder)))
    }

    /// Refuses a state whose settings are not the engine's together with this directory's own.
    pub(crate) fn check_settings(&self, mut settings: Settings) -> Result<()> {
        settings.extend(self.settings.clone());
        match self.saved.as_ref().and_then(|saved| difference(&saved.head.settings, &settings)) {
            Some(how) => Err(self.refusal(&format!("{how}; run it as before, or use another directory"))),
            None => Ok(()),
        }
    }
}

#[doc(hidden)]
impl StateDir {
    /// `hook` is told of each `create`, `write`, `sync`, `rename`, `truncate` and `remove` before it
    /// happens, and can make it fail.
    pub fn with_hook(mut self, hook: impl Fn(&str, &Path) -> io::Result<()> + Send + Sync + 'static) -> Self {
        self.disk.hook = Some(Arc::new(hook));
        self
    }

    /// The last batch, and how much of each stream the state holds. `None` if there is no state yet.
    pub fn held(&self) -> Option<(u64, &[Consumed])> {
        self.saved.as_ref().map(|saved| (saved.batch, &saved.streams[..]))
    }

    /// One of the marks of the checkpoint that will be resumed.
    pub fn mark(&self, key: &str) -> Option<&str> {
        self.saved.as_ref()?.head.marks.get(key).map(String::as_str)
    }

    /// Removes the state in `folder`, whose lock the caller holds. Nothing may be written to it afterwards.
    pub fn discard(folder: &Path) -> Result<()> {
        let disk = Disk { folder: folder.into(), hook: None };
        for role in [CHECKPOINT, LOG] {
            generations(folder, role)?.into_iter().try_for_each(|old| disk.remove(&file_name(role, old)))?;
        }
        disk.sync()
    }

    /// What damage will be recovered from.
    pub fn remarks(&self) -> &[String] {
        self.saved.as_ref().map_or(&[], |saved| &saved.remarks)
    }
}

impl std::fmt::Debug for StateDir {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("StateDir").field("path", &self.disk.folder).finish_non_exhaustive()
    }
}

fn lock(folder: &Path) -> Result<File> {
    let (path, started) = (folder.join("lock"), Instant::now());
    let file = File::options().write(true).create(true).truncate(false).open(&path);
    let file = file.map_err(|error| failed("open", &path, error))?;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::Error(error)) => return Err(failed("lock", &path, error)),
            Err(TryLockError::WouldBlock) if started.elapsed() < LOCK_TIMEOUT => {
                std::thread::sleep(LOCK_TIMEOUT / 50)
            }
            Err(TryLockError::WouldBlock) => {
                let cure = "stop that one, or use another directory";
                return Err(Error::State(format!("{} is in use by another run: {cure}", shown_path(folder))));
            }
        }
    }
}
