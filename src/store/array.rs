//! A vector of plain items that lies on the heap or in a spill file. It is no larger than one of the standard
//! library, and as quick to read.

use super::spill::{self, Storage};
use bytemuck::Pod;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

#[derive(Debug)]
pub(crate) struct Array<T: Pod> {
    start: NonNull<T>,
    len: usize,
    capacity: usize,
}

// SAFETY: it owns its items as a vector does, and they are plain data.
unsafe impl<T: Pod> Send for Array<T> {}
// SAFETY: as above.
unsafe impl<T: Pod> Sync for Array<T> {}

impl<T: Pod> Array<T> {
    pub fn with_capacity(storage: Storage, capacity: usize) -> Self {
        const { assert!(align_of::<T>() <= 4096) };
        let bytes = capacity.checked_mul(size_of::<T>()).filter(|&bytes| bytes > 0);
        if let Some(start) = bytes.and_then(|bytes| storage.allocate(bytes)) {
            return Array { start: start.cast(), len: 0, capacity };
        }
        let mut items = ManuallyDrop::new(Vec::with_capacity(capacity));
        Array {
            start: NonNull::new(items.as_mut_ptr()).unwrap_or(NonNull::dangling()),
            len: 0,
            capacity: items.capacity(),
        }
    }

    /// With the first `capacity` of `items`.
    pub fn collect(storage: Storage, capacity: usize, items: impl Iterator<Item = T>) -> Self {
        let mut array = Array::with_capacity(storage, capacity);
        array.extend(items);
        array
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// As far as there is room.
    #[inline(always)]
    fn extend(&mut self, items: impl Iterator<Item = T>) {
        // SAFETY: the memory after the items is this array's up to its capacity, and is taken as uninitialised.
        let room = unsafe {
            std::slice::from_raw_parts_mut(
                self.start.as_ptr().add(self.len).cast::<std::mem::MaybeUninit<T>>(),
                self.capacity - self.len,
            )
        };
        self.len += room
            .iter_mut()
            .zip(items)
            .map(|(place, item)| _ = place.write(item))
            .fold(0, |count, ()| count + 1);
    }

    /// Makes it `len` items that are to be overwritten, with little more memory than they need.
    pub fn fit(&mut self, storage: Storage, len: usize) {
        if len > self.capacity || len < self.capacity / 2 {
            *self = Array::default();
        }
        self.resize(storage, len);
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// New items are zeros. If it must move, it goes to `storage`.
    #[inline]
    pub fn resize(&mut self, storage: Storage, len: usize) {
        if len > self.capacity {
            *self = Array::collect(storage, len + len / 8, self.iter().copied());
        }
        if len > self.len {
            // SAFETY: `len` is within the capacity, and zeros are a valid item.
            unsafe { self.start.add(self.len).write_bytes(0, len - self.len) };
        }
        self.len = len;
    }
}

impl<T: Pod> Default for Array<T> {
    fn default() -> Self {
        Array { start: NonNull::dangling(), len: 0, capacity: 0 }
    }
}

impl<T: Pod> Drop for Array<T> {
    fn drop(&mut self) {
        if self.capacity > 0 && !spill::release(self.start.cast(), self.capacity * size_of::<T>()) {
            // SAFETY: what is in no spill file came from a vector of this capacity.
            drop(unsafe { Vec::from_raw_parts(self.start.as_ptr(), 0, self.capacity) });
        }
    }
}

impl<T: Pod> Deref for Array<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` items have been written, and a spill file stays mapped while it has an array.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T: Pod> DerefMut for Array<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as above, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}
