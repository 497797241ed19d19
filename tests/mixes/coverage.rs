//! Counting what the mixes have reached, so that a change to the engine cannot make them idle unseen.

use graphfly::{Batch, Name, Op};
use std::collections::{BTreeMap, HashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reached {
    Layout,
    CompactionInBatchMode,
    CompactionInEventMode,
    Restart,
    Migration,
    EventMode,
    EventModeAcrossRanks,
    NonStopMode,
    Snapshot,
    ResumedFromCheckpoint,
    ResumedFromLog,
    ResumedAcrossRanks,
    Alert,
}

const ALL: [Reached; 13] = {
    use Reached::*;
    [
        Layout,
        CompactionInBatchMode,
        CompactionInEventMode,
        Restart,
        Migration,
        EventMode,
        EventModeAcrossRanks,
        NonStopMode,
        Snapshot,
        ResumedFromCheckpoint,
        ResumedFromLog,
        ResumedAcrossRanks,
        Alert,
    ]
};

#[derive(Debug, Default)]
pub struct Coverage(BTreeMap<Reached, usize>);

impl Coverage {
    pub fn count(&mut self, what: Reached, times: impl Into<usize>) {
        *self.0.entry(what).or_default() += times.into();
    }

    pub fn merge(&mut self, other: Coverage) {
        other.0.into_iter().for_each(|(what, times)| self.count(what, times));
    }

    pub fn missing(&self) -> Vec<Reached> {
        ALL.into_iter().filter(|what| self.0.get(what).is_none_or(|&times| times == 0)).collect()
    }
}

/// What became of the vertices that stayed through some batches. Only renumbering moves those.
#[derive(PartialEq)]
pub enum Renumbered {
    No,
    InOrder,
    Reordered,
}

/// Compares the flows before and after `batches`, in which no edge may have expired.
pub fn renumbered<'a>(
    before: &[Vec<Name>],
    after: &[Vec<Name>],
    batches: impl IntoIterator<Item = &'a Batch>,
) -> Renumbered {
    let mut stayed: HashSet<&Name> = before.iter().flatten().collect();
    let removals = batches.into_iter().flat_map(Batch::iter).filter(|update| update.op == Op::RemoveVertex);
    removals.for_each(|update| _ = stayed.remove(&update.from));
    let [before, after] = [before, after].map(|flows| {
        let flows =
            flows.iter().map(|flow| flow.iter().filter(|name| stayed.contains(name)).collect::<Vec<_>>());
        flows.filter(|flow| !flow.is_empty()).collect::<Vec<_>>()
    });
    if before == after {
        Renumbered::No
    } else if before.concat() == after.concat() {
        Renumbered::InOrder
    } else {
        Renumbered::Reordered
    }
}
