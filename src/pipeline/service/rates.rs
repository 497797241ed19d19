//! The updates and the batch times of each of the last seconds.

use serde::Serialize;
use std::collections::VecDeque;
use std::time::{Duration, Instant};

pub const KEPT_SECONDS: u64 = 300;
/// Over how many the present rates are taken.
const RATE_SECONDS: u64 = 5;

#[derive(Clone, Copy, Default)]
struct Sums {
    updates: u64,
    batches: u64,
    time: Duration,
    slowest: Duration,
}

#[derive(Serialize)]
pub struct Rates {
    updates_per_second: f64,
    batches_per_second: f64,
    /// None without a batch.
    batch_ms: Option<f64>,
    slowest_batch_ms: Option<f64>,
}

impl Sums {
    fn plus(self, other: Sums) -> Sums {
        let (updates, batches) = (self.updates + other.updates, self.batches + other.batches);
        Sums { updates, batches, time: self.time + other.time, slowest: self.slowest.max(other.slowest) }
    }

    fn over(self, seconds: f64) -> Rates {
        let millis = |time: Duration| (self.batches > 0).then(|| time.as_nanos() as f64 / 1e6);
        Rates {
            updates_per_second: (self.updates as f64 / seconds * 100.0).round() / 100.0,
            batches_per_second: (self.batches as f64 / seconds * 100.0).round() / 100.0,
            batch_ms: millis(self.time.div_f64(self.batches.max(1) as f64)),
            slowest_batch_ms: millis(self.slowest),
        }
    }
}

pub struct History {
    started: Instant,
    /// Only those with a batch, by their number since the start.
    seconds: VecDeque<(u64, Sums)>,
}

impl Default for History {
    fn default() -> Self {
        History { started: Instant::now(), seconds: VecDeque::new() }
    }
}

impl History {
    pub fn add(&mut self, updates: u64, time: Duration) {
        let (now, batch) =
            (self.started.elapsed().as_secs(), Sums { updates, batches: 1, time, slowest: time });
        match self.seconds.back_mut() {
            Some((second, sums)) if *second == now => *sums = sums.plus(batch),
            _ => self.seconds.push_back((now, batch)),
        }
        if self.seconds.len() as u64 > KEPT_SECONDS + 1 {
            self.seconds.pop_front();
        }
    }

    fn sums(&self, second: u64) -> Sums {
        let at = self.seconds.binary_search_by_key(&second, |own| own.0);
        at.map_or_else(|_| Sums::default(), |at| self.seconds[at].1)
    }

    pub fn present(&self) -> Rates {
        let now = self.started.elapsed();
        let first = now.as_secs().saturating_sub(RATE_SECONDS);
        let sums = (first..=now.as_secs()).map(|second| self.sums(second)).fold(Sums::default(), Sums::plus);
        sums.over((now.as_secs_f64() - first as f64).max(1e-3))
    }

    /// Those of up to so many whole seconds, oldest first.
    pub fn recent(&self, seconds: u64) -> Vec<Rates> {
        let now = self.started.elapsed().as_secs();
        (now.saturating_sub(seconds.min(KEPT_SECONDS))..now)
            .map(|second| self.sums(second).over(1.0))
            .collect()
    }
}
