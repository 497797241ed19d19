//! A copy of the store under new slots, made a few blocks at a time while the store goes on changing.

use super::mutate::apply_run;
use super::{Block, Delta, EdgeChange, Effect, NIL, Renumbering, Shape, Side, Slot, Store};
use rayon::prelude::*;

pub(crate) struct Draft {
    shape: Shape,
    /// Vertices that were born after it was planned come last, in flows that are not yet copied.
    renumbering: Renumbering,
    /// The first of the new blocks, up to date with the store.
    blocks: Vec<Block>,
    changes: Vec<EdgeChange>,
}

impl Draft {
    /// Nothing is copied yet. The store's vertices may have changed since `renumbering` was planned.
    pub fn new(store: &Store, mut renumbering: Renumbering) -> Self {
        renumbering.cover(store.slots());
        for slot in 0..store.slots() as Slot {
            match (store.is_vertex(slot), renumbering.new_slot(slot) != NIL) {
                (true, false) => renumbering.append(slot),
                (false, true) => renumbering.forget(slot),
                _ => {}
            }
        }
        Draft { shape: store.shape, renumbering, blocks: Vec::new(), changes: Vec::new() }
    }

    /// Does to the copied blocks what a batch did to the store.
    pub fn follow(&mut self, delta: &Delta) {
        let Draft { shape, renumbering, blocks, changes } = self;
        delta.born.iter().for_each(|&slot| renumbering.append(slot));
        changes.clear();
        for change in delta.changes().filter(|change| change.effect.gains() || change.effect.loses()) {
            let (at, other) = (renumbering.new_slot(change.at), renumbering.new_slot(change.other));
            if shape.block(change.side, at) < blocks.len() {
                let effect = if change.effect.gains() { Effect::Added } else { Effect::Removed };
                changes.push(EdgeChange { at, other, effect, ..*change });
            }
        }
        apply_run(*shape, blocks, |change| shape.block(change.side, change.at), changes, &mut Vec::new());
        delta.died.iter().for_each(|&slot| renumbering.forget(slot));
    }

    /// Copies blocks, on the current rayon pool, until their entries and rows come to `budget`.
    /// Returns what they came to.
    pub fn copy(&mut self, store: &Store, budget: usize) -> usize {
        let (size, first) = (self.shape.flow_size(), self.blocks.len());
        let (mut end, mut cost) = (first, 0);
        // New vertices go into the last flow, so it is copied only when the draft can be completed.
        let last = (self.renumbering.slots() - 1) / size * 2;
        while cost < budget && end < last {
            let (side, sources) = self.sources(end);
            cost += size + sources.iter().map(|&old| store.degree(side, old)).sum::<usize>();
            end += 1;
        }
        if end == last {
            self.renumbering.pad(size);
            end += 2;
        }
        let gather = |block| {
            let (side, sources) = self.sources(block);
            store.gather_block(side, sources, &self.renumbering)
        };
        let copied: Vec<Block> = (first..end).into_par_iter().with_max_len(1).map(gather).collect();
        self.blocks.extend(copied);
        cost
    }

    /// The rows that go into a new block.
    fn sources(&self, block: usize) -> (Side, &[Slot]) {
        let size = self.shape.flow_size();
        ([Side::Out, Side::In][block % 2], &self.renumbering.old_slots()[block / 2 * size..][..size])
    }

    pub fn is_complete(&self) -> bool {
        self.blocks.len() / 2 * self.shape.flow_size() == self.renumbering.slots()
    }
}

impl Store {
    /// Takes the blocks of a complete draft, and returns the slots that everything else must follow.
    pub fn adopt(&mut self, draft: Draft) -> Renumbering {
        let Draft { mut renumbering, blocks, .. } = draft;
        renumbering.cover(self.slots());
        self.replace_blocks(blocks, &renumbering);
        renumbering
    }
}
