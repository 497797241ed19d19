//! The names that are texts, end to end in one array.

use super::hash_index::HashIndex;
use super::{NIL, Slot, prefetch};
use crate::name::{Name, Repr, TEXT};
use hashbrown::DefaultHashBuilder;
use parking_lot::{Mutex, RwLock};
use std::hash::{BuildHasher, Hasher};

/// How many texts are looked up together, so that their cache misses overlap.
const AT_ONCE: usize = 64;
/// The words before a record's bytes.
const HEADER: usize = 2;
/// In place of the order, in a record that has been removed.
const REMOVED: u64 = 0;

/// The text behind each place in vertex order that is not an integer. Threads that report results
/// share it with the one that takes in names.
#[derive(Default)]
pub(crate) struct NameTable(pub(super) RwLock<Texts>);

impl NameTable {
    /// One that lists the places that it is asked for in vain.
    pub fn noting_misses() -> Self {
        NameTable(RwLock::new(Texts { misses: Some(Mutex::default()), ..Texts::default() }))
    }

    pub fn take_misses(&self) -> Vec<u64> {
        self.0.write().misses.take().map(Mutex::into_inner).unwrap_or_default()
    }

    pub fn contains(&self, order: u64) -> bool {
        self.0.read().of_order(order).is_some()
    }

    /// The places in vertex order that have a text.
    pub fn orders(&self) -> Vec<u64> {
        let texts = self.0.read();
        texts.records().map(|record| texts.words[record as usize]).collect()
    }

    pub fn bytes(&self) -> usize {
        self.0.read().words.len() * 8
    }

    pub fn name(&self, order: u64) -> Name {
        if order < TEXT {
            return Name(Repr::Integer(order));
        }
        let texts = self.0.read();
        let text = texts.of_order(order).and_then(|record| str::from_utf8(texts.bytes(record)).ok());
        texts.misses.iter().filter(|_| text.is_none()).for_each(|misses| misses.lock().push(order));
        Name(Repr::Text(text.unwrap_or_default().into()))
    }

    /// Records a name at its place in vertex order. An integer needs no record.
    pub fn insert(&self, order: u64, name: &Name) {
        name.as_text().into_iter().for_each(|text| self.insert_text(order, text));
    }

    pub fn insert_text(&self, order: u64, text: &str) {
        self.0.write().push(text.as_bytes(), order, NIL);
    }

    pub fn remove(&self, order: u64) {
        if order >= TEXT {
            self.0.write().remove(order);
        }
    }
}

/// The copy only names vertices, and finds no slot.
impl Clone for NameTable {
    fn clone(&self) -> NameTable {
        let texts = self.0.read();
        let (words, by_order) = (texts.words.clone(), texts.by_order.clone());
        NameTable(RwLock::new(Texts { words, by_order, removed: texts.removed, ..Texts::default() }))
    }
}

/// A record is a place in vertex order, a length above a slot, and the bytes. It goes by where it starts.
#[derive(Default)]
pub(super) struct Texts {
    words: Vec<u64>,
    by_order: HashIndex,
    /// The records that have a slot.
    by_text: HashIndex,
    hasher: DefaultHashBuilder,
    /// The words of removed records.
    removed: usize,
    misses: Option<Mutex<Vec<u64>>>,
}

/// Most names are short, and two words from each then spare a call.
#[inline(always)]
fn are_equal(first: &[u8], second: &[u8]) -> bool {
    let ends = |text: &[u8]| (text.first_chunk::<8>().copied(), text.last_chunk::<8>().copied());
    if (8..=16).contains(&first.len()) {
        first.len() == second.len() && ends(first) == ends(second)
    } else {
        first == second
    }
}

