//! Notices a change of weight that is written as an addition and then a retraction of the old weight.
//! Without parallel edges, that deletes the edge.

use crate::name::TEXT;
use crate::update::Row;
use crate::{Batch, Op};

const SLOTS: usize = 1 << 12;

/// The weights of recent additions, by a hash of their pairs.
pub(super) struct Retractions(Vec<(u64, f64)>);

impl Retractions {
    pub fn new() -> Self {
        Retractions(vec![(0, f64::NAN); SLOTS])
    }

    /// For a deletion that names another weight than its pair was last given, returns that one.
    pub fn observe(&mut self, row: &Row, batch: &Batch) -> Option<f64> {
        let hash = |code| {
            if code < TEXT { code } else { TEXT | u64::from(crc32fast::hash(batch.text(code).as_bytes())) }
        };
        let mix = |word: u64| word.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32);
        let pair = mix(mix(hash(row.from)) ^ hash(row.to));
        let added = if row.op == Op::Add { row.weight } else { f64::NAN };
        let (before, weight) = std::mem::replace(&mut self.0[pair as usize % SLOTS], (pair, added));
        (row.op == Op::Delete && before == pair && (weight - row.weight).abs() > 0.0).then_some(weight)
    }
}
