//! Batch mode: refining and recomputing, fused, in value order.
//!
//! A vertex whose key edge is cut is a suspect. Refining it finds an equally good edge, or else takes
//! its value away and makes suspects of its children. Recomputing is Dijkstra's algorithm from the
//! vertices that improved or lost their value.
//!
//! The two need no barrier between them, only a horizon: the least key of any suspect. Keys grow along
//! key edges, so whatever lies below the horizon rests on no suspect, and can be built on at once.
//!
//! Ranks agree on the horizon in each round, and answer a question about a key only once it is below that.
//!
//! The flows of real graphs lie on cycles, so they are scheduled by value. Each round lets every
//! thread run its flows through a window of keys, after which the messages between flows are delivered.

use super::job::{Job, UPDATE_COST, VERTEX_COST};
use super::links::Paths;
use super::schedule::Schedule;
use super::search::Search;
use crate::algorithm::Selective;
use crate::solver::{Call, NOTHING, OverBudget, Solver, Unfinished};
use crate::store::Delta;
use std::sync::Arc;

pub(crate) struct Repair<A> {
    algorithm: Arc<A>,
    searches: Vec<Search>,
    large_component: u64,
}

impl<A: Selective> Repair<A> {
    pub fn new(algorithm: Arc<A>) -> Self {
        Repair { algorithm, searches: Vec::new(), large_component: NOTHING }
    }

    /// Runs the repair whose first work `begin` queues.
    #[inline]
    fn run(&mut self, call: &mut Call, begin: impl FnOnce(&mut Schedule<A>)) {
        let (cx, data) = (call.cx, &*call.data);
        if self.searches.is_empty() {
            self.searches = (0..cx.thread_pool.threads()).map(|thread| Search::new(thread, cx)).collect();
        }
        let solo = cx.owns_all_flows();
        let job =
            Job { algorithm: &*self.algorithm, cx, paths: Paths::of(data), sources: &data.sources, solo };
        let mut schedule = Schedule::new(job, &mut self.searches, call.budget, &mut self.large_component);
        begin(&mut schedule);
        schedule.run();
        schedule.finish(call.outcome);
    }
}

impl<A: Selective> Solver for Repair<A> {
    fn start(&mut self, call: &mut Call) {
        if !call.cx.owns_all_flows() {
            call.data.tables.iter_mut().for_each(|table| table.reset_all());
        }
        self.run(call, |schedule| schedule.restart(0));
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let (changes, store) = (delta.size(), call.cx.store);
        // About as many edges are key edges as there are vertices. Each is dear to change, most of all in a spanning forest.
        let share = (store.vertices as f64 / (store.edges + 1) as f64).min(1.0);
        let key_edges = |edges: u64| (edges as f64 * share) as u64;
        let removed = delta.tally.removed.min(changes);
        let dear = if A::SPANS_COMPONENTS {
            // A new edge enters the forest only if it joins two components, which is rare in all but sparse graphs.
            changes + key_edges(removed + key_edges(changes - removed)) * 2 * VERTEX_COST
        } else {
            key_edges(changes - removed) * 4 + key_edges(removed) * VERTEX_COST
        };
        call.budget.afford(changes * UPDATE_COST + dear)?;
        self.run(call, |schedule| schedule.seed(delta));
        Ok(())
    }

    fn finish(&mut self, call: &mut Call, unfinished: &Unfinished) -> Result<(), OverBudget> {
        let count = call.cx.ranks.sum((unfinished.orphans.len() + unfinished.deferred.len()) as u64);
        call.budget.afford(count * VERTEX_COST)?;
        self.run(call, |schedule| schedule.take_over(unfinished));
        Ok(())
    }
}
