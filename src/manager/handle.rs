//! Results for other threads, which neither wait for a batch nor hold one up.
//!
//! There are two snapshots: the one that readers get, and the one before. After a batch the older catches
//! up, at the cost of what changed, and they swap. If a reader still holds it, it is copied first.

use crate::store::Slot;
use crate::worker::{Snapshot, Worker};
use parking_lot::Mutex;
use std::sync::Arc;

/// Reads an engine's results from any thread. See [`Engine::result_handle`](crate::Engine::result_handle).
#[derive(Clone)]
pub struct ResultHandle(Arc<Mutex<Arc<Snapshot>>>);

impl ResultHandle {
    /// The results after the last whole batch. They stay as they are for as long as they are held.
    pub fn latest(&self) -> Arc<Snapshot> {
        self.0.lock().clone()
    }
}

/// The slots in which one copy of the results differs from a newer.
enum Behind {
    Slots(Vec<Slot>),
    /// So many that looking at each is cheaper than a list.
    All,
    /// Its slots or its queries are others.
    Unknown,
}

pub(crate) struct Snapshots {
    pub handle: ResultHandle,
    /// Whether their owner says when to publish, and not each batch.
    pub is_paced: bool,
    older: Option<Arc<Snapshot>>,
    /// The latest behind the Worker, and the older behind the latest.
    behind: [Behind; 2],
    slots: usize,
}

impl Snapshots {
    pub fn new(worker: &Worker, position: u64, batch: u64) -> Self {
        let handle = ResultHandle(Arc::new(Mutex::new(Arc::new(Snapshot::of(worker, position, batch)))));
        let behind = [Behind::Slots(Vec::new()), Behind::Unknown];
        Snapshots { handle, is_paced: false, older: None, behind, slots: worker.store.slots() }
    }

    pub fn note(&mut self, changed: impl ExactSizeIterator<Item = Slot>) {
        match &mut self.behind[0] {
            Behind::Slots(slots) if slots.len() + changed.len() <= self.slots / 8 => slots.extend(changed),
            behind @ Behind::Slots(_) => *behind = Behind::All,
            Behind::All | Behind::Unknown => {}
        }
    }

    /// Has the snapshots made anew, as their slots or queries are no longer the Worker's.
    pub fn invalidate(&mut self) {
        self.behind[0] = Behind::Unknown;
    }

    pub fn has_readers(&self) -> bool {
        Arc::strong_count(&self.handle.0) > 1
    }

    /// Whether publishing now would have to copy the older, as a reader still holds it.
    pub fn is_held(&self) -> bool {
        self.older.as_ref().is_some_and(|older| Arc::strong_count(older) > 1)
    }

    /// Says whether any reader is left.
    pub fn publish(&mut self, worker: &Worker, position: u64, batch: u64) -> bool {
        if !self.has_readers() {
            return false;
        }
        self.slots = worker.store.slots();
        let changed = match &self.behind {
            [Behind::Unknown, _] | [_, Behind::Unknown] => None,
            [Behind::Slots(new), Behind::Slots(old)] => {
                let mut changed = [&new[..], old].concat();
                changed.sort_unstable();
                changed.dedup();
                Some(changed)
            }
            _ => Some((0..self.slots as Slot).collect()),
        };
        let latest = match self.older.take().zip(changed) {
            Some((mut older, changed)) => {
                let snapshot = Arc::make_mut(&mut older);
                snapshot.refresh(worker, &changed);
                (snapshot.position, snapshot.batch) = (position, batch);
                older
            }
            None => Arc::new(Snapshot::of(worker, position, batch)),
        };
        self.older = Some(std::mem::replace(&mut *self.handle.0.lock(), latest));
        self.behind.swap(0, 1);
        self.behind[0] = Behind::Slots(Vec::new());
        true
    }
}
