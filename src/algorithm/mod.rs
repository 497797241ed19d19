//! The built-in algorithms, and the traits for writing your own.
//!
//! | Trait | A vertex's value is | Built on it |
//! |---|---|---|
//! | [`Selective`] | the best offer along any one edge | [`Bfs`], [`Sssp`], [`Sswp`], [`Components`], [`Reach`] |
//! | [`Accumulative`] | a function of the sum over its edges | [`PageRank`], [`PersonalisedPageRank`], [`LabelPropagation`] |
//! | [`VertexProgram`] | any function of its own and its neighbours' values | [`Communities`] |
//! | [`TwoHopProgram`] | any function of its neighbours and theirs | |
//!
//! None mentions deletions, threads or ranks: the engine supplies those. The other built-in algorithms have
//! solvers of their own.

mod accumulative;
mod cohesion;
mod colour;
mod communities;
mod degree;
pub(crate) mod graphbolt;
mod label_propagation;
mod leiden;
mod pagerank;
mod parameters;
mod personalised;
mod program;
mod reach;
mod scalar;
mod selective;
mod strong;
mod two_hop;
mod vertex;
mod weighted;

pub(crate) use accumulative::Goal;
pub use accumulative::{Accumulative, Inflow, Stop};
pub use cohesion::{Clustering, Cores, Triangles};
pub use colour::{Colour, Priority};
pub(crate) use colour::{Palette, scramble};
pub use communities::Communities;
pub use components::ComponentSizes;
pub use degree::Degree;
pub use label_propagation::LabelPropagation;
pub use leiden::Leiden;
pub use pagerank::PageRank;
#[doc(hidden)]
pub use parameters::{Parameter, Parameters};
pub use personalised::PersonalisedPageRank;
pub(crate) use program::sealed::Array;
pub use program::{Neighbours, Scalars, Until, VertexProgram};
pub use reach::Reach;
pub(crate) use reach::Reachable;
pub(crate) use scalar::sealed::Word;
pub use scalar::{Scalar, VertexId};
pub(crate) use selective::{Keyed, UNREACHED};
pub use selective::{Prefer, Selective};
pub use strong::StrongComponents;
pub use two_hop::{TwoHopProgram, TwoHops};
pub(crate) use vertex::Sources;
pub use vertex::Vertex;
pub use weighted::Weighted;

use crate::Name;

/// The registry's selective algorithms. A line has the file and the type; how to make one from its
/// sources; its name; what its column means; and its verifier in verify/paths.rs.
macro_rules! selective_built_ins {
    ($reader:ident) => {
        $reader! {
            bfs::Bfs: Bfs::new, "bfs", "hops from the nearest `source`", levels;
            sssp::Sssp: Sssp::new, "sssp", "least total weight from the nearest `source`", distances;
            sswp::Sswp: Sswp::new, "sswp", "greatest bottleneck weight from a `source`", widths;
            components::Components: |_| Components, "cc", "first vertex of the weakly connected component", components;
        }
    };
}
pub(crate) use selective_built_ins;

macro_rules! declare_modules {
    ($($file:ident::$type:ident: $($rest:expr),*;)*) => { $(mod $file; pub use $file::$type;)* };
}
selective_built_ins!(declare_modules);

/// In the order given, each once.
pub(crate) fn names(sources: impl IntoIterator<Item = impl Into<Name>>) -> Vec<Name> {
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
