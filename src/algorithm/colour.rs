//! Greedy colouring in priority order (Jones and Plassmann).

/// Which of two neighbours chooses its colour first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Priority {
    /// By a hash of the vertex.
    #[default]
    Hash,
    /// The one with the greater degree when the graph was last coloured from scratch, then by hash.
    Degree,
}

/// Column `colour`, from 1. Neighbours in either direction differ, and a colour is at most the degree
/// plus one. From scratch, each vertex takes the least colour that no neighbour of higher priority has.
#[derive(Clone, Copy, Debug, Default)]
#[doc(alias = "Color")]
pub struct Colour {
    pub(crate) priority: Priority,
}

impl Colour {
    /// Colours in this order.
    pub fn new(priority: Priority) -> Self {
        Colour { priority }
    }
}

/// A one-to-one hash, so that no two vertices tie.
#[inline]
pub(crate) fn scramble(order: u64) -> u64 {
    let mixed = (order ^ order >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 29).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}

/// The colours that a vertex may not take.
#[derive(Default)]
pub(crate) struct Palette {
    /// Bit `c - 1` stands for colour `c`.
    taken: smallvec::SmallVec<[u64; 4]>,
}

impl Palette {
    /// Colour 0 is "none yet", and rules out nothing.
    #[inline]
    pub fn rule_out(&mut self, colour: u32) {
        let Some(bit) = (colour as usize).checked_sub(1) else { return };
        if bit / 64 >= self.taken.len() {
            self.taken.resize(bit / 64 + 1, 0);
        }
        self.taken[bit / 64] |= 1 << (bit % 64);
    }

    #[inline]
    pub fn allows(&self, colour: u32) -> bool {
        let bit = (colour as usize).wrapping_sub(1);
        self.taken.get(bit / 64).is_none_or(|word| word >> (bit % 64) & 1 == 0)
    }

    pub fn least_free(&self) -> u32 {
        let full = self.taken.iter().take_while(|&&word| word == u64::MAX).count();
        full as u32 * 64 + self.taken.get(full).map_or(0, |word| word.trailing_ones()) + 1
    }
}
