//! Reads a graph file in chunks, parsing the next while the caller works on the last.

use crate::console::{Console, counted};
use crate::failure::{Failure, Result};
use crate::interrupt;
use graphfly::Batch;
use graphfly::io::GraphReader;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// Chunks in existence at any time, which bounds the memory that reading takes.
const CHUNKS: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct Parsed {
    pub time: Duration,
    /// Bad rows passed over under `--on-error skip`.
    pub skipped: u64,
}

impl Parsed {
    pub fn note_skipped(&self, console: &Console) {
        if self.skipped > 0 {
            console.note(&format!("{} skipped", counted(self.skipped, "bad row", "bad rows")));
        }
    }
}

/// Gives `take` each chunk in order. The rows before a bad one are taken before its error is returned.
/// A stop fails the reading of a pipe, which may never end or may have been cut short.
pub fn for_each(
    mut reader: GraphReader,
    parsed: &mut Parsed,
    mut take: impl FnMut(&Batch) -> Result,
) -> Result {
    let (is_pipe, stop) = (reader.progress().total().is_none(), interrupt::stop());
    let (send_empty, empty) = mpsc::channel();
    let (send_full, full) = mpsc::channel();
    for _ in 0..CHUNKS {
        let _ = send_empty.send(Batch::new());
    }
    // Not a scoped thread: when `take` fails, the parser may be waiting on a pipe that never ends.
    let parser = thread::spawn(move || {
        let mut time = Duration::ZERO;
        let mut outcome = Ok(true);
        for mut chunk in empty {
            let start = Instant::now();
            outcome = reader.read(&mut chunk);
            time += start.elapsed();
            if !matches!(outcome, Ok(true)) || send_full.send(chunk).is_err() {
                break;
            }
        }
        (outcome, time, reader.skipped())
    });
    loop {
        match full.recv_timeout(Duration::from_millis(50)) {
            _ if is_pipe && stop.is_requested() => return Err(Failure::Interrupted),
            Ok(chunk) => {
                take(&chunk)?;
                let _ = send_empty.send(chunk);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let (outcome, time, skipped) = parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    parsed.time += time;
    parsed.skipped += skipped;
    outcome?;
    Ok(())
}
