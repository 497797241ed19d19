//! Slots, and how they fall into flows and blocks.

use super::Storage;
use std::ops::Range;

/// A vertex's address: `flow << shift | offset`.
pub(crate) type Slot = u32;

/// No vertex. Flow 0 stays empty, so that the gaps in a hashed row can be read like neighbours
/// whose value changes nothing, without a branch.
pub(crate) const NIL: Slot = 0;

/// The place in vertex order of a slot that holds no vertex.
pub(crate) const VACANT: u64 = u64::MAX;

/// Which end of its edges a row belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Out = 0,
    In = 1,
}

/// What is fixed for the life of a store.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub undirected: bool,
    pub multi: bool,
    /// A flow has `1 << shift` slots.
    pub shift: u32,
    pub storage: Storage,
}

impl Shape {
    #[inline]
    pub fn flow(self, slot: Slot) -> usize {
        (slot >> self.shift) as usize
    }

    #[inline]
    pub fn offset(self, slot: Slot) -> usize {
        (slot & ((1 << self.shift) - 1)) as usize
    }

    pub fn flow_size(self) -> usize {
        1 << self.shift
    }

    pub fn slots(self, flow: usize) -> Range<Slot> {
        (flow << self.shift) as Slot..((flow + 1) << self.shift) as Slot
    }

    /// Where the far end of an edge is kept. An undirected graph has out-rows alone.
    #[inline]
    pub fn incoming(self) -> Side {
        if self.undirected { Side::Out } else { Side::In }
    }

    /// The index of the block that holds this side of `slot`.
    #[inline]
    pub fn block(self, side: Side, slot: Slot) -> usize {
        self.flow(slot) * 2 + side as usize
    }

    /// The rows that list the vertices to which a value travels.
    #[inline]
    pub fn downstream(self, both_ways: bool) -> &'static [Side] {
        if both_ways && !self.undirected { &[Side::Out, Side::In] } else { &[Side::Out] }
    }

    /// The rows that list the vertices from which a value comes.
    #[inline]
    pub fn upstream(self, both_ways: bool) -> &'static [Side] {
        if both_ways || self.undirected { self.downstream(both_ways) } else { &[Side::In] }
    }
}
