//! `graphfly partition`: even parts with few edges between them, kept so while the graph changes.

use crate::console::{Console, graph_size};
use crate::failure::Result;
use crate::flags::{Reading, values};
use crate::interrupt;
use clap::{Args, ValueEnum};
use graphfly::Error;
use graphfly::internal::{self, Partitioner, Quality};
use graphfly::io::{
    Columns, GraphReader, Output, ReadOptions, ReadTotals, Stream, StreamOptions, check_distinct,
    check_writable, counted,
};
use graphfly::io::{Weights, write_table};
use graphfly::{Batch, Options, Value};
use std::io::Write;
use std::path::{Path, PathBuf};

pub const EXAMPLES: &str = "Examples:
  graphfly partition mesh.graph --parts 9 --output parts.csv
  graphfly partition web.txt --parts 16 --start hash --stream updates.txt --stats cuts.jsonl";

#[derive(Args)]
pub struct Partition {
    /// The graph, or - for standard input
    graph: PathBuf,
    /// How many parts, each within a factor 1.1 of the mean size
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..))]
    parts: u16,
    /// Where vertices are before they adapt
    #[arg(long, value_enum, default_value_t = Start::Flows)]
    start: Start,
    /// The most steps that vertices take to settle, each time. With 0 they stay where they start
    #[arg(long, value_name = "N", default_value_t = 200)]
    steps: usize,
    /// Updates from a file, a FIFO or -, to which the parts adapt after each batch
    #[arg(long, value_name = "FILE")]
    stream: Option<PathBuf>,
    /// The stream's columns, written like --columns
    #[arg(long, value_name = "LIST", requires = "stream")]
    stream_columns: Option<Columns>,
    /// Updates per batch [default: 10000]
    #[arg(long, value_name = "N", requires = "stream", value_parser = values::at_least_one)]
    batch: Option<usize>,
    /// Every edge goes both ways
    #[arg(long)]
    undirected: bool,
    /// The columns vertex and part: TSV, or CSV or JSON Lines by extension
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The cut ratio, imbalance and migrations of each batch, as JSON Lines
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
    /// No progress bar, notes or summary
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, ValueEnum)]
enum Start {
    Hash,
    Flows,
}

/// Follows the partition from batch to batch.
struct Record {
    stats: Option<Output>,
    batches: u64,
    latest: Option<Quality>,
}

impl Partition {
    pub fn run(self) -> Result {
        let outputs = [("--output", Some(&*self.output)), ("--stats", self.stats.as_deref())];
        check_distinct(&[("GRAPH", Some(&self.graph)), ("--stream", self.stream.as_deref())], &outputs)?;
        outputs.iter().filter_map(|(_, path)| *path).try_for_each(check_writable)?;
        let mut console = Console::new(self.quiet, true);
        let mut reading = ReadOptions {
            weights: Weights::Ignore,
            undirected: true,
            ..self.reading.read_options(console.notes())
        };
        let graph = GraphReader::open_before(&self.graph, self.stream.is_some(), &mut reading)?;
        let mut stream = self.stream.as_deref().map(|path| self.open_stream(path, reading)).transpose()?;
        let start = match self.start {
            Start::Hash => internal::Start::Hash,
            Start::Flows => internal::Start::Flows,
        };
        let options = Options::new().undirected(self.undirected || graph.symmetric());
        let mut partitioner = Partitioner::new(options, self.parts.into(), start, self.steps)?;

        let (mut parsed, mut rows) = (ReadTotals::default(), 0);
        console.follow("loading", graph.progress());
        graph.for_each_chunk(&mut parsed, |chunk| {
            rows += chunk.len();
            console.advance(|| counted(rows, "row", "rows"));
            partitioner.load(chunk)
        })?;
        let stats = self.stats.as_deref().map(Output::live).transpose()?;
        let mut record = Record { stats, batches: 0, latest: None };
        record.add(partitioner.place())?;
        interrupt::catch(console.notes(), "finishing this batch and writing the result");
        let outcome = stream.as_mut().map_or(Ok(()), |stream| {
            console.follow("streaming", stream.progress());
            let mut batch = Batch::new();
            while stream.next(&mut batch)?.is_some() {
                record.add(partitioner.apply(&batch)?)?;
                console.advance(|| format!("batch {}", record.batches - 1));
            }
            Ok::<_, Error>(())
        });
        console.clear();
        // What came before a bad row is still written.
        let rows = partitioner.rows().map(|(name, part)| (name, [Value::Count(part as u64)]));
        let written = write_table(&self.output, &["part".into()], rows);
        outcome.and(written)?;
        parsed.skipped += stream.map_or(0, |stream| stream.skipped());
        console.note_skipped(parsed.skipped);
        record.finish(self.parts, &console)
    }

    fn open_stream(&self, path: &Path, reading: ReadOptions) -> Result<Stream> {
        let usual = StreamOptions::default();
        let batching = StreamOptions { batch: self.batch.unwrap_or(usual.batch), ..usual };
        let reading = ReadOptions { format: None, columns: self.stream_columns.clone(), ..reading };
        Stream::open(path, &reading, &batching)
    }
}

impl Record {
    fn add(&mut self, quality: Quality) -> Result {
        let Quality { vertices, edges, cut_ratio, imbalance, migrations } = quality;
        if let Some(stats) = &mut self.stats {
            writeln!(
                stats,
                "{{\"batch\":{},\"vertices\":{vertices},\"edges\":{edges},\"cut_ratio\":{cut_ratio},\
                 \"imbalance\":{imbalance},\"migrations\":{migrations}}}",
                self.batches
            )?;
            stats.flush()?;
        }
        (self.batches, self.latest) = (self.batches + 1, Some(quality));
        Ok(())
    }

    fn finish(self, parts: u16, console: &Console) -> Result {
        self.stats.map_or(Ok(()), Output::finish)?;
        if let Some(Quality { vertices, edges, cut_ratio, imbalance, .. }) = self.latest {
            let (graph, parts) = (graph_size(vertices, edges), counted(parts, "part", "parts"));
            console
                .summary(&format!("{graph} in {parts}: cut ratio {cut_ratio:.4}, imbalance {imbalance:.3}"));
        }
        Ok(())
    }
}
