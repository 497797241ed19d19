//! Groups the vertices of a changing graph into *flows*: bounded sets that mostly depend on one another,
//! and so are worth storing and processing together.
//!
//! - [`DTrees`] finds them from the edges, for algorithms in which every in-edge counts.
//! - [`KeyForest`] finds them from the one edge that gave each vertex its value.
//! - [`FlowOrder`] says which flows must run before which.
//!
//! Vertices are the numbers `0..n`. Everything is held in flat arrays, and nothing recurses.
//!
//! ```
//! use graphfly_dtree::DTrees;
//!
//! let mut trees = DTrees::new(None);
//! for (from, to) in [(0, 2), (2, 4), (1, 3), (1, 5)] {
//!     trees.add_edge(from, to);
//! }
//! let flows = trees.cut(3);
//! assert!(flows.iter().eq([[0, 2, 4], [1, 3, 5]]));
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod dtrees;
mod elimination;
mod flow_order;
mod flows;
mod forest;
mod key_forest;

pub use dtrees::{Adjacency, DTrees, Triangle};
pub use flow_order::FlowOrder;
pub use flows::Flows;
pub use forest::Forest;
pub use key_forest::KeyForest;

/// No vertex.
const NONE: u32 = u32::MAX;
