//! The documented way to read a file.

use super::wording::{reworded, reworded_error};
use super::{Columns, GraphReader, ReadOptions, Repeats, Stream, StreamOptions, Weights};
use crate::{Batch, Error, Result};
use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// Opens graph and stream files of every format that the command reads. Compression, encoding, format,
/// separator and header are found from the content, and the path `-` is standard input.
///
/// Some formats need a cargo feature: `parquet`, `arrow`, `graphml`, `xz`, and `archives` for zip and tar.
///
/// ```
/// use graphfly::io::Reader;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("payments.csv");
/// # std::fs::write(&path, "id,payer,payee,amount\n1,ann,bob,12.5\n")?;
///
/// let reader = Reader::new().columns("src=payer,dst=payee,weight=amount")?;
/// for part in reader.graph(&path)? {
///     assert_eq!(part?.iter().next().unwrap().weight, Some(12.5));
/// }
/// # Ok::<(), graphfly::Error>(())
/// ```
#[derive(Clone)]
pub struct Reader {
    #[doc(hidden)]
    pub reading: ReadOptions,
    #[doc(hidden)]
    pub stream_columns: Option<Columns>,
    #[doc(hidden)]
    pub batching: StreamOptions,
}

impl Default for Reader {
    fn default() -> Self {
        let reading = ReadOptions { weights: Weights::Check, ..ReadOptions::default() };
        Reader { reading, stream_columns: None, batching: StreamOptions::default() }
    }
}

impl Reader {
    /// Reads weights but no times, stops at a bad row, and cuts streams into batches of 10,000.
    pub fn new() -> Self {
        Self::default()
    }

    /// A graph's format, by its name in the command's `--format`. Fails if there is no such format.
    pub fn format(mut self, name: &str) -> Result<Self> {
        self.reading.format = Some(name.parse().map_err(Error::Options)?);
        Ok(self)
    }

    /// A graph's columns, by position (`src,dst,_,weight`) or by header (`src=payer,dst=payee`).
    pub fn columns(mut self, list: &str) -> Result<Self> {
        self.reading.columns = Some(list.parse().map_err(Error::Options)?);
        Ok(self)
    }

    /// A stream's columns, written in the same way, as in `time,src,dst,op`.
    pub fn stream_columns(mut self, list: &str) -> Result<Self> {
        self.stream_columns = Some(list.parse().map_err(Error::Options)?);
        Ok(self)
    }

    /// Whether the first row names the columns.
    pub fn header(mut self, has_header: bool) -> Self {
        self.reading.header = Some(has_header);
        self
    }

    /// Whether a weight column is read. Each weight must then be finite and not negative.
    pub fn weights(mut self, reads: bool) -> Self {
        self.reading.weights = if reads { Weights::Check } else { Weights::Ignore };
        self
    }

    /// Whether the time column is read, as a [window](crate::Options::window) needs. A stream must then
    /// have one, and is sorted by it unless it is a pipe.
    pub fn times(mut self, reads: bool) -> Self {
        self.reading.times = reads;
        self
    }

    /// The unit of times that are numbers: `s`, `ms`, `us`, `ns`, `min`, `h`, `d` or `w`. Without it,
    /// the header or the size of the numbers tells.
    pub fn time_unit(mut self, unit: &str) -> Result<Self> {
        self.reading.time_unit = Some(unit.parse().map_err(Error::Options)?);
        Ok(self)
    }

    /// The format of times, as a pattern of `strptime` such as `%d/%m/%Y %H:%M`, or `excel` for serial dates.
    pub fn time_format(mut self, format: &str) -> Result<Self> {
        self.reading.time_format = Some(format.parse().map_err(Error::Options)?);
        Ok(self)
    }

    /// Which words of the `op` column do what, as in `add=follow,delete=unfollow`.
    pub fn ops(mut self, list: &str) -> Result<Self> {
        self.reading.ops = list.parse().map_err(Error::Options)?;
        Ok(self)
    }

