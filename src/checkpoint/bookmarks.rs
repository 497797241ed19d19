//! Bookmarks: where each live source stands, stored together with the updates that came from it.
//!
//! A source gives its bookmark as texts of its own making. A checkpoint holds one, and the log any that follow.

use super::codec::{Cursor, Put};
use super::frames::{FrameWriter, Kind};
use super::updates::Consumed;
use crate::Result;
use std::collections::BTreeMap;

/// Each source's records, oldest first, by its name.
pub(crate) type Bookmarks = BTreeMap<String, Vec<String>>;

/// Knows where a source stood after any number of its stream's updates. The numbers asked for never fall.
pub(crate) trait Bookmarker: Send + Sync {
    /// What has to be recorded since the last call of either method.
    fn change(&mut self, updates: u64) -> Option<String>;

    /// A record that needs no earlier one.
    fn whole(&mut self, updates: u64) -> String;
}

/// A live source of the present run.
pub(crate) struct Bookmarked {
    pub name: String,
    pub stream: usize,
    pub bookmarker: Box<dyn Bookmarker>,
}

impl Bookmarked {
    /// Writes a frame if the bookmark has changed, and says whether it has.
    pub(super) fn log(&mut self, log: &mut FrameWriter, updates: u64) -> Result<bool> {
        let Some(record) = self.bookmarker.change(updates) else { return Ok(false) };
        log.write(Kind::Bookmark, |out| {
            [self.stream as u64, updates].into_iter().for_each(|field| out.number(field));
            [&self.name, &record].into_iter().for_each(|field| out.text(field));
        })?;
        Ok(true)
    }
}

/// A frame of a log.
pub(super) struct Logged {
    stream: u64,
    updates: u64,
    pub name: String,
    pub record: String,
}

impl Logged {
    pub fn read(mut bytes: Cursor) -> Result<Logged> {
        let (stream, updates) = (bytes.number()?, bytes.number()?);
        Ok(Logged { stream, updates, name: bytes.text()?.into(), record: bytes.text()?.into() })
    }

    /// Whether a crash has kept the updates that it was written for out of the log.
    pub fn is_ahead_of(&self, streams: &[Consumed]) -> bool {
        self.updates > streams.get(self.stream as usize).map_or(0, |stream| stream.updates)
    }
}
