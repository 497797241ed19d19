//! Triangles through each vertex of the simple graph, and the local clustering coefficient.
//!
//! From scratch, each edge is directed towards its end of higher degree, and each triangle is then found once,
//! from its lowest vertex (Schank and Wagner, "Finding, Counting and Listing all Triangles in Large Graphs", 2005).
//! A batch intersects the rows of the two ends of each changed pair (Makkar, Bader and Green, "Exact and Parallel
//! Triangle Counting in Dynamic Graphs", HiPC 2017).
//!
//! A vertex has a count and its degree. For clustering, a triangle counts once for each direction in which the
//! other two vertices are joined.

mod batch;
mod scratch;

use super::simple::{Buffers, Lister, Ways};
use super::{Call, OverBudget, Solver};
use crate::store::{Delta, MmapVec, Slot, Table};
use std::sync::atomic::Ordering::Relaxed;

pub(super) struct Triangles {
    counts_ways: bool,
    buffers: Buffers<(Lister, MmapVec<u32>)>,
}

impl Triangles {
    pub fn new(counts_ways: bool) -> Self {
        Triangles { counts_ways, buffers: Buffers::default() }
    }

    pub fn tables() -> Vec<Table> {
        vec![Table::new(2, 0)]
    }

    /// What a triangle adds at a vertex whose opposite edge has these ways.
    #[inline]
    fn worth(&self, ways: Ways) -> u8 {
        if self.counts_ways { ways } else { ways.min(1) }
    }
}

/// Sums wrap, so an amount may stand for a negative one.
#[inline]
fn add(table: &Table, vertex: Slot, amount: u64) {
    table.words(vertex)[0].fetch_add(amount, Relaxed);
}

impl Solver for Triangles {
    fn start(&mut self, call: &mut Call) {
        self.count_all(call);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        self.repair(call, delta)
    }
}
