//! Snapshots by versioning.
//!
//! At the snapshot's position the vertices' data is copied. Events from before it apply to both versions,
//! and later ones to the current alone, so the copy settles on the exact result while the stream runs on.

use super::graph::{Collecting, Graph};
use super::in_flight::{Classes, Label};
use super::remote::Message;
use super::shared::EventRuntime;
use crate::parallel::pack;
use crate::solver::Event;
use crate::worker::Snapshot;
use crossbeam_channel::{Receiver, Sender, bounded};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

/// A snapshot that is being collected. It can be sent to another thread and awaited there.
pub struct PendingSnapshot {
    runtime: Weak<EventRuntime>,
    epoch: u64,
    collected: Receiver<Snapshot>,
}

impl PendingSnapshot {
    /// Waits until every update up to the snapshot's position has had its full effect.
    ///
    /// # Panics
    /// If an algorithm or a callback has panicked.
    pub fn wait(self) -> Snapshot {
        if let Some(runtime) = self.runtime.upgrade().filter(|_| self.collected.is_empty()) {
            runtime.finish_snapshot(self.epoch);
        }
        self.collected.recv().expect("an algorithm or a callback panicked in event mode")
    }
}

/// The class of the packs that snapshot `epoch` awaits.
fn awaited(epoch: u64) -> Classes {
    [1, 0].map(|parity| epoch % 2 == parity)
}

impl EventRuntime {
    /// Starts a snapshot of all that has been submitted, once the one before is complete. The caller
    /// must hold back new updates, and no key edge may be awaiting repair.
    pub fn start_snapshot(self: &Arc<Self>, position: u64, batch: u64) -> PendingSnapshot {
        let (epoch, (recipient, collected)) = (self.graph.read().epoch, bounded(1));
        self.finish_snapshot(epoch);
        self.split(position, batch, Some(recipient));
        self.remote.announce(Message::Split, |message| pack(message, &[position]));
        PendingSnapshot { runtime: Arc::downgrade(self), epoch: epoch + 1, collected }
    }

    pub(super) fn split(&self, position: u64, batch: u64, recipient: Option<Sender<Snapshot>>) {
        let mut graph = self.graph.write();
        let snapshot = Snapshot::of(&graph.workers.local, position, batch);
        graph.collecting = Some(Collecting { snapshot, overlap: 0.into(), recipient });
        // What has been deferred so far is missing from the snapshot too, which cannot wait for a repair.
        let deferred = self.shards.iter().map(|shard| std::mem::take(&mut shard.lock().outbox.deferred));
        let events = deferred
            .map(|deferred| deferred.into_iter().map(|(instance, at)| Event::resume(instance, at)).collect());
        self.deliver_urgently(events, graph.label(position));
        graph.epoch += 1;
    }

    fn is_collecting(&self, epoch: u64) -> bool {
        let graph = self.graph.read();
        graph.epoch == epoch && graph.collecting.is_some()
    }

    fn finish_snapshot(&self, epoch: u64) {
        let _watching = self.watching.lock();
        if self.is_collecting(epoch) {
            self.remote.wait(&self.in_flight, awaited(epoch));
            self.hand_over_snapshot();
        }
    }

    /// Ends the snapshot if that takes no waiting, so that later changes need not be remembered for it.
    pub fn finish_snapshot_if_ready(&self) {
        let graph = self.graph.read();
        let (epoch, may_be_ready) = (graph.epoch, graph.collecting.is_some() && graph.workers.are_local());
        drop(graph);
        if may_be_ready
            && let Some(_watching) = self.watching.try_lock()
            && self.is_collecting(epoch)
            && self.in_flight.is_quiet(awaited(epoch))
        {
            self.hand_over_snapshot();
        }
    }

    pub(super) fn count_overlap(&self, graph: &Graph, label: Label, events: usize) {
        if let Some(collecting) = &graph.collecting
            && !awaited(graph.epoch)[label.class()]
            && label.position > collecting.snapshot.position
            && !self.in_flight.is_quiet(awaited(graph.epoch))
        {
            collecting.overlap.fetch_add(events as u64, Relaxed);
        }
    }
}
