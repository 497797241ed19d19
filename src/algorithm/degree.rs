//! Degrees.

/// Columns `in_degree` and `out_degree`. In an undirected graph they are equal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Degree;
