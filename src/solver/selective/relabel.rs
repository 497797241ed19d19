//! Giving the largest component another label without searching it.
//!
//! When its least vertex leaves or a lesser one joins, every member changes. Its spanning tree still serves, once
//! the path from the new root to the old is reversed. So one pass over the tables does what a search of all
//! its edges would.

use super::job::{Directions, Job};
use super::search::Search;
use crate::algorithm::{Keyed, Selective, UNREACHED, scramble};
use crate::solver::{Link, NOTHING};
use crate::store::{NIL, Slot};
use hashbrown::HashSet;

const SAMPLE: usize = 32;
/// A component with this many of the sample is cheaper to pass over than to search.
const LARGE: usize = 4;
/// What a pass over this many slots costs is one edge scanned.
const SLOTS_PER_EDGE: u64 = 4;

/// The key of the largest component if that is large, and otherwise `NOTHING`.
pub(super) fn large_component<A>(job: &Job<A>) -> u64 {
    let slots = job.cx.store.slots() as u64;
    let mut keys: [u64; SAMPLE] =
        std::array::from_fn(|draw| job.paths.key((scramble(draw as u64 + 1) % slots) as Slot));
    keys.sort_unstable();
    let runs = keys.chunk_by(u64::eq).filter(|run| run[0] != UNREACHED && run.len() >= LARGE);
    runs.max_by_key(|run| run.len()).map_or(NOTHING, |run| run[0])
}

/// What giving the large component another label costs.
pub(super) fn cost<A>(job: &Job<A>) -> u64 {
    job.cx.store.slots() as u64 / SLOTS_PER_EDGE
}

/// The vertices from `vertex` up to a root or a cut.
fn ancestors<A>(job: &Job<A>, vertex: Slot) -> Vec<Slot> {
    let parent = |&below: &Slot| {
        Some(job.paths.link(below).parent).filter(|above| ![NIL, Link::ORPHAN].contains(above))
    };
    std::iter::successors(Some(vertex), parent).collect()
}

/// The slots with a key. `NIL` is no vertex, whatever its own is.
fn members<'a, A>(job: &Job<'a, A>, key: u64) -> impl Iterator<Item = Slot> + use<'a, A> {
    let keys = job.paths.keys.reader();
    (NIL + 1..job.cx.store.slots() as Slot).filter(move |&vertex| keys(vertex) == key)
}

impl Search {
    /// Gives the vertices with the key `old`, but for the `spared`, the key `new`. `path` is reversed, and its first
    /// vertex gets `link`. Nothing changes if the levels have no room for that.
    fn relabel<A>(
        &mut self,
        job: &Job<A>,
        [old, new]: [u64; 2],
        path: &[Slot],
        mut link: Link,
        spared: &HashSet<Slot>,
    ) -> bool {
        let (paths, shift) =
            (job.paths, u64::from(link.level) + path.len() as u64 * u64::from(Link::LEVEL_STEP));
        let deepest = members(job, old).map(|vertex| paths.link(vertex).level).max().unwrap_or(0);
        self.work += cost(job);
        if u64::from(deepest) + shift > u64::from(u32::MAX / 2) {
            return false;
        }
        spared.iter().for_each(|&vertex| paths.keys.set(vertex, NOTHING));
        for vertex in members(job, old) {
            let link = paths.link(vertex);
            paths.set(vertex, new, Link { level: link.level + shift as u32, ..link });
        }
        spared.iter().for_each(|&vertex| paths.keys.set(vertex, old));
        self.changed.extend(path.iter().filter(|_| job.cx.tracking));
        for &vertex in path {
            paths.set_link(vertex, link);
            link = Link { parent: vertex, level: link.level + Link::LEVEL_STEP };
        }
        for queue in [&mut self.suspects, &mut self.pushes] {
            std::mem::take(queue).drain(|_, vertex| queue.push(paths.key(vertex), vertex));
        }
        self.has_relabelled |= old != new;
        true
    }

    /// Takes in the new edges from the large component, whose key is `large`, to lesser ones. This thread must
    /// have all flows.
    pub fn join_large<A>(&mut self, job: &Job<A>, large: u64, edges: &[[Slot; 2]]) {
        let paths = job.paths;
        let Some(&[inside, outside]) = edges.iter().min_by_key(|edge| paths.key(edge[1])) else { return };
        let (path, key) = (ancestors(job, inside), paths.key(outside));
        if path.last().is_some_and(|&top| paths.link(top).parent == NIL) {
            self.relabel(job, [large, key], &path, paths.link_below(outside, key, key), &HashSet::new());
        }
        for [from, to] in edges.iter().flat_map(|&[inside, outside]| [[inside, outside], [outside, inside]]) {
            let key = paths.key(from);
            if key < paths.key(to) {
                self.accept(job, to, key, paths.link_below(from, key, key));
            }
        }
    }

    /// For when a cut has left the root of the `large` component with a tree that takes at most `most_work` to search.
    /// Hangs another tree from that. If no edge leads to one, gives the rest the key of its least vertex. Returns
    /// the key of the rest. No new edge may have been taken in yet.
    pub fn mend_from_root<A: Selective>(&mut self, job: &Job<A>, large: u64, most_work: u64) -> Option<u64> {
        let (store, paths) = (job.cx.store, job.paths);
        let root = members(job, large).find(|&vertex| paths.link(vertex).parent == NIL)?;
        self.work += cost(job);
        let (mut side, mut stack, limit) = (HashSet::from([root]), vec![root], self.work + most_work);
        let mut others = Vec::new();
        while let Some(vertex) = stack.pop() {
            self.work += 1 + store.degree_over(A::downstream(job), vertex) as u64;
            if self.work > limit {
                return None;
            }
            let neighbours = A::downstream(job).iter().flat_map(|&side| store.row(side, vertex).neighbours());
            for other in neighbours.filter(|&other| paths.key(other) == large) {
                match paths.link(other).parent == vertex {
                    true => stack.extend(side.insert(other).then_some(other)),
                    false => others.push([vertex, other]),
                }
            }
        }
        if let Some(&[inside, outside]) = others.iter().find(|edge| !side.contains(&edge[1])) {
            let (path, link) = (ancestors(job, outside), paths.link_below(inside, large, large));
            // A name that has left and come back is a second root.
            let is_cut = path.last().is_some_and(|&top| paths.link(top).parent == Link::ORPHAN);
            return (is_cut && self.relabel(job, [large; 2], &path, link, &side)).then_some(large);
        }
        let mut least = (UNREACHED, NIL);
        for vertex in members(job, large) {
            let start = job.algorithm.start_key(job.sources, store.order.get(vertex));
            if start < least.0 && !side.contains(&vertex) {
                least = (start, vertex);
            }
        }
        let (key, root) = Some(least).filter(|least| least.1 != NIL)?;
        self.relabel(job, [large, key], &ancestors(job, root), Link::ROOT, &side).then_some(key)
    }
}
