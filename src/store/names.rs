//! Between vertex names and slots.

use super::mmap_vec::MmapVec;
use super::vacancies::Vacancies;
use super::{NIL, NameTable, Renumbering, Shape, Slot, prefetch};
use crate::name::{Name, Repr, TEXT};
use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;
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

pub(crate) struct Names {
    shape: Shape,
    /// The slot of each small integer.
    direct: MmapVec<Slot>,
    large: HashMap<u64, Slot>,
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
        self.name_table.0.read().get(text.as_bytes()).map_or(NIL, |(slot, _)| slot)
    }

    /// Fills in the slot of the text with each index, several times faster than one by one.
    pub fn texts<'a>(&self, text: impl Fn(usize) -> &'a [u8], slots: &mut [Slot]) {
        self.name_table.0.read().get_all(text, slots);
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
            Repr::Text(text) => self.name_table.0.read().get(text.as_bytes()).map(|(_, order)| order),
        }
    }

    /// Whether this many more vertices are sure to find a slot.
    #[inline]
    pub fn has_room_for(&self, vertices: u64) -> bool {
        ((self.flows() as u64 + 1) << self.shape.shift) + vertices < u64::from(Slot::MAX)
    }

    /// The same for this many texts, of this many bytes.
    pub fn has_room_for_texts(&self, texts: usize, bytes: usize) -> bool {
        texts == 0 || self.name_table.0.read().has_room_for(texts, bytes)
    }

    /// Gives a name that has no slot one, beside `neighbour` if there is room.
    #[inline(always)]
    pub fn bind(&mut self, name: &Name, neighbour: Slot) -> Birth {
        let (slot, order) = (self.vacancies.take(neighbour), name.as_integer().unwrap_or(self.next_text));
        self.next_text += u64::from(order >= TEXT);
        self.bind_at(name, slot, order);
        Birth { order, slot, padding: 0 }
    }

    /// The same where the slot is given, and for a text the place in vertex order.
    #[inline(always)]
    pub fn bind_at(&mut self, name: &Name, slot: Slot, order: u64) {
        self.count += 1;
        match name.0 {
            Repr::Integer(number) => {
                match usize::try_from(number).ok().and_then(|index| self.direct.get_mut(index)) {
                    Some(entry) => *entry = slot,
                    None => self.bind_large(number, slot),
                }
            }
            Repr::Text(ref text) => self.name_table.0.write().push(text.as_bytes(), order, slot),
        }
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

    /// Forgets the name at a place in vertex order. Its slot stays taken, and the name in the table, until
    /// [`Names::release`].
    pub fn unbind(&mut self, order: u64) {
        self.count -= 1;
        match usize::try_from(order).ok().and_then(|index| self.direct.get_mut(index)) {
            Some(entry) => *entry = NIL,
            None if order < TEXT => drop(self.large.remove(&order)),
            None => self.name_table.0.write().unbind(order),
        }
    }

    /// Frees the slot of a vertex to which nothing refers any more.
    pub fn release(&mut self, slot: Slot, order: u64) {
        self.vacancies.release(slot);
        self.name_table.remove(order);
    }

    /// Unbinds a name whose slot is another's to free.
    pub fn forget(&mut self, order: u64) {
        self.unbind(order);
        self.name_table.remove(order);
    }

    /// Visits the names in the same order each time.
    pub fn replace_slots(&mut self, mut new_slot: impl FnMut(Slot) -> Slot) {
        // Pages of the direct table that were never written take no memory.
        let direct = self.direct.iter_mut().filter(|slot| **slot != NIL);
        direct.chain(self.large.values_mut()).for_each(|slot| *slot = new_slot(*slot));
        self.name_table.0.write().renumber(new_slot);
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.replace_slots(|slot| renumbering.new_slot(slot));
        self.large.shrink_to_fit();
        self.vacancies = Vacancies::of_layout(self.shape, renumbering.old_slots());
    }
}
