//! Any selective algorithm in event mode.
//!
//! Values only ever improve here, in whatever order offers arrive. The vertices that a pack improves
//! pass their keys on after it, least key first as in Dijkstra's algorithm, so a thread does that once
//! for each. A vertex whose key edge is cut keeps its value, and is listed for the next repair.

use crate::algorithm::{Keyed, Selective, UNREACHED};
use crate::solver::{Handler, Link, NOTHING, Note, Outbox, Paths, VertexData, Visit};
use crate::store::{EdgeChange, NIL, Side, Slot};
use std::sync::Arc;

const OFFER: u8 = 0;
/// The edge from the sender is gone. It follows any offer made along that edge.
const LOST: u8 = 1;

/// How many changes ahead the keys are prefetched.
const AHEAD: usize = 24;
/// What passing a vertex's key on costs beside its edges, and what a note does, in edges scanned.
const VERTEX_COST: u64 = 10;
const NOTE_COST: u64 = 4;

pub(crate) struct Monotone<A>(pub Arc<A>);

impl<A: Selective> Monotone<A> {
    /// Says whether the key is an improvement.
    #[inline]
    fn accept(paths: Paths, at: Slot, key: u64, link: Link, outbox: &mut Outbox) -> bool {
        let improves = key < paths.key(at);
        if improves {
            paths.set(at, key, link);
            outbox.changed.push(at);
        }
        improves
    }

    /// The offer along an edge, if it may win. Keys only fall, so one that is no better than what can
    /// be read now will never be wanted.
    #[inline(always)]
    fn offer(&self, paths: Paths, from: Slot, key: u64, to: Slot, weight: f64) -> Option<Note> {
        let word = self.0.offer(key, weight);
        ((word < paths.key(to)) & (to != NIL)).then(|| Note {
            to,
            from,
            kind: OFFER,
            word,
            extra: paths.link_below(from, key, word).level,
        })
    }

    #[inline]
    fn take_offer(paths: Paths, note: Note, outbox: &mut Outbox) -> bool {
        Self::accept(paths, note.to, note.word, Link { parent: note.from, level: note.extra }, outbox)
    }

    /// Has a vertex make its offers. Those to this thread's own vertices are taken at once.
    #[inline]
    fn push(&self, visit: Visit, at: Slot, key: u64, outbox: &mut Outbox) {
        let (paths, sides) = (Paths::of(visit.data), visit.store.shape.downstream(A::BOTH_WAYS));
        let (thread, mut work) = (visit.store.route(at), VERTEX_COST);
        // The keys are asked for in a walk of their own, so that their misses overlap.
        visit.prefetch_neighbours(sides, at, paths.keys);
        visit.for_each_padded(sides, at, |to, weight| {
            work += 1;
            let Some(note) = self.offer(paths, at, key, to, weight) else { return };
            if visit.store.route(to) != thread {
                work += NOTE_COST;
                outbox.send(note);
            } else if Self::take_offer(paths, note, outbox) {
                visit.prefetch_header(to);
                outbox.queue.push(note.word, to);
            }
        });
        outbox.spend(work);
    }
}

impl<A: Selective> Handler for Monotone<A> {
    fn init(&self, visit: Visit, at: Slot, outbox: &mut Outbox) {
        let start = self.0.start_key(&visit.data.sources, visit.store.order.get(at));
        // A new vertex has no edges, so it makes no offers.
        Self::accept(Paths::of(visit.data), at, start, Link::ROOT, outbox);
    }

    fn sides(&self) -> [bool; 2] {
        [true, A::BOTH_WAYS]
    }

    #[inline(always)]
    fn change(&self, visit: Visit, change: &EdgeChange, outbox: &mut Outbox) {
        let &EdgeChange { at, other, weight, effect, .. } = change;
        let paths = Paths::of(visit.data);
        let key = paths.key(at);
        if effect.loses() && key != UNREACHED && (A::WEIGHTED || !effect.gains()) {
            outbox.send(Note { to: other, from: at, kind: LOST, word: 0, extra: 0 });
        }
        if effect.gains()
            && let Some(note) = self.offer(paths, at, key, other, weight)
        {
            outbox.send(note);
        }
    }

    fn can_wait(&self) -> bool {
        true
    }

    fn changes(&self, visit: Visit, changes: &[EdgeChange], outbox: &mut Outbox) {
        let prefetch = |next: &EdgeChange| self.prefetch(visit.data, next.at, next.other);
        changes.iter().take(AHEAD).for_each(prefetch);
        for (index, change) in changes.iter().enumerate() {
            changes.get(index + AHEAD).into_iter().for_each(prefetch);
            if A::BOTH_WAYS || change.side == Side::Out {
                self.change(visit, change, outbox);
            }
        }
    }

    fn note(&self, visit: Visit, note: Note, outbox: &mut Outbox) {
        let (paths, at) = (Paths::of(visit.data), note.to);
        match note.kind {
            OFFER if Self::take_offer(paths, note, outbox) => {
                visit.prefetch_header(at);
                outbox.pending.push((outbox.instance, at));
            }
            LOST if paths.cut(at, note.from) => outbox.orphans.push((outbox.instance, at)),
            _ => {}
        }
    }

    fn complete(&self, visit: Visit, vertices: &[Slot], outbox: &mut Outbox) {
        let (paths, mut bucket) = (Paths::of(visit.data), Vec::new());
        if outbox.has_credit() {
            vertices.iter().for_each(|&vertex| outbox.queue.push(paths.key(vertex), vertex));
        } else {
            vertices.iter().for_each(|&vertex| outbox.defer(vertex));
        }
        while outbox.queue.peek() != NOTHING {
            let key = outbox.queue.peek();
            outbox.queue.pop(&mut bucket);
            bucket.retain(|&vertex| paths.key(vertex) == key);
            bucket.iter().for_each(|&vertex| visit.prefetch_row(vertex));
            for &vertex in &bucket {
                if outbox.has_credit() { self.push(visit, vertex, key, outbox) } else { outbox.defer(vertex) }
            }
        }
    }

    #[inline]
    fn prefetch(&self, data: &VertexData, at: Slot, other: Slot) {
        data.tables[0].prefetch(at);
        data.tables[0].prefetch(other);
    }
}
