//! Cuts an update stream into batches.
//!
//! A thread parses ahead into a bounded queue of chunks, and batches are cut from those on the
//! caller's thread. So a batch of one costs a copy, not a hand-over between threads.

mod feeder;
mod order;
mod parser;
mod pieces;
mod updates;

pub(crate) use feeder::Feeder;
pub(crate) use pieces::{Openings, Piece, Pieces, muted};
pub use updates::Updates;

use super::source::{Input, Progress};
use super::{ReadOptions, Stop};
use crate::{Batch, Error, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use parser::{CHUNK_ROWS, Chunk, Parser};
use std::path::Path;
use std::time::{Duration, Instant};

/// How often an idle stream looks at the stop flag.
const STOP_POLL: Duration = Duration::from_millis(50);

/// Where batches end.
#[derive(Clone)]
pub struct StreamOptions {
    /// The most updates in a batch.
    pub batch: usize,
    /// The most batches.
    pub batches: Option<u64>,
    /// On a pipe, how long after its first update a short batch closes. `None` is never.
    pub max_wait: Option<Duration>,
    /// Ends a batch where the updates' time passes a multiple of this.
    pub batch_time: Option<Duration>,
}

impl Default for StreamOptions {
    fn default() -> Self {
        let max_wait = Some(Duration::from_millis(100));
        StreamOptions { batch: 10_000, batches: None, max_wait, batch_time: None }
    }
}

/// An update stream being read.
pub struct Stream {
    options: StreamOptions,
    stop: Stop,
    progress: Progress,
    parsed: Receiver<Result<Chunk>>,
    /// Takes used batches back to the parser, whose pages are then already mapped.
    used: Sender<Batch>,
    chunk: Chunk,
    /// How many of the chunk's rows are spent.
    taken: usize,
    batches: u64,
    /// The newest time handed out.
    clock: Option<i64>,
    late: u64,
    /// Held back until the rows before it have been taken.
    error: Option<Error>,
    /// Until a source takes it.
    feeder: Option<Feeder>,
}

impl Stream {
    /// Starts reading, without waiting for a FIFO's writer. `-` is standard input.
    pub fn open(path: &Path, reading: &ReadOptions, options: &StreamOptions) -> Result<Stream> {
        let (mut stream, Feeder { options, queue, spare }) = Stream::new(reading, options)?;
        let source = Input::find(path)?;
        stream.progress = source.progress.clone();
        let parser = Parser { source, options, queue, spare };
        std::thread::Builder::new().name("stream".into()).spawn(move || parser.run())?;
        Ok(stream)
    }

    /// A live stream whose updates will come through its [feeder](Self::take_feeder).
    pub(crate) fn fed(reading: &ReadOptions, options: &StreamOptions) -> Result<Stream> {
        Stream::new(reading, options).map(|(stream, feeder)| Stream { feeder: Some(feeder), ..stream })
    }

    pub(crate) fn take_feeder(&mut self) -> Option<Feeder> {
        self.feeder.take()
    }

    fn new(reading: &ReadOptions, options: &StreamOptions) -> Result<(Stream, Feeder)> {
        if options.batch == 0 || options.batch_time.is_some_and(|time| time.as_micros() == 0) {
            return Err(Error::Options("a batch's size and time must be above zero".into()));
        }
        // Room for a whole batch, so that the next is parsed while this one is computed.
        let (queue, parsed) = bounded(options.batch.div_ceil(CHUNK_ROWS).clamp(2, 64) + 2);
        let ((used, spare), stop) = (bounded(4), reading.stop.clone());
        let reading = ReadOptions { times: reading.times || options.batch_time.is_some(), ..reading.clone() };
        let (options, (progress, chunk, taken, batches, clock, late, error, feeder)) =
            (options.clone(), Default::default());
        let stream = Stream {
            options,
            stop,
            progress,
            parsed,
            used,
            chunk,
            taken,
            batches,
            clock,
            late,
            error,
            feeder,
        };
        Ok((stream, Feeder { options: reading, queue, spare }))
    }

    /// Refills `batch` and returns the time spent parsing it, or `None` at the end. An error comes
    /// after the rows before it.
    pub fn next(&mut self, batch: &mut Batch) -> Result<Option<Duration>> {
        batch.clear();
        if self.options.batches.is_some_and(|most| self.batches >= most) || self.stop.is_requested() {
            // The last batch may have been cut short by an error.
            return self.error.take().map_or(Ok(None), Err);
        }
        let (mut parse_nanos, mut deadline) = (0.0, None);
        while batch.len() < self.options.batch {
            if self.taken == self.chunk.rows.len() {
                if self.is_live() && !batch.is_empty() && deadline.is_none() {
                    deadline = self.options.max_wait.and_then(|wait| Instant::now().checked_add(wait));
                }
                if !self.receive(deadline) {
                    break;
                }
            }
            let room = (self.chunk.rows.len() - self.taken).min(self.options.batch - batch.len());
            let count = self.count_in_time(room, batch.is_empty());
            batch.extend_from(&self.chunk.rows, self.taken..self.taken + count);
            self.taken += count;
            parse_nanos += self.chunk.nanos_per_row * count as f64;
            if count < room {
                break;
            }
        }
        if batch.is_empty() {
            return self.error.take().map_or(Ok(None), Err);
        }
        self.batches += 1;
        Ok(Some(Duration::from_nanos(parse_nanos as u64)))
    }

    /// Goes on after `batches` batches of `updates` updates in all. These are shown to `visit`, as far as
    /// the stream has them.
    pub fn pass_over(&mut self, mut updates: u64, batches: u64, mut visit: impl FnMut(&Batch)) -> Result<()> {
        let (options, mut batch) = (self.options.clone(), Batch::new());
        (self.options.batches, self.options.batch_time) = (None, None);
        while updates > 0 {
            self.options.batch = updates.min(CHUNK_ROWS as u64) as usize;
            if self.next(&mut batch)?.is_none() {
                break;
            }
            visit(&batch);
            updates -= batch.len() as u64;
        }
        (self.options, self.batches) = (options, batches);
        Ok(())
    }

    /// Whether updates arrive over time: from a pipe, a FIFO, a terminal or a live source.
    pub fn is_live(&self) -> bool {
        self.progress.total().is_none()
    }

    /// A handle on the bytes read.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// How many bad rows have been passed over.
    pub fn skipped(&self) -> u64 {
        self.chunk.skipped
    }

    /// How many updates came after one with a later time.
    pub fn late(&self) -> u64 {
        self.late
    }

    /// Moves on to the next chunk, unless there is none by `deadline`.
    fn receive(&mut self, deadline: Option<Instant>) -> bool {
        while self.error.is_none() && !self.stop.is_requested() {
            let left =
                deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
            let received = match left.is_zero() {
                // Even a receive with no time to wait spins and yields first.
                true => self.parsed.try_recv().map_err(|_| RecvTimeoutError::Disconnected),
                false => self.parsed.recv_timeout(left.min(STOP_POLL)),
            };
            match received {
                Ok(Ok(chunk)) => {
                    let _ = self.used.try_send(std::mem::replace(&mut self.chunk, chunk).rows);
                    self.taken = 0;
                    return true;
                }
                // What stopped the run may have cut the input short.
                Ok(Err(_)) if self.stop.is_requested() => break,
                Ok(Err(error)) => self.error = Some(error),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        false
    }

    /// How many of the next `room` rows fall in the batch's span of time. The clock moves over them.
    fn count_in_time(&mut self, room: usize, mut opening: bool) -> usize {
        if !self.chunk.timed {
            return room;
        }
        let span = self.options.batch_time.map(|span| i64::try_from(span.as_micros()).unwrap_or(i64::MAX));
        for count in 0..room {
            match (self.chunk.rows.time(self.taken + count), self.clock) {
                (Some(time), Some(clock)) if time <= clock => self.late += u64::from(time < clock),
                (Some(time), Some(clock))
                    if !opening && span.is_some_and(|s| time.div_euclid(s) > clock.div_euclid(s)) =>
                {
                    return count;
                }
                (time, clock) => self.clock = time.or(clock),
            }
            opening = false;
        }
        room
    }
}
