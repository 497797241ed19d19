//! Snapshots by versioning.
//!
//! At the snapshot's position the state is split in two. Events from before it apply to both versions,
//! and later ones to the present alone, so the past settles on the exact result while the stream runs on.

use super::flight::{Classes, Label, Pack};
use super::hub::{Graph, Hub};
use crate::node::{QueryPlan, Results};
use crate::query::{Event, State, Undo};
use crate::store::{Spelling, Table};
use crate::{Name, Value};
use crossbeam_channel::{Receiver, Sender, bounded};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Weak};

pub(super) struct Past {
    pub states: Vec<State>,
    order: Table,
    position: u64,
    /// Later events that were handled while earlier ones were still on their way.
    pub overlap: AtomicU64,
    /// None on a Worker, whose part goes to the Manager.
    recipient: Option<(Sender<Snapshot>, Spelling)>,
}

impl Past {
    /// Later vertices are not in the snapshot, but handlers may still look at their slots.
    pub fn make_room(&mut self, slots: usize) {
        self.states.iter_mut().flat_map(|state| &mut state.tables).for_each(|table| table.resize(slots));
    }
}

/// The exact results at one position in the stream.
pub struct Snapshot {
    queries: Vec<QueryPlan>,
    states: Vec<State>,
    order: Table,
    spelling: Spelling,
    position: u64,
    overlap: u64,
}

impl Snapshot {
    fn results(&self) -> Results<'_> {
        Results { queries: &self.queries, states: &self.states, order: &self.order, spelling: &self.spelling }
    }

    /// The number of updates that the results are for.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The result columns.
    pub fn columns(&self) -> Vec<String> {
        self.results().columns()
    }

    /// Every vertex with its values, in vertex order.
    pub fn rows(&self) -> impl Iterator<Item = (Name, Vec<Value>)> + '_ {
        self.results().rows()
    }

    /// Visits the [`rows`](Self::rows) without allocating for each, until `visit` fails.
    pub fn try_for_each_row<E>(&self, visit: impl FnMut(&Name, &[Value]) -> Result<(), E>) -> Result<(), E> {
        self.results().try_for_each_row(visit)
    }

    /// How many later events were handled while earlier ones were still on their way.
    #[doc(hidden)]
    pub fn overlap(&self) -> u64 {
        self.overlap
    }
}

/// A snapshot that is being collected. It can be sent to another thread and awaited there.
pub struct PendingSnapshot {
    hub: Weak<Hub>,
    epoch: u64,
    collected: Receiver<Snapshot>,
}

impl PendingSnapshot {
    /// Waits until every update up to the snapshot's position has had its full effect.
    ///
    /// # Panics
    /// If an algorithm or a callback has panicked.
    pub fn wait(self) -> Snapshot {
        if let Some(hub) = self.hub.upgrade().filter(|_| self.collected.is_empty()) {
            hub.finish_snapshot(self.epoch);
        }
        self.collected.recv().expect("an algorithm or a callback panicked in event mode")
    }
}

/// The class of the packs that snapshot `epoch` awaits.
fn awaited(epoch: u64) -> Classes {
    [1, 0].map(|parity| epoch % 2 == parity)
}

impl Hub {
    /// Starts a snapshot of all that has been submitted, once the one before is complete. The caller
    /// must hold back new updates, and nothing may be awaiting repair.
    pub fn start_snapshot(self: &Arc<Self>, position: u64) -> PendingSnapshot {
        let (epoch, spelling) = {
            let graph = self.graph.read();
            (graph.epoch, graph.node.spelling.frozen())
        };
        self.finish_snapshot(epoch);
        let (recipient, collected) = bounded(1);
        self.split(position, Some((recipient, spelling)));
        self.abroad.announce_split(position);
        PendingSnapshot { hub: Arc::downgrade(self), epoch: epoch + 1, collected }
    }

    pub(super) fn split(&self, position: u64, recipient: Option<(Sender<Snapshot>, Spelling)>) {
        let mut graph = self.graph.write();
        let (states, order) = (graph.node.states.clone(), graph.node.store.order.clone());
        graph.past = Some(Past { states, order, position, overlap: AtomicU64::new(0), recipient });
        // What has been deferred so far is missing from the snapshot too, which cannot wait for a repair.
        for (address, shard) in self.addresses.iter().zip(&self.shards) {
            let deferred = std::mem::take(&mut shard.lock().sink.deferred);
            let events: Vec<_> = deferred.into_iter().map(|(member, at)| Event::resume(member, at)).collect();
            if !events.is_empty() {
                let label = Label { epoch: graph.epoch, has_past: false, position };
                self.flight.launch(label.class());
                drop(address.urgent.send(Some(Pack { events, label })));
            }
        }
        graph.epoch += 1;
    }

    fn is_collecting(&self, epoch: u64) -> bool {
        let graph = self.graph.read();
        graph.epoch == epoch && graph.past.is_some()
    }

    fn finish_snapshot(&self, epoch: u64) {
        let _watching = self.watching.lock();
        if self.is_collecting(epoch) {
            self.wait(awaited(epoch));
            self.hand_over_past();
        }
    }

    /// Ends the snapshot if that takes no waiting, so that later changes need not be remembered for it.
    pub fn finish_snapshot_if_ready(&self) {
        let epoch = self.graph.read().epoch;
        if !self.abroad.is_cluster()
            && let Some(_watching) = self.watching.try_lock()
            && self.is_collecting(epoch)
            && self.flight.is_quiet(awaited(epoch))
        {
            self.hand_over_past();
        }
    }

    /// Gives the past, if there is one, to whoever asked for it. No event for it may be on its way.
    pub(super) fn hand_over_past(&self) {
        if self.graph.read().past.is_none() {
            return;
        }
        self.abroad.fetch_past();
        let (past, queries) = (self.take_past(), self.graph.read().node.queries.clone());
        if let Some(Past { states, order, position, overlap, recipient: Some((recipient, spelling)) }) = past
        {
            // Nobody need be waiting for it any more.
            drop(recipient.send(Snapshot {
                queries,
                states,
                order,
                spelling,
                position,
                overlap: overlap.into_inner(),
            }));
        }
    }

    pub(super) fn take_past(&self) -> Option<Past> {
        let mut graph = self.graph.write();
        self.shards.iter().for_each(|shard| shard.lock().undo = Undo::default());
        graph.past.take()
    }

    pub(super) fn count_overlap(&self, graph: &Graph, label: Label, events: usize) {
        if let Some(past) = &graph.past
            && !awaited(graph.epoch)[label.class()]
            && label.position > past.position
            && !self.flight.is_quiet(awaited(graph.epoch))
        {
            past.overlap.fetch_add(events as u64, Relaxed);
        }
    }
}
