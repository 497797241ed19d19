//! Edge blocks in files that are mapped into memory, so that the system can page them out.
//!
//! The files have no names, so they are gone however the process ends. Their room on the disk is reserved before
//! they are mapped, since writing to a page that then finds none is a bus error. When the disk is full, memory
//! comes from the heap, and the engine fails at its next check.

mod extents;
pub(super) mod mapping;

use crate::io::{create_folders, shown_path};
use extents::Extents;
use mapping::Mapping;
use parking_lot::Mutex;
use std::io;
use std::path::{Path, PathBuf};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const PAGE: usize = 4096;
/// A new file is a quarter of all before it, within these bounds, unless an array needs more.
const FILE_SIZES: [usize; 2] = [1 << 20, 64 << 20];

/// By their numbers. An arena stays for as long as its [`Spill`] or any of its arrays does.
static ARENAS: Mutex<Vec<Option<Arena>>> = Mutex::new(Vec::new());
/// How many there are, so that without any, freeing an array takes no lock.
static ARENA_COUNT: AtomicUsize = AtomicUsize::new(0);

/// Where arrays go: on the heap by default, or else into an arena.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Storage(Option<u8>);

/// The files of one store.
struct Arena {
    folder: PathBuf,
    files: Vec<(Mapping, Extents)>,
    has_owner: bool,
    is_random: bool,
    failure: Option<io::Error>,
}

/// Owns an arena.
pub(crate) struct Spill(Storage);

impl Spill {
    pub fn open(folder: &Path) -> io::Result<Spill> {
        create_folders(folder)
            .and_then(|()| Mapping::new(folder, PAGE))
            .map_err(|error| explained(folder, &error))?;
        let mut arenas = ARENAS.lock();
        let number = arenas.iter().position(Option::is_none).unwrap_or(arenas.len());
        let storage =
            u8::try_from(number).map_err(|_| io::Error::other("256 engines are spilling already"))?;
        let length = arenas.len().max(number + 1);
        arenas.resize_with(length, || None);
        arenas[number] = Some(Arena {
            folder: folder.into(),
            files: Vec::new(),
            has_owner: true,
            is_random: false,
            failure: None,
        });
        ARENA_COUNT.fetch_add(1, Relaxed);
        Ok(Spill(Storage(Some(storage))))
    }

    pub fn storage(&self) -> Storage {
        self.0
    }

    /// Fails once an array has found no room.
    pub fn check(&self) -> io::Result<()> {
        self.0.with_arena(|arena| Some(explained(&arena.folder, arena.failure.as_ref()?))).map_or(Ok(()), Err)
    }

    /// Says whether few rows are about to be read. Otherwise the system reads a page's neighbours with it, which
    /// are the rest of its flow's block.
    pub fn expect_random(&self, is_random: bool) {
        self.0.with_arena(|arena| {
            let has_changed = std::mem::replace(&mut arena.is_random, is_random) != is_random;
            has_changed.then(|| arena.files.iter().for_each(|(file, _)| file.advise(is_random)))
        });
    }
}

fn explained(folder: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot spill to {}: {error}", shown_path(folder)))
}

impl Drop for Spill {
    fn drop(&mut self) {
        self.0.with_arena(|arena| Some(std::mem::take(&mut arena.has_owner)));
        drop_unused(&mut ARENAS.lock());
    }
}

fn drop_unused(arenas: &mut [Option<Arena>]) {
    for arena in arenas {
        if arena.take_if(|arena| !arena.has_owner && arena.files.is_empty()).is_some() {
            ARENA_COUNT.fetch_sub(1, Relaxed);
        }
    }
}

impl Storage {
    fn with_arena<T>(self, work: impl FnOnce(&mut Arena) -> Option<T>) -> Option<T> {
        let number = usize::from(self.0?);
        work(ARENAS.lock().get_mut(number)?.as_mut()?)
    }

    /// Has the engine fail, if `outcome` has.
    pub(super) fn checked<T>(self, outcome: io::Result<T>) -> Option<T> {
        outcome.map_err(|error| self.with_arena(|arena| arena.failure.replace(error))).ok()
    }

    /// A file for one array that grows. None if it belongs on the heap.
    pub(super) fn own_file(self) -> Option<Mapping> {
        self.checked(Mapping::new(&self.with_arena(|arena| Some(arena.folder.clone()))?, PAGE))
    }

    /// The start of so many bytes, on a page of their own. None if they belong on the heap.
    pub(super) fn allocate(self, bytes: usize) -> Option<NonNull<u8>> {
        self.with_arena(|arena| {
            let bytes = bytes.next_multiple_of(PAGE);
            let take = |(file, free): &mut (Mapping, Extents)| Some(file.at(free.take(bytes)?));
            if let Some(start) = arena.files.iter_mut().rev().find_map(take) {
                return Some(start);
            } else if arena.failure.is_some() {
                return None;
            }
            let total: usize = arena.files.iter().map(|(file, _)| file.len()).sum();
            let size = (total / 4).clamp(FILE_SIZES[0], FILE_SIZES[1]).next_multiple_of(PAGE).max(bytes);
            let file = Mapping::new(&arena.folder, size).map_err(|error| arena.failure = Some(error)).ok()?;
            file.advise(arena.is_random);
            arena.files.push((file.closed(), Extents::new(size)));
            arena.files.last_mut().and_then(take)
        })
    }
}

/// Takes back what [`Storage::allocate`] gave, and says whether it had.
pub(super) fn release(start: NonNull<u8>, bytes: usize) -> bool {
    if ARENA_COUNT.load(Relaxed) == 0 {
        return false;
    }
    let arenas = &mut *ARENAS.lock();
    let release_in = |arena: &mut Arena| {
        let (place, offset) = arena
            .files
            .iter()
            .enumerate()
            .find_map(|(place, (file, _))| Some((place, file.offset_of(start)?)))?;
        let (file, free) = &mut arena.files[place];
        if free.give(offset, bytes.next_multiple_of(PAGE)) == file.len() {
            arena.files.remove(place);
        }
        Some(())
    };
    let is_found = arenas.iter_mut().flatten().find_map(release_in).is_some();
    drop_unused(arenas);
    is_found
}
