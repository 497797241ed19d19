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
    /// The last, by which they are counted.
    Alert,
}

#[derive(Debug, Default)]
pub struct Coverage(BTreeMap<Reached, usize>);

impl Coverage {
    pub fn count(&mut self, what: Reached, times: impl Into<usize>) {
        *self.0.entry(what).or_default() += times.into();
    }

    pub fn merge(&mut self, other: Coverage) {
        other.0.into_iter().for_each(|(what, times)| self.count(what, times));
    }

    pub fn is_complete(&self) -> bool {
        self.0.values().filter(|&&times| times > 0).count() == Reached::Alert as usize + 1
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
