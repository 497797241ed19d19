//! Communities of high modularity.

/// Column `cluster`: the id, from 1, of a connected community. Directions are set aside, and every edge counts.
///
/// A community keeps its id while it keeps most of its members. The result is not exact: it depends on the
/// batches. [`Report::modularity`](crate::Report::modularity) says how good it is. It runs in one process only.
#[derive(Clone, Copy, Debug)]
pub struct Leiden {
    pub(crate) resolution: f64,
    pub(crate) is_weighted: bool,
}

impl Default for Leiden {
    fn default() -> Self {
        Leiden { resolution: 1.0, is_weighted: false }
    }
}

impl Leiden {
    /// Resolution 1, without weights.
    pub fn new() -> Self {
        Self::default()
    }

    /// A higher one gives more and smaller communities.
    pub fn resolution(self, resolution: f64) -> Self {
        Leiden { resolution, ..self }
    }

    /// Reads the edges' weights.
    pub fn weighted(self) -> Self {
        Leiden { is_weighted: true, ..self }
    }
}
