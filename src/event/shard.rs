//! One thread's flows, and what a pack of events does to them.

use super::flight::Pack;
use super::hub::Graph;
use crate::node::Node;
use crate::query::{Event, Handler, Kind, Rows, Sink, State, Undo, Version, Visit};
use crate::store::{Block, Change, ENTRY_AHEAD, Effect, HEADER_AHEAD, Side, Slot, Tally};
use smallvec::SmallVec;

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

        for (index, event) in pack.events.iter().enumerate() {
            self.look_ahead(node, &pack.events[index..], &by_side);
            let version = if is_old { Version::Both } else { event.version() };
            match event.kind(incoming) {
                Kind::Edge(change) => {
                    let side = change.side as usize;
                    self.change(graph, version, change, &by_side[side], waits[side])
                }
                Kind::Init => {
                    self.sink.changed.push(event.at);
                    for (member, handler) in handlers() {
                        self.run(graph, version, member, |visit, sink| handler.init(visit, event.at, sink));
                    }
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
            // A vertex writes to itself in order to walk its edges.
            Some(Kind::Note(_, next)) if next.from == next.to => {
                block(Side::Out, next.to).prefetch_header(shape.offset(next.to))
            }
            Some(Kind::Note(member, next)) => {
                node.states[member].tables.iter().for_each(|table| table.prefetch(next.to))
            }
            _ => {}
        }
        match ahead(ENTRY_AHEAD) {
            Some(Kind::Edge(next)) => {
                block(next.side, next.at).prefetch_entry(shape.offset(next.at), next.other)
            }
            Some(Kind::Note(_, next)) if next.from == next.to => {
                block(Side::Out, next.to).prefetch_row(shape.offset(next.to))
            }
            _ => {}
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
        let rows = Rows { blocks: &self.blocks, undo: Some(&self.undo) };
        call(Visit { store: &graph.node.store, rows, state }, &mut self.sink);
        self.sink.events[sent..].iter_mut().for_each(|event| event.set_version(Version::Past));
        self.sink.changed.truncate(changed);
    }
}
