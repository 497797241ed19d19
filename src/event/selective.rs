//! Any selective algorithm in event mode.
//!
//! Values only ever improve here, in whatever order offers arrive. A vertex whose key edge is cut
//! keeps its value, and is listed for the next repair.

use crate::algorithm::{Keyed, Selective, UNREACHED};
use crate::query::{Handler, Link, Note, Paths, Sink, State, Visit};
use crate::store::{Change, NIL, Side, Slot};
use std::sync::Arc;

const OFFER: u8 = 0;
/// The edge from the sender is gone. It follows any offer made along that edge.
const LOST: u8 = 1;
/// To the vertex itself: pass this key on, unless a better one has come since.
const SPREAD: u8 = 2;

/// How many changes ahead the keys are prefetched.
const AHEAD: usize = 24;

pub(crate) struct Monotone<A>(pub Arc<A>);

impl<A: Selective> Monotone<A> {
    #[inline]
    fn accept(paths: Paths, at: Slot, key: u64, link: Link, sink: &mut Sink) {
        if key < paths.key(at) {
            paths.set(at, key, link);
            sink.changed.push(at);
            sink.send(Note { to: at, from: at, kind: SPREAD, word: key, extra: 0 });
        }
    }

    /// Keys only fall, so an offer that is no better than what can be read now will never be wanted.
    #[inline(always)]
    fn offer(&self, paths: Paths, from: Slot, key: u64, to: Slot, weight: f64, sink: &mut Sink) {
        let offer = self.0.offer(key, weight);
        if (offer < paths.key(to)) & (to != NIL) {
            sink.send(Note {
                to,
                from,
                kind: OFFER,
                word: offer,
                extra: paths.link_below(from, key, offer).level,
            });
        }
    }
}

impl<A: Selective> Handler for Monotone<A> {
    fn init(&self, visit: Visit, at: Slot, sink: &mut Sink) {
        let start = self.0.start_key(&visit.state.sources, visit.store.order.get(at));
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
        if effect.gains() {
            self.offer(paths, at, key, other, weight, sink);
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
            OFFER => Self::accept(paths, at, note.word, Link { parent: note.from, level: note.extra }, sink),
            LOST if paths.cut(at, note.from) => sink.orphans.push((sink.member, at)),
            SPREAD if paths.key(at) == note.word => {
                let sides = visit.store.shape.downstream(A::BOTH_WAYS);
                // The keys are asked for in a walk of their own, so that their misses overlap.
                visit.prefetch_neighbours(sides, at, paths.keys);
                visit.for_each_padded(sides, at, |to, weight| {
                    self.offer(paths, at, note.word, to, weight, sink)
                });
            }
            _ => {}
        }
    }

    #[inline]
    fn prefetch(&self, state: &State, at: Slot, other: Slot) {
        state.tables[0].prefetch(at);
        state.tables[0].prefetch(other);
    }
}
