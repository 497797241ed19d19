//! The thread that reads a stream ahead of its use.

use super::order::{Disorder, Sorter};
use super::updates::Updates;
use crate::io::ReadOptions;
use crate::io::source::{Input, Origin};
use crate::{Batch, Error, Result};
use crossbeam_channel::{Receiver, Sender};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

pub(super) const CHUNK_ROWS: usize = 8192;

#[derive(Default)]
pub(super) struct Chunk {
    pub rows: Batch,
    /// Whether times are being read.
    pub timed: bool,
    pub nanos_per_row: f64,
    /// The bad rows passed over since the start of the stream.
    pub skipped: u64,
}

pub(super) struct Parser {
    pub source: Input,
    pub options: ReadOptions,
    pub queue: Sender<Result<Chunk>>,
    pub spare: Receiver<Batch>,
}

impl Parser {
    pub fn run(self) {
        // A closed queue means the end of the stream, and a panic must not pass for that.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.parse()));
        let failed = |_| Err(Error::Input(format!("{}: the reader failed", self.source.name)));
        if let Err(error) = outcome.unwrap_or_else(failed) {
            let _ = self.queue.send(Err(error));
        }
    }

    fn parse(&self) -> Result<()> {
        let live = self.source.is_live();
        let mut lap = (Instant::now(), Duration::ZERO);
        let disorder =
            if self.options.times && !live { self.measure_disorder() } else { Disorder::default() };
        let mut rows = self.open(&self.options)?;
        if live {
            lap = self.start_lap();
        }
        if let Some(notes) = self.options.notes.as_ref().filter(|_| disorder.rows > 0) {
            notes(&format!(
                "{}: sorted by time, as {} rows are out of order",
                self.source.name, disorder.rows
            ));
        }
        let mut sorter = (disorder.rows > 0).then(|| Sorter::new(disorder));
        loop {
            let mut batch = self.spare.try_recv().unwrap_or_default();
            batch.clear();
            let outcome = rows.read(&mut batch, CHUNK_ROWS);
            let more = matches!(outcome, Ok(true));
            if let Some(sorter) = &mut sorter {
                sorter.exchange(&mut batch, more);
            }
            if !batch.is_empty() || !more {
                let waited = self.source.progress.waited() - lap.1;
                let nanos_per_row =
                    lap.0.elapsed().saturating_sub(waited).as_nanos() as f64 / batch.len().max(1) as f64;
                let chunk =
                    Chunk { rows: batch, timed: self.options.times, nanos_per_row, skipped: rows.skipped() };
                if self.queue.send(Ok(chunk)).is_err() {
                    return Ok(());
                }
                lap = self.start_lap();
            }
            if !outcome? {
                break;
            }
        }
        Ok(())
    }

    /// The time, and how much has gone in waiting for input so far.
    fn start_lap(&self) -> (Instant, Duration) {
        (Instant::now(), self.source.progress.waited())
    }

    fn open(&self, options: &ReadOptions) -> Result<Updates> {
        Updates::open(Origin::Input(&self.source), options)
    }

    /// Reads a file through once, in silence. Whatever is wrong with it is met again on the second reading.
    fn measure_disorder(&self) -> Disorder {
        let (mut disorder, mut batch) = (Disorder::default(), Batch::new());
        if let Ok(mut rows) = self.open(&ReadOptions { notes: None, ..self.options.clone() }) {
            let mut more = true;
            while more {
                batch.clear();
                more = rows.read(&mut batch, CHUNK_ROWS).unwrap_or(false);
                disorder.observe(&batch);
            }
        }
        disorder
    }
}
