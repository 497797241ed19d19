//! Serial reference algorithms that share no code with the engines.
//!
//! A [`Graph`] follows the same updates as an engine, in ordinary maps. Each check then computes every
//! result from scratch by the textbook method, so a fault would have to be made twice to go unseen.

mod check;
mod graph;
mod neighbours;
mod paths;
mod scores;
mod snapshot;
mod solve;

pub use check::Mismatch;
pub use graph::{Counts, Graph, Rules};
pub use solve::Algorithm;

#[cfg(test)]
mod tests;
