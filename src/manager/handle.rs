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

pub(crate) struct Snapshots {
    pub handle: ResultHandle,
    older: Option<Arc<Snapshot>>,
    /// The slots in which the latest differs from the Worker, and the older from the latest. None if
    /// that is not known.
    behind: [Option<Vec<Slot>>; 2],
}

impl Snapshots {
    pub fn new(worker: &Worker, position: u64, batch: u64) -> Self {
        let handle = ResultHandle(Arc::new(Mutex::new(Arc::new(Snapshot::of(worker, position, batch)))));
        Snapshots { handle, older: None, behind: [Some(Vec::new()), None] }
    }

    pub fn note(&mut self, changed: impl Iterator<Item = Slot>) {
        if let Some(behind) = &mut self.behind[0] {
            behind.extend(changed);
        }
    }

    /// Has the snapshots made anew, as their slots or queries are no longer the Worker's.
    pub fn invalidate(&mut self) {
        self.behind[0] = None;
    }

    pub fn has_readers(&self) -> bool {
        Arc::strong_count(&self.handle.0) > 1
    }

    /// Says whether any reader is left.
    pub fn publish(&mut self, worker: &Worker, position: u64, batch: u64) -> bool {
        if !self.has_readers() {
            return false;
        }
        let latest = match (self.older.take(), &self.behind) {
            (Some(mut older), [Some(new), Some(old)]) => {
                let mut changed = [&new[..], old].concat();
                changed.sort_unstable();
                changed.dedup();
                let snapshot = Arc::make_mut(&mut older);
                snapshot.refresh(worker, &changed);
                (snapshot.position, snapshot.batch) = (position, batch);
                older
            }
            _ => Arc::new(Snapshot::of(worker, position, batch)),
        };
        self.older = Some(std::mem::replace(&mut *self.handle.0.lock(), latest));
        self.behind = [Some(Vec::new()), self.behind[0].take()];
        true
    }
}
