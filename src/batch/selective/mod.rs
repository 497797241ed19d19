//! Selective algorithms: refining and recomputing, fused, in value order.
//!
//! A vertex whose key edge is cut is a suspect. Refining it finds an equally good edge, or else takes
//! its value away and makes suspects of its children. Recomputing is Dijkstra's algorithm from the
//! vertices that improved or lost their value.
//!
//! The two need no barrier between them, only a horizon: the least key of any suspect. Keys grow along
//! key edges, so whatever lies below the horizon rests on no suspect, and can be built on at once.
//!
//! The flows of real graphs lie on cycles, so they are scheduled by value. Each round lets every
//! Worker run its flows through a window of keys, after which the messages between flows are delivered.

mod push;
mod roots;
mod schedule;
mod seed;
mod spanning;
mod worker;

use crate::algorithm::{Selective, Sources};
use crate::query::{Budget, Context, NOTHING, Outcome, OverBudget, Paths, Solver, State, Unfinished};
use crate::store::{Delta, Slot};
use schedule::Schedule;
use std::sync::Arc;
use worker::Worker;

/// What taking a vertex through a queue costs, in edges scanned.
const VERTEX_COST: u64 = 10;
/// What checking one update costs.
const UPDATE_COST: u64 = 1;

/// What every Worker reads.
struct Job<'a, A> {
    algorithm: &'a A,
    cx: Context<'a>,
    paths: Paths<'a>,
    sources: &'a Sources,
    /// Whether the first Worker has all flows to itself, as it does while there is little to do.
    solo: bool,
}

impl<A> Clone for Job<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Job<'_, A> {}

pub(crate) struct Repair<A> {
    algorithm: Arc<A>,
    workers: Vec<Worker>,
}

impl<A: Selective> Repair<A> {
    pub fn new(algorithm: Arc<A>) -> Self {
        Repair { algorithm, workers: Vec::new() }
    }

    fn schedule<'a>(
        &'a mut self,
        cx: Context<'a>,
        state: &'a State,
        budget: &'a mut Budget,
    ) -> Schedule<'a, A> {
        if self.workers.is_empty() {
            self.workers = (0..cx.crew.threads()).map(|lane| Worker::new(lane, cx)).collect();
        }
        let solo = !cx.ranks.is_cluster();
        let job =
            Job { algorithm: &*self.algorithm, cx, paths: Paths::of(state), sources: &state.sources, solo };
        Schedule::new(job, &mut self.workers, budget)
    }
}

impl<A: Selective> Solver for Repair<A> {
    fn start(&mut self, cx: Context, state: &mut State, budget: &mut Budget, outcome: &mut Outcome) {
        if cx.ranks.is_cluster() {
            state.tables.iter_mut().for_each(|table| table.reset_all());
        }
        let mut schedule = self.schedule(cx, state, budget);
        schedule.restart(0);
        schedule.run();
        schedule.finish(outcome);
    }

    fn update(
        &mut self,
        cx: Context,
        state: &mut State,
        delta: &Delta,
        budget: &mut Budget,
        outcome: &mut Outcome,
    ) -> Result<(), OverBudget> {
        budget.afford((delta.tally.changed() + delta.born.len() as u64) * UPDATE_COST)?;
        let mut schedule = self.schedule(cx, state, budget);
        schedule.seed(delta);
        schedule.run();
        schedule.finish(outcome);
        Ok(())
    }

    fn finish(
        &mut self,
        cx: Context,
        state: &mut State,
        unfinished: &Unfinished,
        budget: &mut Budget,
        outcome: &mut Outcome,
    ) -> Result<(), OverBudget> {
        let count = cx.ranks.sum((unfinished.orphans.len() + unfinished.deferred.len()) as u64);
        budget.afford(count * VERTEX_COST)?;
        let mut schedule = self.schedule(cx, state, budget);
        schedule.take_over(unfinished);
        schedule.run();
        schedule.finish(outcome);
        Ok(())
    }

    fn moved(&mut self, cx: Context, state: &mut State) {
        // On a Worker, the keys of other ranks' vertices record offers sent, and must start blank.
        if cx.ranks.rank != crate::parallel::MANAGER {
            let foreign = (0..cx.store.slots() as Slot).filter(|&slot| !cx.store.is_local(slot));
            foreign.for_each(|slot| state.tables[0].set(slot, NOTHING));
        }
    }
}
