//! The data of a selective algorithm: each vertex's key, and its key edge.

use crate::algorithm::UNREACHED;
use crate::solver::VertexData;
use crate::store::{NIL, Slot, Table};

/// A vertex's key edge.
///
/// `(key, level)` strictly grows along key edges, so they form no cycle even where keys tie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Link {
    /// `NIL` for a vertex that has its starting value, and `ORPHAN` if the edge has been cut.
    pub parent: Slot,
    /// Greater than the parent's if their keys are equal; otherwise 0.
    pub level: u32,
}

impl Link {
    pub const ROOT: Link = Link { parent: NIL, level: 0 };
    pub const ORPHAN: Slot = Slot::MAX;
    /// How far a new level is above the parent's. The gaps let a path be reattached between them.
    pub const LEVEL_STEP: u32 = 16;

    #[inline(always)]
    pub fn of_word(word: u64) -> Link {
        Link { parent: word as Slot, level: (word >> 32) as u32 }
    }

    #[inline(always)]
    pub fn word(self) -> u64 {
        u64::from(self.level) << 32 | u64::from(self.parent)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Paths<'a> {
    pub keys: &'a Table,
    pub links: &'a Table,
}

impl<'a> Paths<'a> {
    pub fn tables() -> Vec<Table> {
        vec![Table::new(1, UNREACHED), Table::of_slots()]
    }

    #[inline]
    pub fn of(data: &'a VertexData) -> Self {
        Paths { keys: &data.tables[0], links: &data.tables[1] }
    }

    #[inline]
    pub fn key(self, vertex: Slot) -> u64 {
        self.keys.get(vertex)
    }

    pub fn is_reached(self, vertex: Slot) -> bool {
        self.key(vertex) != UNREACHED
    }

    #[inline]
    pub fn link(self, vertex: Slot) -> Link {
        Link::of_word(self.links.get(vertex))
    }

    #[inline]
    pub fn set_link(self, vertex: Slot, link: Link) {
        self.links.set(vertex, link.word());
    }

    /// The link goes first, so a thread that sees the new key sees its level too.
    #[inline]
    pub fn set(self, vertex: Slot, key: u64, link: Link) {
        self.set_link(vertex, link);
        self.keys.set(vertex, key);
    }

    /// The link of a vertex that accepts `offer` from `parent`, whose key has been read as `key`.
    #[inline]
    pub fn link_below(self, parent: Slot, key: u64, offer: u64) -> Link {
        Link {
            parent,
            level: if offer == key { self.link(parent).level.saturating_add(Link::LEVEL_STEP) } else { 0 },
        }
    }

    /// Cuts the key edge of `vertex` if it comes from `parent`, and says whether it did.
    #[inline]
    pub fn cut(self, vertex: Slot, parent: Slot) -> bool {
        let link = self.link(vertex);
        if link.parent == parent {
            self.set_link(vertex, Link { parent: Link::ORPHAN, ..link });
        }
        link.parent == parent
    }
}
