//! Threads and ranks, and the messages between the flows that they own.

mod crew;
mod post;
mod ranks;
mod seats;
mod wire;

pub(crate) use crew::Crew;
pub(crate) use post::{Addressed, Post, deliver};
pub(crate) use ranks::{MANAGER, Ranks};
pub use ranks::{Traffic, Transport};
pub(crate) use wire::{Unpacker, pack};
