//! Components with their key edges where neighbours have nearby slots, by hooking and then Afforest (Sutton,
//! Ben-Nun and Barak, IPDPS 2018).
//!
//! One pass hooks each vertex to a neighbour that has been passed, which makes trees. Afforest's sampling then
//! finds the edges that join those. Last, each component's trees are rooted at its least vertex.
//! The passes go in slot order, so on web and road graphs they miss the cache less than a search does.

use super::job::{Directions, Job};
use super::sets::Sets;
use crate::algorithm::{Keyed, Selective, scramble};
use crate::solver::context::each_flow;
use crate::solver::{Budget, Link};
use crate::store::{NIL, Slot};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// With more slots, levels could overflow.
const MOST_SLOTS: usize = 1 << 26;
/// How many slots are drawn to see whether neighbours are near: less than one slot in `NEAR` apart.
const SAMPLE: u64 = 64;
const NEAR: usize = 32;
/// How many entries of a row the first pass reads.
const FIRST_EDGES: usize = 3;
/// What all passes over a vertex cost, and joining a tree, in edges scanned.
const VERTEX_COST: u64 = 10;
const JOIN_COST: u64 = 10;

struct Trees<'a, A> {
    job: &'a Job<'a, A>,
    /// The top of each vertex's tree, which stands for it, or `NIL` before the vertex is passed.
    tops: Vec<AtomicU32>,
    /// The trees that have been joined.
    sets: Sets,
}

/// What a pass over a flow has found.
#[derive(Default)]
struct Found {
    /// Edges between trees. Those of all passes form a forest.
    joins: Vec<[Slot; 2]>,
    /// With their starting keys, vertices that may be the least of their components.
    least: Vec<(u64, Slot)>,
    work: u64,
}

/// From a sample, whether most vertices have a neighbour nearby.
pub(super) fn suits<A: Selective>(job: &Job<A>) -> bool {
    let store = job.cx.store;
    let distance = |draw| {
        let vertex = (scramble(draw) % store.slots() as u64) as Slot;
        let first = A::downstream(job).iter().find_map(|&side| store.row(side, vertex).neighbours().next());
        first.map(|other| other.abs_diff(vertex) as usize)
    };
    let (near, far): (Vec<_>, Vec<_>) =
        (0..SAMPLE).filter_map(distance).partition(|&distance| distance <= store.slots() / NEAR);
    store.slots() <= MOST_SLOTS && near.len() > far.len()
}

pub(super) fn solve<A: Selective>(job: &Job<A>, budget: &mut Budget) {
    let (cx, store, paths) = (job.cx, job.cx.store, job.paths);
    let tops = std::iter::repeat_with(AtomicU32::default).take(store.slots()).collect();
    let trees = Trees { job, tops, sets: Sets::new(store.slots()) };
    let flows: Vec<_> = store.local_flows().collect();
    let mut found = each_flow(cx, &flows, |flow| trees.hook(flow));
    let largest = trees.sets.largest(|vertex| trees.top(vertex));
    found.extend(each_flow(cx, &flows, |flow| trees.join_rest(flow, largest)));
    let joins = Vec::from_iter(found.iter().flat_map(|found| found.joins.iter().flatten().copied()));
    let shifts = trees.root(&joins, found.iter().flat_map(|found| &found.least));
    each_flow(cx, &flows, |flow| {
        for vertex in store.shape.slots(flow) {
            let (top, link) = (trees.top(vertex), paths.link(vertex));
            let level = link.level.wrapping_add(shifts[top as usize]);
            paths.set(vertex, paths.key(top), Link { level, ..link });
        }
    });
    budget.spend_shared(store.vertices * VERTEX_COST + found.iter().map(|found| found.work).sum::<u64>());
    budget.spend(joins.len() as u64 / 2 * JOIN_COST);
}

