//! One thread's flows, and what a pack of events does to them.

use super::graph::Graph;
use super::in_flight::Pack;
use crate::solver::{Event, Handler, Kind, Outbox, Undo, Version, VertexData, Visit};
use crate::store::{Block, ENTRY_AHEAD, EdgeChange, Effect, HEADER_AHEAD, Slot, Tally};
use crate::worker::Worker;
use smallvec::SmallVec;

/// The work that a change to a row earns for each algorithm, and what a pack of notes costs for being sent.
const EARNED_PER_CHANGE: u64 = 12;
const PACK_COST: u64 = 200;

#[derive(Default)]
#[repr(align(128))]
pub(super) struct Shard {
    /// Indexed as in the store, from which this thread's are on loan. The others are empty.
    pub blocks: Vec<Block>,
    /// While a snapshot is being collected, the changes made since its position.
    pub undo: Undo,
    pub outbox: Outbox,
    pub tally: Tally,
    /// The latest stream position of any pack so far.
    pub position: u64,
    /// Vertices that the change feed is yet to look at.
    pub unpublished: Vec<Slot>,
    /// The changes of this pack, for the handlers that take them together.
    waiting: Vec<EdgeChange>,
    /// As [`Outbox::pending`], for the snapshot that is being collected.
    pending_in_snapshot: Vec<(usize, Slot)>,
    /// The most credit that may be saved up, beyond what new edges have earned.
    pub allowance: u64,
}

type Handlers<'a> = SmallVec<[(usize, &'a dyn Handler); 4]>;

impl Shard {
    /// Handles the events in order, and leaves what comes of them in the outbox.
    pub fn handle(&mut self, graph: &Graph, pack: &Pack) {
        let local = &graph.workers.local;
        let incoming = local.store.shape.incoming();
        let handlers = || {
            local
                .instances
                .iter()
                .enumerate()
                .filter_map(|(index, instance)| Some((index, instance.handler.as_deref()?)))
        };
        // While a snapshot is being collected, each change must meet its own version.
        let (later, now): (Handlers, Handlers) =
            handlers().partition(|(_, handler)| handler.can_wait() && graph.collecting.is_none());
        let by_side: [Handlers; 2] =
            [0, 1].map(|side| now.iter().copied().filter(|(_, handler)| handler.sides()[side]).collect());
        let waits = [0, 1].map(|side| later.iter().any(|(_, handler)| handler.sides()[side]));
        // A pack from before the snapshot's position applies to it and to the current data.
        let is_old = pack.label.epoch < graph.epoch;
        self.position = self.position.max(pack.label.position);

        let earned = EARNED_PER_CHANGE * local.instances.len() as u64;
        let (mut changes, is_limited) = (0, self.outbox.credit < u64::MAX);
        for (index, event) in pack.events.iter().enumerate() {
            self.look_ahead(local, &pack.events[index..], &by_side);
            let version = if is_old { Version::Both } else { event.version() };
            match event.kind(incoming) {
                Kind::Edge(change) => {
                    let side = change.side as usize;
                    changes += 1;
                    self.outbox.credit = self.outbox.credit.saturating_add(earned);
                    self.change(graph, version, change, &by_side[side], waits[side])
                }
                Kind::Init => {
                    self.outbox.changed.push(event.at);
                    for (instance, handler) in handlers() {
                        self.run(graph, version, instance, |visit, outbox| {
                            handler.init(visit, event.at, outbox)
                        });
                    }
                }
                Kind::Resume(instance) => {
                    self.run(graph, version, instance, |_, outbox| outbox.pending.push((instance, event.at)))
                }
                Kind::Note(instance, note) => {
                    if let Some(handler) = &local.instances[instance].handler {
                        self.run(graph, version, instance, |visit, outbox| handler.note(visit, note, outbox));
                    }
                }
            }
        }
        let mut waiting = std::mem::take(&mut self.waiting);
        for (instance, handler) in later {
            self.run(graph, Version::Current, instance, |visit, outbox| {
                handler.changes(visit, &waiting, outbox)
            });
        }
        waiting.clear();
        self.waiting = waiting;

        let pending = std::mem::take(&mut self.outbox.pending);
        self.outbox.pending = self.complete(graph, Version::Current, pending);
        let pending = std::mem::take(&mut self.pending_in_snapshot);
        self.pending_in_snapshot = self.complete(graph, Version::Snapshot, pending);
        if is_limited {
            // Each pack has a fixed cost, which dominates when threads exchange only a few notes at a time.
            self.outbox.spend(if changes == 0 && !self.outbox.events.is_empty() { PACK_COST } else { 0 });
            let saved = self.allowance + 2 * earned * self.tally.added.saturating_sub(self.tally.removed);
            self.outbox.credit = self.outbox.credit.min(self.outbox.work + saved + changes * earned);
        }
    }

