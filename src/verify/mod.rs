//! Serial reference algorithms that share no code with the engines.
//!
//! A [`Graph`] follows the same updates as an engine, in ordinary maps. Each check then computes every
//! result from scratch by the textbook method, so a fault would have to be made twice to go unseen.

mod check;
mod csr;
mod graph;
mod neighbours;
pub(crate) mod paths;
mod scores;
pub(crate) mod solve;

pub(crate) use check::into_columns;
pub use check::{Mismatch, Promise};
pub(crate) use csr::Csr;
pub use graph::{Counts, Graph, Rules};
pub(crate) use solve::Solve;
