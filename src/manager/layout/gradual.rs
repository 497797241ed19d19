//! A new layout whose cost is spread over many batches.
//!
//! Another thread plans it from the degrees and a sample. Then each batch copies a few blocks, in proportion to its
//! size. Progress is counted in changes and not in time, so a stream always meets the same layouts.

use super::{GraphStats, arrange};
use crate::parallel::ThreadPool;
use crate::solver::Paths;
use crate::store::{Delta, Draft, Renumbering, Store};
use std::thread::JoinHandle;

/// The entries and rows that are copied for each change. A change adds at most two of either.
const COPIED_PER_CHANGE: i64 = 8;

pub(super) struct Gradual {
    plan: Option<JoinHandle<Renumbering>>,
    draft: Option<Draft>,
    /// What may be copied now. Below zero, the plan or the last blocks are still being paid for.
    credit: i64,
}

impl Gradual {
    /// None if no thread can be started.
    pub fn begin(store: &Store, paths: Paths) -> Option<Gradual> {
        let (stats, parents) = (GraphStats::of(store), arrange::parents(paths));
        let builder = std::thread::Builder::new().name("graphfly-layout".into());
        let plan = builder.spawn(move || arrange::by_key_edges(&stats, parents)).ok()?;
        // Planning a vertex is quicker than applying a change, so the plan is ready after one change for each
        // vertex.
        Some(Gradual { plan: Some(plan), draft: None, credit: -(store.vertices as i64) * COPIED_PER_CHANGE })
    }

    pub fn follow(&mut self, delta: &Delta) {
        self.credit += (delta.tally.changed() as i64 + delta.born.len() as i64) * COPIED_PER_CHANGE;
        self.draft.iter_mut().for_each(|draft| draft.follow(delta));
    }

    /// Spends the credit. Returns the draft once that is complete.
    pub fn advance(&mut self, store: &Store, thread_pool: &ThreadPool) -> Option<Draft> {
        if self.credit <= 0 {
            return None;
        }
        if let Some(plan) = self.plan.take() {
            let renumbering = plan.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            self.draft = Some(Draft::new(store, renumbering));
            return None;
        }
        let draft = self.draft.as_mut()?;
        self.credit -= thread_pool.install(|| draft.copy(store, self.credit as usize)) as i64;
        self.draft.take_if(|draft| draft.is_complete())
    }
}
