//! Building blocks from all their edges at once: count, then place each edge once.
//!
//! Edges are first sorted into a bucket for each flow, so that each block is then built within the cache.
//! The buckets take their pages from one array, whose memory goes back to the system afterwards.

use super::block::{Rows, Unsorted};
use super::entries::as_byte;
use super::mmap_vec::MmapVec;
use super::{Block, Shape, Side, Slot, Store, Tally};
use parking_lot::Mutex;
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
fn encode(offset: usize, target: Slot, weight: Result<u8, f64>, mut push: impl FnMut(u64)) {
    let byte = weight.unwrap_or(WIDE);
    push(u64::from(byte) << WEIGHT_SHIFT | (offset as u64) << Slot::BITS | u64::from(target));
    if byte == WIDE {
        push(weight.map_or_else(|real| real, f64::from).to_bits());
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
}

impl Unsorted for &[Bucket<'_>] {
    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(usize, Slot, Result<u8, f64>)) {
        let mut awaiting_weight = None;
        for bucket in *self {
            for page in bucket.full_pages.iter().map(|page| &**page).chain([&bucket.page[..bucket.len]]) {
                for &word in page {
                    let (first, weight) = match (awaiting_weight.take(), (word >> WEIGHT_SHIFT) as u8) {
                        (Some(first), _) => (first, Err(f64::from_bits(word))),
                        (None, WIDE) => {
                            awaiting_weight = Some(word);
                            continue;
                        }
                        (None, byte) => (word, Ok(byte)),
                    };
                    visit(((first % (1 << WEIGHT_SHIFT)) >> Slot::BITS) as usize, first as Slot, weight);
                }
            }
        }
    }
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
        self.add_entry(shape, from, to, weight);
        if shape.undirected && from != to {
            self.add_entry(shape, to, from, weight);
        }
    }

    /// Adds to the row of `at` alone.
    #[inline(always)]
    pub fn add_entry(&mut self, shape: Shape, at: Slot, other: Slot, weight: f64) {
        encode(shape.offset(at), other, as_byte(weight).ok_or(weight), |word| {
            self.push(shape, shape.flow(at), word)
        });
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
        self.fill_side(Side::In, by_flow, shape.multi);
        tallies.into_iter().fold(Tally::default(), |sum, part| sum + part)
    }

    /// Makes one side's blocks of the flows that have `entries`, on the current rayon pool.
    pub fn build_side(&mut self, side: Side, mut entries: BulkEdges, may_repeat: bool) -> Tally {
        let buckets = entries.buckets(self.shape, self.flows(), 0).0;
        self.fill_side(side, buckets.into_iter().map(|bucket| vec![bucket]).collect(), may_repeat)
    }

    fn fill_side(&mut self, side: Side, by_flow: Vec<Vec<Bucket>>, may_repeat: bool) -> Tally {
        let (shape, blocks) = (self.shape, self.blocks.iter_mut().skip(side as usize).step_by(2));
        let tasks = blocks.zip(by_flow).enumerate();
        let tasks = Mutex::new(tasks.filter(|(_, (_, buckets))| buckets.iter().any(|bucket| bucket.len > 0)));
        let take_turns = |_| {
            let (mut rows, mut tally) = (Rows::new(), Tally::default());
            for (flow, (block, buckets)) in std::iter::from_fn(|| tasks.lock().next()) {
                rows.sort(shape, &&buckets[..], block);
                tally = tally + rows.fill(shape, flow, block, may_repeat, |_, _, _| {});
            }
            tally
        };
        (0..self.threads).into_par_iter().with_max_len(1).map(take_turns).reduce(Tally::default, |a, b| a + b)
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
    let (mut tally, mut rows) = (Tally::default(), Rows::new());
    for (flow, block, bucket) in outgoing {
        rows.sort(shape, &std::slice::from_ref(&bucket), block);
        spare.extend(bucket.full_pages.into_iter().chain([bucket.page]).filter(|page| !page.is_empty()));
        let reverse = |from: Slot, to: Slot, weight| {
            if !shape.undirected {
                encode(shape.offset(to), from, weight, |word| {
                    incoming[shape.flow(to)].push(word, &mut spare)
                });
            }
        };
        tally = tally + rows.fill(shape, flow, block, true, reverse);
    }
    (tally, incoming.into_iter())
}
