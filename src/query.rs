//! The handle of an attached algorithm.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// An algorithm that has been attached to an engine, and one of its columns: at first, the first.
///
/// It stands for that algorithm in any mode of the same engine, until it is detached. Any other engine
/// gives no value for it, and refuses to change it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Query {
    id: u64,
    pub(crate) column: usize,
}

impl Query {
    pub(crate) fn new() -> Query {
        Query { id: unique(), column: 0 }
    }

    /// The same algorithm, read by another of its columns, counted from 0.
    pub fn column(self, column: usize) -> Query {
        Query { column, ..self }
    }
}

/// A number that this process has not used before.
pub(crate) fn unique() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Relaxed)
}