impl<A: Selective> Trees<'_, A> {
    #[inline(always)]
    fn top(&self, vertex: Slot) -> Slot {
        self.tops[vertex as usize].load(Acquire)
    }

    /// Leaves at each top the least starting key of its tree, and levels that count from the top.
    fn hook(&self, flow: usize) -> Found {
        let (job, store, paths, mut found) = (self.job, self.job.cx.store, self.job.paths, Found::default());
        for vertex in store.shape.slots(flow) {
            let key = job.algorithm.start_key(job.sources, store.order.get(vertex));
            let (mut parent, mut top, mut has_edges) = (NIL, vertex, false);
            for &side in A::downstream(job) {
                for other in store.row(side, vertex).neighbours().take(FIRST_EDGES) {
                    has_edges = true;
                    match self.top(other) {
                        NIL => {}
                        others if parent == NIL => (parent, top) = (other, others),
                        others if others != top && self.sets.join(top, others) => {
                            found.joins.push([vertex, other])
                        }
                        _ => {}
                    }
                }
                if parent != NIL {
                    break;
                }
            }
            paths.set(
                vertex,
                key,
                if parent == NIL { Link::ROOT } else { paths.link_below(parent, key, key) },
            );
            if has_edges && (parent == NIL || key < paths.key(top)) {
                paths.keys.lower(top, key);
                found.least.push((key, vertex));
            }
            self.tops[vertex as usize].store(top, Release);
        }
        found
    }

    /// A vertex reads its edges only until it is in the `largest` set, as their other ends do the rest.
    fn join_rest(&self, flow: usize, largest: Slot) -> Found {
        let (store, mut found) = (self.job.cx.store, Found::default());
        for vertex in store.shape.slots(flow) {
            let top = self.tops[vertex as usize].load(Relaxed);
            let is_in_largest = || self.sets.root(top) == self.sets.root(largest);
            if is_in_largest() {
                continue;
            }
            'rows: for &side in A::downstream(self.job) {
                for other in store.row(side, vertex).neighbours() {
                    let others = self.top(other);
                    found.work += 1;
                    if others != top && self.sets.join(top, others) {
                        found.joins.push([vertex, other]);
                        if is_in_largest() {
                            break 'rows;
                        }
                    }
                }
            }
        }
        found
    }

    /// Hangs each tree from the one that joins it on the way to its component's least vertex, and gives its top that
    /// vertex's key. `ends` has the ends of each join in a row. Returns what each tree's levels are yet to gain.
    fn root<'b>(&self, ends: &[Slot], least: impl Iterator<Item = &'b (u64, Slot)> + Clone) -> Vec<u32> {
        let (paths, set_of) = (self.job.paths, |vertex| self.sets.root(self.top(vertex)));
        least.clone().for_each(|&(key, vertex)| paths.keys.lower(set_of(vertex), key));
        // Each tree's ends are a linked list, counted from 1. Its head makes way for its shift.
        let mut heads = vec![0; self.tops.len()];
        let push = |(&end, at)| std::mem::replace(&mut heads[self.top(end) as usize], at);
        let next: Vec<u32> = ends.iter().zip(1..).map(push).collect();
        let (mut queue, mut is_rooted) = (Vec::new(), vec![false; self.tops.len()]);
        for &(key, root) in least {
            // In event mode, a name that has left and come back has two slots, so keys can tie.
            let set = set_of(root);
            if key != paths.key(set) || std::mem::replace(&mut is_rooted[set as usize], true) {
                continue;
            }
            queue.push((root, Link::ROOT));
            let mut done = 0;
            while let Some(&(entry, link)) = queue.get(done) {
                let (top, shift) = (self.top(entry), self.reverse(entry, link));
                paths.keys.set(top, key);
                let mut at = std::mem::replace(&mut heads[top as usize], shift) as usize;
                while let Some(end) = at.checked_sub(1) {
                    let (parent, child) = (ends[end], ends[end ^ 1]);
                    if (parent, child) != (entry, link.parent) {
                        let level = paths.link(parent).level.wrapping_add(shift) + Link::LEVEL_STEP;
                        queue.push((child, Link { parent, level }));
                    }
                    at = next[end] as usize;
                }
                done += 1;
            }
            queue.clear();
        }
        heads
    }

    /// Reverses the path from `entry` to its top, and gives `entry` the `link`. Returns the shift that puts the rest
    /// of the tree below that path. The path's levels are stored less the shift, which all then gain alike.
    fn reverse(&self, entry: Slot, link: Link) -> u32 {
        let paths = self.job.paths;
        let (shift, mut parent, mut vertex) = (link.level + paths.link(entry).level, link.parent, entry);
        while vertex != NIL {
            let old = paths.link(vertex);
            paths.set_link(vertex, Link { parent, level: old.level.wrapping_neg() });
            (parent, vertex) = (vertex, old.parent);
        }
        shift
    }
}
