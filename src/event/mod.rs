//! Event mode: no batches and no barrier. Start it with [`Engine::into_live`](crate::Engine::into_live).
//!
//! Any [`Selective`](crate::algorithm::Selective) algorithm runs here unchanged. [`EventAlgorithm`] is
//! for those that need to see the events themselves.

mod abroad;
mod colour;
mod courier;
mod custom;
mod degree;
mod flight;
mod hub;
mod past;
mod replay;
mod selective;
mod shard;
mod sync;
mod waves;
mod worker;

pub(crate) use colour::Recolouring;
pub(crate) use custom::Custom;
pub use custom::{At, Edge, EventAlgorithm, Neighbour};
pub(crate) use degree::Counting;
pub(crate) use hub::{Hub, Running, note_unpublished};
pub use past::{PendingSnapshot, Snapshot};
pub(crate) use replay::Replay;
pub(crate) use selective::Monotone;
pub(crate) use worker::serve;
