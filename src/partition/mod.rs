//! Adaptive partitioning as a tool of its own, after xDGP (Vaquero, Cuadrado, Logothetis and Martella).

mod groups;
mod partitioner;
mod settle;

pub use partitioner::{Partitioner, Quality, Start};
