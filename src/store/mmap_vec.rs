//! An array with an item for each vertex, which grows without being copied.
//!
//! A vector that outgrows its memory is in memory twice, and has all its pages faulted in again. So on
//! Linux a large array gets a mapping of its own, which the kernel can extend or move.

use super::memory::HUGE_PAGE;
use super::spill::{Storage, mapping::Mapping};
use bytemuck::Zeroable;
use std::ops::{Deref, DerefMut, Range};
use std::ptr::NonNull;

pub(crate) struct MmapVec<T> {
    /// The start of `memory`, kept apart so that reading an item takes no branch.
    start: NonNull<T>,
    len: usize,
    memory: Memory<T>,
    is_sparse: bool,
}

enum Memory<T> {
    Heap(Vec<T>),
    /// All zeros beyond the items.
    #[cfg(target_os = "linux")]
    Mapped(memmap2::MmapMut),
    /// Likewise.
    Spilled(Mapping, Storage),
}

// SAFETY: it owns its items as a vector does.
unsafe impl<T: Send> Send for MmapVec<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for MmapVec<T> {}

impl<T: Zeroable> MmapVec<T> {
    pub fn stored_in(storage: Storage) -> Self {
        const { assert!(align_of::<T>() <= 4096 && !std::mem::needs_drop::<T>()) };
        let in_file = |file: Mapping| MmapVec {
            start: file.at(0).cast(),
            len: 0,
            memory: Memory::Spilled(file, storage),
            is_sparse: false,
        };
        storage.own_file().map(in_file).unwrap_or_default()
    }

    /// One of which, on Linux, only the pages that are written take memory.
    pub fn sparse() -> Self {
        MmapVec { is_sparse: true, ..MmapVec::default() }
    }

    pub fn is_sparse(&self) -> bool {
        self.is_sparse
    }

    /// Makes some items zeros. A sparse array gives their pages back.
    pub fn zero(&mut self, items: Range<usize>) {
        #[cfg(target_os = "linux")]
        if let (Memory::Mapped(map), true) = (&self.memory, self.is_sparse) {
            let (start, len) = (items.start * size_of::<T>(), size_of_val(&self[items.clone()]));
            let page = nix::unistd::sysconf(nix::unistd::SysconfVar::PAGE_SIZE)
                .ok()
                .flatten()
                .map_or(HUGE_PAGE, |size| size as usize);
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: these are whole pages of a private anonymous mapping, which then read as zeros, and `&mut self`
            // rules out borrows.
            if (start | len) % page == 0 && unsafe { map.unchecked_advise_range(advice, start, len) }.is_ok()
            {
                return;
            }
        }
        self[items].fill_with(T::zeroed);
    }

    /// Adds items of all zeros until there are at least `len`.
    pub fn grow(&mut self, len: usize) {
        if len <= self.len {
            return;
        }
        if self.grow_spilled(len).is_some() {
            return;
        }
        #[cfg(target_os = "linux")]
        if self.grow_mapped(len).is_some() {
            return;
        }
        // The allocator may still have room where the system has none, and it reports a lack of memory.
        let mut items = match &mut self.memory {
            Memory::Heap(items) if len <= items.capacity() => std::mem::take(items),
            _ => {
                let mut items = Vec::with_capacity(len.max(self.len / 2 * 3));
                items.extend(self.iter_mut().map(|item| std::mem::replace(item, T::zeroed())));
                items
            }
        };
        items.resize_with(len, T::zeroed);
        *self = MmapVec { is_sparse: self.is_sparse, ..items.into() };
    }

    /// Makes it hold `len` items, which the caller is to overwrite. Much spare memory is given back.
    pub fn resize(&mut self, len: usize) {
        match &mut self.memory {
            _ if len >= self.len => {}
            _ if len < self.len / 4 * 3 => *self = MmapVec::default(),
            Memory::Heap(items) => {
                items.truncate(len);
                *self = std::mem::take(items).into();
            }
            _ => {
                self[len..].fill_with(T::zeroed);
                self.len = len;
            }
        }
        self.grow(len);
    }

    /// None, and nothing has changed, unless it is in a file and the disk has room.
    fn grow_spilled(&mut self, len: usize) -> Option<()> {
        let Memory::Spilled(file, storage) = &mut self.memory else { return None };
        let needed = len.checked_mul(size_of::<T>())?;
        if needed > file.len() {
            storage
                .checked(file.grow(needed.checked_add(needed / 8)?.checked_next_multiple_of(HUGE_PAGE)?))?;
        }
        (self.start, self.len) = (file.at(0).cast(), len);
        Some(())
    }

