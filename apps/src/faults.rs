//! `GRAPHFLY_FAULT=full:N` or `crash:N`: a failure of the Nth operation on a state or a continued file.
//! It is for our tests, and not public API.

use crate::failure::{Result, usage};
use graphfly::pipeline::Fault;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const VARIABLE: &str = "GRAPHFLY_FAULT";
/// What shells report for a process that was killed.
const KILLED: i32 = 137;

pub fn from_environment() -> Result<Option<Fault>> {
    let Ok(text) = std::env::var(VARIABLE) else { return Ok(None) };
    let Some((kind @ ("full" | "crash"), Ok(from))) =
        text.split_once(':').map(|(kind, from)| (kind, from.parse()))
    else {
        return usage(format!("{VARIABLE} is neither full:N nor crash:N"));
    };
    let (done, crashes) = (AtomicU64::new(0), kind == "crash");
    Ok(Some(Arc::new(move || match done.fetch_add(1, Relaxed) < from {
        true => Ok(()),
        false if crashes => std::process::exit(KILLED),
        false => Err(io::ErrorKind::StorageFull.into()),
    })))
}
