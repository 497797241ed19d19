//! Counting each flow's vertices and edges for the Manager, which holds none of the edges.
//!
//! The counts form a table with a row for each flow. Every Worker notes the differences that it makes
//! to any row, and the Manager adds them up, so a count costs what has changed since the last.

use crate::parallel::{MANAGER, Ranks, Traffic, Unpacker, pack, packed};
use crate::store::{Delta, Effect, Slot, Store};
use bytemuck::{Pod, Zeroable};

/// The columns. Between these two comes one for each Worker's rank, with the ends of edges that lead to
/// other flows on that rank.
pub(crate) const INSIDE: usize = MANAGER;
pub(crate) fn vertices_column(ranks: usize) -> usize {
    ranks
}

/// A difference to one cell of the table.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Difference {
    pub flow: u32,
    pub column: u32,
    pub amount: i64,
}

#[derive(Default)]
pub(crate) struct FlowCounts {
    /// Whether the differences are from an empty table, as after a new layout.
    pub is_fresh: bool,
    pub differences: Vec<Difference>,
    /// Over all ranks.
    pub traffic: Traffic,
}

/// A Worker's differences since the last count.
pub(super) struct Counter {
    width: usize,
    cells: Vec<i64>,
    /// The cells that may not be zero.
    touched: Vec<usize>,
}

impl Counter {
    fn from_scratch(store: &Store, ranks: usize) -> Self {
        let mut counter =
            Counter { width: vertices_column(ranks) + 1, cells: Vec::new(), touched: Vec::new() };
        counter.make_room(store);
        for flow in store.local_flows() {
            counter.add(flow, counter.width - 1, store.vertices_of(flow).count() as i64);
            for_each_neighbour(store, flow, |other| counter.add_end(store, flow, other, 1));
        }
        counter
    }

    fn make_room(&mut self, store: &Store) {
        self.cells.resize(store.flows() * self.width, 0);
    }

    #[inline]
    fn add(&mut self, flow: usize, column: usize, amount: i64) {
        let at = flow * self.width + column;
        if self.cells[at] == 0 {
            self.touched.push(at);
        }
        self.cells[at] += amount;
    }

    #[inline]
    fn add_end(&mut self, store: &Store, flow: usize, other: Slot, amount: i64) {
        self.add(flow, if store.shape.flow(other) == flow { INSIDE } else { store.owner(other) }, amount);
    }

    /// Counts a mutation that the store has applied.
    pub fn follow(&mut self, store: &Store, delta: &Delta) {
        self.make_room(store);
        for change in delta.changes() {
            let amount =
                i64::from(change.effect == Effect::Added) - i64::from(change.effect == Effect::Removed);
            self.add_end(store, store.shape.flow(change.at), change.other, amount);
        }
        for (vertices, amount) in [(&delta.born, 1), (&delta.died, -1)] {
            for &vertex in vertices.iter().filter(|&&vertex| store.is_local(vertex)) {
                self.add(store.shape.flow(vertex), self.width - 1, amount);
            }
        }
    }

    /// Counts a migration that is about to happen: edges to the flows that leave will lead elsewhere.
    pub fn foresee(&mut self, store: &Store, owners: &[u16]) {
        for flow in store.local_flows().filter(|&flow| owners[flow] != store.owners()[flow]) {
            for_each_neighbour(store, flow, |other| {
                if store.shape.flow(other) != flow {
                    self.add(store.shape.flow(other), store.owners()[flow].into(), -1);
                    self.add(store.shape.flow(other), owners[flow].into(), 1);
                }
            });
        }
    }

    /// Sends the Manager the differences. A Worker starts counting when it is first asked.
    pub fn answer(counter: &mut Option<Counter>, store: &Store, ranks: &Ranks) {
        let mut message = packed(&[u8::from(counter.is_none())]);
        let counter = counter.get_or_insert_with(|| Counter::from_scratch(store, ranks.count()));
        pack(&mut message, &counter.take());
        pack(&mut message, &[ranks.traffic()]);
        ranks.send(MANAGER, message);
    }

    fn take(&mut self) -> Vec<Difference> {
        let Counter { width, cells, touched } = self;
        let difference = |at: usize| Difference {
            flow: (at / *width) as u32,
            column: (at % *width) as u32,
            amount: std::mem::take(&mut cells[at]),
        };
        touched.drain(..).map(difference).filter(|difference| difference.amount != 0).collect()
    }
}

fn for_each_neighbour(store: &Store, flow: usize, mut visit: impl FnMut(Slot)) {
    for &side in store.shape.downstream(true) {
        store.shape.slots(flow).for_each(|vertex| store.row(side, vertex).neighbours().for_each(&mut visit));
    }
}

impl FlowCounts {
    /// On the Manager, takes each Worker's answer.
    pub fn receive(ranks: &Ranks) -> FlowCounts {
        let mut counts = FlowCounts { traffic: ranks.traffic(), ..FlowCounts::default() };
        for worker in ranks.managed() {
            let message = ranks.receive(worker);
            let mut message = Unpacker(&message);
            counts.is_fresh = message.one::<u8>() != 0;
            counts.differences.extend(message.iter::<Difference>());
            let traffic: Traffic = message.one();
            counts.traffic.bytes += traffic.bytes;
            counts.traffic.messages += traffic.messages;
            counts.traffic.rounds = counts.traffic.rounds.max(traffic.rounds);
        }
        counts
    }
}
