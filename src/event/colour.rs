//! Online colouring.
//!
//! A vertex chooses again when a neighbour of higher priority takes its colour, gives up a lesser one,
//! or leaves. Choices only pass down in priority, so they come to an end, and a colour is never more
//! than one above the number of neighbours that its vertex has now.

use super::replay::Replay;
use crate::algorithm::Palette;
use crate::batch::{Colours, JonesPlassmann};
use crate::query::{Context, Handler, Note, Outcome, Sink, Solver, State, Visit};
use crate::store::{Change, Delta, Effect, Slot};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub(crate) struct Recolouring;

impl Recolouring {
    /// Tells a neighbour of lower priority this vertex's colour, and the one that it has given up.
    fn tell(colours: Colours, from: Slot, to: Slot, given_up: u32, sink: &mut Sink) {
        sink.send(Note { to, from, kind: 0, word: colours.cells.get(from), extra: given_up });
    }

    fn choose(visit: Visit, at: Slot, sink: &mut Sink) {
        let (colours, sides) = (Colours::of(visit.store, visit.state), visit.store.shape.downstream(true));
        let (own, mut palette) = (colours.priority(at), Palette::default());
        visit.for_each_edge(sides, at, |other, _| {
            if colours.priority(other) > own {
                palette.rule_out(colours.colour(other));
            }
        });
        let (old, new) = (colours.colour(at), palette.least_free());
        if new == old || !visit.store.is_vertex(at) {
            return;
        }
        colours.cells.set(at, ((colours.cells.get(at) >> 32) + 1) << 32 | u64::from(new));
        sink.changed.push(at);
        visit.for_each_edge(sides, at, |other, _| {
            if colours.priority(other) < own {
                Self::tell(colours, at, other, if old == 0 { u32::MAX } else { old }, sink);
            }
        });
    }
}

impl Handler for Recolouring {
    fn init(&self, visit: Visit, at: Slot, sink: &mut Sink) {
        Self::choose(visit, at, sink);
    }

    fn change(&self, visit: Visit, &Change { at, other, effect, .. }: &Change, sink: &mut Sink) {
        let colours = Colours::of(visit.store, visit.state);
        let (own, theirs) = (colours.priority(at), colours.priority(other));
        let must_choose = match effect {
            Effect::Added if theirs < own => return Self::tell(colours, at, other, u32::MAX, sink),
            Effect::Added => other != at && colours.colour(other) == colours.colour(at),
            Effect::Removed => colours.colour(at) > 1 && (theirs > own || !visit.store.is_vertex(other)),
            _ => false,
        };
        if must_choose {
            Self::choose(visit, at, sink);
        }
    }

    fn note(&self, visit: Visit, note: Note, sink: &mut Sink) {
        let colours = Colours::of(visit.store, visit.state);
        if !visit.store.is_local(note.from) {
            // Several threads may hear of the same vertex, in any order.
            colours.cells.words(note.from)[0].fetch_max(note.word, Relaxed);
        }
        let own = colours.colour(note.to);
        if note.word as u32 == own || note.extra < own {
            Self::choose(visit, note.to, sink);
        }
    }
}

/// Colouring in batch mode: from scratch in parallel, and online for a batch that is small enough.
pub(crate) struct Colouring {
    from_scratch: JonesPlassmann,
    online: Replay,
}

impl Colouring {
    pub fn new() -> Self {
        Colouring { from_scratch: JonesPlassmann::default(), online: Replay::new(Arc::new(Recolouring)) }
    }
}

impl Solver for Colouring {
    fn start(&mut self, cx: Context, state: &mut State, outcome: &mut Outcome) {
        self.from_scratch.colour(cx, state);
        outcome.swept(cx.store);
        outcome.restarted = true;
    }

    fn update(&mut self, cx: Context, state: &mut State, delta: &Delta, outcome: &mut Outcome) {
        // One change can recolour a hub, and so costs about as much as a hundred edges do from scratch.
        let whole = cx.store.edges + 8 * cx.store.shape.flow_size() as u64;
        if delta.tally.changed() * 100 > whole && !cx.tuning.never_restart {
            return self.start(cx, state, outcome);
        }
        self.online.update(cx, state, delta, outcome);
    }

    fn moved(&mut self, cx: Context, state: &mut State) {
        self.from_scratch.share(cx, state);
    }
}
