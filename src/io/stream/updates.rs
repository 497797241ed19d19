//! Reads the updates of a stream in their own order, on the caller's thread.

use crate::io::columnar::TableRows;
use crate::io::delimited::{RowParser, enough_for_a_stream, opens_with_an_update};
use crate::io::graph::{Body, detect, refuse_foreign};
use crate::io::json::{JsonLines, is_object};
use crate::io::konect::Konect;
use crate::io::open::{Content, open};
use crate::io::records::Purpose;
use crate::io::source::{Origin, Signature, identify};
use crate::io::text::{Lines, Reporter, Sample, SampleLine};
use crate::io::{Format, ReadOptions};
use crate::{Batch, Result};
use std::io::{Cursor, Read};

/// The updates of a file, a message or a table, neither sorted nor cut into batches.
pub struct Updates {
    pub(in crate::io) input: Lines,
    pub(in crate::io) format: Format,
    body: Box<dyn Body>,
}

impl Updates {
    /// Reads `bytes` as a stream file called `name` would be read.
    pub fn from_reader(
        bytes: impl Read + Send + 'static,
        name: &str,
        options: &ReadOptions,
    ) -> Result<Updates> {
        Updates::open(Origin::Bytes(Box::new(bytes), name), options)
    }

    /// Reads record batches as a Parquet file with their columns would be read. Errors call them `name`.
    #[cfg(feature = "arrow")]
    pub fn from_arrow(
        batches: impl arrow_array::RecordBatchReader + Send + 'static,
        name: &str,
        options: &ReadOptions,
    ) -> Result<Updates> {
        Updates::start(Content::of_arrow(batches, name, options)?, options)
    }

    pub(in crate::io) fn open(origin: Origin, options: &ReadOptions) -> Result<Updates> {
        Updates::start(open(origin, Purpose::Stream, options)?, options)
    }

    /// Reads `text` as a file would be read, but as nothing other than rows of text or JSON.
    pub(crate) fn from_text(text: Vec<u8>, name: &str, options: &ReadOptions) -> Result<Updates> {
        let (report, (signature, bytes)) =
            (Reporter::new(name, options), identify(Box::new(Cursor::new(text)))?);
        if signature != Signature::Text {
            return Err(report.failure(0, "this is compressed or binary; send rows of text or JSON Lines"));
        }
        Updates::start(
            Content { input: Lines::new(bytes, report, options)?, table: None, path: name.into() },
            options,
        )
    }

    /// For lines that are handed over, of which `opening` shows the columns.
    pub(super) fn pushed(opening: &[u8], name: &str, options: &ReadOptions) -> Result<Updates> {
        let mut input = Lines::pushed(Reporter::new(name, options));
        input.push(opening.strip_prefix("\u{feff}".as_bytes()).unwrap_or(opening));
        Updates::start(Content { input, table: None, path: name.into() }, options)
    }

    /// Appends the updates of all whole rows that have been handed over.
    pub(super) fn read_pushed(&mut self, batch: &mut Batch) -> Result<()> {
        self.body.read(&mut self.input, batch, usize::MAX >> 9).map(drop)
    }

    fn start(Content { mut input, table, .. }: Content, options: &ReadOptions) -> Result<Updates> {
        if let Some((format, table)) = table {
            let body = Box::new(TableRows::new(table, Purpose::Stream, options, &mut input.report)?);
            return Ok(Updates { input, format, body });
        }
        let (options, is_live) = (&ReadOptions { format: None, ..options.clone() }, input.stop.is_some());
        let enough = |lines: &[SampleLine]| {
            lines.last().is_some_and(|line| is_object(&line.text)) || enough_for_a_stream(lines, options)
        };
        let sample = Sample::take(&mut input, |lines| is_live && enough(lines))?;
        let format = detect(&sample, None);
        let body: Box<dyn Body> = match format {
            Format::JsonLines => {
                Box::new(JsonLines::new(&sample, Purpose::Stream, options, &mut input.report)?)
            }
            Format::Edges | Format::Konect => {
                refuse_foreign(&sample, &input.report)?;
                let konect = Konect::of(&sample);
                if konect.is_some_and(|konect| konect.symmetric) && !options.undirected {
                    let remark =
                        "the edges are symmetric, but a stream cannot make the graph so; --undirected does";
                    input.report.note("symmetric", 1, || remark.into());
                }
                let header = options.header.map(|given| given && !opens_with_an_update(&sample.lines));
                let options = &ReadOptions { header, ..options.clone() };
                Box::new(RowParser::new(&mut input, &sample, Purpose::Stream, konect, options)?)
            }
            _ => {
                let cause = format!(
                    "this is a graph in the {format} format, not a stream; `graphfly convert` makes an edge list of it"
                );
                return Err(input.report.failure(1, &cause));
            }
        };
        Ok(Updates { input, format, body })
    }

    /// Appends updates until `batch` has about `limit`, and says whether there may be more. From a pipe,
    /// it returns what has arrived. At an error, `batch` has the updates before it.
    pub fn read(&mut self, batch: &mut Batch, limit: usize) -> Result<bool> {
        match self.input.stop {
            Some(_) => self.body.read_arrived(&mut self.input, batch, limit),
            None => self.body.read(&mut self.input, batch, limit),
        }
    }

    /// How many bad rows have been passed over.
    pub fn skipped(&self) -> u64 {
        self.input.report.skipped
    }
}
