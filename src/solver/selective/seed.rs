//! What a thread starts from: a batch's changes, or nothing.

use super::job::{Directions, Job, UPDATE_COST, VERTEX_COST};
use super::search::Search;
use crate::algorithm::{Keyed, Selective, UNREACHED};
use crate::solver::{Context, Link, NOTHING, Queue};
use crate::store::{Block, Delta, EdgeChange};
use std::cell::LazyCell;
use std::hint::select_unpredictable;

/// How many changes ahead the keys are prefetched.
const AHEAD: usize = 48;

/// Which of a batch's changes are taken in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    All,
    Losses,
    /// But for those that would give the component with this key another, which are only listed.
    Gains {
        large: u64,
    },
}

impl Search {
    /// Queues the vertices that a batch improves, and those whose key edges it cuts.
    pub fn seed<A: Selective>(&mut self, job: &Job<A>, delta: &Delta, part: Part) {
        let thread = self.thread;
        let is_mine = |owner| job.solo || owner == thread;
        delta.for_each_run(A::upstream(job), is_mine, |changes| self.take_in(job, changes, part));
        if !job.cx.owns_all_flows() {
            delta.for_each_run(A::downstream(job), is_mine, |changes| self.send_remote(job, changes));
        }
    }

    #[inline]
    fn take_in<A: Selective>(&mut self, job: &Job<A>, changes: &[EdgeChange], part: Part) {
        let (paths, sides, part) =
            (job.paths, A::upstream(job), if A::SPANS_COMPONENTS { part } else { Part::All });
        let prefetch = |change: &EdgeChange| {
            paths.keys.prefetch(change.at);
            let (table, slot) = select_unpredictable(
                change.effect.gains(),
                (paths.keys, change.other),
                (paths.links, change.at),
            );
            table.prefetch(slot);
        };
        changes.iter().take(AHEAD).for_each(prefetch);
        for (index, change) in changes.iter().enumerate() {
            if let Some(next) = changes.get(index + AHEAD) {
                prefetch(next);
            }
            let &EdgeChange { at, other, weight, side, effect, .. } = change;
            if !sides.contains(&side) || !self.owns(job, at) || !job.cx.store.is_local(other) {
                continue;
            }
            self.work += UPDATE_COST;
            if effect.loses() && (A::WEIGHTED || !effect.gains()) && !matches!(part, Part::Gains { .. }) {
                self.cut(job, at, other);
            }
            if part == Part::Losses {
                continue;
            }
            // A deletion reads the target's own key as a dummy, which avoids a branch and a cache miss.
            let key = paths.key(select_unpredictable(effect.gains(), other, at));
            let offer = job.algorithm.offer(key, weight);
            if (offer < paths.key(at)) & effect.gains() {
                // An edge that has gone again must not become a key edge once the losses are past.
                let is_there = |&side| {
                    job.cx
                        .store
                        .block(side, at)
                        .weights_to(job.cx.store.shape.offset(at), other)
                        .next()
                        .is_some()
                };
                match part {
                    Part::Gains { .. } if !sides.iter().any(is_there) => {}
                    Part::Gains { large } if paths.key(at) == large => self.joins.push([at, other]),
                    _ => self.accept(job, at, offer, paths.link_below(other, key, offer)),
                }
            }
        }
    }

    /// An edge's target on another rank cannot read its source's key, so the source sends the offer or the loss.
    fn send_remote<A: Selective>(&mut self, job: &Job<A>, changes: &[EdgeChange]) {
        changes.iter().take(AHEAD).for_each(|change| job.paths.keys.prefetch(change.at));
        for (index, &EdgeChange { at, other, weight, side, effect, .. }) in changes.iter().enumerate() {
            if let Some(next) = changes.get(index + AHEAD) {
                job.paths.keys.prefetch(next.at);
            }
            if !A::downstream(job).contains(&side) || !self.owns(job, at) || job.cx.store.is_local(other) {
                continue;
            }
            let key = job.paths.key(at);
            if effect.loses() && key != UNREACHED {
                self.send_lost(job, other, at, key);
            }
            let offer = job.algorithm.offer(key, weight);
            if effect.gains() && offer != UNREACHED {
                self.send_offer(job, other, offer, job.paths.link_below(at, key, offer));
            }
        }
    }

    /// Drops all that is queued or in the mail.
    pub fn drop_work(&mut self, cx: Context) {
        (self.suspects, self.pulls, self.pushes) = (Queue::default(), Queue::default(), Queue::default());
        (self.least_lost, self.least_offered, self.stopped_at) = (NOTHING, NOTHING, NOTHING);
        self.mail.clear();
        self.questions.clear();
        self.offered.clear(cx);
    }

    /// Gives every vertex from key `from` on its starting value.
    pub fn forget<A: Selective>(&mut self, job: &Job<A>, from: u64) {
        let store = job.cx.store;
        for vertex in self.flows_owned(job).flat_map(|flow| store.shape.slots(flow)) {
            if job.paths.key(vertex) >= from {
                let start = job.algorithm.start_key(job.sources, store.order.get(vertex));
                job.paths.set(vertex, start, Link::ROOT);
                if start != UNREACHED && store.degree_over(A::downstream(job), vertex) > 0 {
                    self.roots.push((start, vertex));
                }
            }
        }
    }

    /// Has the vertices that kept their keys, those below `from`, make their offers again. An offer below `from` has
    /// been taken or beaten, so most need make none.
    pub fn offer_again<A: Selective>(&mut self, job: &Job<A>, from: u64) {
        let (store, keys) = (job.cx.store, job.paths.keys.reader());
        for slots in self.flows_owned(job).map(|flow| store.shape.slots(flow)) {
            let blocks = A::downstream(job).iter().map(|&side| store.block(side, slots.start));
            let heaviest = LazyCell::new(|| blocks.map(Block::weight_bound).fold(0.0, f64::max));
            for vertex in slots.clone() {
                let key = keys(vertex);
                let worst_offer = || job.algorithm.offer(key, if A::WEIGHTED { *heaviest } else { 1.0 });
                if key < from && (!A::PREFERS_LIGHT_EDGES || worst_offer() >= from) {
                    self.work += VERTEX_COST;
                    self.push(job, &[vertex], key);
                }
            }
            self.work += slots.len() as u64;
        }
    }

    fn flows_owned<'a, A>(&self, job: &Job<'a, A>) -> impl Iterator<Item = usize> + use<'a, A> {
        let (store, solo, thread) = (job.cx.store, job.solo, self.thread);
        store.local_flows().filter(move |&flow| solo || store.route(store.shape.slots(flow).start) == thread)
    }
}
