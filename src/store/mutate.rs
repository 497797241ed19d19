//! Applying edits: sorted into bins and in parallel for a large batch, in place for a small one.

use super::bins::Bins;
use super::delta::Chunk;
use super::{
    Applied, Block, Delta, EdgeChange, Edit, Effect, NIL, Shape, Side, Slot, Store, Tally, prefetch,
};
use rayon::prelude::*;
use std::borrow::BorrowMut;
use std::ops::Deref;

/// How many changes ahead a row's header, and then its entries, are prefetched.
pub(crate) const HEADER_AHEAD: usize = 40;
pub(crate) const ENTRY_AHEAD: usize = 20;

impl Store {
    /// Applies edits in order on this thread.
    pub fn apply_serial(&mut self, edits: &[Edit], delta: &mut Delta) {
        self.list(edits, &mut delta.open(1)[0]);
        let Delta { chunks, used, replaced, tally, .. } = delta;
        let shape = self.shape;
        let locate = |change: &EdgeChange| shape.block(change.side, change.at);
        *tally =
            *tally + apply_run(shape, &mut self.blocks, locate, &mut chunks[*used - 1].changes, replaced);
        self.version += 1;
    }

    /// Sorts edits into bins and applies the bins in parallel, on the current rayon pool.
    pub fn apply_parallel(&mut self, edits: &[Edit], delta: &mut Delta) {
        let stretch = edits.len().div_ceil(self.threads).max(1);
        let (bins, chunks) = (Bins::new(self, stretch), delta.open(edits.len().div_ceil(stretch)));
        chunks.par_iter_mut().zip(edits.par_chunks(stretch)).for_each(|(chunk, edits)| {
            chunk.bins_per_thread = bins.per_thread;
            self.group(edits, chunk, bins.count(), |change| bins.of(change));
        });

        let stretches = chunks.len().max(1);
        let mut rests: Vec<_> =
            chunks.iter_mut().map(|chunk| (&mut chunk.changes[..], &chunk.ends, 0)).collect();
        let mut runs = Vec::with_capacity(bins.count() * stretches);
        for bin in 0..bins.count() {
            for (rest, ends, start) in &mut rests {
                runs.push(rest.split_off_mut(..ends[bin] - *start).expect("the ends lie within the chunk"));
                *start = ends[bin];
            }
        }
        let shape = self.shape;
        // In thread order, a thread starts with the flows that it goes on to solve, and has them in its cache.
        let tasks = bins.deal(&mut self.blocks).into_par_iter().zip(runs.par_chunks_mut(stretches));
        let (tally, replaced) = (tasks.with_max_len(1))
            .fold(<(Tally, Vec<EdgeChange>)>::default, |(mut tally, mut replaced), (mut blocks, runs)| {
                for run in runs {
                    tally = tally
                        + apply_run(shape, &mut blocks, |change| bins.place(change), run, &mut replaced);
                }
                (tally, replaced)
            })
            .reduce(Default::default, |(a, mut first), (b, second)| {
                first.extend(second);
                (a + b, first)
            });
        delta.tally = delta.tally + tally;
        delta.replaced.extend(replaced);
        self.version += 1;
    }

    /// A counting sort into `bins`, which keeps stream order within each.
    fn group(&self, edits: &[Edit], chunk: &mut Chunk, bins: usize, bin: impl Fn(&EdgeChange) -> usize) {
        let ends = &mut chunk.ends;
        ends.clear();
        ends.resize(bins, 0);
        for edit in edits {
            self.for_each_end(edit, |change| ends[bin(&change)] += 1);
        }
        chunk.len = 0;
        for end in ends.iter_mut() {
            chunk.len += std::mem::replace(end, chunk.len);
        }
        if chunk.changes.len() < chunk.len {
            chunk.changes.resize(chunk.len, EdgeChange::BLANK);
        }
        for edit in edits {
            self.for_each_end(edit, |change| {
                let end = &mut ends[bin(&change)];
                // There are too many bins for the processor to see that each is written in order.
                prefetch(&chunk.changes, *end + 4);
                chunk.changes[*end] = change;
                *end += 1;
            });
        }
    }

    /// Visits those of an edit's two ends that this rank keeps.
    #[inline(always)]
    fn for_each_end(&self, edit: &Edit, mut visit: impl FnMut(EdgeChange)) {
        let &Edit { from, to, weight, delete } = edit;
        if from == NIL {
            return;
        }
        let effect = if delete == 0 { Effect::Added } else { Effect::Removed };
        if self.is_local(from) {
            visit(EdgeChange { at: from, other: to, weight, side: Side::Out, effect, primary: true });
        }
        if self.is_local(to) && !(self.shape.undirected && from == to) {
            visit(EdgeChange {
                at: to,
                other: from,
                weight,
                side: self.shape.incoming(),
                effect,
                primary: false,
            });
        }
    }

