//! Messages between ranks: arrays of plain data, one after another.

use crate::checkpoint::{Cursor, Put};
use bytemuck::Pod;

/// Appends an array to a message.
pub(crate) fn pack<T: Pod>(message: &mut Vec<u8>, items: &[T]) {
    let bytes: &[u8] = bytemuck::cast_slice(items);
    message.number(bytes.len() as u64);
    message.extend_from_slice(bytes);
}

/// A message that starts with an array.
pub(crate) fn packed<T: Pod>(items: &[T]) -> Vec<u8> {
    let mut message = Vec::new();
    pack(&mut message, items);
    message
}

/// Reads back what [`pack`] wrote, in the same order. Ranks run the same binary, so a mismatch is a bug.
pub(crate) struct Unpacker<'a>(pub &'a [u8]);

impl<'a> Unpacker<'a> {
    fn bytes(&mut self) -> &'a [u8] {
        let mut rest = Cursor(self.0);
        let bytes =
            rest.number().and_then(|length| rest.bytes(length)).expect("the message has another array");
        self.0 = rest.0;
        bytes
    }

    pub fn iter<T: Pod>(&mut self) -> impl Iterator<Item = T> + use<'a, T> {
        self.bytes().chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned)
    }

    pub fn array<T: Pod>(&mut self) -> Vec<T> {
        self.iter().collect()
    }

    pub fn one<T: Pod>(&mut self) -> T {
        bytemuck::pod_read_unaligned(self.bytes())
    }
}
