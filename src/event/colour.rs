//! Online colouring.
//!
//! When two neighbours have the same colour, the one of lower priority chooses again. Vertices that choose
//! at the same moment can clash anew, but a colour only ever rises for the sake of a higher priority, so
//! it comes to an end.
//!
//! A vertex that loses an edge takes a lesser colour if one is free, and its neighbours may then take
//! the one that it gave up. So a colour is never more than one above the number of neighbours.

use super::replay::Replay;
use crate::algorithm::Palette;
use crate::batch::{Colours, JonesPlassmann};
use crate::query::{Context, Handler, Note, Outcome, Sink, Solver, State, Visit};
use crate::store::{Change, Delta, Effect, Slot};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// Which neighbours a vertex heeds when it chooses.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Recolouring {
    /// Those of higher priority. That keeps the colouring as it would be from scratch, whatever the
    /// batches and the layout, but one change can set off an avalanche.
    Higher,
    /// All, which makes no new clash. Event mode needs that, as it cannot start again instead.
    All,
}

/// In a note, for "no colour is on offer".
const NONE_GIVEN_UP: u32 = u32::MAX;

impl Recolouring {
    /// Tells a neighbour this vertex's colour, if it may have to yield, cannot read the colour for
    /// itself, or may take the one given up.
    fn tell(self, visit: Visit, from: Slot, to: Slot, given_up: u32, sink: &mut Sink) {
        let colours = Colours::of(visit.store, visit.state);
        if colours.priority(to) < colours.priority(from)
            || !visit.store.is_local(to)
            || (self == Self::All && given_up < colours.colour(to))
        {
            sink.send(Note { to, from, kind: 0, word: colours.cells.get(from), extra: given_up });
        }
    }

    /// The colour that a vertex should have now.
    fn best(self, visit: Visit, at: Slot) -> u32 {
        let colours = Colours::of(visit.store, visit.state);
        let (own, mut palette) = (colours.colour(at), Palette::default());
        let mut must_yield = own == 0 || self == Self::Higher;
        visit.for_each_edge(visit.store.shape.downstream(true), at, |other, _| {
            let is_higher = || colours.priority(other) > colours.priority(at);
            if other != at && (self == Self::All || is_higher()) {
                let theirs = colours.colour(other);
                palette.rule_out(theirs);
                must_yield |= theirs == own && is_higher();
            }
        });
        if must_yield { palette.least_free() } else { palette.least_free().min(own) }
    }

    fn choose(self, visit: Visit, at: Slot, after_deletion: bool, sink: &mut Sink) {
        let colours = Colours::of(visit.store, visit.state);
        let old = colours.colour(at);
        // A neighbour by two edges that changes between them would rule out two colours, so look twice.
        let mut new = old;
        while let Some(other) = Some(self.best(visit, at)).filter(|&colour| colour != new) {
            new = other;
        }
        if new == old || !visit.store.is_vertex(at) {
            return;
        }
        colours.cells.set(at, ((colours.cells.get(at) >> 32) + 1) << 32 | u64::from(new));
        sink.changed.push(at);
        let is_on_offer = if self == Self::Higher { old > 0 } else { after_deletion && new < old };
        let given_up = if is_on_offer { old } else { NONE_GIVEN_UP };
        let sides = visit.store.shape.downstream(true);
        visit.for_each_edge(sides, at, |other, _| self.tell(visit, at, other, given_up, sink));
    }
}

impl Handler for Recolouring {
    fn init(&self, visit: Visit, at: Slot, sink: &mut Sink) {
        self.choose(visit, at, false, sink);
    }

    fn change(&self, visit: Visit, &Change { at, other, effect, .. }: &Change, sink: &mut Sink) {
        let colours = Colours::of(visit.store, visit.state);
        if effect == Effect::Added && other != at {
            self.tell(visit, at, other, NONE_GIVEN_UP, sink);
        }
        let clashes = || other != at && colours.colour(other) == colours.colour(at);
        match effect {
            Effect::Added if clashes() => self.choose(visit, at, false, sink),
            Effect::Removed if colours.colour(at) > 1 => self.choose(visit, at, true, sink),
            _ => {}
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
            self.choose(visit, note.to, note.extra < own, sink);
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
        Colouring {
            from_scratch: JonesPlassmann::default(),
            online: Replay::new(Arc::new(Recolouring::Higher)),
        }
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
