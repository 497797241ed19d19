//! Accumulative algorithms, in which a vertex's value follows from a sum over its edges.
//!
//! A vertex's residual is how far one more round would move it, and the residuals bound the error. A small batch
//! pushes them on from where they arise, refining and recomputing at once as in the GraphFly paper. A large
//! one takes Newton steps, each solved by Gauss-Seidel sweeps with Anderson mixing, over the flows that it can reach
//! and in their order.

mod accumulators;
mod batch;
mod bound;
mod converged;
mod convergence;
mod correction;
mod dense;
pub(super) mod gather;
mod linear;
mod look_ahead;
mod mixing;
mod newton;
mod nonstop;
mod passes;
mod pusher;
mod slices;
mod sparse;

pub(super) use converged::Converged;
pub(super) use nonstop::Jacobi;
