//! Sorts a file by time, holding only the rows that a later one could still precede.
//!
//! A first reading finds how late the latest row is. So a log with a little jitter is sorted in a
//! little memory, however long it is.

use crate::Batch;

#[derive(Default)]
pub(super) struct Disorder {
    /// How many rows come after one with a later time.
    pub rows: u64,
    /// The furthest that any of them lags behind.
    lag: i64,
    newest: Option<i64>,
}

impl Disorder {
    pub fn observe(&mut self, batch: &Batch) {
        for time in (0..batch.len()).filter_map(|at| batch.time(at)) {
            let newest = self.newest.map_or(time, |newest| newest.max(time));
            self.rows += u64::from(time < newest);
            self.lag = self.lag.max(newest.saturating_sub(time));
            self.newest = Some(newest);
        }
    }
}

pub(super) struct Sorter {
    lag: i64,
    held: Batch,
    /// Each held row's time and place. A row without a time stays behind the row before it.
    keys: Vec<(i64, usize)>,
    previous: i64,
    /// How many rows the last sort left. Waiting for as many again keeps the work at n log n.
    left: usize,
}

impl Sorter {
    pub fn new(disorder: Disorder) -> Self {
        Sorter { lag: disorder.lag, held: Batch::new(), keys: Vec::new(), previous: i64::MIN, left: 0 }
    }

    /// Takes the rows of `batch`, and puts in it those whose turn has come: all, if there are no `more`.
    pub fn exchange(&mut self, batch: &mut Batch, more: bool) {
        for at in 0..batch.len() {
            self.previous = batch.time(at).unwrap_or(self.previous);
            self.keys.push((self.previous, self.keys.len()));
        }
        self.held.extend_from(batch, 0..batch.len());
        batch.clear();
        if more && self.keys.len() <= 2 * self.left {
            return;
        }
        self.keys.sort();
        let newest = self.keys.last().map_or(i64::MIN, |key| key.0);
        let due = self.keys.partition_point(|key| !more || key.0 <= newest.saturating_sub(self.lag));
        let held = std::mem::take(&mut self.held);
        for (_, at) in self.keys.drain(..due) {
            batch.extend_from(&held, at..at + 1);
        }
        for (place, (_, at)) in self.keys.iter_mut().enumerate() {
            self.held.extend_from(&held, *at..*at + 1);
            *at = place;
        }
        self.left = self.keys.len();
    }
}
