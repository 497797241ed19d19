//! Building blocks from all their edges at once: count, then place each edge once.
//!
//! Edges are first sorted into a bucket for each flow, so that each block is then built within the cache.
//! The buckets take their pages from one array, whose memory goes back to the system afterwards.

use super::entries::as_byte;
use super::mmap_vec::MmapVec;
use super::{Block, Shape, Side, Slot, Store, Tally};
use rayon::prelude::*;
use std::ops::Range;

const WEIGHT_SHIFT: u32 = 56;
/// In place of a weight that is no smaller whole number.
const WIDE: u8 = u8::MAX;

/// The words in a page.
fn page_size(shape: Shape) -> usize {
    shape.flow_size().min(1024)
}

/// An entry is a word with a weight, an offset and a target, and then any wide weight.
#[inline(always)]
fn encode(offset: usize, target: Slot, weight: f64, mut push: impl FnMut(u64)) {
    let byte = as_byte(weight).unwrap_or(WIDE);
    push(u64::from(byte) << WEIGHT_SHIFT | (offset as u64) << Slot::BITS | u64::from(target));
    if byte == WIDE {
        push(weight.to_bits());
    }
}

/// The entries that are to go into one block, in order.
#[derive(Default)]
struct Bucket<'a> {
    full_pages: Vec<&'a mut [u64]>,
    page: &'a mut [u64],
    /// The words in that.
    len: usize,
}

impl<'a> Bucket<'a> {
    #[inline(always)]
    fn push(&mut self, word: u64, spare: &mut Vec<&'a mut [u64]>) {
        if self.len == self.page.len() {
            let next =
                spare.pop().expect("there is a page for each that has been read, and one for each bucket");
            self.full_pages.push(std::mem::replace(&mut self.page, next));
            self.len = 0;
        }
        self.page[self.len] = word;
        self.len += 1;
    }

    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(usize, Slot, f64)) {
        let mut entry = |word: u64, weight| {
            visit(((word % (1 << WEIGHT_SHIFT)) >> Slot::BITS) as usize, word as Slot, weight);
        };
        let mut awaiting_weight = None;
        for page in self.full_pages.iter().map(|page| &**page).chain([&self.page[..self.len]]) {
            for &word in page {
                let (first, weight) = match (awaiting_weight.take(), (word >> WEIGHT_SHIFT) as u8) {
                    (Some(first), _) => (first, f64::from_bits(word)),
                    (None, WIDE) => {
                        awaiting_weight = Some(word);
                        continue;
                    }
                    (None, byte) => (word, byte.into()),
                };
                entry(first, weight);
            }
        }
    }
}

/// An empty block with room for the entries of some buckets.
fn block_for(shape: Shape, buckets: &[Bucket]) -> Block {
    let mut degrees = vec![0; shape.flow_size()];
    buckets.iter().for_each(|bucket| bucket.for_each(|offset, _, _| degrees[offset] += 1));
    Block::with_degrees(shape, &degrees)
}

/// The edges for a store that has none yet.
pub(crate) struct BulkEdges {
    words: MmapVec<u64>,
    /// The flow to whose out-block each page belongs.
    owners: Vec<u32>,
    /// For each flow, the free words of its last page.
    room: Vec<Range<usize>>,
}

impl BulkEdges {
    pub fn new(shape: Shape) -> Self {
        BulkEdges { words: MmapVec::stored_in(shape.storage), owners: Vec::new(), room: Vec::new() }
    }

    #[inline(always)]
    pub fn add(&mut self, shape: Shape, from: Slot, to: Slot, weight: f64) {
        encode(shape.offset(from), to, weight, |word| self.push(shape, shape.flow(from), word));
        if shape.undirected && from != to {
            encode(shape.offset(to), from, weight, |word| self.push(shape, shape.flow(to), word));
        }
    }

    #[inline(always)]
    fn push(&mut self, shape: Shape, flow: usize, word: u64) {
        let at =
            self.room.get_mut(flow).and_then(Iterator::next).unwrap_or_else(|| self.add_page(shape, flow));
        self.words[at] = word;
    }

