//! The allocator: mimalloc, for its huge pages and its speed across threads.
//!
//! It is version 2. Version 3 keeps blocks of a flow's size in pages of 4 MiB, which adds half to the peak.

use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout};

#[global_allocator]
static ALLOCATOR: Explaining = Explaining;

/// Ends the run with an error when memory runs out, where Rust would abort and dump core.
struct Explaining;

// SAFETY: each call goes to mimalloc unchanged, under the same contract, and nothing unwinds.
unsafe impl GlobalAlloc for Explaining {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { MiMalloc.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    #[cfg(unix)]
    if block.is_null() {
        out_of_memory();
    }
    block
}

/// Allocates nothing, and stays clear of the lock on standard error, which any thread may hold.
#[cfg(unix)]
#[cold]
fn out_of_memory() {
    const MESSAGE: &str = "error: out of memory: the graph and its results must fit in it, \
        and each lp label and reach source adds to every vertex\n";
    // Threads tend to run out together. The first speaks, and the others wait here for the end.
    static ENDING: std::sync::Once = std::sync::Once::new();
    // SAFETY: the pointer and the length are those of a constant.
    ENDING.call_once(|| unsafe {
        nix::libc::write(nix::libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        nix::libc::_exit(1)
    });
}

/// `mi_option_purge_delay`, for which the bindings have no constant.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// How long freed memory is kept for reuse. Fresh pages cost a batch more than its edges do.
const BETWEEN_BATCHES_MS: std::ffi::c_long = 1000;

/// While one of these lives, freed memory goes back to the system at once.
///
/// Loading outgrows one array after another, and keeping those for reuse would add a fifth to the peak.
pub struct EagerPurge(());

impl EagerPurge {
    pub fn begin() -> EagerPurge {
        set_delay(0);
        EagerPurge(())
    }
}

impl Drop for EagerPurge {
    fn drop(&mut self) {
        set_delay(BETWEEN_BATCHES_MS);
    }
}

fn set_delay(milliseconds: std::ffi::c_long) {
    // SAFETY: an option is a plain integer, which mimalloc reads afresh each time that it needs it.
    // A thread that reads the old value meanwhile only purges earlier or later.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, milliseconds) }
}

#[test]
fn the_option_is_the_purge_delay() {
    // SAFETY: as above.
    assert_eq!(
        unsafe { libmimalloc_sys::mi_option_get(PURGE_DELAY) },
        10,
        "mimalloc has renumbered its options"
    );
}
