//! The graph formats.

mod adjacency;
mod ahead;
mod body;
mod declared;
mod detect;
mod entries;
mod metis;
mod neighbours;
mod offsets;
mod reader;

pub use ahead::ReadTotals;
use body::{Body, Opened};
pub use declared::check_vertex_count;
pub(super) use detect::detect;
pub use reader::GraphReader;
