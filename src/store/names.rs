//! Between vertex names and slots.

use super::mmap_vec::MmapVec;
use super::vacancies::Vacancies;
use super::{NIL, Renumbering, Shape, Slot, prefetch};
use crate::name::{Name, Repr, TEXT};
use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;
use parking_lot::RwLock;
use std::sync::Arc;

/// Integer names get a direct table while that takes at most about this many entries per vertex.
const DIRECT_SPREAD: usize = 8;

/// A new vertex.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Birth {
    /// Its place in vertex order.
    pub order: u64,
    pub slot: Slot,
    pub padding: u32,
}

/// The text behind each place in vertex order that is not an integer. Threads that report results
/// share it with the one that takes in names.
#[derive(Default)]
pub(crate) struct NameTable(RwLock<HashMap<u64, Arc<str>>>);

impl NameTable {
    pub fn name(&self, order: u64) -> Name {
        if order < TEXT {
            return Name(Repr::Integer(order));
        }
        Name(Repr::Text(self.0.read().get(&order).cloned().unwrap_or_default()))
    }

    /// Records a name at its place in vertex order. An integer needs no record.
    pub fn insert(&self, order: u64, name: &Name) {
        if let Repr::Text(text) = &name.0 {
            self.0.write().insert(order, text.clone());
        }
    }

    pub fn remove(&self, order: u64) {
        if order >= TEXT {
            self.0.write().remove(&order);
        }
    }
}

impl Clone for NameTable {
    fn clone(&self) -> NameTable {
        NameTable(RwLock::new(self.0.read().clone()))
    }
}

pub(crate) struct Names {
    shape: Shape,
    /// The slot of each small integer.
    direct: MmapVec<Slot>,
    large: HashMap<u64, Slot>,
    /// Each text's slot and place in vertex order.
    texts: HashMap<Arc<str>, (Slot, u64)>,
    pub name_table: Arc<NameTable>,
    /// The place of the next new text. Places are never used twice.
    pub next_text: u64,
    count: usize,
    vacancies: Vacancies,
}

impl Names {
    pub fn new(shape: Shape) -> Self {
        Names {
            shape,
            direct: MmapVec::default(),
            large: HashMap::new(),
            texts: HashMap::new(),
            name_table: Arc::default(),
            next_text: TEXT,
            count: 0,
            vacancies: Vacancies::new(shape),
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The flows that the slots given out so far lie in.
    pub fn flows(&self) -> usize {
        self.vacancies.flows()
    }

    #[inline]
    pub fn integer(&self, number: u64) -> Slot {
        match usize::try_from(number).ok().and_then(|index| self.direct.get(index)) {
            Some(&slot) => slot,
            None => self.large.get(&number).copied().unwrap_or(NIL),
        }
    }

    #[inline]
    pub fn prefetch(&self, number: u64) {
        prefetch(&self.direct, number as usize);
    }

    pub fn text(&self, text: &str) -> Slot {
        self.texts.get(text).map_or(NIL, |&(slot, _)| slot)
    }

    pub fn slot(&self, name: &Name) -> Option<Slot> {
        let slot = match &name.0 {
            Repr::Integer(number) => self.integer(*number),
            Repr::Text(text) => self.text(text),
        };
        (slot != NIL).then_some(slot)
    }

    /// The place in vertex order that a name has, or for an integer would have.
    pub fn order(&self, name: &Name) -> Option<u64> {
        match &name.0 {
            Repr::Integer(number) => Some(*number),
            Repr::Text(text) => self.texts.get(text).map(|&(_, order)| order),
        }
    }

    /// Whether this many more vertices are sure to find a slot.
    #[inline]
    pub fn has_room_for(&self, vertices: u64) -> bool {
        ((self.flows() as u64 + 1) << self.shape.shift) + vertices < u64::from(Slot::MAX)
    }

    /// Gives a name that has no slot one, beside `neighbour` if there is room.
    #[inline(always)]
    pub fn bind(&mut self, name: Name, neighbour: Slot) -> Birth {
        let slot = self.vacancies.take(neighbour);
        self.count += 1;
        let order = match name.0 {
            Repr::Integer(number) => {
                match usize::try_from(number).ok().and_then(|index| self.direct.get_mut(index)) {
                    Some(entry) => *entry = slot,
                    None => self.bind_large(number, slot),
                }
                number
            }
            Repr::Text(text) => self.bind_text(text, slot),
        };
        Birth { order, slot, padding: 0 }
    }

    fn bind_text(&mut self, text: Arc<str>, slot: Slot) -> u64 {
        let order = self.next_text;
        self.next_text += 1;
        self.name_table.0.write().insert(order, text.clone());
        self.texts.insert(text, (slot, order));
        order
    }

    /// Binds a number beyond the direct table, which grows to cover it if there are vertices enough.
    fn bind_large(&mut self, number: u64, slot: Slot) {
        if number >= ((self.count + 1024) * DIRECT_SPREAD / 2) as u64 {
            self.large.insert(number, slot);
            return;
        }
        self.direct.grow((number as usize + 1).next_power_of_two());
        let covered = self.direct.len() as u64;
        for (number, slot) in self.large.extract_if(|&number, _| number < covered) {
            self.direct[number as usize] = slot;
        }
        self.large.shrink_to_fit();
        self.direct[number as usize] = slot;
    }

    /// Forgets a name that has a slot, and returns its place in vertex order. The slot stays taken,
    /// and the name in the table, until [`Names::release`].
    pub fn unbind(&mut self, name: &Name) -> u64 {
        let order = self.order(name).expect("the name is bound");
        self.count -= 1;
        match &name.0 {
            Repr::Integer(number) if *number < self.direct.len() as u64 => {
                self.direct[*number as usize] = NIL
            }
            Repr::Integer(number) => drop(self.large.remove(number)),
            Repr::Text(text) => drop(self.texts.remove(text)),
        }
        order
    }

    /// Frees the slot of a vertex to which nothing refers any more.
    pub fn release(&mut self, slot: Slot, order: u64) {
        self.vacancies.release(slot);
        self.name_table.remove(order);
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let texts = self.texts.values_mut().map(|(slot, _)| slot);
        // Pages of the direct table that were never written take no memory.
        let direct = self.direct.iter_mut().filter(|slot| **slot != NIL);
        for slot in direct.chain(self.large.values_mut()).chain(texts) {
            *slot = renumbering.new_slot(*slot);
        }
        self.large.shrink_to_fit();
        self.texts.shrink_to_fit();
        self.name_table.0.write().shrink_to_fit();
        self.vacancies = Vacancies::of_layout(self.shape, renumbering.old_slots());
    }
}
