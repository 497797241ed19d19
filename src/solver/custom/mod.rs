//! A user's own reactions to events.

mod algorithm;
mod replay;

pub(super) use algorithm::Custom;
pub use algorithm::{At, Edge, EventAlgorithm, Neighbour};
pub(super) use replay::Replay;