fn hash_order(order: u64) -> u64 {
    order.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Texts {
    /// Whether this many more texts of this many bytes are sure to fit.
    pub fn has_room_for(&self, texts: usize, bytes: usize) -> bool {
        u32::try_from(self.words.len() + texts * (HEADER + 1) + bytes / 8).is_ok()
    }

    #[inline(always)]
    fn hash(&self, text: &[u8]) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(text);
        hasher.finish()
    }

    #[inline(always)]
    fn bytes(&self, record: u32) -> &[u8] {
        let words = &self.words[record as usize + 1..];
        &bytemuck::must_cast_slice(&words[1..])[..(words[0] >> 32) as usize]
    }

    #[inline(always)]
    fn slot(&self, record: u32) -> Slot {
        self.words[record as usize + 1] as Slot
    }

    fn set_slot(&mut self, record: u32, slot: Slot) {
        let word = &mut self.words[record as usize + 1];
        *word = *word >> 32 << 32 | u64::from(slot);
    }

    fn size(&self, record: u32) -> usize {
        HEADER + self.bytes(record).len().div_ceil(8)
    }

    fn of_order(&self, order: u64) -> Option<u32> {
        Some(self.by_order.find(hash_order(order), |record| self.words[record as usize] == order)?.1)
    }

    #[inline(always)]
    fn of_text(&self, text: &[u8], hash: u64) -> Option<u32> {
        Some(self.by_text.find(hash, |record| are_equal(self.bytes(record), text))?.1)
    }

    /// The slot and the place in vertex order of a text that has a slot.
    #[inline]
    pub fn get(&self, text: &[u8]) -> Option<(Slot, u64)> {
        let record = self.of_text(text, self.hash(text))?;
        Some((self.slot(record), self.words[record as usize]))
    }

    /// Fills in the slot, or `NIL`, of the text with each index.
    pub fn get_all<'a>(&self, text: impl Fn(usize) -> &'a [u8], slots: &mut [Slot]) {
        let mut hashes = [0; AT_ONCE];
        for (first, slots) in (0..).step_by(AT_ONCE).zip(slots.chunks_mut(AT_ONCE)) {
            for (at, hash) in (first..).zip(&mut hashes[..slots.len()]) {
                *hash = self.hash(text(at));
                self.by_text.prefetch(*hash);
            }
            for (_, record) in
                hashes[..slots.len()].iter().filter_map(|&hash| self.by_text.find(hash, |_| true))
            {
                [1, 3].into_iter().for_each(|word| prefetch(&self.words, record as usize + word));
            }
            for ((at, slot), hash) in (first..).zip(slots).zip(hashes) {
                *slot = self.of_text(text(at), hash).map_or(NIL, |record| self.slot(record));
            }
        }
    }

    pub fn push(&mut self, text: &[u8], order: u64, slot: Slot) {
        let record = self.words.len();
        self.words.extend([order, (text.len() as u64) << 32 | u64::from(slot)]);
        self.words.resize(record + HEADER + text.len().div_ceil(8), 0);
        bytemuck::must_cast_slice_mut(&mut self.words[record + HEADER..])[..text.len()].copy_from_slice(text);
        self.by_order.insert(hash_order(order), record as u32);
        if slot != NIL {
            self.by_text.insert(self.hash(text), record as u32);
        }
    }

    /// Takes the slot from the text at a place in vertex order.
    pub fn unbind(&mut self, order: u64) {
        if let Some(record) = self.of_order(order) {
            self.by_text.remove(self.hash(self.bytes(record)), record);
            self.set_slot(record, NIL);
        }
    }

    fn remove(&mut self, order: u64) {
        let Some(record) = self.of_order(order) else { return };
        self.by_order.remove(hash_order(order), record);
        self.words[record as usize] = REMOVED;
        self.removed += self.size(record);
        if self.removed > self.words.len() / 2 + 256 {
            let old = std::mem::take(self);
            for record in old.records() {
                self.push(old.bytes(record), old.words[record as usize], old.slot(record));
            }
        }
    }

    fn records(&self) -> impl Iterator<Item = u32> {
        let within = |record: usize| (record < self.words.len()).then_some(record as u32);
        let all =
            std::iter::successors(within(0), move |&record| within(record as usize + self.size(record)));
        all.filter(|&record| self.words[record as usize] != REMOVED)
    }

    pub fn renumber(&mut self, mut new_slot: impl FnMut(Slot) -> Slot) {
        for record in self.records().collect::<Vec<_>>() {
            self.set_slot(record, new_slot(self.slot(record)));
        }
    }
}

#[test]
fn memory_follows_the_texts_that_are_left() {
    let mut texts = Texts::default();
    for at in 1..20_000 {
        texts.push(format!("vertex {at}").as_bytes(), TEXT + at, at as Slot);
        if at % 1000 != 0 {
            texts.unbind(TEXT + at);
            texts.remove(TEXT + at);
        }
    }
    assert!(texts.words.len() < 1000);
    assert_eq!(
        [b"vertex 7000", b"vertex 7001"].map(|text| texts.get(text)),
        [Some((7000, TEXT + 7000)), None]
    );
}
