//! The thread that reads a stream ahead of its use.

use super::order::{Disorder, Sorter};
use crate::io::delimited::{Purpose, RowParser, enough_for_a_stream, opens_with_an_update};
use crate::io::graph::detect;
use crate::io::konect::Konect;
use crate::io::text::{Input, Lines, Sample};
use crate::io::{Format, ReadOptions};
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
        let (mut input, mut rows) = self.open(&self.options)?;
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
            let outcome = rows.read(&mut input, &mut batch, CHUNK_ROWS, live);
            let more = matches!(outcome, Ok(true));
            if let Some(sorter) = &mut sorter {
                sorter.exchange(&mut batch, more);
            }
            if !batch.is_empty() || !more {
                let waited = self.source.progress.waited() - lap.1;
                let nanos_per_row =
                    lap.0.elapsed().saturating_sub(waited).as_nanos() as f64 / batch.len().max(1) as f64;
                let chunk = Chunk {
                    rows: batch,
                    timed: self.options.times,
                    nanos_per_row,
                    skipped: input.report.skipped,
                };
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

    fn open(&self, options: &ReadOptions) -> Result<(Lines, RowParser)> {
        let mut input = Lines::open(&self.source, options)?;
        let options = &ReadOptions { format: None, ..options.clone() };
        let live = self.source.is_live();
        let sample = Sample::take(&mut input, |lines| live && enough_for_a_stream(lines, options))?;
        let format = detect(&sample, None);
        if !matches!(format, Format::Edges | Format::Konect) {
            let cause = format!(
                "this is a graph in the {format} format, not a stream; `graphfly convert` makes an edge list of it"
            );
            return Err(input.report.failure(1, &cause));
        }
        let konect = Konect::of(&sample);
        if konect.is_some_and(|konect| konect.symmetric) {
            let remark = "the edges are symmetric, but a stream cannot make the graph so; --undirected does";
            input.report.note("symmetric", 1, || remark.into());
        }
        let header = options.header.map(|given| given && !opens_with_an_update(&sample.lines));
        let options = &ReadOptions { header, ..options.clone() };
        let rows = RowParser::new(&mut input, &sample, Purpose::Stream, konect, options)?;
        Ok((input, rows))
    }

    /// Reads a file through once, in silence. Whatever is wrong with it is met again on the second reading.
    fn measure_disorder(&self) -> Disorder {
        let (mut disorder, mut batch) = (Disorder::default(), Batch::new());
        if let Ok((mut input, mut rows)) = self.open(&ReadOptions { notes: None, ..self.options.clone() }) {
            let mut more = true;
            while more {
                batch.clear();
                more = rows.read(&mut input, &mut batch, CHUNK_ROWS, false).unwrap_or(false);
                disorder.observe(&batch);
            }
        }
        disorder
    }
}
