//! An algorithm's event mode: reactions to what happens at one vertex.

use super::{Event, Note, Queue, VertexData};
use crate::store::{Block, EdgeChange, Effect, NIL, Side, Slot, Store, Table};
use hashbrown::HashMap;

/// Called by the owner of a vertex, which may change that vertex's data alone.
pub(crate) trait Handler: Send + Sync {
    /// A new vertex, before anything else happens to it.
    fn init(&self, visit: Visit, at: Slot, outbox: &mut Outbox);

    /// Whether it is told of changes to out-rows, and to in-rows.
    fn sides(&self) -> [bool; 2] {
        [true, true]
    }

    /// A change that has just been made to a row.
    fn change(&self, visit: Visit, change: &EdgeChange, outbox: &mut Outbox);

    /// Whether a pack's changes may wait for [`Handler::changes`], as none of them reads a row.
    fn can_wait(&self) -> bool {
        false
    }

    /// As [`Handler::change`] for each, in order. Some may be on sides that it has not asked for.
    fn changes(&self, _: Visit, _: &[EdgeChange], _: &mut Outbox) {}

    /// The removal of an entry's old weight, just before the change that gave it a new one.
    fn replaced(&self, _: Visit, _: &EdgeChange, _: &mut Outbox) {}

    /// What another vertex has sent.
    fn note(&self, _: Visit, _: Note, _: &mut Outbox) {}

    /// Does what is left to do at the vertices that a pack has listed as pending, or that the budget deferred.
    fn complete(&self, _: Visit, _vertices: &[Slot], _: &mut Outbox) {}

    /// Starts loading what an event between these vertices will read.
    fn prefetch(&self, data: &VertexData, at: Slot, _other: Slot) {
        data.tables[0].prefetch(at);
    }
}

/// Where a handler puts what comes of an event.
#[derive(Default)]
pub(crate) struct Outbox {
    /// The instance being run.
    pub instance: usize,
    pub events: Vec<Event>,
    pub changed: Vec<Slot>,
    /// Vertices whose key edge was cut, by instance.
    pub orphans: Vec<(usize, Slot)>,
    /// Vertices for [`Handler::complete`], after this pack.
    pub pending: Vec<(usize, Slot)>,
    /// Vertices that are left to the next repair, as the credit ran out.
    pub deferred: Vec<(usize, Slot)>,
    /// The work done, and how far that may go.
    pub work: u64,
    pub credit: u64,
    /// Empty between calls.
    pub queue: Queue,
}

impl Outbox {
    #[inline]
    pub fn send(&mut self, note: Note) {
        self.events.push(Event::note(self.instance, note));
    }

    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.work += work;
    }

    #[inline]
    pub fn has_credit(&self) -> bool {
        self.work < self.credit
    }

    pub fn defer(&mut self, vertex: Slot) {
        self.deferred.push((self.instance, vertex));
    }

    pub fn needs_repair(&self) -> bool {
        !self.orphans.is_empty() || !self.deferred.is_empty()
    }
}

/// The changes that rows have had since a snapshot's position, oldest first.
#[derive(Default)]
pub(crate) struct Undo(HashMap<(Slot, usize), Vec<EdgeChange>>);

impl Undo {
    pub fn record(&mut self, change: &EdgeChange, old_weight: f64) {
        let row = self.0.entry((change.at, change.side as usize)).or_default();
        if change.effect.loses() {
            row.push(EdgeChange { weight: old_weight, effect: Effect::Removed, ..*change });
        }
        if change.effect.gains() {
            row.push(EdgeChange { effect: Effect::Added, ..*change });
        }
    }
}

/// What a handler may read.
#[derive(Clone, Copy)]
pub(crate) struct Visit<'a> {
    /// For its shape, owners and vertex order. Its own blocks may have been lent to the threads.
    pub store: &'a Store,
    /// The rows of the vertices that this thread owns.
    pub blocks: &'a [Block],
    /// If given, they are read as they were at a snapshot's position.
    pub undo: Option<&'a Undo>,
    pub data: &'a VertexData,
}

impl Visit<'_> {
    /// The length of a row as it is now.
    #[inline]
    pub fn degree(self, side: Side, at: Slot) -> usize {
        self.blocks[self.store.shape.block(side, at)].degree(self.store.shape.offset(at))
    }

    #[inline(always)]
    pub fn prefetch_header(self, at: Slot) {
        self.blocks[self.store.shape.block(Side::Out, at)].prefetch_header(self.store.shape.offset(at));
    }

    #[inline(always)]
    pub fn prefetch_row(self, at: Slot) {
        self.blocks[self.store.shape.block(Side::Out, at)].prefetch_row(self.store.shape.offset(at));
    }

    /// Visits a vertex's neighbours until `visit` returns false. Returns how many entries it read.
    #[inline]
    pub fn neighbours_while(self, at: Slot, mut visit: impl FnMut(Slot) -> bool) -> u64 {
        let (shape, mut read) = (self.store.shape, 0);
        if self.undo.is_some() {
            self.for_each_edge(shape.downstream(true), at, |other, _| _ = visit(other));
            return read;
        }
        let rows = shape.downstream(true).iter().map(|&side| &self.blocks[shape.block(side, at)]);
        let mut entries = rows.flat_map(|block| block.row(shape.offset(at)).padded()).inspect(|_| read += 1);
        entries.all(|other| other == NIL || visit(other));
        read
    }

    /// Starts loading the first neighbours' words in `table`.
    #[inline(always)]
    pub fn prefetch_neighbours(self, sides: &[Side], at: Slot, table: &Table) {
        let shape = self.store.shape;
        for &side in sides {
            let row = self.blocks[shape.block(side, at)].row(shape.offset(at));
            row.padded().take(256).for_each(|neighbour| table.prefetch(neighbour));
        }
    }

    #[inline(always)]
    pub fn for_each_edge(self, sides: &[Side], at: Slot, mut visit: impl FnMut(Slot, f64)) {
        self.for_each_padded(sides, at, |other, weight| {
            if other != NIL {
                visit(other, weight);
            }
        });
    }

    /// Visits the edges, and perhaps gaps.
    #[inline(always)]
    pub fn for_each_padded(self, sides: &[Side], at: Slot, mut visit: impl FnMut(Slot, f64)) {
        let shape = self.store.shape;
        for &side in sides {
            let row = self.blocks[shape.block(side, at)].row(shape.offset(at));
            match self.undo.and_then(|undo| undo.0.get(&(at, side as usize))) {
                None => row.for_each_padded(&mut visit),
                Some(since) => edges_before(row, since, &mut visit),
            }
        }
    }
}

fn edges_before(row: crate::store::Edges, since: &[EdgeChange], visit: &mut dyn FnMut(Slot, f64)) {
    let mut surplus = HashMap::<(Slot, u64), i64>::new();
    for change in since {
        *surplus.entry((change.other, change.weight.to_bits())).or_default() +=
            if change.effect == Effect::Added { 1 } else { -1 };
    }
    row.for_each(|other, weight| match surplus.get_mut(&(other, weight.to_bits())) {
        Some(added) if *added > 0 => *added -= 1,
        _ => visit(other, weight),
    });
    for ((other, weight), count) in surplus {
        (count..0).for_each(|_| visit(other, f64::from_bits(weight)));
    }
}
