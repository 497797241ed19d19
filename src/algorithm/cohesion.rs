//! How tightly each vertex is knit in: cores, triangles and clustering.

/// Column `core`: the greatest `k` such that the vertex is in a subgraph in which every vertex has `k` neighbours.
/// Directions, self-loops and repeated edges are set aside.
#[derive(Clone, Copy, Debug, Default)]
#[doc(alias = "kcore")]
pub struct Cores;

/// Column `triangles`: those through the vertex. Directions, self-loops and repeated edges are set aside.
#[derive(Clone, Copy, Debug, Default)]
pub struct Triangles;

/// Column `clustering`: the local clustering coefficient, as Graphalytics defines it. Of the ordered pairs of a
/// vertex's neighbours in either direction, it is the share with an edge from the first to the second.
#[derive(Clone, Copy, Debug, Default)]
#[doc(alias = "lcc")]
pub struct Clustering;
