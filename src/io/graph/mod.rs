//! The graph formats.

mod adjacency;
mod ahead;
mod body;
mod declared;
mod detect;
mod document;
mod edge_list;
mod entries;
mod gml;
#[cfg(feature = "graphml")]
mod graphml;
mod lightest;
mod metis;
mod neighbours;
mod offsets;
mod pajek;
mod parts;
mod reader;
mod seeds;

pub use ahead::ReadTotals;
pub(super) use body::Body;
use body::Opened;
pub use declared::check_vertex_count;
pub(super) use detect::{detect, refuse_foreign};
pub(crate) use parts::{Part, PlainFile, PlainRows};
pub use reader::GraphReader;
pub use seeds::read_seeds;
