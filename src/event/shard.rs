//! One thread's flows, and what a pack of events does to them.

use super::flight::Pack;
use super::hub::Graph;
use crate::node::Node;
use crate::query::{Event, Handler, Kind, Rows, Sink, State, Undo, Version, Visit};
use crate::store::{Block, Change, ENTRY_AHEAD, Effect, HEADER_AHEAD, Slot, Tally};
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
    pub sink: Sink,
    pub tally: Tally,
    /// The latest stream position of any pack so far.
    pub position: u64,
    /// Vertices that the change feed is yet to look at.
    pub unpublished: Vec<Slot>,
    /// The changes of this pack, for the handlers that take them together.
    waiting: Vec<Change>,
    /// As [`Sink::pending`], for the snapshot that is being collected.
    pending_in_past: Vec<(usize, Slot)>,
    /// The most credit that may be saved up, beyond what new edges have earned.
    pub allowance: u64,
}

type Handlers<'a> = SmallVec<[(usize, &'a dyn Handler); 4]>;

impl Shard {
    /// Handles the events in order, and leaves what comes of them in the sink.
    pub fn handle(&mut self, graph: &Graph, pack: &Pack) {
        let node = &graph.node;
        let incoming = node.store.shape.incoming();
        let handlers = || {
            node.members
                .iter()
                .enumerate()
                .filter_map(|(index, member)| Some((index, member.handler.as_deref()?)))
        };
        // While a snapshot is being collected, each change must meet its own version.
        let (later, now): (Handlers, Handlers) =
            handlers().partition(|(_, handler)| handler.can_wait() && graph.past.is_none());
        let by_side: [Handlers; 2] =
            [0, 1].map(|side| now.iter().copied().filter(|(_, handler)| handler.sides()[side]).collect());
        let waits = [0, 1].map(|side| later.iter().any(|(_, handler)| handler.sides()[side]));
        // A pack from before the snapshot's position belongs to its state and to the present one.
        let is_old = pack.label.epoch < graph.epoch;
        self.position = self.position.max(pack.label.position);

        let earned = EARNED_PER_CHANGE * node.members.len() as u64;
        let (mut changes, is_limited) = (0, self.sink.credit < u64::MAX);
        for (index, event) in pack.events.iter().enumerate() {
            self.look_ahead(node, &pack.events[index..], &by_side);
            let version = if is_old { Version::Both } else { event.version() };
            match event.kind(incoming) {
                Kind::Edge(change) => {
                    let side = change.side as usize;
                    changes += 1;
                    self.sink.credit = self.sink.credit.saturating_add(earned);
                    self.change(graph, version, change, &by_side[side], waits[side])
                }
                Kind::Init => {
                    self.sink.changed.push(event.at);
                    for (member, handler) in handlers() {
                        self.run(graph, version, member, |visit, sink| handler.init(visit, event.at, sink));
                    }
                }
                Kind::Resume(member) => {
                    self.run(graph, version, member, |_, sink| sink.pending.push((member, event.at)))
                }
                Kind::Note(member, note) => {
                    if let Some(handler) = &node.members[member].handler {
                        self.run(graph, version, member, |visit, sink| handler.note(visit, note, sink));
                    }
                }
            }
        }
        let mut waiting = std::mem::take(&mut self.waiting);
        for (member, handler) in later {
            self.run(graph, Version::Present, member, |visit, sink| handler.changes(visit, &waiting, sink));
        }
        waiting.clear();
        self.waiting = waiting;

        let pending = std::mem::take(&mut self.sink.pending);
        self.sink.pending = self.complete(graph, Version::Present, pending);
        let pending = std::mem::take(&mut self.pending_in_past);
        self.pending_in_past = self.complete(graph, Version::Past, pending);
        if is_limited {
            // Notes that go to and fro between threads, a few at a time, are dear for their packs.
            self.sink.spend(if changes == 0 && !self.sink.events.is_empty() { PACK_COST } else { 0 });
            let saved = self.allowance + 2 * earned * self.tally.added.saturating_sub(self.tally.removed);
            self.sink.credit = self.sink.credit.min(self.sink.work + saved + changes * earned);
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
            let (member, vertices) = (run[0].0, run.iter().map(|entry| entry.1).collect::<Vec<_>>());
            if let Some(handler) = &graph.node.members[member].handler {
                self.run(graph, version, member, |visit, sink| handler.complete(visit, &vertices, sink));
            }
        }
        pending.clear();
        pending
    }

