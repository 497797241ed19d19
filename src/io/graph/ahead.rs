//! Reads a graph file in chunks, parsing the next while the caller works on the last.

use super::GraphReader;
use crate::{Batch, Error, Result};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// Chunks in existence at any time, which bounds the memory that reading takes.
const CHUNKS: usize = 3;

/// What reading has cost so far.
#[derive(Clone, Copy, Default)]
pub struct ReadTotals {
    /// The time spent parsing.
    pub time: Duration,
    /// Bad rows that were passed over.
    pub skipped: u64,
}

impl GraphReader {
    /// Gives `take` each chunk in order. The rows before a bad one are taken before its error is returned.
    /// A stop fails the reading of a pipe, which may never end or may have been cut short.
    pub fn for_each_chunk(
        mut self,
        totals: &mut ReadTotals,
        mut take: impl FnMut(&Batch) -> Result<()>,
    ) -> Result<()> {
        let stop = self.input.stop.clone().unwrap_or_default();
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
                outcome = self.read(&mut chunk);
                time += start.elapsed();
                if !matches!(outcome, Ok(true)) || send_full.send(chunk).is_err() {
                    break;
                }
            }
            (outcome, time, self.skipped())
        });
        loop {
            match full.recv_timeout(Duration::from_millis(50)) {
                _ if stop.is_requested() => return Err(Error::Stopped),
                Ok(chunk) => {
                    take(&chunk)?;
                    let _ = send_empty.send(chunk);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        let (outcome, time, skipped) = parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        totals.time += time;
        totals.skipped += skipped;
        outcome.map(drop)
    }
}
