//! Packs of events, and the count of those on their way, by which quiescence is known.

use super::sync::{AtomicBool, AtomicU64, Condvar, Mutex};
use crate::solver::Event;
use std::sync::atomic::Ordering::SeqCst;

/// Events that travel together. None ever waits for a pack to fill.
pub(super) struct Pack {
    pub events: Vec<Event>,
    pub label: Label,
}

#[derive(Clone, Copy)]
pub(super) struct Label {
    /// How many snapshots had been started when the pack was made.
    pub epoch: u64,
    /// Whether any of the events is for the latest of them.
    pub for_snapshot: bool,
    /// No update later in the stream than this had any part in the events.
    pub position: u64,
}

impl Label {
    /// Packs are counted in two classes, so that those which a snapshot awaits are counted apart.
    pub fn class(self) -> usize {
        ((self.epoch - u64::from(self.for_snapshot)) % 2) as usize
    }
}

/// Which classes of packs to wait for.
pub(super) type Classes = [bool; 2];

pub(super) const ALL: Classes = [true, true];

#[derive(Default)]
pub(crate) struct InFlight {
    /// Both classes in one word, so that they can be read at one instant.
    counts: AtomicU64,
    has_failed: AtomicBool,
    lock: Mutex<()>,
    has_ended: Condvar,
}

impl InFlight {
    pub fn begin(&self, class: usize) {
        self.counts.fetch_add(1 << (32 * class), SeqCst);
    }

    /// A pack ends only after all that came of it have begun.
    pub fn end(&self, class: usize) {
        let before = self.counts.fetch_sub(1 << (32 * class), SeqCst);
        if (before >> (32 * class)) as u32 == 1 {
            drop(self.lock.lock());
            self.has_ended.notify_all();
        }
    }

    pub fn is_quiet(&self, classes: Classes) -> bool {
        let counts = self.counts.load(SeqCst);
        (0..2).all(|class| !classes[class] || (counts >> (32 * class)) as u32 == 0)
    }

    /// Waits until this rank has no pack of these classes.
    pub fn wait(&self, classes: Classes) {
        let mut guard = self.lock.lock();
        while !self.is_quiet(classes) && !self.has_failed() {
            self.has_ended.wait(&mut guard);
        }
        drop(guard);
        self.pass_on_failure();
    }

    /// Records that a thread has panicked, so that nobody waits for its packs.
    pub fn fail(&self) {
        self.has_failed.store(true, SeqCst);
        drop(self.lock.lock());
        self.has_ended.notify_all();
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed.load(SeqCst)
    }

    pub fn pass_on_failure(&self) {
        assert!(!self.has_failed(), "an algorithm or a callback panicked in event mode");
    }
}
