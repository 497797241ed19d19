//! Threads and ranks, and the messages between the flows that they own.

mod affinity;
mod collective;
mod mail;
mod ranks;
mod thread_pool;
mod wire;

pub(crate) use mail::{Addressed, Mail, deliver};
pub(crate) use ranks::{MANAGER, Ranks};
pub use ranks::{Traffic, Transport};
pub(crate) use thread_pool::ThreadPool;
pub(crate) use wire::{Unpacker, pack, packed};
