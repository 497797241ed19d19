//! Reads a graph of any format, in chunks.

use super::adjacency::Adjacency;
use super::body::Opened;
use super::declared;
use super::detect::{detect, refuse_foreign};
use super::entries::Entries;
use super::gml::Gml;
use super::metis::Metis;
use super::neighbours::Neighbours;
use super::pajek::Pajek;
use super::parts::PlainRows;
use super::{document, edge_list};
use crate::io::columnar::TableRows;
use crate::io::delimited::List;
use crate::io::json::JsonLines;
use crate::io::open::{Content, open};
use crate::io::records::Purpose;
use crate::io::source::{Input, Origin, Progress};
use crate::io::text::{Lines, Sample};
use crate::io::{Format, ReadOptions, is_standard};
use crate::update::Row;
use crate::{Batch, Error, Op, Result};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const CHUNK_ROWS: usize = 32_768;

/// A graph file, or a list of vertices, being read.
pub struct GraphReader {
    pub(in crate::io) input: Lines,
    format: Format,
    file: Opened,
    progress: Progress,
    /// Under GraphBolt's conventions, one more than the highest id so far.
    ids: Option<u64>,
    /// If the lines are a file's own bytes: its path, and the offset and number of a line that has been reached.
    place: Option<(PathBuf, u64, u64)>,
    more: bool,
    /// Held back until the rows before it have been taken.
    error: Option<Error>,
}

