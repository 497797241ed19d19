//! Across ranks, the Manager's calls on the directory while events are on their way.
//!
//! For a visit each rank holds its threads up and follows commands as in batch mode. Nothing waits for
//! quiescence, and the blocks stay lent, so only names and values may be read.

use super::graph::Graph;
use super::remote::Message;
use super::shared::EventRuntime;
use crate::Result;
use crate::cluster::{self, Command, Ending, Workers, announce};
use std::sync::atomic::Ordering::SeqCst;

impl EventRuntime {
    pub fn is_cluster(&self) -> bool {
        self.remote.ranks.is_cluster()
    }

    /// The caller must keep others from visiting or pausing meanwhile.
    pub fn visit<T>(&self, work: impl FnOnce(&mut Workers) -> T) -> T {
        self.in_flight.pass_on_failure();
        let workers = &mut self.graph.write().workers;
        self.remote.tell_workers(Message::Visit, |_| {});
        let result = work(workers);
        announce(&workers.local, Command::RunEvents, |_| {});
        result
    }

    /// Reads names and values as they are at this moment, wherever they are.
    pub fn read<T>(&self, work: impl FnOnce(&Workers) -> T) -> T {
        if self.is_cluster() { self.visit(|workers| work(workers)) } else { work(&self.graph.read().workers) }
    }

    /// A Worker's side of a visit. It opens no pack before it has announced the new vertices to its threads.
    pub(super) fn receive_visit(&self) -> Result<()> {
        let mut graph = self.graph.write();
        self.pass_on_changes(&mut graph);
        let ending = cluster::serve(&mut graph.workers)?;
        self.make_room(&mut graph);
        drop(graph);
        if let Ending::Events(Some((mutation, position))) = ending {
            self.submit(&mutation, position);
        }
        Ok(())
    }

    /// Gives a Worker's directory the vertices that its threads have changed.
    pub(super) fn pass_on_changes(&self, graph: &mut Graph) {
        let mut changed = Vec::new();
        self.take_unpublished(&mut changed);
        graph.workers.note_changed(&changed);
        self.has_changes.store(false, SeqCst);
    }
}
