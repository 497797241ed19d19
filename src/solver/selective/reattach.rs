//! Finding a replacement for a cut key edge in a component, so that no vertex loses its value.
//!
//! The subtree below the cut is searched, nearest first, for an edge that leaves it. The path to that edge is
//! reversed and hung from its far end. Levels must still grow along key edges, and lowering a vertex's level
//! never breaks that for its children. So the path, and as many ancestors of the far end as it takes, move
//! down into the gaps between levels. The cost follows the way round the cut, and not the subtree's size.

use super::job::{Directions, Job, VERTEX_COST};
use super::relabel;
use super::search::Search;
use super::subtree::Subtree;
use crate::algorithm::Selective;
use crate::solver::{Budget, Link, OverBudget};
use crate::store::{NIL, Slot};

/// The work allowed for one cut, in a small graph and in a large one. Beyond it, refining takes the subtree's values away.
const LEAST_WORK: u64 = 1 << 8;
const MOST_WORK: u64 = 1 << 15;
/// The most times in a batch that the large component is given another root.
const MOST_ROOTS: usize = 4;
/// After this many suspects, their work foretells that of the rest, so a repair that will not pay ends early. Half of
/// the forecast is counted, and of each suspect at most the usual work, as a few take far more than the others.
const FORECAST_FROM: usize = 32;
const USUAL_WORK: u64 = 1024;
/// What a step towards the root costs.
const CLIMB_COST: u64 = 2;
/// How many suspects ahead the rows are prefetched.
const AHEAD: usize = 8;

/// A search that fails must leave enough of the budget for another label.
fn most_work<A>(job: &Job<A>) -> u64 {
    relabel::cost(job).clamp(LEAST_WORK, MOST_WORK)
}

impl Search {
    /// Reattaches what suspects it can, and returns the key that the `large` component has then. This thread must
    /// have all flows. After an error, all must be computed from scratch.
    pub fn reattach_suspects<A: Selective>(
        &mut self,
        job: &Job<A>,
        budget: &mut Budget,
        mut large: u64,
    ) -> Result<u64, OverBudget> {
        for _ in 0..MOST_ROOTS {
            if !self.reattach_each(job, budget, large)? {
                break;
            }
            budget.afford_alone(self.work + relabel::cost(job))?;
            let Some(key) = self.mend_from_root(job, large, most_work(job)) else { break };
            budget.extend();
            large = key;
        }
        Ok(large)
    }

    /// Says whether a subtree of the `large` component was too large to search.
    fn reattach_each<A: Selective>(
        &mut self,
        job: &Job<A>,
        budget: &Budget,
        large: u64,
    ) -> Result<bool, OverBudget> {
        let (store, mut suspects) = (job.cx.store, Vec::new());
        std::mem::take(&mut self.suspects).drain(|_, vertex| suspects.push(vertex));
        let (mut subtree, mut chain, mut is_too_large) = (Subtree::default(), Vec::new(), false);
        let mut usual_work = 0;
        for (at, &vertex) in suspects.iter().enumerate() {
            let [near, far] =
                [AHEAD, 2 * AHEAD].map(|ahead| suspects.get(at + ahead).copied().unwrap_or(NIL));
            for &side in A::downstream(job) {
                store.block(side, far).prefetch_header(store.shape.offset(far));
                store.block(side, near).prefetch_row(store.shape.offset(near));
            }
            if job.paths.link(vertex).parent != Link::ORPHAN {
                continue;
            }
            self.flows.visit(store.shape, vertex);
            // Not the key that it was queued with: one batch may cut it, improve it and cut it again.
            let (key, before) = (job.paths.key(vertex), self.work);
            let to_come =
                if at < FORECAST_FROM { 0 } else { usual_work * (suspects.len() - at) as u64 / at as u64 };
            budget.afford_alone(self.work + to_come / 2)?;
            let is_reattached = self.take_earlier_neighbour(job, vertex, key)
                || self.search_subtree(job, vertex, key, &mut subtree, &mut chain);
            usual_work += (self.work - before).min(USUAL_WORK);
            if !is_reattached {
                is_too_large |= key == large && self.work - before > most_work(job);
                self.suspects.push(key, vertex);
            }
        }
        Ok(is_too_large)
    }

    fn take_earlier_neighbour<A: Selective>(&mut self, job: &Job<A>, vertex: Slot, key: u64) -> bool {
        let (paths, level) = (job.paths, job.paths.link(vertex).level);
        self.work += VERTEX_COST;
        let neighbours =
            A::downstream(job).iter().flat_map(|&side| job.cx.store.row(side, vertex).neighbours());
        let parent = (neighbours.inspect(|_| self.work += 1))
            .find(|&other| paths.link(other).level < level && paths.key(other) == key);
        parent.map(|parent| paths.set_link(vertex, Link { parent, level })).is_some()
    }

    fn search_subtree<A: Selective>(
        &mut self,
        job: &Job<A>,
        top: Slot,
        key: u64,
        subtree: &mut Subtree,
        chain: &mut Vec<Slot>,
    ) -> bool {
        let (paths, limit, level) = (job.paths, self.work + most_work(job), job.paths.link(top).level);
        let mut next = 0;
        subtree.start_at(top);
        while let Some(&(vertex, depth)) = subtree.members.get(next) {
            self.work += VERTEX_COST;
            for other in
                A::downstream(job).iter().flat_map(|&side| job.cx.store.row(side, vertex).neighbours())
            {
                self.work += CLIMB_COST;
                if self.work > limit {
                    return false;
                } else if paths.link(other).parent == vertex {
                    if paths.key(other) == key {
                        subtree.add(other, depth + 1);
                    }
                    continue;
                }
                // Up from the far end, to a vertex whose level leaves room for all below it. From within the
                // subtree that ends at the cut.
                let mut above = other;
                chain.clear();
                while ![NIL, Link::ORPHAN].contains(&above)
                    && paths.key(above) == key
                    && !subtree.contains(above)
                    && self.work <= limit
                {
                    if u64::from(paths.link(above).level) + 2 * (depth + chain.len() as u64)
                        <= u64::from(level)
                    {
                        hang(job, top, vertex, chain, above);
                        return true;
                    }
                    chain.push(above);
                    above = paths.link(above).parent;
                    self.work += CLIMB_COST;
                }
            }
            next += 1;
        }
        self.work <= limit && self.settle(job, subtree, key)
    }
}

/// Makes one path of key edges from `anchor` down through `chain`, which is listed upwards, to `vertex` and on
/// to `top`. Their levels are spread evenly, but none is raised.
fn hang<A>(job: &Job<A>, top: Slot, vertex: Slot, chain: &mut Vec<Slot>, anchor: Slot) {
    let paths = job.paths;
    chain.reverse();
    chain.extend(std::iter::successors(Some(vertex), |&below| {
        (below != top).then(|| paths.link(below).parent)
    }));
    let [low, high] = [anchor, top].map(|end| u64::from(paths.link(end).level));
    let mut parent = anchor;
    for (step, &vertex) in (1..).zip(&*chain) {
        let level = (low + (high - low) * step / chain.len() as u64) as u32;
        paths.set_link(vertex, Link { parent, level: level.min(paths.link(vertex).level) });
        parent = vertex;
    }
}