    /// Groups edits by block without applying them, for a caller that holds the blocks itself.
    pub fn runs<'a>(
        &self,
        edits: &[Edit],
        delta: &'a mut Delta,
    ) -> impl Iterator<Item = (usize, &'a mut [EdgeChange])> + use<'a> {
        let (chunk, shape) = (&mut delta.open(1)[0], self.shape);
        let block = move |change: &EdgeChange| shape.block(change.side, change.at);
        if edits.len() > self.flows() {
            self.group(edits, chunk, self.blocks.len(), block);
            // These are no bins of threads, so to any reader the changes are one run.
            chunk.ends.clear();
        } else {
            self.list(edits, chunk);
            chunk.changes.sort_by_key(block);
        }
        chunk.changes[..chunk.len]
            .chunk_by_mut(move |a, b| block(a) == block(b))
            .map(move |run| (block(&run[0]), run))
    }

    /// Lists the ends of the edits in stream order.
    #[inline]
    fn list(&self, edits: &[Edit], chunk: &mut Chunk) {
        chunk.ends.clear();
        chunk.changes.clear();
        for edit in edits {
            self.for_each_end(edit, |change| chunk.changes.push(change));
        }
        chunk.len = chunk.changes.len();
    }

    /// Deletions for every edge of those `dying` vertices that this rank keeps, each edge once over all
    /// ranks. `block` gives the block of an index, wherever it is.
    pub fn edges_of_dying<B: Deref<Target = Block>>(
        &self,
        dying: &[Slot],
        block: impl Fn(usize) -> B,
    ) -> Vec<Edit> {
        let (shape, is_dying) = (self.shape, dying.iter().copied().collect::<hashbrown::HashSet<Slot>>());
        let mut edits = Vec::new();
        for &vertex in dying.iter().filter(|&&vertex| self.is_local(vertex)) {
            block(shape.block(Side::Out, vertex)).row(shape.offset(vertex)).for_each(|to, weight| {
                if !(shape.undirected && to < vertex && is_dying.contains(&to)) {
                    edits.push(Edit { from: vertex, to, weight, delete: 1 });
                }
            });
            block(shape.block(Side::In, vertex)).row(shape.offset(vertex)).for_each(|from, weight| {
                if !is_dying.contains(&from) {
                    edits.push(Edit { from, to: vertex, weight, delete: 1 });
                }
            });
        }
        edits
    }
}

impl Block {
    /// Carries out requests that are all for this block, and lists the old weights that they replace.
    #[inline]
    pub fn apply_all(
        &mut self,
        shape: Shape,
        changes: &mut [EdgeChange],
        replaced: &mut Vec<EdgeChange>,
    ) -> Tally {
        apply_run(shape, std::slice::from_mut(self), |_| 0, changes, replaced)
    }

    /// Carries out a request and records in it what happened.
    #[inline(always)]
    pub fn apply(&mut self, shape: Shape, change: &mut EdgeChange) -> Applied {
        let offset = shape.offset(change.at);
        let applied = if change.effect == Effect::Added {
            self.add(shape, offset, change.other, change.weight)
        } else {
            let applied = self.remove(shape, offset, change.other, change.weight);
            change.weight = applied.old_weight;
            applied
        };
        change.effect = applied.effect;
        applied
    }
}

/// Applies changes in order, with the cache misses of later ones already under way.
#[inline(always)]
pub(super) fn apply_run<B: BorrowMut<Block>>(
    shape: Shape,
    blocks: &mut [B],
    locate: impl Fn(&EdgeChange) -> usize,
    changes: &mut [EdgeChange],
    replaced: &mut Vec<EdgeChange>,
) -> Tally {
    let header = |blocks: &[B], next: &EdgeChange| {
        blocks[locate(next)].borrow().prefetch_header(shape.offset(next.at))
    };
    let entry = |blocks: &[B], next: &EdgeChange| {
        blocks[locate(next)].borrow().prefetch_entry(shape.offset(next.at), next.other)
    };
    changes.iter().take(HEADER_AHEAD).for_each(|next| header(blocks, next));
    changes.iter().take(ENTRY_AHEAD).for_each(|next| entry(blocks, next));
    let mut tally = Tally::default();
    for at in 0..changes.len() {
        if let Some(next) = changes.get(at + HEADER_AHEAD) {
            header(blocks, next);
        }
        if let Some(next) = changes.get(at + ENTRY_AHEAD) {
            entry(blocks, next);
        }
        let change = &mut changes[at];
        let applied = blocks[locate(change)].borrow_mut().apply(shape, change);
        tally.count(applied.effect, change.primary);
        if applied.effect == Effect::Reweighted {
            replaced.push(EdgeChange { weight: applied.old_weight, effect: Effect::Removed, ..*change });
        }
    }
    tally
}
