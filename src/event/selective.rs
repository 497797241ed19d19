//! Any selective algorithm in event mode.
//!
//! Values only ever improve here, in whatever order offers arrive. The vertices that a pack improves
//! pass their keys on after it, least key first as in Dijkstra's algorithm, so a thread does that once
//! for each. A vertex whose key edge is cut keeps its value, and is listed for the next repair.

use crate::algorithm::{Keyed, Selective, UNREACHED};
use crate::query::{Handler, Link, NOTHING, Note, Paths, Sink, State, Visit};
use crate::store::{Change, NIL, Side, Slot};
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
    fn accept(paths: Paths, at: Slot, key: u64, link: Link, sink: &mut Sink) -> bool {
        let improves = key < paths.key(at);
        if improves {
            paths.set(at, key, link);
            sink.changed.push(at);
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
    fn take_offer(paths: Paths, note: Note, sink: &mut Sink) -> bool {
        Self::accept(paths, note.to, note.word, Link { parent: note.from, level: note.extra }, sink)
    }

    /// Has a vertex make its offers. Those to this thread's own vertices are taken at once.
    #[inline]
    fn push(&self, visit: Visit, at: Slot, key: u64, sink: &mut Sink) {
        let (paths, sides) = (Paths::of(visit.state), visit.store.shape.downstream(A::BOTH_WAYS));
        let (lane, mut work) = (visit.store.lane(at), VERTEX_COST);
        // The keys are asked for in a walk of their own, so that their misses overlap.
        visit.prefetch_neighbours(sides, at, paths.keys);
        visit.for_each_padded(sides, at, |to, weight| {
            work += 1;
            let Some(note) = self.offer(paths, at, key, to, weight) else { return };
            if visit.store.lane(to) != lane {
                work += NOTE_COST;
                sink.send(note);
            } else if Self::take_offer(paths, note, sink) {
                visit.prefetch_header(to);
                sink.queue.push(note.word, to);
            }
        });
        sink.spend(work);
    }
}

impl<A: Selective> Handler for Monotone<A> {
    fn init(&self, visit: Visit, at: Slot, sink: &mut Sink) {
        let start = self.0.start_key(&visit.state.sources, visit.store.order.get(at));
        // It has no edges yet to pass that on along.
        Self::accept(Paths::of(visit.state), at, start, Link::ROOT, sink);
    }

    fn sides(&self) -> [bool; 2] {
        [true, A::BOTH_WAYS]
    }

    #[inline(always)]
    fn change(&self, visit: Visit, change: &Change, sink: &mut Sink) {
        let &Change { at, other, weight, effect, .. } = change;
        let paths = Paths::of(visit.state);
        let key = paths.key(at);
        if effect.loses() && key != UNREACHED && (A::WEIGHTED || !effect.gains()) {
            sink.send(Note { to: other, from: at, kind: LOST, word: 0, extra: 0 });
        }
        if effect.gains()
            && let Some(note) = self.offer(paths, at, key, other, weight)
        {
            sink.send(note);
        }
    }

    fn can_wait(&self) -> bool {
        true
    }

    fn changes(&self, visit: Visit, changes: &[Change], sink: &mut Sink) {
        let prefetch = |next: &Change| self.prefetch(visit.state, next.at, next.other);
        changes.iter().take(AHEAD).for_each(prefetch);
        for (index, change) in changes.iter().enumerate() {
            changes.get(index + AHEAD).into_iter().for_each(prefetch);
            if A::BOTH_WAYS || change.side == Side::Out {
                self.change(visit, change, sink);
            }
        }
    }

    fn note(&self, visit: Visit, note: Note, sink: &mut Sink) {
        let (paths, at) = (Paths::of(visit.state), note.to);
        match note.kind {
            OFFER if Self::take_offer(paths, note, sink) => {
                visit.prefetch_header(at);
                sink.pending.push((sink.member, at));
            }
            LOST if paths.cut(at, note.from) => sink.orphans.push((sink.member, at)),
            _ => {}
        }
    }

    fn complete(&self, visit: Visit, vertices: &[Slot], sink: &mut Sink) {
        let (paths, mut bucket) = (Paths::of(visit.state), Vec::new());
        if sink.has_credit() {
            vertices.iter().for_each(|&vertex| sink.queue.push(paths.key(vertex), vertex));
        } else {
            vertices.iter().for_each(|&vertex| sink.defer(vertex));
        }
        while sink.queue.peek() != NOTHING {
            let key = sink.queue.peek();
            sink.queue.pop(&mut bucket);
            bucket.retain(|&vertex| paths.key(vertex) == key);
            bucket.iter().for_each(|&vertex| visit.prefetch_row(vertex));
            for &vertex in &bucket {
                if sink.has_credit() { self.push(visit, vertex, key, sink) } else { sink.defer(vertex) }
            }
        }
    }

    #[inline]
    fn prefetch(&self, state: &State, at: Slot, other: Slot) {
        state.tables[0].prefetch(at);
        state.tables[0].prefetch(other);
    }
}
