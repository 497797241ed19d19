//! What GraphFly's own binaries, tests and benchmarks need. Like everything hidden from the
//! documentation, it is not public API and may change in any release.

pub use crate::algorithm::graphbolt::{GraphBoltLabels, GraphBoltPageRank};
pub use crate::checkpoint::Consumed;
#[cfg(feature = "mpi")]
pub use crate::cluster::Job;
pub use crate::cluster::Spread;
pub use crate::parallel::{Traffic, Transport};
pub use crate::partition::{Partitioner, Quality, Start};
pub use crate::pipeline::service::{Answer, Cursor, Feed, Question, Refusal, Service, Status, Unread};
pub use crate::tuning::Tuning;
