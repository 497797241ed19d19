//! Events, as they travel between the owners of vertices.

use crate::store::{EdgeChange, Effect, Side, Slot};
use bytemuck::{Pod, Zeroable};

/// A message from one vertex to another. Its meaning is the handler's own.
#[derive(Clone, Copy)]
pub(crate) struct Note {
    pub to: Slot,
    pub from: Slot,
    /// Below 16.
    pub kind: u8,
    pub word: u64,
    pub extra: u32,
}

pub(crate) enum Kind {
    Init,
    /// What one instance has deferred at the vertex is to be done now.
    Resume(usize),
    /// A request to the store, at one end of an edge.
    Edge(EdgeChange),
    /// A note for one instance.
    Note(usize, Note),
}

/// Which copy of the data an event applies to while a snapshot is being collected.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Version {
    Current = 0,
    /// That at the snapshot's position.
    Snapshot = 1,
    Both = 2,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Event {
    pub at: Slot,
    pub other: Slot,
    word: u64,
    extra: u32,
    /// From the low bits: two of version, two of class, four of detail, and a note's instance.
    tag: u32,
}

const VERSION: u32 = 3;
const EDGE: u32 = 1 << 2;
const INIT: u32 = 2 << 2;
const RESUME: u32 = 1 << 4;
const DELETE: u32 = 1 << 4;
const REVERSE: u32 = 2 << 4;

impl Event {
    pub fn init(at: Slot) -> Event {
        Event { at, other: at, word: 0, extra: 0, tag: INIT }
    }

    pub fn resume(instance: usize, at: Slot) -> Event {
        Event { tag: (instance as u32) << 8 | RESUME | INIT, ..Event::init(at) }
    }

    /// An add or delete at the first end of an edge.
    #[inline]
    pub fn edge(at: Slot, other: Slot, weight: f64, delete: bool) -> Event {
        Event { at, other, word: weight.to_bits(), extra: 0, tag: EDGE | if delete { DELETE } else { 0 } }
    }

    /// The reverse-add or reverse-delete that follows a change at the first end.
    #[inline]
    pub fn reverse(change: &EdgeChange) -> Event {
        let event = Event::edge(change.other, change.at, change.weight, change.effect == Effect::Removed);
        Event { tag: event.tag | REVERSE, ..event }
    }

    #[inline]
    pub fn note(instance: usize, note: Note) -> Event {
        let tag = (instance as u32) << 8 | u32::from(note.kind) << 4;
        Event { at: note.to, other: note.from, word: note.word, extra: note.extra, tag }
    }

    #[inline]
    pub fn version(&self) -> Version {
        [Version::Current, Version::Snapshot, Version::Both, Version::Both][(self.tag & VERSION) as usize]
    }

    #[inline]
    pub fn set_version(&mut self, version: Version) {
        self.tag = self.tag & !VERSION | version as u32;
    }

    /// `incoming` is the side on which the store keeps the far end of an edge.
    #[inline(always)]
    pub fn kind(&self, incoming: Side) -> Kind {
        let &Event { at, other, word, extra, tag } = self;
        if tag & EDGE != 0 {
            let primary = tag & REVERSE == 0;
            let side = if primary { Side::Out } else { incoming };
            let effect = if tag & DELETE == 0 { Effect::Added } else { Effect::Removed };
            Kind::Edge(EdgeChange { at, other, weight: f64::from_bits(word), side, effect, primary })
        } else if tag & INIT != 0 {
            if tag & RESUME == 0 { Kind::Init } else { Kind::Resume(tag as usize >> 8) }
        } else {
            Kind::Note(
                tag as usize >> 8,
                Note { to: at, from: other, kind: (tag >> 4 & 15) as u8, word, extra },
            )
        }
    }
}
