//! The Manager's copy of the results, through which it reads them as one process would.

use super::{Command, Node};
use crate::parallel::{MANAGER, Unpacker, pack};
use crate::query::{Member, Outcome, State};
use crate::store::{Slot, Table};
use std::sync::atomic::Ordering::Relaxed;

/// The most vertices in one message, which bounds the memory that copying takes.
pub(super) const VERTICES_PER_MESSAGE: usize = 1 << 14;

/// The tables that hold the members' results.
pub(crate) fn kept_tables<'a>(members: &'a [Member], states: &'a [State]) -> impl Iterator<Item = &'a Table> {
    members.iter().zip(states).flat_map(|(member, state)| &state.tables[..member.kept])
}

pub(crate) fn pack_rows<'a>(
    message: &mut Vec<u8>,
    tables: impl Iterator<Item = &'a Table>,
    vertices: &[Slot],
) {
    pack(message, vertices);
    for table in tables {
        pack(message, &vertices.iter().flat_map(|&vertex| table.read(vertex)).collect::<Vec<_>>());
    }
}

/// Writes what [`pack_rows`] packed into `tables`, and returns the vertices.
pub(crate) fn unpack_rows<'a>(message: &mut Unpacker, tables: impl Iterator<Item = &'a Table>) -> Vec<Slot> {
    let vertices: Vec<Slot> = message.array();
    for table in tables {
        let mut words = message.iter::<u64>();
        vertices.iter().for_each(|&vertex| table.write(vertex, &mut words));
    }
    vertices
}

impl Node {
    /// Ends a computation: in a cluster, the Manager learns what it cost and what changed.
    #[inline]
    pub(super) fn conclude(&mut self) {
        if self.ranks.is_cluster() {
            self.report_to_manager();
        }
    }

    fn report_to_manager(&mut self) {
        if !self.manages() {
            let Outcome { mut changed, all_changed, flows_run, .. } = std::mem::take(&mut self.outcome);
            let mut message = Vec::new();
            pack(&mut message, &[[flows_run, all_changed.into()]]);
            self.ranks.send(MANAGER, message);
            if self.tracking {
                changed.retain(|&vertex| self.store.is_local(vertex));
                changed.sort_unstable();
                changed.dedup();
                self.send_rows(
                    MANAGER,
                    &if all_changed { self.store.local_vertices().collect() } else { changed },
                );
            }
            return;
        }
        for worker in self.ranks.workers() {
            let message = self.ranks.receive(worker);
            let [flows_run, all_changed]: [u64; 2] = Unpacker(&message).one();
            self.outcome.flows_run += flows_run;
            self.outcome.all_changed |= all_changed != 0;
            if self.tracking {
                let changed = self.receive_rows(worker);
                self.outcome.changed.extend(changed);
            }
        }
        *self.mirrored.get_mut() &= self.tracking;
        *self.key_edges_mirrored.get_mut() = false;
    }

    /// As [`Node::mirror`], for whoever will follow key edges.
    pub fn mirror_key_edges(&self) {
        if self.manages() && !self.key_edges_mirrored.swap(true, Relaxed) {
            self.mirrored.store(false, Relaxed);
        }
        self.mirror();
    }

    /// Brings the Manager's copy of all results up to date.
    pub fn mirror(&self) {
        if self.manages() && !self.mirrored.load(Relaxed) {
            self.announce(Command::Mirror, |_, _| {});
            self.ranks.workers().for_each(|worker| drop(self.receive_rows(worker)));
            self.mirrored.store(true, Relaxed);
        } else if self.ranks.rank != MANAGER {
            self.send_rows(MANAGER, &self.store.local_vertices().collect::<Vec<_>>());
        }
    }

    /// Gives the Workers the results that the Manager holds.
    pub(super) fn scatter(&mut self) {
        if self.manages() {
            for worker in self.ranks.workers() {
                let owned = |&slot: &Slot| self.store.owner(slot) == worker && self.store.is_vertex(slot);
                self.send_rows(worker, &(0..self.store.slots() as Slot).filter(owned).collect::<Vec<_>>());
            }
        } else if self.ranks.is_cluster() {
            self.receive_rows(MANAGER);
        }
    }

    /// A message that is not full is the last. Each other one is answered, so that they do not pile up.
    fn send_rows(&self, to: usize, vertices: &[Slot]) {
        for start in (0..=vertices.len()).step_by(VERTICES_PER_MESSAGE) {
            let mut message = Vec::new();
            let part = &vertices[start..vertices.len().min(start + VERTICES_PER_MESSAGE)];
            pack_rows(&mut message, kept_tables(&self.members, &self.states), part);
            self.ranks.send(to, message);
            if part.len() == VERTICES_PER_MESSAGE {
                self.ranks.receive(to);
            }
        }
    }

    fn receive_rows(&self, from: usize) -> Vec<Slot> {
        let mut vertices = Vec::new();
        loop {
            let message = self.ranks.receive(from);
            let part = unpack_rows(&mut Unpacker(&message), kept_tables(&self.members, &self.states));
            vertices.extend_from_slice(&part);
            if part.len() < VERTICES_PER_MESSAGE {
                return vertices;
            }
            self.ranks.send(from, Vec::new());
        }
    }
}
