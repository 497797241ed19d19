//! The latest events of a feed. All clients read the one copy, each at its own place, so a slow one costs nothing.

use super::answer::Refusal;
use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::sync::Arc;

/// How much is kept, beside the events that were added last.
const KEPT_BYTES: usize = 16 << 20;
/// What an event costs beyond its text.
const OVERHEAD: usize = 64;
/// How much a client is given at once.
const READ_BYTES: usize = 1 << 16;

/// The number of a client's next event.
#[derive(Clone, Copy)]
pub struct Cursor(u64);

/// Events in the form of server-sent events.
pub type Unread = Vec<Arc<[u8]>>;

pub(super) struct Events {
    /// Sets this run's ids apart from another's.
    run: String,
    kept: VecDeque<Arc<[u8]>>,
    /// The number of the first of those.
    first: u64,
    bytes: usize,
}

impl Default for Events {
    fn default() -> Self {
        Events {
            run: format!("{:08x}", RandomState::new().hash_one(0) as u32),
            kept: VecDeque::new(),
            first: 1,
            bytes: 0,
        }
    }
}

impl Events {
    /// How many there have been.
    pub fn count(&self) -> u64 {
        self.first + self.kept.len() as u64 - 1
    }

    /// Each of `events` is one line of JSON.
    pub fn add(&mut self, events: impl IntoIterator<Item = Vec<u8>>) {
        while self.bytes > KEPT_BYTES
            && let Some(oldest) = self.kept.pop_front()
        {
            (self.bytes, self.first) = (self.bytes - oldest.len() - OVERHEAD, self.first + 1);
        }
        let mut text = Vec::new();
        for event in events {
            text.clear();
            let _ = write!(text, "id: {}-{}\ndata: ", self.run, self.count() + 1);
            text.extend(event.iter().chain(b"\n\n"));
            self.bytes += text.len() + OVERHEAD;
            self.kept.push_back(text[..].into());
        }
    }

    /// After the event of this id, or else before the `recent` latest.
    pub fn cursor(&self, id: Option<&str>, recent: u64) -> Result<Cursor, Refusal> {
        let Some(id) = id else {
            return Ok(Cursor((self.count() + 1).saturating_sub(recent).max(self.first)));
        };
        let number = id
            .split_once('-')
            .filter(|(run, _)| *run == self.run)
            .and_then(|(_, number)| number.parse().ok());
        let next = number.filter(|&number| number <= self.count()).map(|number: u64| number + 1);
        next.filter(|&next| next >= self.first).map(Cursor).ok_or_else(too_old)
    }

    /// Moves the cursor over the next events, if there are any.
    pub fn read(&self, Cursor(next): &mut Cursor) -> Result<Unread, Refusal> {
        let (start, mut bytes) = (next.checked_sub(self.first).ok_or_else(too_old)? as usize, 0);
        let has_room = |event: &&Arc<[u8]>| {
            bytes += event.len();
            bytes - event.len() < READ_BYTES
        };
        let events: Unread = self.kept.range(start..).take_while(has_room).cloned().collect();
        *next += events.len() as u64;
        Ok(events)
    }
}

fn too_old() -> Refusal {
    let cure = "connect again without Last-Event-ID, and then read the values anew";
    Refusal::TooOld(format!(
        "the last event is too old, or of another run, so some after it are gone: {cure}"
    ))
}

#[test]
fn a_reader_that_falls_behind_is_told_so_and_the_rest_stays_bounded() {
    let mut events = Events::default();
    let (mut slow, mut quick) = (events.cursor(None, 0).unwrap(), events.cursor(None, 0).unwrap());
    for _ in 0..40 {
        events.add([vec![b'1'; 1 << 20], vec![b'2']]);
        assert_eq!([1, 1, 0], [(); 3].map(|()| events.read(&mut quick).unwrap().len()));
    }
    assert!(events.bytes < KEPT_BYTES + (2 << 20));
    assert!(matches!(events.read(&mut slow), Err(Refusal::TooOld(_))));
    let id = |number| format!("{}-{number}", events.run);
    assert_eq!(
        [1, 79, 80, 81].map(|last| events.cursor(Some(&id(last)), 0).is_ok()),
        [false, true, true, false]
    );
}
