//! Non-stop mode: analyses that read the live graph while ingest runs on. Start it with
//! [`Engine::into_nonstop`](crate::Engine::into_nonstop).
//!
//! An analysis works in rounds, on a thread of its own. A round's result is *valid*: it is the exact
//! result for the graph at the round's start plus some of the updates that arrived while it ran. That
//! graph need never have existed. Each round catches up with what the one before missed, so once the
//! stream is quiet a round is exact.
//!
//! PageRank reads an undirected edge at both ends, so a round may have seen a concurrent update to it in
//! one direction alone. The ranks still sum to 1.

pub use crate::runtime::nonstop::{Attached, Round};
pub use crate::solver::{Analysis, Id, IntoAnalysis, Logged, Together, View};
