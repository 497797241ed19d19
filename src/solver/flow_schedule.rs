//! The flows that a batch can reach, in the order in which they depend on each other.

use crate::parallel::{Unpacker, pack};
use crate::store::Store;

/// Stages of groups of flows. The flows of a group lie on a cycle, unless it has only one, and a group depends
/// only on those of earlier stages.
#[derive(Clone, Default)]
pub(crate) struct FlowSchedule {
    flows: Vec<u32>,
    /// For each group, its stage and where its flows end.
    groups: Vec<[u32; 2]>,
}

impl FlowSchedule {
    /// All flows as one group, which is right for any graph.
    pub fn together(store: &Store) -> FlowSchedule {
        FlowSchedule::of_one_group((1..store.flows() as u32).collect())
    }

    fn of_one_group(flows: Vec<u32>) -> FlowSchedule {
        FlowSchedule { groups: vec![[0, flows.len() as u32]], flows }
    }

    /// Adds a group, of the last one's stage or a later one.
    pub fn push(&mut self, stage: u32, flows: &[u32]) {
        self.flows.extend_from_slice(flows);
        self.groups.push([stage, self.flows.len() as u32]);
    }

    /// The same flows in the same order, as one group.
    pub fn merged(self) -> FlowSchedule {
        FlowSchedule::of_one_group(self.flows)
    }

    pub fn flows(&self) -> &[u32] {
        &self.flows
    }

    pub fn is_whole(&self, store: &Store) -> bool {
        self.flows.len() + 1 == store.flows()
    }

    pub fn stages(&self) -> impl Iterator<Item = Vec<&[u32]>> {
        let mut start = 0;
        self.groups.chunk_by(|a, b| a[0] == b[0]).map(move |groups| {
            let flows =
                |&[_, end]: &[u32; 2]| &self.flows[std::mem::replace(&mut start, end as usize)..end as usize];
            groups.iter().map(flows).collect()
        })
    }

    pub fn pack(&self, message: &mut Vec<u8>) {
        pack(message, &self.flows);
        pack(message, &self.groups);
    }

    pub fn unpack(message: &mut Unpacker) -> FlowSchedule {
        FlowSchedule { flows: message.array(), groups: message.array() }
    }
}
