//! How to read a file.

use super::{Columns, Encoding, Filter, Format, Ops, Stop, TimeFormat, TimeUnit};
use std::sync::Arc;

/// Receives one-line remarks for the user, possibly on another thread.
pub type Notes = Arc<dyn Fn(&str) + Send + Sync>;

/// What becomes of a weight column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Weights {
    /// It is not read.
    #[default]
    Ignore,
    /// Each weight must be a finite number, and not negative.
    Check,
    /// Any finite number passes, and anything else counts as no weight.
    Keep,
}

/// What becomes of a pair that is added again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Repeats {
    /// The reader has not been told, and gives rows that suit either way.
    #[default]
    Unknown,
    /// The later weight replaces the earlier.
    Replace,
    /// It makes a parallel edge.
    Parallel,
}

/// What the rows are read for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Task {
    /// To run algorithms on them.
    #[default]
    Run,
    /// To write them again, so that every value matters.
    Copy,
    /// To show how they would be read. Times may be missing or bad.
    Inspect,
}

/// How to read a graph, a stream or a list of vertices.
#[derive(Clone, Default)]
pub struct ReadOptions {
    /// The format, in place of detecting it.
    pub format: Option<Format>,
    /// The columns, in place of the usual ones.
    pub columns: Option<Columns>,
    /// Whether there is a header, in place of detecting it.
    pub header: Option<bool>,
    /// What becomes of weights.
    pub weights: Weights,
    /// Whether to read the time column. A stream must then have one.
    pub times: bool,
    /// The unit of numeric times, in place of the header's or a guess.
    pub time_unit: Option<TimeUnit>,
    /// The format of times, in place of a guess.
    pub time_format: Option<TimeFormat>,
    /// More words for operations.
    pub ops: Ops,
    /// Whether every name is an integer, in any notation.
    pub integer_ids: bool,
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// Conditions that each row of a graph or a stream must meet.
    pub filters: Vec<Filter>,
    /// The file to read in an archive.
    pub member: Option<String>,
    /// Whether `member` may be meant for another input, so that this one need be no archive.
    pub shares_member: bool,
    /// Whether a header that names no ends gives its first two columns, however many it has. A state may
    /// have been started so, and must still resume.
    pub resumes: bool,
    /// Whether each update says what it replaces, as in Debezium's envelope. The reader sets this.
    pub has_envelopes: bool,
    /// Whether the edges will go both ways.
    pub undirected: bool,
    /// What will become of repeated pairs.
    pub repeats: Repeats,
    /// What the rows are read for.
    pub task: Task,
    /// Whether a bad row is counted and passed over.
    pub skip_errors: bool,
    /// Whether names must be integers, and a graph's vertices are 0 to the highest.
    pub graphbolt: bool,
    /// Where remarks go.
    pub notes: Option<Notes>,
    /// Told when a pipe ends in a row without a line end, which is read though it may be incomplete.
    pub warnings: Option<Notes>,
    /// Ends a stream once it is requested.
    pub stop: Stop,
}
