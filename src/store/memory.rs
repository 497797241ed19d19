//! Where arrays lie in memory.

use std::ops::Range;

pub(super) const HUGE_PAGE: usize = 2 << 20;

/// The addresses that a vector's memory covers.
pub(super) fn memory_of<T>(items: &[T], capacity: usize) -> Range<usize> {
    items.as_ptr().addr()..items.as_ptr().addr() + capacity * size_of::<T>()
}
