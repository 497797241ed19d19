//! Strongly connected components.

/// Columns `strong_component` and `strong_size`: the first vertex, in vertex order, of the strongly connected
/// component, and its size. It runs in one process only.
#[derive(Clone, Copy, Debug, Default)]
#[doc(alias = "scc")]
pub struct StrongComponents;