    /// Returns the place of its first word, which is taken.
    #[cold]
    fn add_page(&mut self, shape: Shape, flow: usize) -> usize {
        let start = self.words.len();
        self.words.grow(start + page_size(shape));
        self.owners.push(flow as u32);
        self.room.resize(self.room.len().max(flow + 1), 0..0);
        self.room[flow] = start + 1..self.words.len();
        start
    }

    /// The bucket of each of `flows`, and this many empty pages.
    fn buckets(&mut self, shape: Shape, flows: usize, spare: usize) -> (Vec<Bucket<'_>>, Vec<&mut [u64]>) {
        self.words.grow(self.words.len() + spare * page_size(shape));
        let mut buckets: Vec<_> = std::iter::repeat_with(Bucket::default).take(flows).collect();
        let mut pages = self.words.chunks_exact_mut(page_size(shape));
        for (&flow, page) in self.owners.iter().zip(&mut pages) {
            let bucket = &mut buckets[flow as usize];
            bucket.len = page.len() - self.room[flow as usize].len();
            bucket.full_pages.push(std::mem::replace(&mut bucket.page, page));
        }
        (buckets, pages.collect())
    }
}

impl Store {
    /// Makes these the store's edges, on the current rayon pool, as if they had been added in order.
    pub fn build(&mut self, mut edges: BulkEdges) -> Tally {
        let (shape, flows, threads) = (self.shape, self.flows(), self.threads);
        let (buckets, mut spare) = edges.buckets(shape, flows, flows * threads);
        // Flows are dealt in turn, so that the order within in-rows does not depend on timing.
        let mut parts: Vec<_> =
            (0..threads).rev().map(|part| (Vec::new(), spare.split_off(part * flows))).collect();
        for (flow, (block, bucket)) in self.blocks.iter_mut().step_by(2).zip(buckets).enumerate() {
            parts[flow % threads].0.push((flow, block, bucket));
        }
        let (tallies, mut incoming): (Vec<_>, Vec<_>) = (parts.into_par_iter().with_max_len(1))
            .map(|(outgoing, spare)| build_out_blocks(shape, flows, outgoing, spare))
            .unzip();
        let by_flow: Vec<Vec<Bucket>> =
            (0..flows).map(|_| incoming.iter_mut().flat_map(Iterator::next).collect()).collect();
        self.blocks.par_chunks_mut(2).zip(by_flow).with_max_len(1).for_each(|(blocks, buckets)| {
            let block = &mut blocks[Side::In as usize];
            *block = block_for(shape, &buckets);
            for bucket in &buckets {
                bucket.for_each(|offset, target, weight| block.append(offset, target, weight));
            }
        });
        tallies.into_iter().fold(Tally::default(), |sum, part| sum + part)
    }
}

/// Builds some flows' out-blocks, and sorts their edges into a bucket for each in-block, on the same pages.
fn build_out_blocks<'a>(
    shape: Shape,
    flows: usize,
    outgoing: Vec<(usize, &mut Block, Bucket<'a>)>,
    mut spare: Vec<&'a mut [u64]>,
) -> (Tally, std::vec::IntoIter<Bucket<'a>>) {
    let mut incoming: Vec<_> = std::iter::repeat_with(Bucket::default).take(flows).collect();
    let mut tally = Tally::default();
    for (flow, block, bucket) in outgoing {
        *block = block_for(shape, std::slice::from_ref(&bucket));
        bucket.for_each(|offset, target, weight| {
            let is_primary = !shape.undirected || shape.slots(flow).start + offset as Slot <= target;
            tally.count(block.add(shape, offset, target, weight).effect, is_primary);
        });
        block.trim();
        spare.extend(bucket.full_pages.into_iter().chain([bucket.page]).filter(|page| !page.is_empty()));
        if !shape.undirected {
            block.for_each_edge(shape, flow, |from, to, weight| {
                encode(shape.offset(to), from, weight, |word| {
                    incoming[shape.flow(to)].push(word, &mut spare)
                });
            });
        }
    }
    (tally, incoming.into_iter())
}
