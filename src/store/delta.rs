//! What a batch asks of the store, and the record of what it did.

use super::{Side, Slot};
use bytemuck::{Pod, Zeroable};

/// An edge update whose names have been looked up.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Edit {
    /// `NIL` if there is nothing to do.
    pub from: Slot,
    pub to: Slot,
    /// NaN in a deletion that names none.
    pub weight: f64,
    /// 1 to delete, 0 to add.
    pub delete: u64,
}

/// What becomes of one end of an edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Effect {
    /// Asked to be removed, and absent.
    #[default]
    Ignored,
    /// Asked to be added, and already there with that weight.
    Repeated,
    Added,
    Reweighted,
    Removed,
}

impl Effect {
    /// Whether the edge as it was is gone.
    #[inline]
    pub fn loses(self) -> bool {
        matches!(self, Effect::Removed | Effect::Reweighted)
    }

    /// Whether there is an edge that was not there.
    #[inline]
    pub fn gains(self) -> bool {
        matches!(self, Effect::Added | Effect::Reweighted)
    }
}

/// One end of an edit, in the row of `at`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EdgeChange {
    pub at: Slot,
    pub other: Slot,
    /// The weight added or removed.
    pub weight: f64,
    pub side: Side,
    /// `Added` or `Removed` as a request, and then what came of it.
    pub effect: Effect,
    /// Set at one of an edge's two ends, so that it is counted once.
    pub primary: bool,
}

impl EdgeChange {
    pub const BLANK: EdgeChange =
        EdgeChange { at: 0, other: 0, weight: 0.0, side: Side::Out, effect: Effect::Ignored, primary: false };
}

/// Counts of edges by the effect that their updates had.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tally {
    pub added: u64,
    pub repeated: u64,
    pub reweighted: u64,
    pub removed: u64,
    pub ignored: u64,
}

impl Tally {
    #[inline]
    pub fn count(&mut self, effect: Effect, primary: bool) {
        *match effect {
            Effect::Added => &mut self.added,
            Effect::Removed => &mut self.removed,
            Effect::Repeated => &mut self.repeated,
            Effect::Reweighted => &mut self.reweighted,
            Effect::Ignored => &mut self.ignored,
        } += u64::from(primary);
    }

    /// The edges added, deleted or reweighted.
    pub fn changed(&self) -> u64 {
        self.added + self.reweighted + self.removed
    }
}

impl std::ops::Add for Tally {
    type Output = Tally;

    #[inline]
    fn add(self, other: Tally) -> Tally {
        Tally {
            added: self.added + other.added,
            repeated: self.repeated + other.repeated,
            reweighted: self.reweighted + other.reweighted,
            removed: self.removed + other.removed,
            ignored: self.ignored + other.ignored,
        }
    }
}

impl std::ops::Sub for Tally {
    type Output = Tally;

    fn sub(self, other: Tally) -> Tally {
        let [mine, theirs]: [[u64; 5]; 2] = bytemuck::cast([self, other]);
        bytemuck::cast::<[u64; 5], _>(std::array::from_fn(|fate| mine[fate] - theirs[fate]))
    }
}

/// The changes that come of one stretch of a batch.
#[derive(Default)]
pub(super) struct Chunk {
    /// Only the first `len` are this batch's, which saves clearing them.
    pub changes: Vec<EdgeChange>,
    pub len: usize,
    /// Where each bin's changes end. Empty if they are not in bins.
    pub ends: Vec<usize>,
    pub bins_per_thread: usize,
}

/// Everything that one batch did to this rank's flows. Changes to one row are in stream order.
#[derive(Default)]
pub(crate) struct Delta {
    pub born: Vec<Slot>,
    /// How many more were born on other ranks.
    pub unlisted_births: u64,
    pub died: Vec<Slot>,
    /// The place in vertex order that each of those had.
    pub died_orders: Vec<u64>,
    /// For each reweighted entry, a removal of its old weight.
    pub replaced: Vec<EdgeChange>,
    /// Over all ranks.
    pub tally: Tally,
    pub(super) chunks: Vec<Chunk>,
    pub(super) used: usize,
}

impl Delta {
    /// An empty delta whose chunks hold as many changes as `room` says.
    pub fn with_room(room: &[usize]) -> Delta {
        let chunk = |&len: &usize| Chunk { changes: vec![EdgeChange::BLANK; len], ..Chunk::default() };
        Delta { chunks: room.iter().map(chunk).collect(), ..Delta::default() }
    }

    pub fn room(&self) -> Vec<usize> {
        self.chunks.iter().map(|chunk| chunk.changes.len()).collect()
    }

    /// The changed edges and the new vertices, over all ranks.
    #[inline]
    pub fn size(&self) -> u64 {
        self.tally.changed() + self.births()
    }

    /// Over all ranks.
    #[inline]
    pub fn births(&self) -> u64 {
        self.born.len() as u64 + self.unlisted_births
    }

    pub fn clear(&mut self) {
        self.born.clear();
        self.unlisted_births = 0;
        self.died.clear();
        self.died_orders.clear();
        self.replaced.clear();
        self.tally = Tally::default();
        self.used = 0;
    }

    /// Takes `count` chunks for the changes that come next.
    pub(super) fn open(&mut self, count: usize) -> &mut [Chunk] {
        self.used += count;
        if self.chunks.len() < self.used {
            self.chunks.resize_with(self.used, Chunk::default);
        }
        &mut self.chunks[self.used - count..self.used]
    }

    pub fn changes(&self) -> impl Iterator<Item = &EdgeChange> {
        self.chunks[..self.used].iter().flat_map(|chunk| &chunk.changes[..chunk.len])
    }

    /// Visits runs of changes that include all those in the `wanted` threads and `sides`. Runs of a
    /// small batch hold others too.
    #[inline]
    pub fn for_each_run(
        &self,
        sides: &[Side],
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(&[EdgeChange]),
    ) {
        for chunk in &self.chunks[..self.used] {
            if chunk.ends.is_empty() {
                visit(&chunk.changes[..chunk.len]);
            }
            let mut start = 0;
            for (bin, &end) in chunk.ends.iter().enumerate() {
                if start < end
                    && sides.iter().any(|&side| side as usize == bin % 2)
                    && wanted(bin / chunk.bins_per_thread)
                {
                    visit(&chunk.changes[start..end]);
                }
                start = end;
            }
        }
    }
}