    /// Whether `2`, `2.0` and `2e+00` are one vertex, and any other name is a bad row.
    pub fn integer_ids(mut self, are_integers: bool) -> Self {
        self.reading.integer_ids = are_integers;
        self
    }

    /// The encoding of text without a byte-order mark, by any label of the WHATWG standard.
    pub fn encoding(mut self, label: &str) -> Result<Self> {
        self.reading.encoding = Some(label.parse().map_err(Error::Options)?);
        Ok(self)
    }

    /// Reads only the rows that meet `condition` and any given before, such as `type=wire` or `amount>=1000`.
    pub fn filter(mut self, condition: &str) -> Result<Self> {
        self.reading.filters.push(condition.parse().map_err(Error::Options)?);
        Ok(self)
    }

    /// The file to read in a zip or tar archive, by its path there or by its name alone.
    pub fn member(mut self, name: &str) -> Self {
        self.reading.member = Some(name.into());
        self
    }

    /// Whether the engine keeps [parallel edges](crate::Options::multi). If so, a KONECT row that counts
    /// several edges gives each, and a DIMACS file gives all its parallel arcs as they are.
    pub fn multi(mut self, multi: bool) -> Self {
        self.reading.repeats = if multi { Repeats::Parallel } else { Repeats::Replace };
        self
    }

    /// Whether a bad row is passed over, in place of ending the reading.
    pub fn skip_bad_rows(mut self, skips: bool) -> Self {
        self.reading.skip_errors = skips;
        self
    }

    /// Receives one-line remarks on whatever was guessed or passed over, possibly on another thread.
    pub fn notes(mut self, receive: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.reading.notes = Some(Arc::new(move |note| receive(&reworded(note))));
        self
    }

    /// The most updates in a batch of a stream. On a pipe, a short batch closes after 100 ms.
    pub fn batch(mut self, updates: usize) -> Self {
        self.batching.batch = updates;
        self
    }

    /// Also ends a batch where the stream's time passes a multiple of `span`.
    pub fn batch_time(mut self, span: Duration) -> Self {
        self.batching.batch_time = Some(span);
        self
    }

    /// Opens a graph, whose parts are of a size to suit [`Engine::load`](crate::Engine::load).
    pub fn graph(&self, path: impl AsRef<Path>) -> Result<Batches> {
        let graph = GraphReader::open(path.as_ref(), &self.reading).map_err(reworded_error)?;
        Ok(Batches(Opened::Graph(Box::new(graph))))
    }

    /// Opens a file, a FIFO or a pipe of updates. A thread parses it ahead of its use.
    pub fn stream(&self, path: impl AsRef<Path>) -> Result<Batches> {
        let stream = self.open_stream(path.as_ref()).map_err(reworded_error)?;
        Ok(Batches(Opened::Stream(Box::new(stream))))
    }

    #[doc(hidden)]
    pub fn open_stream(&self, path: &Path) -> Result<Stream> {
        let reading = ReadOptions { columns: self.stream_columns.clone(), ..self.reading.clone() };
        Stream::open(path, &reading, &self.batching)
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").finish_non_exhaustive()
    }
}

/// The batches of a file, in order. An error names its line, comes after the rows before it, and is the last item.
pub struct Batches(Opened);

enum Opened {
    Graph(Box<GraphReader>),
    Stream(Box<Stream>),
}

impl Batches {
    /// Whether the file's format lists each edge once for both directions, as METIS does. The engine
    /// should then be [undirected](crate::Options::undirected).
    pub fn is_undirected(&self) -> bool {
        matches!(&self.0, Opened::Graph(graph) if graph.symmetric())
    }
}

impl Iterator for Batches {
    type Item = Result<Batch>;

    fn next(&mut self) -> Option<Result<Batch>> {
        let mut batch = Batch::new();
        let has_rows = match &mut self.0 {
            Opened::Graph(graph) => graph.read(&mut batch),
            Opened::Stream(stream) => stream.next(&mut batch).map(|time| time.is_some()),
        };
        has_rows.map(|has_rows| has_rows.then_some(batch)).map_err(reworded_error).transpose()
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batches").finish_non_exhaustive()
    }
}
