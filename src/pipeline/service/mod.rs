//! A run as a service, for a front that speaks a protocol: questions about the results, feeds of changes and
//! alerts, and posted updates. Answers are JSON.
//!
//! Values are read from a snapshot, on the asker's thread. Paths and neighbours need the graph, so they wait in
//! a queue for the run's own thread, as posted updates do. Across ranks there is no snapshot, so values wait too.

mod answer;
mod answering;
mod events;
mod graph;
mod handle;
mod rates;
mod receipts;
mod results;

pub(super) use answer::Json;
pub use answer::{Answer, Refusal};
pub(super) use answering::Answering;
pub use events::{Cursor, Unread};
pub use graph::Question;
pub(super) use handle::Post;
pub use handle::{Feed, Service, Status};
