//! Under `-s` an adjacency file lists each edge from both of its ends, and the engine wants it once.

use crate::failure::Result;
use graphfly::{Batch, Error, Op};
use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Default)]
pub struct Halving {
    /// Hashes of the arcs kept, less those of the arcs dropped: 0 if each has its reverse.
    balance: u64,
}

impl Halving {
    pub fn halve<'a>(&mut self, chunk: &Batch, half: &'a mut Batch) -> &'a Batch {
        half.clear();
        for update in chunk.iter() {
            let (from, to) = (update.from.as_integer(), update.to.as_integer());
            if update.op == Op::Add && from != to {
                let mut hasher = DefaultHasher::new();
                (from.min(to), from.max(to), update.weight.map(f64::to_bits)).hash(&mut hasher);
                let hash = if from < to { hasher.finish() } else { hasher.finish().wrapping_neg() };
                self.balance = self.balance.wrapping_add(hash);
            }
            if from <= to {
                half.push(&update);
            }
        }
        half
    }

    pub fn check(&self) -> Result {
        if self.balance == 0 {
            return Ok(());
        }
        Err(Error::Input(
            "-s says that the graph lists each edge in both directions, and it does not: \
             drop -s, or rewrite it with `graphfly convert --undirected`"
                .into(),
        ))
    }
}
