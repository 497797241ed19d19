//! Reading one row.

use super::{NIL, Slot};

/// Where a packed weight starts in its entry.
pub(super) const PACKED_SHIFT: u32 = 24;

#[derive(Clone, Copy)]
pub(super) enum RowWeights<'a> {
    Unit,
    /// In the top byte of each entry.
    Packed,
    Byte(&'a [u8]),
    Hundredths(&'a [u32]),
    Wide(&'a [f64]),
}

/// The quotient is correctly rounded, so it is the number that its decimal digits are read as.
#[inline(always)]
pub(super) fn of_hundredths(count: u32) -> f64 {
    f64::from(count) / 100.0
}

/// One vertex's edges in one direction, in no particular order. A hashed row has gaps, which read as
/// edges to `NIL` of some finite weight.
#[derive(Clone, Copy)]
pub(crate) struct Edges<'a> {
    pub(super) words: &'a [u32],
    pub(super) target_bits: u32,
    pub(super) weights: RowWeights<'a>,
}

impl<'a> Edges<'a> {
    /// Edges that are not in a block. Without weights, each weighs 1.
    #[inline(always)]
    pub fn of(targets: &'a [Slot], weights: Option<&'a [f64]>) -> Self {
        Edges {
            words: targets,
            target_bits: u32::MAX,
            weights: weights.map_or(RowWeights::Unit, RowWeights::Wide),
        }
    }

    /// The number of edges and gaps.
    #[inline(always)]
    pub fn span(self) -> usize {
        self.words.len()
    }

    /// The targets of the edges and gaps.
    #[inline(always)]
    pub fn padded(self) -> impl ExactSizeIterator<Item = Slot> + 'a {
        self.words.iter().map(move |word| word & self.target_bits)
    }

    /// The target of entry `at` of [`Edges::padded`].
    #[inline(always)]
    pub fn target(self, at: usize) -> Slot {
        self.words[at] & self.target_bits
    }

    /// [`Edges::padded`] in fours, and then those left over.
    #[inline(always)]
    pub fn padded_fours(self) -> (impl Iterator<Item = [Slot; 4]> + 'a, impl Iterator<Item = Slot> + 'a) {
        let (fours, words) = self.words.as_chunks::<4>();
        (
            fours.iter().map(move |four| four.map(|word| word & self.target_bits)),
            Edges { words, ..self }.padded(),
        )
    }

    #[inline(always)]
    pub fn neighbours(self) -> impl Iterator<Item = Slot> + 'a {
        self.padded().filter(|&target| target != NIL)
    }

    /// The same edges, each of weight 1, so that the weights are not loaded.
    #[inline(always)]
    pub fn unweighted(self) -> Self {
        Edges { weights: RowWeights::Unit, ..self }
    }

    /// Splits off at most `most` entries.
    #[inline(always)]
    pub fn take_front(&mut self, most: usize) -> Self {
        let whole = *self;
        if whole.words.len() <= most {
            self.words = &[];
            return whole;
        }
        let (words, rest) = whole.words.split_at(most);
        self.words = rest;
        self.weights = match whole.weights {
            RowWeights::Byte(bytes) => RowWeights::Byte(&bytes[most..]),
            RowWeights::Hundredths(counts) => RowWeights::Hundredths(&counts[most..]),
            RowWeights::Wide(wide) => RowWeights::Wide(&wide[most..]),
            inline => inline,
        };
        Edges { words, ..whole }
    }

    /// Visits the edges and the gaps.
    #[inline(always)]
    pub fn for_each_padded(self, mut visit: impl FnMut(Slot, f64)) {
        match self.weights {
            RowWeights::Unit => {
                for target in self.padded() {
                    visit(target, 1.0);
                }
            }
            RowWeights::Packed => {
                for word in self.words {
                    visit(word & self.target_bits, f64::from(word >> PACKED_SHIFT));
                }
            }
            RowWeights::Byte(bytes) => {
                for (&target, &weight) in self.words.iter().zip(bytes) {
                    visit(target, f64::from(weight));
                }
            }
            RowWeights::Hundredths(counts) => {
                for (&target, &count) in self.words.iter().zip(counts) {
                    visit(target, of_hundredths(count));
                }
            }
            RowWeights::Wide(wide) => {
                for (&target, &weight) in self.words.iter().zip(wide) {
                    visit(target, weight);
                }
            }
        }
    }

    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(Slot, f64)) {
        for (at, target) in self.padded().enumerate() {
            if target != NIL {
                visit(target, self.weight(at));
            }
        }
    }

    /// The weight of entry `at` of [`Edges::padded`].
    #[inline(always)]
    pub fn weight(self, at: usize) -> f64 {
        match self.weights {
            RowWeights::Unit => 1.0,
            RowWeights::Packed => f64::from(self.words[at] >> PACKED_SHIFT),
            RowWeights::Byte(bytes) => f64::from(bytes[at]),
            RowWeights::Hundredths(counts) => of_hundredths(counts[at]),
            RowWeights::Wide(wide) => wide[at],
        }
    }
}

/// Starts loading `items[at]` into the cache. `at` may be out of range.
///
/// It goes to the first level: on AMD EPYC, batches take far longer with a hint for the second.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    let address = items.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    #[allow(unused_unsafe)]
    // SAFETY: a prefetch is a hint. It reads nothing and cannot fault, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as above.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{0}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