    /// Has the handlers complete their pending vertices, and returns the emptied list.
    fn complete(
        &mut self,
        graph: &Graph,
        version: Version,
        mut pending: Vec<(usize, Slot)>,
    ) -> Vec<(usize, Slot)> {
        pending.sort_unstable();
        pending.dedup();
        for run in pending.chunk_by(|a, b| a.0 == b.0) {
            let (instance, vertices) = (run[0].0, run.iter().map(|entry| entry.1).collect::<Vec<_>>());
            if let Some(handler) = &graph.workers.local.instances[instance].handler {
                self.run(graph, version, instance, |visit, outbox| {
                    handler.complete(visit, &vertices, outbox)
                });
            }
        }
        pending.clear();
        pending
    }

    /// Starts loading what the events that are still some way off will touch.
    #[inline(always)]
    fn look_ahead(&self, local: &Worker, events: &[Event], by_side: &[Handlers; 2]) {
        let shape = local.store.shape;
        let ahead = |distance: usize| events.get(distance).map(|next| next.kind(shape.incoming()));
        let block = |side, at| &self.blocks[shape.block(side, at)];
        match ahead(HEADER_AHEAD) {
            Some(Kind::Edge(next)) => {
                block(next.side, next.at).prefetch_header(shape.offset(next.at));
                for &(instance, handler) in &by_side[next.side as usize] {
                    handler.prefetch(&local.data[instance], next.at, next.other);
                }
            }
            Some(Kind::Note(instance, next)) => {
                local.data[instance].tables.iter().for_each(|table| table.prefetch(next.to))
            }
            _ => {}
        }
        if let Some(Kind::Edge(next)) = ahead(ENTRY_AHEAD) {
            block(next.side, next.at).prefetch_entry(shape.offset(next.at), next.other);
        }
    }

    #[inline(always)]
    fn change(
        &mut self,
        graph: &Graph,
        version: Version,
        mut change: EdgeChange,
        handlers: &Handlers,
        waits: bool,
    ) {
        let shape = graph.workers.local.store.shape;
        let applied = self.blocks[shape.block(change.side, change.at)].apply(shape, &mut change);
        self.tally.count(change.effect, change.primary);
        if !(change.effect.gains() || change.effect.loses()) {
            return;
        }
        if graph.collecting.is_some() && version == Version::Current {
            self.undo.record(&change, applied.old_weight);
        }
        if change.primary && !(shape.undirected && change.at == change.other) {
            let mut reverse = Event::reverse(&change);
            reverse.set_version(version);
            self.outbox.events.push(reverse);
        }
        if waits {
            self.waiting.push(change);
        }
        for &(instance, handler) in handlers {
            self.run(graph, version, instance, |visit, outbox| {
                if change.effect == Effect::Reweighted {
                    handler.replaced(
                        visit,
                        &EdgeChange { weight: applied.old_weight, effect: Effect::Removed, ..change },
                        outbox,
                    );
                }
                handler.change(visit, &change, outbox);
            });
        }
    }

    /// Makes a call on each version of an instance's data that it applies to.
    #[inline(always)]
    fn run(&mut self, graph: &Graph, version: Version, instance: usize, call: impl Fn(Visit, &mut Outbox)) {
        let store = &graph.workers.local.store;
        self.outbox.instance = instance;
        if version != Version::Snapshot {
            let data = &graph.workers.local.data[instance];
            call(Visit { store, blocks: &self.blocks, undo: None, data }, &mut self.outbox);
        }
        if version != Version::Current
            && let Some(collecting) = &graph.collecting
        {
            self.run_in_snapshot(graph, &collecting.snapshot.data[instance], &call);
        }
    }

    #[cold]
    fn run_in_snapshot(&mut self, graph: &Graph, data: &VertexData, call: &dyn Fn(Visit, &mut Outbox)) {
        let (sent, changed) = (self.outbox.events.len(), self.outbox.changed.len());
        let (pending, store) = (self.outbox.pending.len(), &graph.workers.local.store);
        // No repair can see the graph as it was, so nothing of a snapshot is deferred.
        let (work, credit) = (self.outbox.work, std::mem::replace(&mut self.outbox.credit, u64::MAX));
        call(Visit { store, blocks: &self.blocks, undo: Some(&self.undo), data }, &mut self.outbox);
        (self.outbox.work, self.outbox.credit) = (work, credit);
        self.pending_in_snapshot.extend(self.outbox.pending.drain(pending..));
        self.outbox.events[sent..].iter_mut().for_each(|event| event.set_version(Version::Snapshot));
        self.outbox.changed.truncate(changed);
    }
}
