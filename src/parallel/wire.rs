//! Messages between ranks: arrays of plain data, one after another.

use bytemuck::Pod;

/// Appends an array to a message.
pub(crate) fn pack<T: Pod>(message: &mut Vec<u8>, items: &[T]) {
    let bytes: &[u8] = bytemuck::cast_slice(items);
    message.extend_from_slice(&(bytes.len() as u64).to_ne_bytes());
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
        let (length, rest) = self.0.split_first_chunk().expect("the message has another array");
        let (bytes, rest) = rest.split_at(u64::from_ne_bytes(*length) as usize);
        self.0 = rest;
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
