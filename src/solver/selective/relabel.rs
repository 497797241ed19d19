//! Giving the largest component another label without searching it.
//!
//! When its least vertex leaves or a lesser one joins, every member changes. Its spanning tree still serves, once
//! the path from the new root to the old is reversed. So one pass over the tables does what a search of all
//! its edges would.

use super::job::{Directions, Job, VERTEX_COST};
use super::search::Search;
use crate::algorithm::{Keyed, Selective, UNREACHED, scramble};
use crate::solver::{Link, NOTHING};
use crate::store::{NIL, Slot};
use hashbrown::HashSet;
use std::collections::VecDeque;

const SAMPLE: usize = 32;
/// A component with this many of the sample is cheaper to pass over than to search.
const LARGE: usize = 4;
/// What a pass over this many slots costs is one edge scanned.
const SLOTS_PER_EDGE: u64 = 4;
/// Levels are not raised beyond this, so that new key edges still find room above.
pub(super) const MOST_LEVEL: u64 = u32::MAX as u64 / 2;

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
fn climb<'a, A>(job: &Job<'a, A>, vertex: Slot) -> impl Iterator<Item = Slot> + use<'a, A> {
    let paths = job.paths;
    let parent = move |&below: &Slot| {
        Some(paths.link(below).parent).filter(|above| ![NIL, Link::ORPHAN].contains(above))
    };
    std::iter::successors(Some(vertex), parent)
}

pub(super) fn ancestors<A>(job: &Job<A>, vertex: Slot) -> Vec<Slot> {
    climb(job, vertex).collect()
}

/// Gives the first vertex of a path `link`, and hangs each of the others from the one before.
pub(super) fn hang_path<A>(job: &Job<A>, path: &[Slot], mut link: Link) {
    for &vertex in path {
        job.paths.set_link(vertex, link);
        link = Link { parent: vertex, level: link.level + Link::LEVEL_STEP };
    }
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
        link: Link,
        spared: &HashSet<Slot>,
    ) -> bool {
        let (paths, shift) =
            (job.paths, u64::from(link.level) + path.len() as u64 * u64::from(Link::LEVEL_STEP));
        let deepest = members(job, old).map(|vertex| paths.link(vertex).level).max().unwrap_or(0);
        self.work += cost(job);
        if u64::from(deepest) + shift > MOST_LEVEL {
            return false;
        }
        spared.iter().for_each(|&vertex| paths.keys.set(vertex, NOTHING));
        for vertex in members(job, old) {
            let link = paths.link(vertex);
            paths.set(vertex, new, Link { level: link.level + shift as u32, ..link });
        }
        spared.iter().for_each(|&vertex| paths.keys.set(vertex, old));
        self.changed.extend(path.iter().filter(|_| job.cx.tracking));
        hang_path(job, path, link);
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

    /// For when a cut has left most of the `large` component without its root. Searches the root's tree, with at most
    /// `most_work`, and hangs another tree from that. If no edge leads to one, gives the rest the key of its least
    /// vertex. Returns the key of the rest. No new edge may have been taken in yet.
    pub fn mend_from_root<A: Selective>(&mut self, job: &Job<A>, large: u64, most_work: u64) -> Option<u64> {
        let (store, paths) = (job.cx.store, job.paths);
        let root = members(job, large).find(|&vertex| paths.link(vertex).parent == NIL)?;
        self.work += cost(job);
        let (mut side, mut queue, limit) =
            (HashSet::from([root]), VecDeque::from([root]), self.work + most_work);
        let mut path = Vec::new();
        while let Some(vertex) = queue.pop_front() {
            self.work += VERTEX_COST;
            for other in A::downstream(job).iter().flat_map(|&side| store.row(side, vertex).neighbours()) {
                path.clear();
                path.extend(
                    climb(job, other)
                        .take_while(|&above| paths.key(above) == large && !side.contains(&above)),
                );
                self.work += 1 + path.len() as u64;
                match path.last().map(|&top| paths.link(top).parent) {
                    Some(Link::ORPHAN) => {
                        let path = Vec::from_iter(ancestors(job, vertex).into_iter().rev().chain(path));
                        return self
                            .relabel(job, [large; 2], &path, Link::ROOT, &HashSet::new())
                            .then_some(large);
                    }
                    // A name that has left and come back is a second root.
                    Some(NIL) => return None,
                    _ if self.work > limit => return None,
                    _ => side.extend(&path),
                }
                queue.extend(&path);
            }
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
