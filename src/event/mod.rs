//! Event mode: no batches and no barrier. Start it with [`Engine::into_live`](crate::Engine::into_live).
//!
//! Any [`Selective`](crate::algorithm::Selective) algorithm runs here unchanged. [`EventAlgorithm`] is
//! for those that need to see the events themselves.

mod colour;
mod custom;
mod degree;
mod replay;
mod selective;

pub(crate) use colour::{Colouring, Recolouring};
pub(crate) use custom::Custom;
pub use custom::{At, Edge, EventAlgorithm, Neighbour};
pub(crate) use degree::Counting;
pub(crate) use replay::Replay;
pub(crate) use selective::Monotone;
