//! Event mode's loop: each thread owns some flows, and reacts to the events in its mailboxes with more
//! events, until all is quiescent. It follows Sallinen, Pearce and Ripeanu, "Incremental Graph Processing
//! for On-Line Analytics" (IPDPS 2019).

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
mod visits;
mod waves;
mod worker;

pub(crate) use running::{Running, serve};
pub(crate) use shared::{EventRuntime, note_unpublished};
pub use snapshots::PendingSnapshot;
