//! Strongly connected components, on a maintained condensation.
//!
//! Each component has a root, a tree of paths from it and a tree of paths to it. A deletion matters only if it cuts
//! one of them, and only the vertices that cannot be attached again are searched, by Tarjan's algorithm (1972).
//!
//! The components are kept in topological order. An addition matters only if it goes against that order, which a
//! two-way search then mends, merging the components on any cycle (Haeupler, Kavitha, Mathew, Sen and Tarjan,
//! "Incremental Cycle Detection, Topological Ordering, and Strong Component Maintenance", 2012).

mod components;
mod condensation;
mod list;
mod merge;
mod reach;
mod split;

pub(crate) use condensation::Condensation;
pub(crate) use reach::{SourceLists, SourceSets};
