//! Laying the store out again under new slots.

use super::{Block, NIL, Side, Slot, Store};
use rayon::prelude::*;

/// A new slot for every vertex.
pub(crate) struct Renumbering {
    /// By old slot; `NIL` where there was no vertex.
    new_slots: Vec<Slot>,
    /// By new slot.
    old_slots: Vec<Slot>,
}

impl Renumbering {
    /// `old_slots` lists what each new slot receives, and covers whole flows.
    pub fn new(old_slots: Vec<Slot>, slots_before: usize) -> Self {
        let mut new_slots = vec![NIL; slots_before];
        for (new, &old) in old_slots.iter().enumerate().filter(|&(_, &old)| old != NIL) {
            new_slots[old as usize] = new as Slot;
        }
        Renumbering { new_slots, old_slots }
    }

    pub fn slots(&self) -> usize {
        self.old_slots.len()
    }

    pub fn old_slots(&self) -> &[Slot] {
        &self.old_slots
    }

    #[inline]
    pub fn new_slot(&self, old: Slot) -> Slot {
        self.new_slots[old as usize]
    }

    /// Each vertex's old and new slot.
    pub fn moves(&self) -> impl Iterator<Item = (Slot, Slot)> + '_ {
        self.old_slots
            .iter()
            .enumerate()
            .filter(|&(_, &old)| old != NIL)
            .map(|(new, &old)| (old, new as Slot))
    }
}

impl Store {
    /// Rebuilds every block under the new slots, on the current rayon pool. All flows must be local.
    ///
    /// One direction is freed before the other is built, which bounds the extra memory.
    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let flows = renumbering.slots() >> self.shape.shift;
        let mut blocks: Vec<Block> = std::iter::repeat_with(Block::default).take(flows * 2).collect();
        for &side in self.shape.downstream(true) {
            let sources = renumbering.old_slots.par_chunks(self.shape.flow_size());
            blocks.par_chunks_mut(2).zip(sources).with_max_len(1).for_each(|(pair, sources)| {
                pair[side as usize] = self.gather_block(side, sources, renumbering);
            });
            self.blocks.iter_mut().skip(side as usize).step_by(2).for_each(|old| *old = Block::default());
        }
        self.blocks = blocks;
        self.order.renumber(renumbering);
        self.set_owners(vec![0; flows]);
    }

    fn gather_block(&self, side: Side, sources: &[Slot], renumbering: &Renumbering) -> Block {
        let degrees: Vec<usize> = sources.iter().map(|&old| self.degree(side, old)).collect();
        let mut block = Block::with_degrees(&degrees);
        let mut renamed = Vec::new();
        for (offset, &old) in sources.iter().enumerate() {
            if let Some(&next) = sources.get(offset + 8) {
                self.block(side, next).prefetch_row(self.shape.offset(next));
            }
            // Looked up in a loop of their own, the misses overlap.
            let row = self.row(side, old);
            renamed.clear();
            renamed.extend(row.padded().map(|target| renumbering.new_slot(target)));
            for (at, &target) in renamed.iter().enumerate().filter(|&(_, &target)| target != NIL) {
                block.append(offset, target, row.weight(at));
            }
        }
        block
    }
}
