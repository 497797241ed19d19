//! Colouring in event mode, by the online algorithm.
//!
//! When a new edge joins two of one colour, the end that can take the lesser colour gives way, which
//! needs about as few colours as colouring from scratch. Vertices that choose at the same moment can
//! clash anew, and then the one of lower priority chooses again. So beyond once for each new edge, a
//! colour only rises for the sake of a higher priority, and it comes to an end.
//!
//! A vertex that loses an edge takes a lesser colour if one is free, and its neighbours may then take
//! the one that it gave up. So a colour is never more than one above the number of neighbours.

use super::scratch::Colours;
use crate::algorithm::Palette;
use crate::solver::{Handler, Note, Outbox, Visit};
use crate::store::{EdgeChange, Effect, Slot};
use std::sync::atomic::Ordering::Relaxed;

/// What a choice costs beside the neighbours that it reads, in edges scanned.
const CHOICE_COST: u64 = 10;

pub(crate) struct Recolouring;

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
    fn tell(&self, visit: Visit, from: Slot, to: Slot, given_up: u32, outbox: &mut Outbox) {
        let colours = Colours::of(visit.store, visit.data);
        if colours.priority(to) < colours.priority(from)
            || !visit.store.is_local(to)
            || given_up < colours.colour(to)
        {
            outbox.send(Note { to, from, kind: COLOUR, word: colours.cells.get(from), extra: given_up });
        }
    }

    /// The colour that a vertex should have now.
    fn best(&self, visit: Visit, at: Slot, cause: Cause, outbox: &mut Outbox) -> u32 {
        let colours = Colours::of(visit.store, visit.data);
        let (own, mut palette) = (colours.colour(at), Palette::default());
        let mut must_yield = own == 0 || cause == Cause::Bid;
        let read = visit.neighbours_while(at, |other| {
            if other != at {
                let theirs = colours.colour(other);
                palette.rule_out(theirs);
                must_yield |= theirs == own && colours.priority(other) > colours.priority(at);
            }
            // Once every lesser colour has been seen, none has come free.
            cause != Cause::Vacancy || must_yield || palette.least_free() < own
        });
        outbox.spend(CHOICE_COST + read);
        if must_yield { palette.least_free() } else { palette.least_free().min(own) }
    }

    fn choose(&self, visit: Visit, at: Slot, cause: Cause, outbox: &mut Outbox) {
        let colours = Colours::of(visit.store, visit.data);
        let old = colours.colour(at);
        if old > 0 && !outbox.has_credit() {
            return outbox.defer(at);
        }
        // A neighbour by two edges that changes between them would rule out two colours, so look twice.
        let (mut new, mut cause_now) = (old, cause);
        while let Some(other) = Some(self.best(visit, at, cause_now, outbox)).filter(|&colour| colour != new)
        {
            // The second scan must go at least as far as the neighbour that clashed.
            cause_now = if other > old && cause == Cause::Vacancy { Cause::Priority } else { cause_now };
            new = other;
        }
        if new == old || !visit.store.is_vertex(at) {
            return;
        }
        colours.recolour(at, new);
        outbox.changed.push(at);
        let given_up = if cause == Cause::Vacancy && new < old { old } else { NONE_GIVEN_UP };
        let sides = visit.store.shape.downstream(true);
        visit.for_each_edge(sides, at, |other, _| {
            outbox.spend(2);
            self.tell(visit, at, other, given_up, outbox)
        });
    }
}

impl Handler for Recolouring {
    fn init(&self, visit: Visit, at: Slot, outbox: &mut Outbox) {
        self.choose(visit, at, Cause::Priority, outbox);
    }

    fn change(
        &self,
        visit: Visit,
        &EdgeChange { at, other, effect, primary, .. }: &EdgeChange,
        outbox: &mut Outbox,
    ) {
        let colours = Colours::of(visit.store, visit.data);
        // The rows of a snapshot may have been shorter than they are now.
        let length = |side| if visit.undo.is_some() { 0 } else { visit.degree(side, at) };
        if effect == Effect::Removed
            && (colours.colour(other) < colours.colour(at)
                || colours.may_exceed_degree(at, length, visit.store.shape))
            && colours.colour(at) > 1
        {
            self.choose(visit, at, Cause::Vacancy, outbox);
        }
        // Where both ends can read each other's colours, only the second to learn of the edge checks it.
        let bids = visit.store.is_local(other);
        if effect != Effect::Added || other == at || (bids && primary) {
            return;
        }
        let clashes = colours.colour(other) == colours.colour(at);
        if bids && clashes && !outbox.has_credit() {
            return outbox.defer(at);
        } else if bids && clashes {
            let word = self.best(visit, at, Cause::Bid, outbox).into();
            return outbox.send(Note { to: other, from: at, kind: BID, word, extra: 0 });
        }
        self.tell(visit, at, other, NONE_GIVEN_UP, outbox);
        if clashes {
            self.choose(visit, at, Cause::Priority, outbox);
        }
    }

    fn complete(&self, visit: Visit, vertices: &[Slot], outbox: &mut Outbox) {
        vertices.iter().for_each(|&at| self.choose(visit, at, Cause::Bid, outbox));
    }

    fn note(&self, visit: Visit, note: Note, outbox: &mut Outbox) {
        let (colours, Note { to: at, from, .. }) = (Colours::of(visit.store, visit.data), note);
        if !visit.store.is_local(from) {
            // Several threads may hear of the same vertex, in any order.
            colours.cells.words(from)[0].fetch_max(note.word, Relaxed);
        }
        let own = colours.colour(at);
        match note.kind {
            COLOUR if note.word as u32 == own => self.choose(visit, at, Cause::Priority, outbox),
            COLOUR if note.extra < own => self.choose(visit, at, Cause::Vacancy, outbox),
            BID | GIVE_WAY if colours.colour(from) != own => {}
            BID if outbox.has_credit() && u64::from(self.best(visit, at, Cause::Bid, outbox)) > note.word => {
                outbox.send(Note { to: from, from: at, kind: GIVE_WAY, word: 0, extra: 0 })
            }
            BID | GIVE_WAY => self.choose(visit, at, Cause::Bid, outbox),
            _ => {}
        }
    }
}
