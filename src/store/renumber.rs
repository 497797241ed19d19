//! Laying the store out again under new slots.

use super::block::REHASH_AHEAD;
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

    /// Whether every vertex keeps its slot.
    pub fn is_identity(&self) -> bool {
        self.slots() == self.new_slots.len() && self.moves().all(|(old, new)| old == new)
    }

    pub fn old_slots(&self) -> &[Slot] {
        &self.old_slots
    }

    #[inline]
    pub fn new_slot(&self, old: Slot) -> Slot {
        self.new_slots[old as usize]
    }

    /// Makes room for `slots_before` old slots.
    pub(super) fn cover(&mut self, slots_before: usize) {
        self.new_slots.resize(slots_before.max(self.new_slots.len()), NIL);
    }

    /// Gives a vertex the slot after all others. [`Renumbering::pad`] must follow before it is carried out.
    pub(super) fn append(&mut self, old: Slot) {
        self.cover(old as usize + 1);
        self.new_slots[old as usize] = self.old_slots.len() as Slot;
        self.old_slots.push(old);
    }

    pub(super) fn forget(&mut self, old: Slot) {
        self.old_slots[std::mem::replace(&mut self.new_slots[old as usize], NIL) as usize] = NIL;
    }

    pub(super) fn pad(&mut self, flow_size: usize) {
        self.old_slots.resize(self.slots().next_multiple_of(flow_size), NIL);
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
    /// One direction is done at a time, so that only half of the edges are ever in memory twice.
    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let [outs, ins] = [Side::Out, Side::In].map(|side| {
            let sources = renumbering.old_slots.par_chunks(self.shape.flow_size()).with_max_len(1);
            let new: Vec<_> = sources.map(|sources| self.gather_block(side, sources, renumbering)).collect();
            self.blocks.iter_mut().skip(side as usize).step_by(2).for_each(|old| *old = Block::default());
            new
        });
        self.replace_blocks(outs.into_iter().zip(ins).flat_map(<[Block; 2]>::from).collect(), renumbering);
    }

    pub(super) fn replace_blocks(&mut self, blocks: Vec<Block>, renumbering: &Renumbering) {
        self.blocks = blocks;
        self.order.renumber(renumbering);
        self.set_owners(vec![0; self.blocks.len() / 2]);
    }

    /// A block of one side's rows of the old slots in `sources`.
    pub(super) fn gather_block(&self, side: Side, sources: &[Slot], renumbering: &Renumbering) -> Block {
        let degrees: Vec<usize> = sources.iter().map(|&old| self.degree(side, old)).collect();
        let mut block = Block::with_degrees(self.shape, &degrees);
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
                if let Some(&next) = renamed.get(at + REHASH_AHEAD) {
                    block.prefetch_entry(offset, next);
                }
                block.append(offset, target, row.weight(at));
            }
        }
        block
    }
}
