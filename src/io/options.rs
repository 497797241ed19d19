//! How to read a file.

use super::{Columns, Format, Stop};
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
