//! Notices a change of weight that is written as an addition and then a retraction of the old weight.
//! Without parallel edges, that deletes the edge.

use super::field::Field;
use crate::io::text::Reporter;
use crate::name::TEXT;
use crate::{Batch, Op};

const SLOTS: usize = 1 << 12;

/// The weights of recent additions, by a hash of their pairs.
pub(super) struct Retractions(Vec<(u64, f64)>);

impl Retractions {
    pub fn new() -> Self {
        Retractions(vec![(0, f64::NAN); SLOTS])
    }

    /// Takes in the last row of `batch`, whose operation is written as `word`.
    pub fn observe(&mut self, word: Field, batch: &Batch, line: u64, report: &mut Reporter) {
        // The letters `a` and `d` are our own, and so is their meaning.
        let Some(row) = batch.rows.last().filter(|_| !matches!(word, Field::Text("a" | "d"))) else { return };
        let hash = |code| {
            if code < TEXT { code } else { TEXT | u64::from(crc32fast::hash(batch.text(code).as_bytes())) }
        };
        let mix = |word: u64| word.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32);
        let pair = mix(mix(hash(row.from)) ^ hash(row.to));
        let added = if row.op == Op::Add { row.weight } else { f64::NAN };
        let (before, weight) = std::mem::replace(&mut self.0[pair as usize % SLOTS], (pair, added));
        if row.op == Op::Delete && before == pair && (weight - row.weight).abs() > 0.0 {
            report.note("retraction", line, || {
                let problem =
                    format!("this deletes an edge of weight {weight}, though it names {}", row.weight);
                problem + "; if it only retracts an older weight, pass --multi"
            });
        }
    }
}
