//! A file that is written under a temporary name, and takes the place of its target once it is whole.

use crate::io::folder::{folder_of, sync_name};
use parking_lot::Mutex;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// The drafts of this process. Each is made, put in place and removed under this lock.
static DRAFTS: Mutex<Vec<TempPath>> = Mutex::new(Vec::new());

/// Removes every unfinished output, and exits the process. No target is left half written.
pub fn exit_without_drafts(status: i32) -> ! {
    let mut drafts = DRAFTS.lock();
    drafts.clear();
    std::process::exit(status)
}

pub(super) struct Draft {
    pub file: File,
    path: PathBuf,
}

impl Draft {
    /// Fails if a draft could not take the place of `target`. Leaves nothing behind.
    pub fn check(target: &Path) -> io::Result<()> {
        if target.metadata().is_ok_and(|metadata| metadata.permissions().readonly()) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        match open_in_place(target) {
            Err(error) if error.kind() == ErrorKind::ReadOnlyFilesystem => Err(error),
            _ => Draft::new(target).map(drop),
        }
    }

    /// Lies beside `target`, or in the system's temporary folder if only `target` itself can be written.
    pub fn new(target: &Path) -> io::Result<Draft> {
        // Opened by hand, so that it has a new file's usual permissions and errors do not name it.
        let create = |draft: &Path| File::options().read(true).write(true).create_new(true).open(draft);
        let mut drafts = DRAFTS.lock();
        let beside =
            tempfile::Builder::new().prefix(".graphfly-").suffix(".part").make_in(folder_of(target), create);
        let draft = beside.or_else(|error| {
            open_in_place(target).and_then(|_| tempfile::NamedTempFile::new()).map_err(|_| error)
        });
        let (file, path) = draft?.into_parts();
        let draft = Draft { file, path: path.to_path_buf() };
        drafts.push(path);
        Ok(draft)
    }

    pub fn commit(mut self, target: &Path) -> io::Result<()> {
        use ErrorKind::{CrossesDevices, PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
        if let Ok(metadata) = target.metadata() {
            self.file.set_permissions(metadata.permissions())?;
        }
        self.file.sync_data()?;
        let _drafts = DRAFTS.lock();
        match fs::rename(&self.path, target) {
            Ok(()) => sync_name(target),
            // A bind-mounted file cannot be replaced, nor can one in a folder that is closed to us.
            Err(error)
                if matches!(
                    error.kind(),
                    ResourceBusy | CrossesDevices | PermissionDenied | ReadOnlyFilesystem
                ) =>
            {
                let mut target = open_in_place(target)?;
                self.file.rewind()?;
                let length = io::copy(&mut self.file, &mut target)?;
                target.set_len(length).and_then(|()| target.sync_data())
            }
            Err(error) => Err(error),
        }
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        DRAFTS.lock().retain(|draft| **draft != *self.path);
    }
}

fn open_in_place(target: &Path) -> io::Result<File> {
    File::options().write(true).open(target)
}
