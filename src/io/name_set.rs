//! A set of names that costs a bit each for the usual, small integers.

use crate::{Batch, Name};

#[derive(Default)]
pub(super) struct NameSet {
    small: Vec<u64>,
    others: hashbrown::HashSet<Name>,
}

impl NameSet {
    pub fn insert(&mut self, batch: &Batch, code: u64) {
        if code >= 1 << 28 {
            self.others.insert(batch.name(code));
            return;
        }
        let word = code as usize / 64;
        if word >= self.small.len() {
            self.small.resize(word + 1, 0);
        }
        self.small[word] |= 1 << (code % 64);
    }

    pub fn len(&self) -> usize {
        self.count_without(&NameSet::default())
    }

    pub fn count_without(&self, other: &NameSet) -> usize {
        let words = self.small.iter().zip(other.small.iter().chain(std::iter::repeat(&0)));
        let small: usize = words.map(|(own, other)| (own & !other).count_ones() as usize).sum();
        small + self.others.difference(&other.others).count()
    }
}
