//! Accumulative algorithms, in which a vertex's value follows from a sum over its edges.
//!
//! Pushing residuals follows Andersen, Chung and Lang, "Local Graph Partitioning using PageRank Vectors"
//! (FOCS 2006). Whole rounds are Jacobi's or Gauss and Seidel's, in the order of the flows.

mod accumulators;
mod batch;
mod bound;
mod converged;
mod convergence;
mod dense;
pub(super) mod gather;
pub(super) mod in_edges;
mod nonstop;
mod pusher;
mod sparse;

pub(super) use converged::Converged;
pub(super) use nonstop::Jacobi;
