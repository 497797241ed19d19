//! The Worker of the GraphFly paper: the flows that one process owns, and the algorithms' data on them.

mod flows;
mod introductions;
mod mutation;
mod results;
mod snapshot;
mod sources;
pub(crate) mod stored;
mod table_rows;
mod weight;

pub(crate) use flows::Worker;
pub(crate) use mutation::{Mutation, SourceMark};
pub(crate) use results::{QueryPlan, Results};
pub use snapshot::Snapshot;
pub(crate) use sources::SourceIndex;
pub(crate) use table_rows::{pack_rows, unpack_rows};
pub(crate) use weight::DefaultWeight;
