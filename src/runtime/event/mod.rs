//! Event mode's loop, after the recursive, monotonic (ReMo) algorithms on HavoqGT: each thread owns some
//! flows, and reacts to the events in its mailboxes with more events, until all is quiescent.

mod graph;
mod in_flight;
mod mailbox;
mod ranks;
mod remote;
mod running;
mod shard;
mod shared;
mod snapshots;
mod sync;
mod waves;
mod worker;

pub(crate) use running::{Running, serve};
pub(crate) use shared::{EventRuntime, note_unpublished};
pub use snapshots::PendingSnapshot;
