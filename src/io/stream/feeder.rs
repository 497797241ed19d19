//! The sending end of a stream whose updates come from a source that is no plain file or pipe.

use super::parser::Chunk;
use crate::io::ReadOptions;
use crate::{Batch, Error, Result};
use crossbeam_channel::{Receiver, Sender, TryRecvError};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

pub(crate) struct Feeder {
    /// How the rows are to be read.
    pub options: ReadOptions,
    pub(super) queue: Sender<Result<Chunk>>,
    pub(super) spare: Receiver<Batch>,
}

impl Feeder {
    /// An empty batch to fill, or `None` once the stream has been stopped or dropped.
    pub fn batch(&self) -> Option<Batch> {
        let mut batch = match self.spare.try_recv() {
            _ if self.options.stop.is_requested() => return None,
            Err(TryRecvError::Disconnected) => return None,
            spare => spare.unwrap_or_default(),
        };
        batch.clear();
        Some(batch)
    }

    /// Waits while the stream is full. `skipped` counts all bad rows so far.
    pub fn send(&self, rows: Batch, parse_time: Duration, skipped: u64) {
        let nanos_per_row = parse_time.as_nanos() as f64 / rows.len().max(1) as f64;
        let _ = self.queue.send(Ok(Chunk { rows, timed: self.options.times, nanos_per_row, skipped }));
    }

    /// Runs `feed` on a thread of its own. Its error follows the updates that it has sent.
    pub fn spawn(self, feed: impl FnOnce(&Feeder) -> Result<()> + Send + 'static) -> Result<()> {
        std::thread::Builder::new().name("stream".into()).spawn(move || {
            let failed = |_| Err(Error::Input("the stream's reader failed".into()));
            if let Err(error) = catch_unwind(AssertUnwindSafe(|| feed(&self))).unwrap_or_else(failed) {
                let _ = self.queue.send(Err(error));
            }
        })?;
        Ok(())
    }
}
