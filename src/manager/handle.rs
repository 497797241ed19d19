//! Results for other threads, which neither wait for a batch nor hold one up.
//!
//! There are two snapshots: the one that readers get, and the one before. After a batch the older catches
//! up, at the cost of what changed, and they swap. If a reader still holds it, it is copied first.

use super::mirror::Mirror;
use crate::cluster::Workers;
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
    /// Across ranks, what both catch up with.
    mirror: Option<Mirror>,
}

fn copy(worker: &Worker, mirror: Option<&Mirror>, position: u64, batch: u64) -> Arc<Snapshot> {
    let mut snapshot = mirror.map_or_else(|| Snapshot::of(worker, 0, 0), |mirror| mirror.snapshot.clone());
    (snapshot.position, snapshot.batch) = (position, batch);
    Arc::new(snapshot)
}

impl Snapshots {
    pub fn new(workers: &Workers, position: u64, batch: u64) -> Self {
        let (worker, mirror) = (&workers.local, (!workers.are_local()).then(|| Mirror::of(workers)));
        let handle = ResultHandle(Arc::new(Mutex::new(copy(worker, mirror.as_ref(), position, batch))));
        let behind = [Behind::Slots(Vec::new()), Behind::Unknown];
        Snapshots { handle, is_paced: false, older: None, behind, slots: worker.store.slots(), mirror }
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
        (self.behind[0], self.mirror) = (Behind::Unknown, None);
    }

    /// Across ranks, takes note of removed vertices.
    pub fn note_deaths(&mut self, deaths: &[Slot]) {
        self.mirror.iter_mut().for_each(|mirror| mirror.deaths.extend_from_slice(deaths));
    }

    /// Across ranks, fetches the vertices that the Workers have just taken as changed.
    pub fn fetch(&mut self, workers: &Workers) {
        match self.mirror.as_mut().map(|mirror| mirror.follow(workers)) {
            Some(changed) => self.note(changed.into_iter()),
            None => self.mirror = Some(Mirror::of(workers)),
        }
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
                let now = self.mirror.as_ref().map_or(worker.results(), |mirror| mirror.snapshot.results());
                snapshot.refresh(now, &changed);
                (snapshot.position, snapshot.batch) = (position, batch);
                older
            }
            None => copy(worker, self.mirror.as_ref(), position, batch),
        };
        self.older = Some(std::mem::replace(&mut *self.handle.0.lock(), latest));
        self.behind.swap(0, 1);
        self.behind[0] = Behind::Slots(Vec::new());
        true
    }
}
