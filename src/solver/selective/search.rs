//! One thread's part of a repair.

use super::job::{Directions, Job, VERTEX_COST};
use super::offered::Offered;
use crate::algorithm::{Keyed, Selective, UNREACHED};
use crate::parallel::{Addressed, Mail};
use crate::solver::{Context, FlowCount, Link};
use crate::solver::{NOTHING, Queue};
use crate::store::{NIL, Side, Slot};
use bytemuck::{Pod, Zeroable};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A power of two, so that indexing the sieve needs no check.
pub(super) const SIEVE_SIZE: usize = 1024;
/// What an edge costs in refining and pulling, which have no sieve.
const BRANCHING_COST: u64 = 2;

/// An offer that may win.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    pub from: Slot,
    pub to: Slot,
    pub offer: u64,
}

/// What crosses from one owner's flows to another's.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Message {
    to: Slot,
    from: Slot,
    /// The key of an offer, or the weight of the edge in a question.
    word: u64,
    level: u32,
    kind: u32,
}

const OFFER: u32 = 0;
/// The sender has lost its value, or its edge to the receiver.
const LOST: u32 = 1;
/// The sender wants an offer. Only other ranks are asked: within one, values are read.
const ASK: u32 = 2;

impl Addressed for Message {
    fn to(&self) -> Slot {
        self.to
    }
}

/// How far a thread may go in one round.
#[derive(Clone, Copy)]
pub(super) struct Round {
    /// The least key of any suspect when the round began.
    pub horizon: u64,
    pub refine_to: u64,
    pub recompute_to: u64,
    pub quota: u64,
}

// Aligned so that neighbouring threads share no cache line.
#[repr(align(128))]
pub(super) struct Search {
    pub thread: usize,
    /// Vertices whose key edge is cut, by their key.
    pub suspects: Queue,
    /// Vertices that lost their value, by a lower bound on what their in-neighbours offer.
    pub pulls: Queue,
    /// Vertices whose new key their out-neighbours are yet to see.
    pub pushes: Queue,
    pub mail: Mail<Message>,
    /// The least keys that the messages of this round can make a suspect of, and can offer.
    pub least_lost: u64,
    pub least_offered: u64,
    /// The key at which the quota ran out in this round.
    pub stopped_at: u64,
    pub work: u64,
    pub changed: Vec<Slot>,
    /// After a restart, the vertices that have a starting value and an edge to offer it along.
    pub roots: Vec<(u64, Slot)>,
    /// New edges from the large component to a lesser one, and whether a whole component has had a new key.
    pub joins: Vec<[Slot; 2]>,
    pub has_relabelled: bool,
    pub offered: Offered,
    /// Other ranks' questions, by the key of the vertex that is asked: it, the asker and the edge's weight.
    pub questions: BinaryHeap<Reverse<(u64, Slot, Slot, u64)>>,
    pub flows: FlowCount,
    pub sieve: Box<[Candidate; SIEVE_SIZE]>,
    bucket: Vec<Slot>,
}

impl Search {
    pub fn new(thread: usize, cx: Context) -> Self {
        Search {
            thread,
            suspects: Queue::default(),
            pulls: Queue::default(),
            pushes: Queue::default(),
            mail: Mail::new(cx.thread_pool.threads(), cx.ranks.count()),
            least_lost: NOTHING,
            least_offered: NOTHING,
            stopped_at: NOTHING,
            work: 0,
            changed: Vec::new(),
            roots: Vec::new(),
            joins: Vec::new(),
            has_relabelled: false,
            offered: Offered::default(),
            questions: BinaryHeap::new(),
            flows: FlowCount::default(),
            sieve: Box::new([Candidate::default(); SIEVE_SIZE]),
            bucket: Vec::new(),
        }
    }

    #[inline]
    pub fn owns<A>(&self, job: &Job<A>, vertex: Slot) -> bool {
        job.solo || job.cx.store.route(vertex) == self.thread
    }

