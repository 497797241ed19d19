//! The weights of edges that are added without one.

use crate::Op;
use crate::algorithm::graphbolt::remainder;
use crate::name::TEXT;
use crate::update::Row;

/// The weight of an edge between integer names that is added without one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum DefaultWeight {
    #[default]
    One,
    Capped(u64),
    GraphBolt(f64),
}

impl DefaultWeight {
    /// A row's own weight, or else this one. NaN for a deletion that names none.
    #[inline(always)]
    pub fn of_row(self, row: &Row) -> f64 {
        let default = if row.op == Op::Delete { f64::NAN } else { self.of(row.from, row.to) };
        // Adding zero turns -0 into 0.
        if row.weight.is_nan() { default } else { row.weight + 0.0 }
    }

    /// `from` and `to` are name codes.
    #[inline(always)]
    fn of(self, from: u64, to: u64) -> f64 {
        match self {
            DefaultWeight::Capped(cap) if (from | to) < TEXT => ((from + to) % cap + 1) as f64,
            DefaultWeight::GraphBolt(modulus) if (from | to) < TEXT => {
                remainder((from + to) as f64 * 1.7777777777, modulus)
            }
            _ => 1.0,
        }
    }
}
