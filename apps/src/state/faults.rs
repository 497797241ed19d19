//! `GRAPHFLY_FAULT=full:N` or `crash:N`: a failure of the Nth operation on a state or a continued file.
//! It is for our tests, and not public API.

use crate::failure::{Failure, Result};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const VARIABLE: &str = "GRAPHFLY_FAULT";
/// What shells report for a process that was killed.
const KILLED: i32 = 137;

#[derive(Clone)]
pub struct Faults {
    done: Arc<AtomicU64>,
    from: u64,
    crashes: bool,
}

impl Faults {
    pub fn from_environment() -> Result<Self> {
        let text = std::env::var(VARIABLE).unwrap_or_else(|_| format!("full:{}", u64::MAX));
        match text.split_once(':').map(|(kind, from)| (kind, from.parse())) {
            Some((kind @ ("full" | "crash"), Ok(from))) => {
                Ok(Faults { done: Arc::default(), from, crashes: kind == "crash" })
            }
            _ => Failure::usage(format!("{VARIABLE} is neither full:N nor crash:N")),
        }
    }

    #[cfg(test)]
    pub fn full_from(from: u64) -> Self {
        Faults { done: Arc::default(), from, crashes: false }
    }

    /// The outcome of the next operation.
    pub fn next(&self) -> io::Result<()> {
        if self.done.fetch_add(1, Relaxed) < self.from {
            return Ok(());
        }
        if self.crashes {
            std::process::exit(KILLED);
        }
        Err(io::ErrorKind::StorageFull.into())
    }
}
