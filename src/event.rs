//! Event mode: no batches and no barrier. Start it with [`Engine::into_live`](crate::Engine::into_live).
//!
//! Any [`Selective`](crate::algorithm::Selective) algorithm runs here unchanged. [`EventAlgorithm`] is
//! for those that need to see the events themselves.

pub use crate::runtime::event::PendingSnapshot;
pub use crate::solver::{At, Edge, EventAlgorithm, Neighbour};
pub use crate::worker::Snapshot;
