//! The library's one error type.

use crate::Name;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call was refused. A refused batch leaves the graph as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range, or does not fit the others.
    #[error("{0}")]
    Options(String),
    /// An attached algorithm reads weights, and this edge's cannot be used.
    #[error("the edge {from} -> {to} has weight {weight}: weights must be finite and not negative")]
    #[non_exhaustive]
    Weight {
        /// The edge's source.
        from: Name,
        /// The edge's target.
        to: Name,
        /// The weight given.
        weight: f64,
    },
    /// A result differs from the [`Verifier`](crate::Verifier)'s.
    #[error("{0}")]
    Mismatch(String),
    /// A stop was requested before there was a result to keep.
    #[doc(hidden)]
    #[error("stopped")]
    Stopped,
    /// The input is malformed or past a limit.
    #[error("{0}")]
    Input(String),
    /// A state directory cannot be used.
    #[error("{0}")]
    State(String),
    /// An algorithm has no result. If it could not meet its tolerance, the batch has been applied all
    /// the same, and the next computation starts from scratch. If it panicked, the engine is of no further use.
    #[error("{0}")]
    Algorithm(String),
    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
