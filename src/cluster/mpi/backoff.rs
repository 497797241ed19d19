//! Waiting without spinning. MPI's own blocking calls keep a core busy, which a rank on an idle stream,
//! or one that shares its core, cannot afford.

use std::time::{Duration, Instant};

/// In a busy exchange the answer comes sooner than a sleeper would wake.
const EAGER: Duration = Duration::from_micros(100);
/// After that, each nap is this fraction of the wait so far, which bounds what napping adds to it.
const NAP_FRACTION: u32 = 16;
const LONGEST_NAP: Duration = Duration::from_millis(2);

/// How long to sleep before the next poll, if at all, when nothing has happened `since`.
pub(super) fn backoff(since: Instant) -> Option<Duration> {
    let waited = since.elapsed();
    if waited < EAGER {
        std::thread::yield_now();
        return None;
    }
    Some((waited / NAP_FRACTION).min(LONGEST_NAP))
}
