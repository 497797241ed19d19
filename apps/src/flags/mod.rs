//! The options of a run, in the groups that `--help` shows. `plan` checks how they fit together.

mod reading;
pub mod values;

pub use reading::Reading;

use clap::Args;
use graphfly::BuiltIn;
use graphfly::algorithm::Priority;
use graphfly::io::Columns;
use graphfly::registry::{Entry, Kind, Mode, entries};
use std::path::PathBuf;
use std::time::Duration;

/// A run as typed, not yet checked.
pub struct Request {
    pub algorithms: Vec<BuiltIn>,
    pub options: RunOptions,
    /// The long names of the options that were typed, as opposed to left at their defaults.
    pub typed: Vec<String>,
}

impl Request {
    pub fn has(&self, option: &str) -> bool {
        self.typed.iter().any(|typed| typed == option)
    }
}

/// Whether the option of this long name has any effect on an algorithm.
pub fn applies_to(option: &str, entry: &Entry) -> bool {
    let takes = |entry: &Entry| entry.parameters.iter().any(|parameter| parameter.name() == option);
    match option {
        "min-change" => entry.columns.iter().any(|column| column.kind == Kind::Approximate),
        _ => takes(entry) || !entries().iter().any(takes),
    }
}

#[derive(Args)]
pub struct RunOptions {
    /// The initial graph, or - for standard input. Without one the run starts empty
    pub graph: Option<PathBuf>,
    #[command(flatten)]
    pub algorithm: AlgorithmOptions,
    #[command(flatten)]
    pub shape: GraphOptions,
    #[command(flatten)]
    pub updates: UpdateOptions,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub outputs: OutputOptions,
    #[command(flatten)]
    pub serving: ServingOptions,
    #[command(flatten)]
    pub running: RunningOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Algorithm")]
pub struct AlgorithmOptions {
    /// Where paths start, or ppr jumps to; repeat it for several. It may first appear in the stream
    #[arg(long, value_name = "VERTEX")]
    pub source: Vec<String>,
    /// Rows `vertex label`: the vertices whose labels lp spreads
    #[arg(long, value_name = "FILE")]
    pub seeds: Option<PathBuf>,
    /// Share of a rank or score that follows edges
    #[arg(long, value_name = "D", default_value = "0.85", value_parser = values::damping)]
    pub damping: f64,
    /// Bound on the error of all ranks together, or of each score, after any number of batches
    #[arg(long, value_name = "T", default_value = "1e-6", value_parser = values::positive)]
    pub tolerance: f64,
    /// Exactly K synchronous rounds [default: pagerank converges, communities runs 10]
    #[arg(long, value_name = "K")]
    pub iterations: Option<usize>,
    /// Which of two neighbours picks its colour first
    #[arg(long, default_value = "hash", value_parser = values::priority())]
    pub priority: Priority,
    /// A higher one gives more and smaller communities
    #[arg(long, value_name = "R", default_value = "1", value_parser = values::not_negative)]
    pub resolution: f64,
    /// Follow edges in proportion to their weights
    #[arg(long)]
    pub weighted: bool,
    /// Add the column component_size
    #[arg(long)]
    pub sizes: bool,
    /// Add the column via, the vertex before on a best path, and the whole path to each alert and --target
    #[arg(long)]
    pub paths: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Graph")]
pub struct GraphOptions {
    /// Every edge goes both ways
    #[arg(long)]
    pub undirected: bool,
    /// Adding a pair again makes a parallel edge, instead of replacing its weight
    #[arg(long)]
    pub multi: bool,
    /// An unweighted edge between integers u and v weighs (u + v) % N + 1, not 1
    #[arg(long, value_name = "N", value_parser = values::at_least_one)]
    pub weight_cap: Option<usize>,
    /// More vertices, one a line, that may have no edges
    #[arg(long, value_name = "FILE")]
    pub vertices: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Stream")]
pub struct UpdateOptions {
    /// Updates from a file, a FIFO, - or kafka://HOST:PORT/TOPIC: `a U V [W]`, `d U V`, `av V`, `dv V`, or
    /// plain edges. In event mode, repeat it for several at once
    #[arg(long, value_name = "FILE")]
    pub stream: Vec<PathBuf>,
    /// Keep reading the stream's file as it grows and is rotated
    #[arg(long)]
    pub follow: bool,
    /// librdkafka's key=value properties, for TLS, SASL and the group
    #[arg(long, value_name = "FILE")]
    pub kafka_config: Option<PathBuf>,
    /// The stream's columns, written like --columns, as in time,_,src,dst,op
    #[arg(long, value_name = "LIST")]
    pub stream_columns: Option<Columns>,
    /// Updates per batch [default: 10000, or no limit with --batch-time]
    #[arg(long, value_name = "N", value_parser = values::at_least_one)]
    pub batch: Option<usize>,
    /// Stop after N batches
    #[arg(long, value_name = "N")]
    pub batches: Option<u64>,
    /// On a pipe or a live source, close a short batch after this long
    #[arg(long, value_name = "TIME", default_value = "100ms", value_parser = values::wait)]
    pub max_wait: Duration,
    /// Cut batches by the stream's time column, as in 15m or 1h
    #[arg(long, value_name = "TIME", value_parser = values::period)]
    pub batch_time: Option<Duration>,
    /// Edges expire this long after their latest addition, as in 7d
    #[arg(long, value_name = "TIME", value_parser = values::period)]
    pub window: Option<Duration>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// The final result: TSV, or CSV, JSON Lines or Parquet by extension [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Keep only the K rows highest in the first numeric column, highest first
    #[arg(long, value_name = "K", value_parser = values::at_least_one)]
    pub top: Option<usize>,
    /// Keep only this vertex in the result, the changes and snapshots; repeat it for several
    #[arg(long, value_name = "VERTEX")]
    pub target: Vec<String>,
    /// After each batch, the rows that changed, to a file or a kafka:// topic. With - they replace the final result
    #[arg(long, value_name = "FILE")]
    pub changes: Option<PathBuf>,
    /// The relative move of a rank or score that counts as a change
    #[arg(long, value_name = "SHARE", default_value = "0.001", value_parser = values::not_negative)]
    pub min_change: f64,
    /// Alert when a vertex comes to meet this: 'distance<10', 'label=spam', 'sources has S'
    #[arg(long, value_name = "CONDITION")]
    pub when: Vec<String>,
    /// Alert only on this vertex; repeat it for several
    #[arg(long, value_name = "VERTEX")]
    pub watch: Vec<String>,
    /// Where alerts go, as JSON Lines or to a kafka:// topic [default: standard error]
    #[arg(long, value_name = "FILE")]
    pub alerts: Option<PathBuf>,
    /// Counts and times of each batch, as JSON Lines
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// In event mode, write the exact result after every N updates, while the stream runs on
    #[arg(long, value_name = "N", value_parser = values::at_least_one)]
    pub snapshot_every: Option<usize>,
    /// Where snapshots go, as POSITION.tsv
    #[arg(long, value_name = "DIR")]
    pub snapshots: Option<PathBuf>,
    /// In CSV, do not guard names that a spreadsheet would run as formulas
    #[arg(long)]
    pub raw_names: bool,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Serving")]
pub struct ServingOptions {
    /// Answer HTTP and show a live page, until a signal. Without --stream, updates may be posted
    #[arg(long, value_name = "[HOST:]PORT")]
    pub serve: Option<String>,
    /// Holds the token that requests must bear. Needed for any HOST but loopback
    #[arg(long, value_name = "FILE")]
    pub token_file: Option<PathBuf>,
    /// A name by which clients or a proxy reach the server, besides HOST; repeat it for several
    #[arg(long, value_name = "NAME")]
    pub allow_host: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Running")]
pub struct RunningOptions {
    /// batch: exact after each batch. event: each update takes effect as it arrives. nonstop: the
    /// stream never waits for the analysis, and only the last result is sure to be exact
    #[arg(long, default_value = "batch", value_parser = values::mode(), hide_possible_values = true)]
    pub mode: Mode,
    /// Threads that update and compute [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::threads)]
    pub threads: Option<usize>,
    /// Keep the edges in scratch files here, for a graph that is larger than memory
    #[arg(long, value_name = "DIR")]
    pub spill: Option<PathBuf>,
    /// Keep the graph and results here, safe from a crash. The same command again resumes the run
    #[arg(long, value_name = "DIR")]
    pub state: Option<PathBuf>,
    /// Batches between checkpoints [default: as many as keep their cost near 5%]
    #[arg(long, value_name = "N", value_parser = values::at_least_one)]
    pub checkpoint_every: Option<usize>,
    /// Check each batch against a serial computation from scratch (slow)
    #[arg(long)]
    pub verify: bool,
    /// No progress bar, notes or summary
    #[arg(long, short)]
    pub quiet: bool,
}
