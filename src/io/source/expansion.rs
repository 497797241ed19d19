//! Refuses a small file that unpacks to far more than any graph does.

use super::compression::refusal;
use super::input::Bytes;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// This much may come of any input.
const FREE: u64 = 32 << 20;
/// Edge lists shrink by 3 to 30 times.
const RATIO: u64 = 200;

pub(super) fn check(packed: u64, unpacked: u64) -> io::Result<()> {
    if unpacked <= packed.saturating_mul(RATIO).saturating_add(FREE) {
        return Ok(());
    }
    Err(refusal(
        "it expands past the limit of 32 MiB plus 200 times its size; if that is right, unpack it first",
    ))
}

/// The count of an input's packed bytes, against which each layer inside it is measured.
#[derive(Clone, Default)]
pub(super) struct Expansion(Arc<AtomicU64>);

impl Expansion {
    pub fn count(&self, packed: Bytes) -> Bytes {
        let total = self.0.clone();
        Box::new(Observed(packed, move |count| {
            total.fetch_add(count, Relaxed);
            Ok(())
        }))
    }

    pub fn limit(&self, unpacked: Bytes) -> Bytes {
        let (packed, mut total) = (self.0.clone(), 0);
        Box::new(Observed(unpacked, move |count| {
            total += count;
            check(packed.load(Relaxed), total)
        }))
    }
}

struct Observed<F>(Bytes, F);

impl<F: FnMut(u64) -> io::Result<()>> Read for Observed<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1(count as u64).map(|()| count)
    }
}
