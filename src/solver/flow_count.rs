//! Counting the flows that a batch visits.

use crate::store::{Shape, Slot};

#[derive(Default)]
pub(crate) struct FlowCount {
    /// For each flow, the last count in which it was seen.
    seen_in: Vec<u64>,
    counts_taken: u64,
    flows: u64,
}

impl FlowCount {
    #[inline]
    pub fn visit(&mut self, shape: Shape, slot: Slot) {
        let flow = shape.flow(slot);
        if flow >= self.seen_in.len() {
            self.seen_in.resize(flow + 1, u64::MAX);
        }
        self.flows += u64::from(self.seen_in[flow] != self.counts_taken);
        self.seen_in[flow] = self.counts_taken;
    }

    /// The distinct flows visited since the last call.
    pub fn take(&mut self) -> u64 {
        self.counts_taken += 1;
        std::mem::take(&mut self.flows)
    }
}
