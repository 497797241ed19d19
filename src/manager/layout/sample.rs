//! Some thousands of edges, by which layouts are judged.

use crate::store::{NIL, Shape, Side, Slot, Store};

const WANTED: u64 = 10_000;

pub(super) struct Sample {
    shape: Shape,
    edges: Vec<(Slot, Slot)>,
    /// One edge in this many is taken.
    stride: u64,
    offered: u64,
}

impl Sample {
    /// An empty sample, to be offered each edge.
    pub fn new(store: &Store) -> Self {
        Sample { shape: store.shape, edges: Vec::new(), stride: store.edges / WANTED + 1, offered: 0 }
    }

    pub fn offer(&mut self, from: Slot, to: Slot) {
        self.offered += 1;
        if self.offered.is_multiple_of(self.stride) {
            self.edges.push((from, to));
        }
    }

    /// The sample of a store that holds all its edges.
    pub fn of(store: &Store) -> Self {
        let (mut sample, mut skip) = (Sample::new(store), 0);
        // A fixed stride could hit only gaps, or the same edge of every row.
        let (stride, mut steps) = (sample.stride, (0..).map(crate::algorithm::scramble));
        for vertex in store.local_flows().flat_map(|flow| store.shape.slots(flow)) {
            let row = store.row(Side::Out, vertex);
            while skip < row.span() {
                sample.edges.extend(Some(row.target(skip)).filter(|&to| to != NIL).map(|to| (vertex, to)));
                skip += 1 + steps.next().map_or(0, |draw| draw % (2 * stride - 1)) as usize;
            }
            skip -= row.span();
        }
        sample
    }

    /// The share of edges whose ends are in the same flow.
    pub fn locality(&self, slot_of: impl Fn(Slot) -> Slot) -> f64 {
        let flow_of = |vertex| self.shape.flow(slot_of(vertex));
        let inside = self.edges.iter().filter(|&&(from, to)| flow_of(from) == flow_of(to)).count();
        (inside + 1) as f64 / (self.edges.len() + 1) as f64
    }
}
