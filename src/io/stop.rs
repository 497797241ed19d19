//! A request to stop reading, and how to tell it from the end of a pipe.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Asks streams to end early, from any thread. Clones share the request.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    is_requested: Arc<AtomicBool>,
    delay: Duration,
}

impl Stop {
    /// For a stop that comes from a signal. That may also end the writer of a pipe, and be noticed here
    /// up to `delay` later. So a pipe that ends in the middle of a row waits that long for a stop, and
    /// if one comes the row is dropped.
    pub fn with_delay(delay: Duration) -> Stop {
        Stop { delay, ..Stop::default() }
    }

    /// Ends the streams after the batch in hand.
    pub fn request(&self) {
        self.is_requested.store(true, Relaxed);
    }

    /// Whether any clone has been asked to stop.
    pub fn is_requested(&self) -> bool {
        self.is_requested.load(Relaxed)
    }

    /// Whether a stop explains the end of a pipe just now. Waits out the delay to say no.
    #[doc(hidden)]
    pub fn arrives(&self) -> bool {
        let started = Instant::now();
        while !self.is_requested() && started.elapsed() < self.delay {
            std::thread::sleep(Duration::from_millis(5));
        }
        self.is_requested()
    }
}
