//! State directories through the library: resuming, failures, damage, refusals, and the stored format.

mod damage;
mod failures;
mod fixture;
mod live;
mod own_algorithms;
mod refusals;
mod resuming;
mod scenario;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// Every file of a directory, with its bytes.
type Files = BTreeMap<String, Vec<u8>>;

fn files(folder: impl AsRef<Path>) -> Files {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect()
}

/// In memory where that is to be had, since these tests sync many thousands of times.
fn scratch() -> tempfile::TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

fn folder_of(files: &Files) -> tempfile::TempDir {
    let folder = scratch();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}