    /// Starts loading what the events that are still some way off will touch.
    #[inline(always)]
    fn look_ahead(&self, node: &Node, events: &[Event], by_side: &[Handlers; 2]) {
        let shape = node.store.shape;
        let ahead = |distance: usize| events.get(distance).map(|next| next.kind(shape.incoming()));
        let block = |side, at| &self.blocks[shape.block(side, at)];
        match ahead(HEADER_AHEAD) {
            Some(Kind::Edge(next)) => {
                block(next.side, next.at).prefetch_header(shape.offset(next.at));
                for &(member, handler) in &by_side[next.side as usize] {
                    handler.prefetch(&node.states[member], next.at, next.other);
                }
            }
            Some(Kind::Note(member, next)) => {
                node.states[member].tables.iter().for_each(|table| table.prefetch(next.to))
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
        mut change: Change,
        handlers: &Handlers,
        waits: bool,
    ) {
        let shape = graph.node.store.shape;
        let applied = self.blocks[shape.block(change.side, change.at)].apply(shape, &mut change);
        self.tally.count(change.effect, change.primary);
        if !(change.effect.gains() || change.effect.loses()) {
            return;
        }
        if graph.past.is_some() && version == Version::Present {
            self.undo.record(&change, applied.old_weight);
        }
        if change.primary && !(shape.undirected && change.at == change.other) {
            let mut reverse = Event::reverse(&change);
            reverse.set_version(version);
            self.sink.events.push(reverse);
        }
        if waits {
            self.waiting.push(change);
        }
        for &(member, handler) in handlers {
            self.run(graph, version, member, |visit, sink| {
                if change.effect == Effect::Reweighted {
                    handler.replaced(
                        visit,
                        &Change { weight: applied.old_weight, effect: Effect::Removed, ..change },
                        sink,
                    );
                }
                handler.change(visit, &change, sink);
            });
        }
    }

    /// Makes a call on each version of a member's state that it applies to.
    #[inline(always)]
    fn run(&mut self, graph: &Graph, version: Version, member: usize, call: impl Fn(Visit, &mut Sink)) {
        let store = &graph.node.store;
        self.sink.member = member;
        if version != Version::Past {
            let rows = Rows { blocks: &self.blocks, undo: None };
            call(Visit { store, rows, state: &graph.node.states[member] }, &mut self.sink);
        }
        if version != Version::Present
            && let Some(past) = &graph.past
        {
            self.run_in_past(graph, &past.states[member], &call);
        }
    }

    #[cold]
    fn run_in_past(&mut self, graph: &Graph, state: &State, call: &dyn Fn(Visit, &mut Sink)) {
        let (sent, changed) = (self.sink.events.len(), self.sink.changed.len());
        let (pending, rows) =
            (self.sink.pending.len(), Rows { blocks: &self.blocks, undo: Some(&self.undo) });
        // No repair can see the graph as it was, so nothing of a snapshot is deferred.
        let (work, credit) = (self.sink.work, std::mem::replace(&mut self.sink.credit, u64::MAX));
        call(Visit { store: &graph.node.store, rows, state }, &mut self.sink);
        (self.sink.work, self.sink.credit) = (work, credit);
        self.pending_in_past.extend(self.sink.pending.drain(pending..));
        self.sink.events[sent..].iter_mut().for_each(|event| event.set_version(Version::Past));
        self.sink.changed.truncate(changed);
    }
}
