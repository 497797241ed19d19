//! Across ranks, a copy of the results that follows the Workers, for readers on the Manager's other threads.

use crate::cluster::Workers;
use crate::store::Slot;
use crate::worker::Snapshot;
use std::sync::Arc;

pub(super) struct Mirror {
    pub snapshot: Snapshot,
    /// The vertices that have been removed since it last followed.
    pub deaths: Vec<Slot>,
}

impl Mirror {
    pub fn of(workers: &Workers) -> Self {
        let mut snapshot = Snapshot::of(&workers.local, 0, 0);
        workers.copy_results(&mut snapshot, false);
        Mirror { snapshot, deaths: Vec::new() }
    }

    /// Takes in the vertices that the Workers have just taken as changed, and returns the slots that differ.
    pub fn follow(&mut self, workers: &Workers) -> Vec<Slot> {
        let (snapshot, mut changed) = (&mut self.snapshot, std::mem::take(&mut self.deaths));
        snapshot.resize(workers.local.store.slots());
        for (own, data) in snapshot.data.iter_mut().zip(&workers.local.data) {
            (own.total, own.sources) = (data.total, data.sources.clone());
        }
        for &slot in &changed {
            let order = snapshot.order.get(slot);
            snapshot.name_table.remove(order);
            snapshot.order.reset(slot);
            // A component's key is its least vertex.
            let named = snapshot.data.iter_mut().filter(|data| data.sizes.contains_key(&order));
            named.for_each(|data| _ = Arc::make_mut(&mut data.sizes).remove(&order));
        }
        changed.append(&mut workers.copy_results(snapshot, true));
        changed
    }
}
