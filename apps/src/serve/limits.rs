//! The limits of the server. docs/service.md and openapi.json state them too.

use std::time::Duration;

pub const CONNECTIONS: usize = 512;
/// Of those, how many may follow a feed.
pub const FEED_CLIENTS: usize = 64;
/// The request line and the headers.
pub const HEAD_BYTES: usize = 1 << 16;
pub const BODY_BYTES: usize = 16 << 20;
/// All bodies that are being read or are waiting to be applied.
pub const ALL_BODY_BYTES: usize = 4 * BODY_BYTES;
pub const KEY_BYTES: usize = 255;
/// The rows of an answer, and the vertices of a request.
pub const ROWS: usize = 1000;

/// How long a client may take to send a head or a body, be silent between requests, or read nothing.
/// `GRAPHFLY_IDLE_MS` is for our tests, and not public API.
pub fn idle_time() -> Duration {
    let given = std::env::var("GRAPHFLY_IDLE_MS").ok().and_then(|millis| millis.parse().ok());
    Duration::from_millis(given.unwrap_or(30_000))
}
