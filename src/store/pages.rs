//! Putting the blocks on huge pages, without which most changes would miss the TLB as well as the cache.
//!
//! Some allocators never ask for them. One that does loses them as it returns what loading has outgrown.

use super::memory::HUGE_PAGE;
use super::{Block, Store};
use std::collections::BTreeMap;
use std::ops::Range;

impl Store {
    /// Has the system make a huge page of each stretch of memory that is mostly blocks. That copies them.
    pub fn ask_for_huge_pages(&self) {
        let pages =
            mostly_covered(self.blocks.iter().filter(|_| self.wants_huge_pages).flat_map(Block::memory));
        #[cfg(target_os = "linux")]
        collapse(&pages);
        let _ = pages;
    }
}

/// The starts of the huge pages that `arrays` cover over half of. Others would take up too much memory.
fn mostly_covered(arrays: impl Iterator<Item = Range<usize>>) -> Vec<usize> {
    let mut covered = BTreeMap::<usize, usize>::new();
    for array in arrays {
        for page in (array.start / HUGE_PAGE * HUGE_PAGE..array.end).step_by(HUGE_PAGE) {
            *covered.entry(page).or_default() += array.end.min(page + HUGE_PAGE) - array.start.max(page);
        }
    }
    covered.into_iter().filter(|&(_, bytes)| bytes > HUGE_PAGE / 2).map(|(page, _)| page).collect()
}

/// A refusal, as from a kernel before 6.1, only leaves the pages as they are.
#[cfg(target_os = "linux")]
fn collapse(pages: &[usize]) {
    const MADV_COLLAPSE: std::ffi::c_int = 25;
    // This advice would override a system that is set against huge pages.
    let setting = || std::fs::read_to_string("/sys/kernel/mm/transparent_hugepage/enabled");
    if pages.is_empty() || !setting().is_ok_and(|setting| !setting.contains("[never]")) {
        return;
    }
    for &page in pages {
        // SAFETY: the advice changes neither what memory holds nor what is mapped, whoever owns the range.
        unsafe { nix::libc::madvise(std::ptr::without_provenance_mut(page), HUGE_PAGE, MADV_COLLAPSE) };
    }
}

#[test]
fn only_pages_that_are_mostly_arrays_count() {
    let tenths = |range: Range<usize>| range.start * HUGE_PAGE / 10..range.end * HUGE_PAGE / 10;
    let arrays = [12..15, 0..0, 38..64, 16..19, 70..74, 95..100].map(tenths);
    assert_eq!(mostly_covered(arrays.into_iter()), [1, 4, 5].map(|page| page * HUGE_PAGE));
}