    /// None, and nothing has changed, if the heap is the better place or the system refuses.
    #[cfg(target_os = "linux")]
    fn grow_mapped(&mut self, len: usize) -> Option<()> {
        use memmap2::{Advice, MmapMut, RemapOptions};
        const { assert!(align_of::<T>() <= 4096 && !std::mem::needs_drop::<T>()) };

        let needed = len.checked_mul(size_of::<T>())?;
        let bytes = needed.checked_add(needed / 4)?.checked_next_multiple_of(HUGE_PAGE)?;
        match &mut self.memory {
            Memory::Heap(items) if !self.is_sparse && (len <= items.capacity() || needed < 2 * HUGE_PAGE) => {
                return None;
            }
            Memory::Heap(items) => {
                let mut map = MmapMut::map_anon(bytes).ok()?;
                // Either is only a hint.
                drop(map.advise(if self.is_sparse { Advice::NoHugePage } else { Advice::HugePage }));
                // SAFETY: the mapping is new, aligned to a page and longer than the items, which need no drop.
                unsafe { items.as_ptr().copy_to_nonoverlapping(map.as_mut_ptr().cast(), items.len()) };
                self.memory = Memory::Mapped(map);
            }
            Memory::Spilled(..) => return None,
            Memory::Mapped(map) if needed <= map.len() => {}
            // SAFETY: the mapping is anonymous, so all of it can be read, and `&mut self` rules out borrows.
            Memory::Mapped(map) => unsafe { map.remap(bytes, RemapOptions::new().may_move(true)).ok()? },
        }
        if let Memory::Mapped(map) = &mut self.memory {
            (self.start, self.len) = (NonNull::from(&mut map[..]).cast(), len);
        }
        Some(())
    }
}

impl<T> From<Vec<T>> for MmapVec<T> {
    fn from(mut items: Vec<T>) -> Self {
        let start = NonNull::new(items.as_mut_ptr()).unwrap_or(NonNull::dangling());
        MmapVec { start, len: items.len(), memory: Memory::Heap(items), is_sparse: false }
    }
}

impl<T> Default for MmapVec<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> Deref for MmapVec<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `memory` holds `len` items from `start` on. In a mapping, those never written are zeros.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for MmapVec<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as above, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

#[test]
fn items_survive_growth_and_new_ones_are_zero() {
    let mut items = MmapVec::<u64>::default();
    for len in [0, 1, 7, 5000, 5001, 400_000, 600_000, 600_001, 900_000, 3_000_000, 10] {
        let before = items.len();
        items.grow(len);
        assert_eq!(items.len(), len.max(before));
        assert!(items[..before].iter().zip(1..).all(|(&item, expected)| item == expected));
        assert!(items[before..].iter().all(|&item| item == 0));
        items.iter_mut().zip(1..).for_each(|(item, value)| *item = value);
    }
    #[cfg(target_os = "linux")]
    assert!(matches!(items.memory, Memory::Mapped(_)));
}

#[test]
fn items_that_were_cut_off_come_back_as_zeros() {
    for (len, resized) in
        [(100, 90), (100, 10), (100, 120), (1 << 20, 900_000), (1 << 20, 5), (1 << 20, 1 << 21)]
    {
        let mut items = MmapVec::<u64>::default();
        items.grow(len);
        items.fill(7);
        items.resize(resized);
        assert_eq!(items.len(), resized);
        items.grow(resized + len);
        assert!(items[resized..].iter().all(|&item| item == 0));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_sparse_array_has_memory_only_where_it_is_written() {
    let resident_kb = |items: &MmapVec<u64>| {
        let maps = std::fs::read_to_string("/proc/self/smaps").unwrap();
        let own = maps.lines().skip_while(|line| !line.starts_with(&format!("{:x}-", items.as_ptr().addr())));
        own.filter_map(|line| line.strip_prefix("Rss:")?.trim_end_matches("kB").trim().parse::<usize>().ok())
            .next()
    };
    let mut items = MmapVec::<u64>::sparse();
    items.grow(1 << 24);
    items[1 << 20..2 << 20].fill(7);
    assert_eq!(items.iter().sum::<u64>(), 7 << 20);
    // The system may have merged it with a neighbouring mapping.
    assert!(resident_kb(&items).is_none_or(|size| (8192..16_384).contains(&size)));
    items.zero(1 << 20..2 << 20);
    assert!(items.iter().all(|&item| item == 0) && resident_kb(&items).is_none_or(|size| size < 8192));
}
