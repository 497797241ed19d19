//! Adaptive partitioning as a tool of its own, after Vaquero et al., "xDGP: A Dynamic Graph Processing
//! System with Adaptive Partitioning" (arXiv:1309.1049).

mod coarsen;
mod flows;
mod multilevel;
mod partitioner;
mod refine;
mod settle;

pub use partitioner::{Partitioner, Quality, Start};
