//! The weights of edges that are added without one.

use crate::algorithm::graphbolt::remainder;
use crate::name::TEXT;

/// The weight of an edge between integer names that is added without one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum DefaultWeight {
    #[default]
    One,
    Capped(u64),
    GraphBolt(f64),
}

impl DefaultWeight {
    /// `from` and `to` are name codes.
    #[inline(always)]
    pub fn of(self, from: u64, to: u64) -> f64 {
        match self {
            DefaultWeight::Capped(cap) if (from | to) < TEXT => ((from + to) % cap + 1) as f64,
            DefaultWeight::GraphBolt(modulus) if (from | to) < TEXT => {
                remainder((from + to) as f64 * 1.7777777777, modulus)
            }
            _ => 1.0,
        }
    }
}
