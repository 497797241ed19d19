//! Serial reference algorithms that share no code with the engines.
//!
//! A [`Graph`] follows the same updates as an engine, in ordinary maps. Each check then computes every
//! result from scratch by the textbook method, so a fault would have to be made twice to go unseen.

mod check;
pub(crate) mod clusters;
mod csr;
mod graph;
pub(crate) mod neighbours;
pub(crate) mod paths;
pub(crate) mod scores;
pub(crate) mod structure;

pub use check::{Mismatch, Promise};
pub(crate) use check::{check_paths, check_sizes, into_columns};
pub(crate) use csr::{Csr, Solve};
pub use graph::{Counts, Graph, Rules};