    /// Reads the mail, then refines and recomputes in key order as far as the round allows.
    pub fn run<A: Selective>(&mut self, job: &Job<A>, round: Round) {
        self.stopped_at = NOTHING;
        if !job.solo {
            self.receive(job);
            self.answer(job, round.horizon);
        }
        let exhausted = self.work + round.quota;
        let mut bucket = std::mem::take(&mut self.bucket);
        loop {
            let (suspect, pull, push) = (self.suspects.peek(), self.pulls.peek(), self.pushes.peek());
            let waits_for_all = !job.cx.tuning.fused && suspect != NOTHING;
            let horizon = if waits_for_all { 0 } else { round.horizon.min(suspect) };
            let recomputes = pull.min(push) < horizon && pull.min(push) <= round.recompute_to;
            let key = if recomputes { pull.min(push) } else { suspect };
            if !recomputes && (suspect == NOTHING || suspect > round.refine_to) {
                break;
            }
            if self.work >= exhausted {
                self.stopped_at = key;
                break;
            }
            if !recomputes {
                self.suspects.pop(&mut bucket);
                self.prepare(job, &mut bucket, A::upstream(job)[0], |v| {
                    job.paths.link(v).parent == Link::ORPHAN
                });
                bucket.iter().for_each(|&vertex| prefetch_suspect(job, vertex));
                bucket.iter().for_each(|&vertex| self.refine(job, vertex, round.horizon.min(key)));
            } else if pull <= push {
                self.pulls.pop(&mut bucket);
                self.prepare(job, &mut bucket, A::upstream(job)[0], |vertex| job.paths.key(vertex) > key);
                bucket.iter().for_each(|&vertex| self.pull(job, vertex, key, horizon));
            } else {
                self.pushes.pop(&mut bucket);
                self.prepare(job, &mut bucket, Side::Out, |vertex| job.paths.key(vertex) == key);
                if job.cx.tracking {
                    self.changed.extend_from_slice(&bucket);
                }
                self.push(job, &bucket, key);
            }
        }
        self.bucket = bucket;
    }

    /// Drops the entries that have been overtaken, and starts loading the rows of the others.
    #[inline(always)]
    fn prepare<A>(
        &mut self,
        job: &Job<A>,
        bucket: &mut Vec<Slot>,
        side: Side,
        is_current: impl Fn(Slot) -> bool,
    ) {
        let store = job.cx.store;
        // Each bucket costs one heap operation, which matters where all keys differ.
        self.work += VERTEX_COST / 2 + bucket.len() as u64;
        let mut kept = 0;
        for at in 0..bucket.len() {
            let vertex = bucket[at];
            store.block(side, vertex).prefetch_header(store.shape.offset(vertex));
            bucket[kept] = vertex;
            kept += usize::from(is_current(vertex));
        }
        bucket.truncate(kept);
        for &vertex in bucket.iter() {
            store.block(side, vertex).prefetch_row(store.shape.offset(vertex));
            self.flows.visit(store.shape, vertex);
        }
        self.work += kept as u64 * VERTEX_COST;
    }

    /// Reads the mail. By now what this thread sent has been delivered too.
    pub fn receive<A: Selective>(&mut self, job: &Job<A>) {
        (self.least_lost, self.least_offered) = (NOTHING, NOTHING);
        for sender in 0..self.mail.incoming.len() {
            let mut mail = std::mem::take(&mut self.mail.incoming[sender]);
            for (at, &Message { to, from, word, level, kind }) in mail.iter().enumerate() {
                if let Some(next) = mail.get(at + 16) {
                    job.paths.keys.prefetch(next.to);
                    job.paths.links.prefetch(next.to);
                }
                match kind {
                    OFFER if word < job.paths.key(to) => {
                        self.accept(job, to, word, Link { parent: from, level })
                    }
                    LOST => self.cut(job, to, from),
                    ASK if job.paths.is_reached(to) => {
                        self.questions.push(Reverse((job.paths.key(to), to, from, word)))
                    }
                    _ => {}
                }
            }
            mail.clear();
            self.mail.incoming[sender] = mail;
        }
    }

    /// Answers the questions to vertices below the horizon. One whose key has changed since will make its offers anyway.
    fn answer<A: Selective>(&mut self, job: &Job<A>, horizon: u64) {
        while let Some(&Reverse((key, from, to, weight))) =
            self.questions.peek().filter(|first| first.0.0 < horizon)
        {
            self.questions.pop();
            self.work += 1;
            let offer = job.algorithm.offer(key, f64::from_bits(weight));
            // The asker may have turned an earlier offer down, so what was sent before does not count.
            if job.paths.key(from) == key && offer != UNREACHED {
                self.send_offer(job, to, offer, job.paths.link_below(from, key, offer));
            }
        }
    }

    /// Gives one of this thread's vertices a new key.
    #[inline(always)]
    pub fn accept<A>(&mut self, job: &Job<A>, vertex: Slot, key: u64, link: Link) {
        job.paths.set(vertex, key, link);
        job.cx.store.block(Side::Out, vertex).prefetch_header(job.cx.store.shape.offset(vertex));
        self.pushes.push(key, vertex);
    }

    /// Makes a suspect of one of this thread's vertices, if its key edge comes from `parent`.
    #[inline]
    pub fn cut<A>(&mut self, job: &Job<A>, vertex: Slot, parent: Slot) {
        if job.paths.cut(vertex, parent) {
            self.suspects.push(job.paths.key(vertex), vertex);
        }
    }

