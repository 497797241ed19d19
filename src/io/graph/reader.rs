//! Reads a graph of any format, in chunks.

use super::adjacency::Adjacency;
use super::body::Opened;
use super::declared;
use super::detect::detect;
use super::entries::Entries;
use super::metis::Metis;
use super::neighbours::Neighbours;
use crate::io::delimited::{List, Purpose, RowParser};
use crate::io::konect::Konect;
use crate::io::text::{Input, Lines, Progress, Sample};
use crate::io::{Format, ReadOptions};
use crate::update::Row;
use crate::{Batch, Error, Op, Result};
use std::io::Read;
use std::path::Path;

const CHUNK_ROWS: usize = 100_000;

/// A graph file, or a list of vertices, being read.
pub struct GraphReader {
    pub(super) input: Lines,
    format: Format,
    file: Opened,
    progress: Progress,
    /// Under GraphBolt's conventions, one more than the highest id so far.
    ids: Option<u64>,
    more: bool,
    /// Held back until the rows before it have been taken.
    error: Option<Error>,
}

impl GraphReader {
    /// Opens a graph and reads its header. `-` is standard input.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        let source = Input::find(path)?;
        Self::start(Lines::open(&source, options)?, path, source.progress, options)
    }

    /// Reads a graph from `bytes`, as if they were a file called `name`.
    pub fn from_reader(bytes: impl Read + Send + 'static, name: &str, options: &ReadOptions) -> Result<Self> {
        Self::start(Lines::new(bytes, name, options)?, Path::new(name), Progress::default(), options)
    }

    /// Opens a list of vertices.
    pub fn open_vertices(path: &Path, options: &ReadOptions) -> Result<Self> {
        let source = Input::find(path)?;
        let mut input = Lines::open(&source, options)?;
        let list = List::new(&mut input, path, false, options)?;
        Ok(Self::new(input, Format::Edges, Opened::plain(list), source.progress, options))
    }

    fn start(mut input: Lines, path: &Path, progress: Progress, options: &ReadOptions) -> Result<Self> {
        let sample = Sample::take(&mut input, |_| false)?;
        let format = options.format.unwrap_or_else(|| detect(&sample, Format::from_path(path)));
        let file = match format {
            Format::Adjacency => Adjacency::open(&mut input, options)?,
            Format::AdjacencyRows => Opened::plain(Neighbours::new(options)),
            Format::MatrixMarket => Entries::open_matrix(&mut input, &sample, options)?,
            Format::Dimacs | Format::DimacsColouring => Entries::open_dimacs(&mut input, options)?,
            Format::Metis => Metis::open(&mut input, options)?,
            Format::Edges | Format::Csv | Format::Tsv | Format::Konect => {
                if sample.lines.is_empty() && sample.whole {
                    input.report.note("empty", 1, || "the file has no edges".into());
                }
                let konect = Konect::of(&sample).or((format == Format::Konect).then(Konect::default));
                let count = konect.map_or(0, |konect| konect.vertices);
                declared::check(count).map_err(|fault| input.report.error(2, "", fault))?;
                let rows = RowParser::new(&mut input, &sample, Purpose::Graph, konect, options)?;
                let symmetric = konect.is_some_and(|konect| konect.symmetric);
                Opened { symmetric, weighted: rows.weighted(), declared: 1..count + 1, body: Box::new(rows) }
            }
        };
        Ok(Self::new(input, format, file, progress, options))
    }

    fn new(input: Lines, format: Format, file: Opened, progress: Progress, options: &ReadOptions) -> Self {
        let ids = (options.graphbolt && format != Format::Adjacency).then_some(0);
        GraphReader { input, format, file, progress, ids, more: true, error: None }
    }

    /// The format, as given or detected.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Whether the format says that edges are undirected.
    pub fn symmetric(&self) -> bool {
        self.file.symmetric
    }

    /// Whether the file has weights, read or not.
    pub fn weighted(&self) -> bool {
        self.file.weighted
    }

    /// A handle on the bytes read.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// How many bad rows have been passed over.
    pub fn skipped(&self) -> u64 {
        self.input.report.skipped
    }

    /// Refills `batch`, and returns false at the end. An error comes after the rows before it.
    pub fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        batch.clear();
        while batch.is_empty() && (self.more || !self.file.declared.is_empty()) {
            let vertex = |id| Row { op: Op::AddVertex, from: id, to: id, weight: f64::NAN };
            batch.rows.extend(self.file.declared.by_ref().take(CHUNK_ROWS).map(vertex));
            if batch.is_empty() {
                let outcome = self.file.body.read(&mut self.input, batch, CHUNK_ROWS);
                (self.more, self.error) =
                    outcome.map_or_else(|error| (false, Some(error)), |more| (more, None));
            }
            self.fill_gaps_in_ids(batch)?;
        }
        if batch.is_empty() { self.error.take().map_or(Ok(false), Err) } else { Ok(true) }
    }

    fn fill_gaps_in_ids(&mut self, batch: &Batch) -> Result<()> {
        let Some(ids) = self.ids.take() else { return Ok(()) };
        let ids = batch.rows.iter().map(|row| row.from.max(row.to) + 1).fold(ids, u64::max);
        if let Err(mut fault) = declared::check(ids) {
            (self.more, self.file.declared) = (false, 0..0);
            fault.cure =
                "GraphBolt's flags make a vertex of every id up to the highest; GraphFly's own do not".into();
            return Err(self.input.report.error(self.input.number - 1, "", fault));
        }
        if self.more {
            self.ids = Some(ids)
        } else {
            self.file.declared = 0..ids
        }
        Ok(())
    }
}
