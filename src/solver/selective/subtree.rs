//! A cut subtree all of whose vertices are known, so that their levels and their key can be set outright.
//!
//! Refining would give each its own label and then spread the least, which takes several times as long.

use super::job::{Directions, Job};
use super::relabel::{MOST_LEVEL, ancestors, hang_path};
use super::search::Search;
use crate::algorithm::{Keyed, Selective};
use crate::solver::Link;
use crate::store::Slot;
use hashbrown::HashSet;

/// The vertices that a search has found below a cut.
#[derive(Default)]
pub(super) struct Subtree {
    /// Each with its depth, nearest first. The top's is 1.
    pub members: Vec<(Slot, u64)>,
    seen: HashSet<Slot>,
}

impl Subtree {
    pub fn start_at(&mut self, top: Slot) {
        self.members.clear();
        self.seen.clear();
        self.add(top, 1);
    }

    #[inline]
    pub fn add(&mut self, vertex: Slot, depth: u64) {
        self.members.extend(self.seen.insert(vertex).then_some((vertex, depth)));
    }

    #[inline]
    pub fn contains(&self, vertex: Slot) -> bool {
        self.seen.contains(&vertex)
    }

    fn vertices(&self) -> impl Iterator<Item = Slot> {
        self.members.iter().map(|member| member.0)
    }
}

impl Search {
    /// Hangs a whole subtree from any edge to the rest of its component, or makes it a component of its own. Says
    /// whether it did: one that has edges only to other components is left to refining.
    pub fn settle<A: Selective>(&mut self, job: &Job<A>, subtree: &Subtree, key: u64) -> bool {
        let (store, paths, mut is_alone) = (job.cx.store, job.paths, true);
        for vertex in subtree.vertices() {
            let neighbours = A::downstream(job).iter().flat_map(|&side| store.row(side, vertex).neighbours());
            for other in neighbours {
                self.work += 1;
                if subtree.contains(other) {
                    continue;
                } else if paths.key(other) == key {
                    return self.reroot(job, subtree, vertex, key, paths.link_below(other, key, key));
                }
                is_alone = false;
            }
        }
        let start = |vertex| (job.algorithm.start_key(job.sources, store.order.get(vertex)), vertex);
        let least = subtree.vertices().map(start).min().filter(|_| is_alone);
        least.is_some_and(|(key, root)| self.reroot(job, subtree, root, key, Link::ROOT))
    }

    /// Gives all of a subtree `key`, and makes `top` its top, with `link`. Nothing changes if the levels have no room.
    fn reroot<A>(&mut self, job: &Job<A>, subtree: &Subtree, top: Slot, key: u64, link: Link) -> bool {
        let (paths, path) = (job.paths, ancestors(job, top));
        let level =
            |depth: u64| u64::from(link.level) + (path.len() as u64 + depth) * u64::from(Link::LEVEL_STEP);
        if level(subtree.members.len() as u64) > MOST_LEVEL {
            return false;
        }
        self.work += subtree.members.len() as u64;
        for &(vertex, depth) in &subtree.members {
            self.flows.visit(job.cx.store.shape, vertex);
            paths.set(vertex, key, Link { level: level(depth) as u32, ..paths.link(vertex) });
        }
        hang_path(job, &path, link);
        self.changed.extend(subtree.vertices().filter(|_| job.cx.tracking));
        true
    }
}
