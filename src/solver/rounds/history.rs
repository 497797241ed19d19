//! What vertices sent in the late rounds of a long run.
//!
//! By then nearly all have settled, or swing between two values. So only what differs from two rounds
//! before is kept, and memory does not grow with the rounds.

use crate::store::{Slot, Table};
use hashbrown::HashMap;
use smallvec::SmallVec;
use std::sync::atomic::Ordering::Relaxed;

/// With more differences than this for each slot, remembering the late rounds costs too much memory.
const MOST_PER_SLOT: usize = 4;

/// The rounds, in order, from which on a word held something else, and what.
type Differences = SmallVec<[(usize, u64); 2]>;

/// Even and odd rounds are kept apart.
#[derive(Default)]
pub(super) struct History {
    /// What each word held until its first difference.
    first: [Table; 2],
    /// By word, for those that have any.
    differences: [HashMap<usize, Differences>; 2],
    /// The differences that whole rounds have recorded.
    count: usize,
    pub is_lost: bool,
}

impl History {
    fn word(&self, cell: usize, round: usize) -> u64 {
        let differences = self.differences[round % 2].get(&cell).map_or(&[][..], |list| list);
        match differences[..differences.partition_point(|&(since, _)| since <= round)].last() {
            Some(&(_, word)) => word,
            None => self.first[round % 2].cells().get(cell).map_or(0, |word| word.load(Relaxed)),
        }
    }

    /// Copies what `vertex` sent in `round` into `table`.
    pub fn recall(&self, round: usize, vertex: Slot, table: &Table) {
        let start = vertex as usize * table.words(vertex).len();
        table.revise(vertex, (start..).map(|cell| self.word(cell, round)));
    }

    /// Takes what `vertex` sent in `round` from `table`. All other rounds stay as they were.
    pub fn revise(&mut self, round: usize, vertex: Slot, table: &Table) {
        for (cell, word) in (vertex as usize * table.words(vertex).len()..).zip(table.read(vertex)) {
            let (before, after) = (self.word(cell, round - 2), self.word(cell, round + 2));
            let list = self.differences[round % 2].entry(cell).or_default();
            list.retain(|&mut (since, _)| since != round && since != round + 2);
            let new = [(before != word, (round, word)), (word != after, (round + 2, after))];
            let at = list.partition_point(|&(since, _)| since < round);
            list.insert_many(at, new.into_iter().filter(|entry| entry.0).map(|entry| entry.1));
            if list.is_empty() {
                self.differences[round % 2].remove(&cell);
            }
        }
    }

    /// Forgets the rounds from `round` on.
    pub fn truncate(&mut self, round: usize) {
        for differences in &mut self.differences {
            differences.retain(|_, list| {
                list.retain(|difference| difference.0 < round);
                !list.is_empty()
            });
        }
        self.count = self.differences.iter().flat_map(HashMap::values).map(SmallVec::len).sum();
        self.is_lost = false;
    }

    /// Records a whole round, which follows all that are known. `earlier` has the one two before,
    /// unless that was not late.
    pub fn record(&mut self, round: usize, table: &Table, earlier: Option<&Table>) {
        let Some(earlier) = earlier else { return self.first[round % 2] = table.clone() };
        for (cell, (new, old)) in table.cells().iter().zip(earlier.cells()).enumerate() {
            if new.load(Relaxed) != old.load(Relaxed) && !self.is_lost {
                self.differences[round % 2].entry(cell).or_default().push((round, new.load(Relaxed)));
                self.count += 1;
                if self.count > MOST_PER_SLOT * table.slots() {
                    *self = History { is_lost: true, ..History::default() };
                }
            }
        }
    }
}