    /// Tells another owner that `to`, whose key is at least `key`, can no longer rest on `from`.
    pub fn send_lost<A>(&mut self, job: &Job<A>, to: Slot, from: Slot, key: u64) {
        self.least_lost = self.least_lost.min(key);
        self.mail.send(job.cx.store, Message { to, from, word: 0, level: 0, kind: LOST });
    }

    #[inline]
    pub fn send_offer<A>(&mut self, job: &Job<A>, to: Slot, offer: u64, link: Link) {
        self.least_offered = self.least_offered.min(offer);
        self.mail.send(
            job.cx.store,
            Message { to, from: link.parent, word: offer, level: link.level, kind: OFFER },
        );
    }

    /// Finds a suspect another key edge, or takes its value away. Keys below `sound` rest on no suspect.
    fn refine<A: Selective>(&mut self, job: &Job<A>, vertex: Slot, sound: u64) {
        let (store, paths) = (job.cx.store, job.paths);
        let (key, link) = (paths.key(vertex), paths.link(vertex));
        if link.parent != Link::ORPHAN {
            return;
        }
        // Even if it keeps its value, its path changes.
        if job.cx.tracking {
            self.changed.push(vertex);
        }
        let start = job.algorithm.start_key(job.sources, store.order.get(vertex));
        if start == key {
            return paths.set_link(vertex, Link::ROOT);
        }
        let (mut best, mut best_from, mut best_from_key) = (start, NIL, 0);
        let mut sees_other_owners = false;
        for &side in A::upstream(job) {
            let row = store.row(side, vertex);
            for (at, from) in row.padded().enumerate().filter(|&(_, from)| from != NIL) {
                self.work += BRANCHING_COST;
                sees_other_owners |= !self.owns(job, from);
                if !store.is_local(from) {
                    continue;
                }
                let from_key = paths.key(from);
                let offer = job.algorithm.offer(from_key, row.weight(at));
                // Only what comes earlier in (key, level) order is sure not to rest on this vertex.
                if offer < key {
                    return self.accept(job, vertex, offer, paths.link_below(from, from_key, offer));
                } else if offer == key && (from_key < key || paths.link(from).level < link.level) {
                    return paths.set_link(vertex, Link { parent: from, ..link });
                } else if offer < best {
                    (best, best_from, best_from_key) = (offer, from, from_key);
                }
            }
        }

        if best < start && best_from_key < sound && !sees_other_owners {
            self.accept(job, vertex, best, paths.link_below(best_from, best_from_key, best));
        } else {
            paths.set(vertex, start, Link::ROOT);
            if start != UNREACHED {
                self.pushes.push(start, vertex);
            }
            // Another thread may have read the old key, and dropped an offer that would now win.
            if sees_other_owners || best < start {
                self.pulls.push(if sees_other_owners { key } else { best }, vertex);
            }
        }
        for &side in A::downstream(job) {
            let row = store.row(side, vertex);
            self.work += row.span() as u64 * BRANCHING_COST;
            for child in row.neighbours() {
                if self.owns(job, child) {
                    self.cut(job, child, vertex);
                } else {
                    self.send_lost(job, child, vertex, key);
                }
            }
        }
    }

    /// Pulls the best offer from below the horizon, and queues the vertex again if one above it is better.
    fn pull<A: Selective>(&mut self, job: &Job<A>, vertex: Slot, bound: u64, horizon: u64) {
        let (store, paths) = (job.cx.store, job.paths);
        let (mut best, mut best_link, mut best_unsound) = (paths.key(vertex), None, NOTHING);
        for &side in A::upstream(job) {
            let row = store.row(side, vertex);
            self.work += row.span() as u64 * BRANCHING_COST;
            row.for_each(|from, weight| {
                if !store.is_local(from) {
                    self.least_offered = self.least_offered.min(bound);
                    let question =
                        Message { to: from, from: vertex, word: weight.to_bits(), level: 0, kind: ASK };
                    return self.mail.send(store, question);
                }
                let from_key = paths.key(from);
                let offer = job.algorithm.offer(from_key, weight);
                if from_key >= horizon {
                    best_unsound = best_unsound.min(offer);
                } else if offer < best {
                    (best, best_link) = (offer, Some(paths.link_below(from, from_key, offer)));
                }
            });
        }
        if let Some(link) = best_link {
            self.accept(job, vertex, best, link);
        }
        if best_unsound < best {
            self.pulls.push(best_unsound, vertex);
        }
    }
}

/// Starts loading what refining needs besides the in-row.
#[inline(always)]
fn prefetch_suspect<A>(job: &Job<A>, vertex: Slot) {
    let store = job.cx.store;
    job.paths.keys.prefetch(vertex);
    store.order.prefetch(vertex);
    store.block(Side::Out, vertex).prefetch_header(store.shape.offset(vertex));
}
