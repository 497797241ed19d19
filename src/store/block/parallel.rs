//! Rows with many parallel edges, whose shared bucket would make each change as slow as they are many.
//!
//! Such a row keeps the room of a hash table but fills it from the start, and has an ordered index.

use super::Block;
use crate::store::entries::LINE;
use crate::store::row::Row;
use crate::store::{NIL, Slot};
use hashbrown::HashMap;
use std::collections::BTreeSet;

/// A search for room that passes this many lines, and this many edges to its own target, indexes the row.
const LONG_SEARCH: usize = 8;

/// The target, the weight as a word of the same order, and the place in the row.
type Key = (Slot, u64, u32);

/// The index of each row that has one, by offset.
pub(super) type Indexes = HashMap<usize, BTreeSet<Key>>;

fn key(target: Slot, weight: f64, place: usize) -> Key {
    // Adding zero turns -0.0 into 0.0.
    let bits = (weight + 0.0).to_bits();
    (target, bits ^ ((bits as i64 >> 63) as u64 | 1 << 63), place as u32)
}

impl Block {
    #[inline(always)]
    pub(super) fn is_indexed(&self, offset: usize) -> bool {
        self.indexes.as_ref().is_some_and(|indexes| indexes.contains_key(&offset))
    }

    /// Indexes a hashed row if the parallel edges to `target` have pushed its next entry far off, to `free`.
    #[inline(always)]
    pub(super) fn index_if_crowded(&mut self, offset: usize, target: Slot, free: usize) -> bool {
        let home = self.rows[offset].home(target);
        free.wrapping_sub(home) >= LONG_SEARCH * LINE && self.count_and_index(offset, target, free)
    }

    #[cold]
    fn count_and_index(&mut self, offset: usize, target: Slot, free: usize) -> bool {
        let row = self.rows[offset];
        let (home, room) = (row.home(target), row.room());
        let passed = (home..room.end).chain(room.start..home).take_while(|&at| at != free);
        let (length, equal) = passed.fold((0, 0), |(length, equal), at| {
            (length + 1, equal + usize::from(self.entries.target(at) == target))
        });
        if length < LONG_SEARCH * LINE || equal < LONG_SEARCH {
            return false;
        }
        let mut keys = Vec::with_capacity(row.len());
        for at in room.clone() {
            let (target, place) = (self.entries.target(at), keys.len());
            if target != NIL {
                keys.push(key(target, self.entries.weight(at), place));
                if at != room.start + place {
                    self.entries.shift(at, room.start + place);
                }
            }
        }
        self.indexes.get_or_insert_default().insert(offset, keys.into_iter().collect());
        true
    }

    fn index(&mut self, offset: usize) -> &mut BTreeSet<Key> {
        self.indexes.as_mut().and_then(|indexes| indexes.get_mut(&offset)).expect("the row is indexed")
    }

    /// Adds an edge to an indexed row that has room.
    #[inline(never)]
    pub(super) fn append_indexed(&mut self, offset: usize, target: Slot, weight: f64) {
        let row = self.rows[offset];
        self.index(offset).insert(key(target, weight, row.len()));
        self.fill(offset, row.room().start + row.len(), target, weight);
    }

    /// Takes an edge of `weight`, or the heaviest if that is NaN, out of an indexed row. Returns its weight.
    #[inline(never)]
    pub(super) fn take_indexed(&mut self, offset: usize, target: Slot, weight: f64) -> Option<f64> {
        let (row, wanted) = (self.rows[offset], key(target, weight, 0).1);
        let (least, most) = if weight.is_nan() { (0, u64::MAX) } else { (wanted, wanted) };
        let found = *self.index(offset).range((target, least, 0)..=(target, most, u32::MAX)).next_back()?;
        let (at, last) = (row.room().start + found.2 as usize, row.room().start + row.len() - 1);
        let (weight, moved) = (
            self.entries.weight(at),
            key(self.entries.target(last), self.entries.weight(last), row.len() - 1),
        );
        self.entries.shift(last, at);
        let index = self.index(offset);
        index.remove(&moved);
        if at != last {
            index.remove(&found);
            index.insert((moved.0, moved.1, found.2));
        }
        Some(weight)
    }

    /// Whether a row that moves to `new` has its entries side by side. As a list it needs no index any more.
    pub(super) fn moves_indexed(&mut self, offset: usize, new: Row) -> bool {
        let is_indexed = self.is_indexed(offset);
        if is_indexed && !new.is_hashed() {
            self.indexes.iter_mut().for_each(|indexes| drop(indexes.remove(&offset)));
            self.indexes.take_if(|indexes| indexes.is_empty());
        }
        is_indexed
    }
}
