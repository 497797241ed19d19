//! The start of a log's record of updates.

use super::Consumed;
use super::codec::{Cursor, Put, ensure};
use crate::Result;

/// More streams than any run has. It keeps a damaged record from causing a huge allocation.
const MOST_STREAMS: u64 = 1 << 16;
/// Set in the stream's number for updates that were taken in by event mode.
const LIVE: u64 = 1 << 31;
/// Leaves room to add up the counts of all streams.
pub(super) const MOST_UPDATES: u64 = 1 << 62;

/// Where a record's updates leave the run.
#[derive(Clone, Copy)]
pub(crate) struct Stamp {
    pub batch: u64,
    pub stream: usize,
    /// Whether the run went on without waiting for their effects.
    pub is_live: bool,
    pub consumed: Consumed,
}

impl Stamp {
    pub(super) const SIZE: usize = 24;

    pub(super) fn bytes(self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(Self::SIZE + 8);
        bytes.fixed(self.batch, 8);
        bytes.fixed(self.stream as u64 | if self.is_live { LIVE } else { 0 }, 4);
        bytes.fixed(self.consumed.updates, 8);
        bytes.fixed(self.consumed.checksum.into(), 4);
        bytes
    }

    pub fn read(bytes: &mut Cursor) -> Result<Stamp> {
        let (batch, stream) = (bytes.fixed(8)?, bytes.fixed(4)?);
        let (stream, is_live) = (stream & !LIVE, stream & LIVE != 0);
        let consumed = Consumed { updates: bytes.fixed(8)?, checksum: bytes.fixed(4)? as u32 };
        ensure(stream < MOST_STREAMS && batch < MOST_UPDATES, "a record's numbers are out of range")?;
        Ok(Stamp { batch, stream: stream as usize, is_live, consumed })
    }
}

/// One stream's entry, which is made if need be.
pub(super) fn entry(streams: &mut Vec<Consumed>, stream: usize) -> &mut Consumed {
    streams.resize(streams.len().max(stream + 1), Consumed::default());
    &mut streams[stream]
}
