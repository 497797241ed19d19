//! Accumulative algorithms, in which a vertex's value follows from a sum over its edges.
//!
//! A vertex's residual is how far one more round would move it, and the residuals bound the error. A batch
//! pushes them on from where they arise, refining and recomputing at once as in the GraphFly paper. Whole
//! rounds are Jacobi's or Gauss and Seidel's, in the order of the flows.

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
