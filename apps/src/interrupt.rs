//! Ctrl-C: the first asks the work in hand to stop, and the second quits at once.

use crate::console::Console;
use crate::failure::{Failure, INTERRUPTED, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on Ctrl-C only sets the flag, and tells the user what is `still_to_do`.
pub fn catch(console: &Console, still_to_do: &'static str) {
    let notes = console.notes();
    // Without the handler Ctrl-C just ends the process, which is no reason to refuse the run.
    let _ = ctrlc::set_handler(move || {
        if REQUESTED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
        notes(&format!("interrupted: {still_to_do}; Ctrl-C again quits at once"));
    });
}

pub fn flag() -> Arc<AtomicBool> {
    REQUESTED.clone()
}

pub fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

/// For work whose partial result is worthless: unwinding removes its unfinished files.
pub fn check() -> Result {
    if requested() { Err(Failure::Interrupted) } else { Ok(()) }
}

/// Stops the streams as Ctrl-C would, for a thread that has failed while the main one may be waiting on a pipe.
pub fn end_streams() {
    REQUESTED.store(true, Ordering::Relaxed);
}
