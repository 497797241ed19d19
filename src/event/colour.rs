//! Online colouring.
//!
//! When a new edge joins two of one colour, the end that can take the lesser colour gives way, which
//! needs about as few colours as colouring from scratch. Vertices that choose at the same moment can
//! clash anew, and then the one of lower priority chooses again. So beyond once for each new edge, a
//! colour only rises for the sake of a higher priority, and it comes to an end.
//!
//! A vertex that loses an edge takes a lesser colour if one is free, and its neighbours may then take
//! the one that it gave up. So a colour is never more than one above the number of neighbours.

use crate::algorithm::Palette;
use crate::batch::Colours;
use crate::query::{Handler, Note, Sink, Visit};
use crate::store::{Change, Effect, Slot};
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

/// The sender's colour, and any that it gave up.
const COLOUR: u8 = 0;
/// The sender has the receiver's colour, and could take this one instead.
const BID: u8 = 1;
/// The sender could not match the receiver's bid.
const GIVE_WAY: u8 = 2;

/// Why a vertex chooses a colour.
#[derive(Clone, Copy, PartialEq)]
enum Cause {
    /// It is new, or a neighbour of higher priority may have its colour.
    Priority,
    /// It has won the bidding with a neighbour.
    Bid,
    /// A lesser colour may have come free.
    Vacancy,
}

impl Recolouring {
    /// Tells a neighbour this vertex's colour, if it may have to yield, cannot read the colour for
    /// itself, or may take the one given up.
    fn tell(self, visit: Visit, from: Slot, to: Slot, given_up: u32, sink: &mut Sink) {
        let colours = Colours::of(visit.store, visit.state);
        if colours.priority(to) < colours.priority(from)
            || !visit.store.is_local(to)
            || (self == Self::All && given_up < colours.colour(to))
        {
            sink.send(Note { to, from, kind: COLOUR, word: colours.cells.get(from), extra: given_up });
        }
    }

    /// The colour that a vertex should have now.
    fn best(self, visit: Visit, at: Slot, cause: Cause) -> u32 {
        let colours = Colours::of(visit.store, visit.state);
        let (own, mut palette) = (colours.colour(at), Palette::default());
        let mut must_yield = own == 0 || self == Self::Higher || cause == Cause::Bid;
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

    fn choose(self, visit: Visit, at: Slot, cause: Cause, sink: &mut Sink) {
        let colours = Colours::of(visit.store, visit.state);
        let old = colours.colour(at);
        // A neighbour by two edges that changes between them would rule out two colours, so look twice.
        let mut new = old;
        while let Some(other) = Some(self.best(visit, at, cause)).filter(|&colour| colour != new) {
            new = other;
        }
        if new == old || !visit.store.is_vertex(at) {
            return;
        }
        colours.cells.set(at, ((colours.cells.get(at) >> 32) + 1) << 32 | u64::from(new));
        sink.changed.push(at);
        let is_on_offer = if self == Self::Higher { old > 0 } else { cause == Cause::Vacancy && new < old };
        let given_up = if is_on_offer { old } else { NONE_GIVEN_UP };
        let sides = visit.store.shape.downstream(true);
        visit.for_each_edge(sides, at, |other, _| self.tell(visit, at, other, given_up, sink));
    }
}

impl Handler for Recolouring {
    fn init(&self, visit: Visit, at: Slot, sink: &mut Sink) {
        self.choose(visit, at, Cause::Priority, sink);
    }

    fn change(&self, visit: Visit, &Change { at, other, effect, primary, .. }: &Change, sink: &mut Sink) {
        let colours = Colours::of(visit.store, visit.state);
        if effect == Effect::Removed && colours.colour(at) > 1 {
            self.choose(visit, at, Cause::Vacancy, sink);
        }
        // Where both ends can read each other's colours, the second to learn of the edge speaks for it.
        let bids = *self == Self::All && visit.store.is_local(other);
        if effect != Effect::Added || other == at || (bids && primary) {
            return;
        }
        let clashes = colours.colour(other) == colours.colour(at);
        if bids && clashes {
            let word = self.best(visit, at, Cause::Bid).into();
            return sink.send(Note { to: other, from: at, kind: BID, word, extra: 0 });
        }
        self.tell(visit, at, other, NONE_GIVEN_UP, sink);
        if clashes {
            self.choose(visit, at, Cause::Priority, sink);
        }
    }

    fn note(&self, visit: Visit, note: Note, sink: &mut Sink) {
        let (colours, Note { to: at, from, .. }) = (Colours::of(visit.store, visit.state), note);
        if !visit.store.is_local(from) {
            // Several threads may hear of the same vertex, in any order.
            colours.cells.words(from)[0].fetch_max(note.word, Relaxed);
        }
        let own = colours.colour(at);
        match note.kind {
            COLOUR if note.extra < own => self.choose(visit, at, Cause::Vacancy, sink),
            COLOUR if note.word as u32 == own => self.choose(visit, at, Cause::Priority, sink),
            BID | GIVE_WAY if colours.colour(from) != own => {}
            BID if u64::from(self.best(visit, at, Cause::Bid)) > note.word => {
                sink.send(Note { to: from, from: at, kind: GIVE_WAY, word: 0, extra: 0 })
            }
            BID | GIVE_WAY => self.choose(visit, at, Cause::Bid, sink),
            _ => {}
        }
    }
}