impl GraphReader {
    /// Opens a graph and reads its header. `-` is standard input.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        let source = Input::find(path)?;
        let reader = Self::start(Origin::Input(&source), Purpose::Graph, source.progress.clone(), options)?;
        let found = &reader.input.report.found;
        let is_as_stored =
            found.layers.is_empty() && found.encoding.is_none() && !is_standard(path) && !source.is_live();
        Ok(GraphReader { place: is_as_stored.then(|| (path.into(), 0, 1)), ..reader })
    }

    /// The same, and adjusts `options` for the inputs that follow. A condition needs its column, and a
    /// member its archive, only in the graph or in the stream.
    pub fn open_before(path: &Path, has_stream: bool, options: &mut ReadOptions) -> Result<Self> {
        let mut own = ReadOptions { shares_member: options.shares_member || has_stream, ..options.clone() };
        own.filters.iter_mut().for_each(|filter| filter.is_optional = has_stream);
        let graph = Self::open(path, &own)?;
        let found = &graph.input.report.found;
        found.filtered_by.iter().for_each(|&at| options.filters[at].is_optional = true);
        options.shares_member |= found.member.is_some();
        options.undirected |= graph.symmetric();
        Ok(graph)
    }

    /// Reads a graph from `bytes`, as if they were a file called `name`.
    pub fn from_reader(bytes: impl Read + Send + 'static, name: &str, options: &ReadOptions) -> Result<Self> {
        Self::start(Origin::Bytes(Box::new(bytes), name), Purpose::Graph, Progress::default(), options)
    }

    /// Reads record batches as a Parquet file with their columns would be read. Errors call them `name`.
    #[cfg(feature = "arrow")]
    pub fn from_arrow(
        batches: impl arrow_array::RecordBatchReader + Send + 'static,
        name: &str,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::of(Content::of_arrow(batches, name, options)?, Purpose::Graph, Progress::default(), options)
    }

    /// Opens a list of vertices.
    pub fn open_vertices(path: &Path, options: &ReadOptions) -> Result<Self> {
        Self::open_list(path, Purpose::Vertices, options)
    }

    pub(super) fn open_list(path: &Path, purpose: Purpose, options: &ReadOptions) -> Result<Self> {
        // These describe the graph and the stream.
        let (format, columns, filters, times) = Default::default();
        let (source, options) =
            (Input::find(path)?, ReadOptions { format, columns, filters, times, ..options.clone() });
        Self::start(Origin::Input(&source), purpose, source.progress.clone(), &options)
    }

    fn start(origin: Origin, purpose: Purpose, progress: Progress, options: &ReadOptions) -> Result<Self> {
        Self::of(open(origin, purpose, options)?, purpose, progress, options)
    }

    fn of(content: Content, purpose: Purpose, progress: Progress, options: &ReadOptions) -> Result<Self> {
        let Content { mut input, table, path } = content;
        let (format, file) = if let Some((format, table)) = table {
            if let Some(given) = options.format.filter(|&given| given != format) {
                return Err(input
                    .report
                    .failure(0, &format!("this is {format}, not {given}; pass no --format")));
            }
            let rows = TableRows::new(table, purpose, options, &mut input.report)?;
            (format, Opened::plain(rows.weighted(), rows))
        } else {
            let sample = Sample::take(&mut input, |_| false)?;
            match options.format.unwrap_or_else(|| detect(&sample, Format::from_path(&path))) {
                format if format == Format::JsonLines || !purpose.is_list() => {
                    (format, open_text(&mut input, &sample, format, purpose, options)?)
                }
                _ => {
                    refuse_foreign(&sample, &input.report)?;
                    (
                        Format::Edges,
                        Opened::plain(false, List::new(&mut input, &sample, &path, purpose, options)),
                    )
                }
            }
        };
        for filter in options.filters.iter().filter(|_| !format.has_columns()) {
            let refused =
                filter.without_column(&format!("the {format} format has none"), false, &input.report);
            refused.map_err(|fault| input.report.error(0, "", fault))?;
        }
        let ids =
            (options.graphbolt && format != Format::Adjacency && purpose != Purpose::Seeds).then_some(0);
        Ok(GraphReader { input, format, file, progress, ids, place: None, more: true, error: None })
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

    /// What lets other processes read the usual rows of the rest of the file, if anything does.
    pub(crate) fn plain_rows(&self) -> Option<PlainRows> {
        let (path, ..) = self.place.as_ref().filter(|_| self.more && self.ids.is_none())?;
        PlainRows::of(path, self.file.body.fast_paths()?)
    }

    /// The offset of the next row, once any has been read.
    pub(crate) fn offset(&mut self, rows: &PlainRows) -> Option<u64> {
        let (path, offset, line) = self.place.take()?;
        let offset = rows.pass_lines(offset, self.input.number - line)?;
        self.place = Some((path, offset, self.input.number));
        (offset > 0 && self.file.declared.is_empty()).then_some(offset)
    }

    /// Passes over so many `lines` from there, up to `offset`.
    pub(crate) fn skip_to(&mut self, rows: &PlainRows, offset: u64, lines: u64) -> Result<()> {
        let rest = File::open(&rows.path).and_then(|file| self.progress.follow(file, offset));
        self.input.skip_to(rest.map_err(|error| self.input.report.failure(0, &error.to_string()))?, lines);
        self.place = Some((rows.path.clone(), offset, self.input.number));
        Ok(())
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

fn open_text(
    input: &mut Lines,
    sample: &Sample,
    format: Format,
    purpose: Purpose,
    options: &ReadOptions,
) -> Result<Opened> {
    if options.columns.is_some() && !format.has_columns() {
        input.report.remark(0, &format!("the {format} format has no columns, so --columns does not apply"));
    }
    match format {
        Format::Edges | Format::Csv | Format::Tsv | Format::Konect => {
            refuse_foreign(sample, &input.report)?;
            edge_list::open(input, sample, format, options)
        }
        Format::JsonLines => {
            let rows = JsonLines::new(sample, purpose, options, &mut input.report)?;
            Ok(Opened::plain(rows.weighted(), rows))
        }
        Format::Adjacency => Adjacency::open(input, options),
        Format::AdjacencyRows => Ok(Opened::plain(false, Neighbours::new(options))),
        Format::MatrixMarket => Entries::open_matrix(input, sample, options),
        Format::Dimacs | Format::DimacsColouring => Entries::open_dimacs(input, options),
        Format::Metis => Metis::open(input, options),
        Format::Pajek => Pajek::open(input, options),
        Format::Gml => document::open(Gml::new(input, options)?, &mut input.report, options),
        #[cfg(feature = "graphml")]
        Format::GraphMl => document::open(super::graphml::GraphMl::new(input)?, &mut input.report, options),
        #[cfg(not(feature = "graphml"))]
        Format::GraphMl => {
            Err(input.report.failure(0, &crate::io::source::needs_feature("GraphML", "graphml").to_string()))
        }
        Format::Parquet | Format::Arrow => {
            Err(input.report.failure(0, &format!("this is not {format}; pass no --format")))
        }
    }
}
