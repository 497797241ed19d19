//! Laying the store out again under new slots.

use super::block::REHASH_AHEAD;
use super::{Block, NIL, Shape, Side, Slot, Store};
use rayon::prelude::*;

/// Each thread that fills in-rows reads all the out-rows, so more than this would gain nothing.
const MOST_TRANSPOSERS: usize = 16;
/// How many entries are prefetched together, and then added.
const TRANSPOSED_AT_ONCE: usize = 512;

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
    /// The old in-rows go first, and the new ones are made from the new out-rows. So there are never
    /// more than two directions in memory, as at any other time.
    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let size = self.shape.flow_size();
        let in_degrees: Vec<u32> =
            renumbering.old_slots.par_iter().map(|&old| self.degree(Side::In, old) as u32).collect();
        self.blocks.iter_mut().skip(1).step_by(2).for_each(|old| *old = Block::default());
        let sources = renumbering.old_slots.par_chunks(size).with_max_len(1);
        let outs: Vec<Block> =
            sources.map(|sources| self.gather_block(Side::Out, sources, renumbering)).collect();
        self.blocks = Vec::new();
        let widen = |degrees: &[u32]| degrees.iter().map(|&degree| degree as usize).collect::<Vec<_>>();
        let mut ins: Vec<Block> =
            in_degrees.par_chunks(size).map(|degrees| Block::with_degrees(&widen(degrees))).collect();
        if !self.shape.undirected {
            let stretch = ins.len().div_ceil(self.threads.min(MOST_TRANSPOSERS));
            let parts = ins.par_chunks_mut(stretch).enumerate();
            parts.for_each(|(part, ins)| transpose(self.shape, &outs, part * stretch, ins));
        }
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
                if let Some(&next) = renamed.get(at + REHASH_AHEAD) {
                    block.prefetch_entry(offset, next);
                }
                block.append(offset, target, row.weight(at));
            }
        }
        block
    }
}

/// Fills `ins`, the in-blocks of the flows from `first` on, from the out-blocks of all flows.
fn transpose(shape: Shape, outs: &[Block], first: usize, ins: &mut [Block]) {
    let (count, mut waiting, mut len) = (ins.len(), [(NIL, NIL, 0.0); TRANSPOSED_AT_ONCE], 0);
    let mut add = |entries: &[(Slot, Slot, f64)]| {
        entries.iter().for_each(|&(to, ..)| ins[shape.flow(to) - first].prefetch_header(shape.offset(to)));
        entries
            .iter()
            .for_each(|&(to, from, _)| ins[shape.flow(to) - first].prefetch_entry(shape.offset(to), from));
        entries.iter().for_each(|&(to, from, weight)| {
            ins[shape.flow(to) - first].append(shape.offset(to), from, weight)
        });
    };
    for (flow, block) in outs.iter().enumerate() {
        for from in shape.slots(flow) {
            block.row(shape.offset(from)).for_each_padded(|to, weight| {
                waiting[len] = (to, from, weight);
                len += usize::from((to != NIL) & (shape.flow(to).wrapping_sub(first) < count));
                if len == TRANSPOSED_AT_ONCE {
                    add(&waiting[..std::mem::take(&mut len)]);
                }
            });
        }
    }
    add(&waiting[..len]);
}
