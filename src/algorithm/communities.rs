//! Community detection by label propagation, as Graphalytics defines it (CDLP).

/// Column `community`. Every vertex starts with its own label, and in each synchronous round takes
/// the most frequent among its in- and out-neighbours, ties going to the first in vertex order.
#[derive(Clone, Copy, Debug)]
pub struct Communities {
    pub(crate) iterations: usize,
}

impl Communities {
    /// Runs this many rounds.
    pub fn new(iterations: usize) -> Self {
        Communities { iterations }
    }

    /// The least of the most frequent labels.
    pub(crate) fn winner(labels: &mut [u64]) -> Option<u64> {
        labels.sort_unstable();
        labels.chunk_by(u64::eq).rev().max_by_key(|run| run.len()).map(|run| run[0])
    }
}
