//! Where a followed file stands.
//!
//! A batch can end anywhere, so a bookmark is a place at or before its end. Resuming reads on from there, and
//! leaves out the updates that the state holds, whose checksum shows that it is the same file.

use super::common::parse_record;
use crate::Result;
use crate::checkpoint::{Bookmarker, Consumed};
use crate::io::Openings;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::sync::Arc;

/// The fields' names are part of the state's format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Bookmark {
    /// The stream's updates up to this place.
    pub before: Consumed,
    /// The file's inode, which only says where to look first.
    pub identity: u64,
    pub offset: u64,
    /// The number of the line that begins there, or 0 if the place is in no file.
    pub line: u64,
    /// Of the bytes before the offset.
    pub checksum: u32,
    /// Rotated files that were last written by this time have been read, but for this one.
    pub read_until: u64,
    /// Whether the file had been rotated, and ended here.
    pub is_closed: bool,
    pub is_json: bool,
    /// Left out of a record if they are those of the one before.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub openings: Option<Openings>,
}

impl Bookmark {
    pub fn of(records: &[String]) -> Result<Option<Bookmark>> {
        records.iter().try_fold(None, |earlier: Option<Bookmark>, record| {
            let later: Bookmark = parse_record(record)?;
            Ok(Some(Bookmark {
                openings: later.openings.clone().or(earlier.and_then(|own| own.openings)),
                ..later
            }))
        })
    }
}

pub type Shared = Arc<Mutex<Queue>>;

/// The bookmarks that the reader has left, and the engine has yet to reach.
pub struct Queue {
    /// Each with the number of updates from which it holds.
    ahead: VecDeque<(u64, Bookmark)>,
    reached: Bookmark,
    recorded: Option<Openings>,
}

impl Queue {
    pub fn new(first: Bookmark) -> Shared {
        Arc::new(Mutex::new(Queue { reached: first.clone(), ahead: [(0, first)].into(), recorded: None }))
    }

    pub fn push(&mut self, from: u64, bookmark: Bookmark) {
        if self.ahead.back().is_some_and(|(earlier, _)| *earlier == from) {
            self.ahead.pop_back();
        }
        self.ahead.push_back((from, bookmark));
    }

    /// Says whether the bookmark has moved.
    fn advance(&mut self, updates: u64) -> bool {
        let count = self.ahead.partition_point(|(from, _)| *from <= updates);
        self.ahead.drain(..count).next_back().map(|(_, last)| self.reached = last).is_some()
    }

    fn record(&mut self, is_whole: bool) -> String {
        let earlier = std::mem::replace(&mut self.recorded, self.reached.openings.clone());
        let openings = self.recorded.clone().filter(|_| is_whole || earlier != self.recorded);
        serde_json::to_string(&Bookmark { openings, ..self.reached.clone() })
            .expect("a bookmark is plain data")
    }
}

impl Bookmarker for Shared {
    fn change(&mut self, updates: u64) -> Option<String> {
        let mut queue = self.lock();
        queue.advance(updates).then(|| queue.record(false))
    }

    fn whole(&mut self, updates: u64) -> String {
        let mut queue = self.lock();
        queue.advance(updates);
        queue.record(true)
    }
}
