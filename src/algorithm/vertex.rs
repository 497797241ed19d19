//! What an algorithm may know of a vertex.

use super::VertexId;
use crate::Name;
use crate::store::{Slot, Table};
use hashbrown::HashMap;

/// The vertex whose value is being worked out.
#[derive(Clone, Copy)]
pub struct Vertex<'a> {
    order: Order<'a>,
    sources: &'a Sources,
}

/// Most algorithms never ask, so where it can be the place in vertex order is looked up only then.
#[derive(Clone, Copy)]
enum Order<'a> {
    Known(u64),
    At(&'a Table, Slot),
}

impl Vertex<'_> {
    /// The vertex as a value.
    #[inline]
    pub fn id(self) -> VertexId {
        VertexId(match self.order {
            Order::Known(order) => order,
            Order::At(table, slot) => table.get(slot),
        })
    }

    /// Whether the algorithm lists it among its sources.
    #[inline]
    pub fn is_source(self) -> bool {
        self.source_index().is_some()
    }

    /// Its position among the algorithm's sources.
    #[inline]
    pub fn source_index(self) -> Option<usize> {
        let order = self.id().0;
        if self.sources.may_have(order) { self.sources.index_of(order) } else { None }
    }
}

/// An algorithm's sources, and the vertices that they have turned out to be.
#[derive(Clone, Default)]
pub(crate) struct Sources {
    pub names: Vec<Name>,
    /// Each source's latest place in vertex order, once it has appeared.
    places: Vec<Option<u64>>,
    by_order: HashMap<u64, u32>,
    /// A bit for the low bits of each place there. Every vertex asks, and few are sources.
    filter: Vec<u64>,
    /// Earlier places of sources that have returned. They count until their edges have been deleted.
    former: Vec<u64>,
}

impl Sources {
    pub fn new(names: &[Name]) -> Self {
        Sources { names: names.to_vec(), ..Sources::default() }
    }

    #[inline]
    pub fn vertex(&self, order: u64) -> Vertex<'_> {
        Vertex { order: Order::Known(order), sources: self }
    }

    #[inline]
    pub fn vertex_in<'a>(&'a self, order: &'a Table, slot: Slot) -> Vertex<'a> {
        Vertex { order: Order::At(order, slot), sources: self }
    }

    /// Records that source `index` has appeared at this place in vertex order.
    pub fn place(&mut self, index: usize, order: u64) {
        self.places.resize(self.places.len().max(index + 1), None);
        self.former.extend(self.places[index].replace(order).filter(|&before| before != order));
        self.by_order.insert(order, index as u32);
        let mut marked = vec![order];
        if self.filter.len() < self.by_order.len() + 16 {
            self.filter = vec![0; (self.by_order.len() + 16).next_power_of_two()];
            marked = self.by_order.keys().copied().collect();
        }
        for order in marked {
            let word = self.word_of(order);
            self.filter[word] |= 1 << (order % 64);
        }
    }

    #[inline]
    fn word_of(&self, order: u64) -> usize {
        (order / 64) as usize & self.filter.len().wrapping_sub(1)
    }

    #[inline]
    fn may_have(&self, order: u64) -> bool {
        self.filter.get(self.word_of(order)).is_some_and(|word| word >> (order % 64) & 1 == 1)
    }

    fn index_of(&self, order: u64) -> Option<usize> {
        self.by_order.get(&order).map(|&index| index as usize)
    }

    /// The latest place in vertex order of source `index`.
    pub fn place_of(&self, index: usize) -> Option<u64> {
        self.places.get(index).copied().flatten()
    }

    /// Takes a source out. Those after it move up.
    pub fn remove(&mut self, source: &Name) {
        let old = std::mem::take(self);
        for (index, name) in old.names.iter().enumerate().filter(|&(_, name)| name != source) {
            old.place_of(index).into_iter().for_each(|order| self.place(self.names.len(), order));
            self.names.push(name.clone());
        }
    }

    pub fn has_former(&self) -> bool {
        !self.former.is_empty()
    }

    pub fn forget_former(&mut self) {
        self.former.drain(..).for_each(|order| _ = self.by_order.remove(&order));
    }

    /// The sources that have never appeared.
    pub fn missing(&self) -> impl Iterator<Item = &Name> {
        let has_appeared = |index: usize| self.places.get(index).is_some_and(Option::is_some);
        self.names.iter().enumerate().filter(move |&(index, _)| !has_appeared(index)).map(|(_, name)| name)
    }
}
