//! Reads a graph file in chunks, parsing the next while the caller works on the last.

use crate::console::{Console, counted};
use crate::failure::Result;
use graphfly::Batch;
use graphfly::io::GraphReader;
use std::sync::mpsc;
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
pub fn for_each(
    mut reader: GraphReader,
    parsed: &mut Parsed,
    mut take: impl FnMut(&Batch) -> Result,
) -> Result {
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
    for chunk in full {
        take(&chunk)?;
        let _ = send_empty.send(chunk);
    }
    let (outcome, time, skipped) = parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    parsed.time += time;
    parsed.skipped += skipped;
    outcome?;
    Ok(())
}
