//! The built-in algorithms, and the traits for writing your own.
//!
//! | Trait | A vertex's value is | Built on it |
//! |---|---|---|
//! | [`Selective`] | the best offer along any one edge | [`Bfs`], [`Sssp`], [`Sswp`], [`Components`], [`Reach`] |
//! | [`Accumulative`] | a function of the sum over its edges | [`PageRank`], [`LabelPropagation`] |
//!
//! Neither mentions deletions, threads or ranks: the engine supplies those.

mod accumulative;
mod bfs;
mod colour;
mod communities;
mod components;
mod convergence;
mod degree;
pub(crate) mod graphbolt;
mod label_propagation;
mod pagerank;
mod reach;
mod scalar;
mod selective;
mod sssp;
mod sswp;
mod vertex;

pub(crate) use accumulative::Goal;
pub use accumulative::{Accumulative, Inflow, Stop};
pub use bfs::Bfs;
pub use colour::{Colour, Priority};
pub(crate) use colour::{Palette, scramble};
pub use communities::Communities;
pub use components::Components;
pub(crate) use convergence::Convergence;
pub use degree::Degree;
pub use label_propagation::LabelPropagation;
pub use pagerank::PageRank;
pub use reach::Reach;
pub(crate) use reach::Reachable;
pub(crate) use scalar::sealed::Word;
pub use scalar::{Scalar, VertexId};
pub(crate) use selective::{Keyed, UNREACHED};
pub use selective::{Prefer, Selective};
pub use sssp::Sssp;
pub use sswp::Sswp;
pub(crate) use vertex::Sources;
pub use vertex::Vertex;

use crate::Name;

fn names(sources: impl IntoIterator<Item = impl Into<Name>>) -> Vec<Name> {
    let mut seen = hashbrown::HashSet::new();
    sources.into_iter().map(Into::into).filter(|name: &Name| seen.insert(name.clone())).collect()
}

/// A type's name without its module paths, which change when code is moved.
pub(crate) fn type_name<T: ?Sized>() -> String {
    let mut pieces: Vec<&str> = std::any::type_name::<T>().split("::").collect();
    let last = pieces.pop().unwrap_or_default();
    let without_module =
        |piece: &'static str| piece.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
    pieces.into_iter().map(without_module).chain([last]).collect()
}
