//! Reading one row.

use super::weights::RowWeights;
use super::{NIL, Slot};

/// One vertex's edges in one direction, in no particular order.
#[derive(Clone, Copy)]
pub(crate) struct Edges<'a> {
    pub(super) targets: &'a [Slot],
    pub(super) weights: RowWeights<'a>,
}

impl<'a> Edges<'a> {
    /// The neighbours, with `NIL` in the gaps of a hashed row.
    #[inline]
    pub fn padded(self) -> &'a [Slot] {
        self.targets
    }

    pub fn neighbours(self) -> impl Iterator<Item = Slot> + 'a {
        self.targets.iter().copied().filter(|&target| target != NIL)
    }

    /// Visits the edges and the gaps, which have the target `NIL` and some finite weight.
    #[inline(always)]
    pub fn for_each_padded(self, mut visit: impl FnMut(Slot, f64)) {
        let targets = self.targets.iter().copied();
        match self.weights {
            RowWeights::Unit => targets.for_each(|target| visit(target, 1.0)),
            RowWeights::Byte(bytes) => {
                targets.zip(bytes).for_each(|(target, &w)| visit(target, f64::from(w)))
            }
            RowWeights::Wide(wide) => targets.zip(wide).for_each(|(target, &w)| visit(target, w)),
        }
    }

    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(Slot, f64)) {
        self.for_each_padded(|target, weight| {
            if target != NIL {
                visit(target, weight);
            }
        });
    }

    /// The weight of entry `at` of [`Edges::padded`].
    #[inline]
    pub fn weight(self, at: usize) -> f64 {
        match self.weights {
            RowWeights::Unit => 1.0,
            RowWeights::Byte(bytes) => f64::from(bytes[at]),
            RowWeights::Wide(wide) => wide[at],
        }
    }
}

/// Starts loading `items[at]` into the cache. `at` may be out of range.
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
        std::arch::asm!("prfm pldl1keep, [{0}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
