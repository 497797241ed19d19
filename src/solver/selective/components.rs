//! Components with their key edges, by direction-optimising breadth-first search (Beamer, Asanović
//! and Patterson, SC 2012) from the least vertex of each.
//!
//! Any spanning tree will do for key edges. So a bottom-up step takes the first neighbour that has been
//! visited at all, even in the same step, and a few steps cover a graph of small diameter.

use super::job::{Directions, Job};
use super::roots::Roots;
use crate::algorithm::{Keyed, Selective};
use crate::solver::context::each_flow;
use crate::solver::{Budget, Link, NOTHING};
use crate::store::{NIL, Slot};
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// A frontier of one slot in this many is worth a bottom-up step.
const LARGE_FRONTIER: usize = 64;
/// What a vertex costs in either kind of step, in edges scanned.
const VERTEX_COST: u64 = 4;
/// How many vertices ahead a top-down step prefetches rows.
const AHEAD: usize = 6;

/// Without edges, as `NIL` is.
const ALONE: u8 = 0;
const UNVISITED: u8 = 1;
const VISITED: u8 = 2;

struct Traversal<'a, A> {
    job: &'a Job<'a, A>,
    flows: Vec<usize>,
    marks: Vec<AtomicU8>,
}

pub(super) fn solve<A: Selective>(job: &Job<A>, budget: &mut Budget) {
    let store = job.cx.store;
    let marks = std::iter::repeat_with(AtomicU8::default).take(store.slots()).collect();
    let traversal = Traversal { job, flows: store.local_flows().collect(), marks };
    let least = each_flow(job.cx, &traversal.flows, |flow| traversal.reset(flow)).into_iter().flatten().min();
    budget.spend_shared(store.vertices * 2);
    // Steps that find little, as among many large components, together cost at most one pass.
    let (mut spare_work, mut queue) = (store.arcs() + store.vertices * VERTEX_COST, Vec::new());
    let mut search = |(key, root)| traversal.search(key, root, &mut queue, &mut spare_work, budget);
    least.into_iter().for_each(&mut search);
    let rest = (0..store.slots() as Slot).filter(|&vertex| traversal.mark(vertex) == UNVISITED);
    let mut roots = Roots::new(rest.map(|vertex| (job.paths.key(vertex), vertex)).collect());
    std::iter::from_fn(|| roots.pop(job.paths, NOTHING)).for_each(search);
}

impl<A: Selective> Traversal<'_, A> {
    #[inline(always)]
    fn mark(&self, vertex: Slot) -> u8 {
        self.marks[vertex as usize].load(Acquire)
    }

    /// Gives a flow's vertices their starting keys, and returns the least that has an edge.
    fn reset(&self, flow: usize) -> Option<(u64, Slot)> {
        let (job, store) = (self.job, self.job.cx.store);
        let start = |vertex: Slot| {
            let key = job.algorithm.start_key(job.sources, store.order.get(vertex));
            let has_edges = store.degree_over(A::downstream(job), vertex) > 0;
            job.paths.set(vertex, key, Link::ROOT);
            self.marks[vertex as usize].store(if has_edges { UNVISITED } else { ALONE }, Relaxed);
            if has_edges { (key, vertex) } else { (NOTHING, NIL) }
        };
        store.shape.slots(flow).map(start).min().filter(|&(_, vertex)| vertex != NIL)
    }

    #[inline(always)]
    fn visit(&self, vertex: Slot, key: u64, link: Link) {
        self.job.paths.set(vertex, key, link);
        self.marks[vertex as usize].store(VISITED, Release);
    }

    fn search(&self, key: u64, root: Slot, queue: &mut Vec<Slot>, spare_work: &mut u64, budget: &mut Budget) {
        self.visit(root, key, Link::ROOT);
        queue.push(root);
        while !queue.is_empty() {
            let large = if *spare_work > 0 { self.marks.len() / LARGE_FRONTIER } else { usize::MAX };
            if queue.len() <= large {
                budget.spend(self.top_down(key, queue, large));
                continue;
            }
            // A step reaches every neighbour of the old frontier, so what it finds is the new one.
            queue.clear();
            for (found, work, wasted) in each_flow(self.job.cx, &self.flows, |flow| self.bottom_up(key, flow))
            {
                queue.extend(found);
                budget.spend_shared(work);
                *spare_work = spare_work.saturating_sub(wasted);
            }
        }
    }

    /// Visits the neighbours of those in the queue, until it is empty or longer than `large`. Returns the work.
    fn top_down(&self, key: u64, queue: &mut Vec<Slot>, large: usize) -> u64 {
        let (store, sides) = (self.job.cx.store, A::downstream(self.job));
        let (mut next, mut work) = (0, 0);
        while next < queue.len() && queue.len() - next <= large {
            let (parent, ahead) = (queue[next], queue.get(next + AHEAD).copied().unwrap_or(NIL));
            let link = self.job.paths.link_below(parent, key, key);
            for &side in sides {
                store.block(side, ahead).prefetch_row(store.shape.offset(ahead));
                let row = store.row(side, parent);
                work += row.span() as u64 + VERTEX_COST;
                for vertex in row.padded().filter(|&vertex| self.mark(vertex) == UNVISITED) {
                    self.visit(vertex, key, link);
                    sides.iter().for_each(|&side| {
                        store.block(side, vertex).prefetch_header(store.shape.offset(vertex))
                    });
                    queue.push(vertex);
                }
            }
            next += 1;
        }
        queue.drain(..next);
        work
    }

    /// Visits those of a flow's vertices that have a visited neighbour. Returns them, the work, and the part
    /// of that which found none.
    fn bottom_up(&self, key: u64, flow: usize) -> (Vec<Slot>, u64, u64) {
        let (store, sides) = (self.job.cx.store, A::downstream(self.job));
        let unvisited: Vec<_> =
            store.shape.slots(flow).filter(|&vertex| self.mark(vertex) == UNVISITED).collect();
        let (mut found, mut wasted) =
            (Vec::with_capacity(unvisited.len()), store.shape.flow_size() as u64 / 4);
        for (at, &vertex) in unvisited.iter().enumerate() {
            if let Some(&next) = unvisited.get(at + 2 * AHEAD) {
                store.block(sides[0], next).prefetch_row(store.shape.offset(next));
            }
            let visited_in =
                |&side| store.row(side, vertex).padded().find(|&other| self.mark(other) == VISITED);
            match sides.iter().find_map(visited_in) {
                Some(parent) => {
                    self.visit(vertex, key, self.job.paths.link_below(parent, key, key));
                    found.push(vertex);
                }
                None => wasted += VERTEX_COST + store.degree_over(sides, vertex) as u64,
            }
        }
        let work = wasted + 2 * VERTEX_COST * found.len() as u64;
        (found, work, wasted)
    }
}
