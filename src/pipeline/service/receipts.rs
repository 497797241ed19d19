//! The idempotency keys of the latest posted batches. A state logs each key with its batch.

use crate::Result;
use crate::checkpoint::Bookmarker;
use crate::pipeline::sources::parse_record;
use hashbrown::HashMap;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use std::sync::Arc;

const KEPT: usize = 100_000;

/// Stored as an array, so the order of the fields is part of the state's format.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(from = "(u64, u64, u64, u32)", into = "(u64, u64, u64, u32)")]
pub struct Receipt {
    pub batch: u64,
    pub position: u64,
    pub updates: u64,
    /// Of the request's body.
    pub checksum: u32,
}

impl From<(u64, u64, u64, u32)> for Receipt {
    fn from((batch, position, updates, checksum): (u64, u64, u64, u32)) -> Self {
        Receipt { batch, position, updates, checksum }
    }
}

impl From<Receipt> for (u64, u64, u64, u32) {
    fn from(Receipt { batch, position, updates, checksum }: Receipt) -> Self {
        (batch, position, updates, checksum)
    }
}

type Keyed = (Arc<str>, Receipt);

#[derive(Default)]
pub struct Receipts {
    by_key: HashMap<Arc<str>, Receipt>,
    /// Oldest first.
    keys: VecDeque<Arc<str>>,
    /// That of the batch being applied, until it is logged or has succeeded.
    pub expected: Option<Keyed>,
}

impl Receipts {
    pub fn restore(&mut self, records: &[String]) -> Result<()> {
        for record in records {
            parse_record::<Vec<Keyed>>(record)?.into_iter().for_each(|keyed| self.insert(keyed));
        }
        Ok(())
    }

    pub fn get(&self, key: &str) -> Option<Receipt> {
        self.by_key.get(key).copied()
    }

    /// Keeps the expected receipt, and returns it.
    pub fn confirm(&mut self) -> Option<Keyed> {
        self.expected.take().inspect(|keyed| self.insert(keyed.clone()))
    }

    fn insert(&mut self, (key, receipt): Keyed) {
        if self.by_key.insert(key.clone(), receipt).is_none() {
            self.keys.push_back(key);
        }
        if self.keys.len() > KEPT {
            self.keys.pop_front().map(|oldest| self.by_key.remove(&oldest));
        }
    }
}

fn record(receipts: &[Keyed]) -> String {
    serde_json::to_string(receipts).expect("receipts are plain data")
}

impl Bookmarker for Arc<Mutex<Receipts>> {
    fn change(&mut self, _: u64) -> Option<String> {
        self.lock().confirm().map(|keyed| record(&[keyed]))
    }

    fn whole(&mut self, _: u64) -> String {
        let receipts = self.lock();
        record(&Vec::from_iter(receipts.keys.iter().map(|key| (key.clone(), receipts.by_key[key]))))
    }
}
