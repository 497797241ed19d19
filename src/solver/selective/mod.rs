//! Selective algorithms, in which a vertex takes the best offer along any one edge.
//!
//! Deletions are handled by key edges, as in KickStarter (Vora, Gupta and Xu, ASPLOS 2017). Refining and
//! recomputing are fused, as in Chen et al., "GraphFly: Efficient Asynchronous Streaming Graphs Processing via
//! Dependency-Flow".

mod afforest;
mod batch;
mod components;
mod event;
mod forest;
mod hooking;
mod job;
mod joining;
mod links;
mod live_components;
mod nonstop;
mod offered;
mod push;
mod reach;
mod reattach;
mod relabel;
mod rooting;
mod roots;
mod schedule;
mod search;
mod seed;
mod sets;
mod sizes;
mod spanning;
mod subtree;

pub(super) use batch::Repair;
pub(super) use event::Monotone;
pub(crate) use links::{Link, Paths};
pub(super) use nonstop::LiveSearch;
pub(super) use reach::Searches;
pub(super) use sizes::Sizes;
