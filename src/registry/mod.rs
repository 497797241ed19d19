//! The built-in algorithms by name.
//!
//! Each one's parameters, columns, modes and verifier are stated once, in its [`Entry`]. The pipeline, the
//! command, the ranks, the tests and the benchmarks all read them here. CONTRIBUTING.md says how to add one.

mod built_in;
mod entry;
mod table;
mod verifier;

pub use crate::algorithm::{Parameter, Parameters};
pub use built_in::{BuiltIn, listed};
pub use entry::{Column, Entry, Kind, Mode, Trend};
pub use table::entries;
pub use verifier::Verifier;

#[cfg(test)]
mod tests;
