//! A block's edge and weight arrays, in whole cache lines and in the narrowest form that is exact.

use super::edges::{PACKED_SHIFT, RowWeights, of_hundredths};
use super::memory::memory_of;
use super::{Array, Edges, NIL, Slot, Storage, prefetch};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;
use wide::{CmpEq, i8x16, i16x8, i32x4};

/// The entries in a cache line.
pub(super) const LINE: usize = 16;

const PACKED_TARGET: u32 = (1 << PACKED_SHIFT) - 1;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([u32; LINE]);

#[derive(Debug, Default)]
enum Weights {
    /// Every weight is 1.
    #[default]
    Unit,
    /// Every weight is a whole number below 256, in the top byte of its entry, which no target needs.
    Packed,
    /// Every weight is a whole number below 256.
    Byte(Array<u8>),
    /// Every weight has at most two decimals and is below 42 million, as most sums of money and lengths do.
    Hundredths(Array<u32>),
    Wide(Array<f64>),
}

/// An unused entry is all zeros: the target `NIL`, and a finite weight.
#[derive(Debug, Default)]
pub(super) struct Entries {
    lines: Array<Line>,
    /// The bits of an entry that are not its target.
    weight_bits: u32,
    storage: Storage,
    weights: Weights,
}

/// Adding 2^52 leaves a whole number in the low bits, which is quicker than a saturating conversion.
#[inline(always)]
pub(crate) fn as_byte(weight: f64) -> Option<u8> {
    let byte = (weight + (1u64 << 52) as f64).to_bits() as u8;
    (f64::from(byte) == weight).then_some(byte)
}

#[inline(always)]
fn hundredths(weight: f64) -> u32 {
    (weight * 100.0 + (1u64 << 52) as f64).to_bits() as u32
}

#[inline(always)]
fn has_two_decimals(weight: f64) -> bool {
    of_hundredths(hundredths(weight)) == weight
}

impl Entries {
    pub fn new(storage: Storage) -> Entries {
        Entries { storage, ..Entries::default() }
    }

    /// None yet, in the same form as `self`, with memory for `capacity`.
    pub fn empty_like(&self, capacity: usize) -> Entries {
        let storage = self.storage;
        let lines = Array::with_capacity(storage, capacity.div_ceil(LINE));
        let weights = match self.weights {
            Weights::Unit => Weights::Unit,
            Weights::Packed => Weights::Packed,
            Weights::Byte(_) => Weights::Byte(Array::with_capacity(storage, lines.capacity() * LINE)),
            Weights::Hundredths(_) => {
                Weights::Hundredths(Array::with_capacity(storage, lines.capacity() * LINE))
            }
            Weights::Wide(_) => Weights::Wide(Array::with_capacity(storage, lines.capacity() * LINE)),
        };
        Entries { lines, weight_bits: self.weight_bits, storage, weights }
    }

    pub fn capacity(&self) -> usize {
        self.lines.capacity() * LINE
    }

    /// The addresses of the two arrays.
    pub fn memory(&self) -> [Range<usize>; 2] {
        let weights = match &self.weights {
            Weights::Unit | Weights::Packed => 0..0,
            Weights::Byte(bytes) => memory_of(bytes, bytes.capacity()),
            Weights::Hundredths(counts) => memory_of(counts, counts.capacity()),
            Weights::Wide(wide) => memory_of(wide, wide.capacity()),
        };
        [memory_of(&self.lines, self.lines.capacity()), weights]
    }

    /// Adds unused entries until there are at least `len`.
    #[inline]
    pub fn extend_to(&mut self, len: usize) {
        if len <= self.words().len() {
            return;
        }
        self.lines.resize(self.storage, len.div_ceil(LINE));
        match &mut self.weights {
            Weights::Unit | Weights::Packed => {}
            Weights::Byte(bytes) => bytes.resize(self.storage, self.lines.len() * LINE),
            Weights::Hundredths(counts) => counts.resize(self.storage, self.lines.len() * LINE),
            Weights::Wide(wide) => wide.resize(self.storage, self.lines.len() * LINE),
        }
    }

    #[inline(always)]
    fn words(&self) -> &[u32] {
        bytemuck::must_cast_slice(&self.lines)
    }

    #[inline(always)]
    fn words_mut(&mut self) -> &mut [u32] {
        bytemuck::must_cast_slice_mut(&mut self.lines)
    }

    #[inline(always)]
    pub fn target(&self, at: usize) -> Slot {
        self.words()[at] & !self.weight_bits
    }

    /// For a tight loop, the targets at a place and the next. Beyond the last entry they are `NIL`.
    #[inline(always)]
    pub fn pair_reader(&self) -> impl Fn(usize) -> [Slot; 2] {
        let (words, target_bits) = (self.words(), !self.weight_bits);
        move |at| match words.get(at..at + 2) {
            Some(pair) => [pair[0] & target_bits, pair[1] & target_bits],
            None => [words.get(at).map_or(NIL, |word| word & target_bits), NIL],
        }
    }

    #[inline(always)]
    pub fn weight(&self, at: usize) -> f64 {
        self.edges(at..at + 1).weight(0)
    }

    /// No weight is greater. Of whole numbers it is the bitwise or, which is quicker to find than the greatest.
    pub fn weight_bound(&self) -> f64 {
        let any_bits = |words: &[u32]| words.iter().fold(0, |bits, word| bits | word);
        match &self.weights {
            Weights::Unit => 1.0,
            Weights::Packed => (any_bits(self.words()) >> PACKED_SHIFT).into(),
            Weights::Byte(bytes) => bytes.iter().fold(0, |bits, byte| bits | byte).into(),
            Weights::Hundredths(counts) => of_hundredths(any_bits(counts)),
            Weights::Wide(wide) => wide.iter().copied().fold(0.0, f64::max),
        }
    }

    #[inline(always)]
    pub fn edges(&self, range: Range<usize>) -> Edges<'_> {
        let weights = match &self.weights {
            Weights::Unit => RowWeights::Unit,
            Weights::Packed => RowWeights::Packed,
            Weights::Byte(bytes) => RowWeights::Byte(&bytes[range.clone()]),
            Weights::Hundredths(counts) => RowWeights::Hundredths(&counts[range.clone()]),
            Weights::Wide(wide) => RowWeights::Wide(&wide[range.clone()]),
        };
        Edges { words: &self.words()[range], target_bits: !self.weight_bits, weights }
    }

    #[inline(always)]
    pub fn set(&mut self, at: usize, target: Slot, weight: f64) {
        let (mut word, byte) = (target, as_byte(weight));
        match (&mut self.weights, byte) {
            (Weights::Packed, Some(byte)) if target <= PACKED_TARGET => {
                word |= u32::from(byte) << PACKED_SHIFT
            }
            (Weights::Unit, Some(1)) => {}
            (Weights::Byte(bytes), Some(byte)) => bytes[at] = byte,
            (Weights::Hundredths(counts), _) if has_two_decimals(weight) => counts[at] = hundredths(weight),
            (Weights::Wide(wide), _) => wide[at] = weight,
            _ => return self.widen_and_set(at, target, weight),
        }
        self.words_mut()[at] = word;
    }

    /// Writes an entry that is a target alone, or one with its packed weight.
    #[inline(always)]
    pub fn set_word(&mut self, at: usize, word: u32) {
        self.words_mut()[at] = word;
    }

    /// Has entries that are all still unused hold their weights, if targets with these bits leave room. Returns
    /// what a weight is then multiplied by.
    pub fn pack_for(&mut self, target_bits: Slot) -> Option<u32> {
        (target_bits <= PACKED_TARGET).then(|| {
            (self.weights, self.weight_bits) = (Weights::Packed, !PACKED_TARGET);
            1 << PACKED_SHIFT
        })
    }

    #[cold]
    fn widen_and_set(&mut self, at: usize, target: Slot, weight: f64) {
        let is_byte = as_byte(weight).is_some();
        let can_pack = matches!(self.weights, Weights::Unit)
            && self.words().iter().chain([&target]).all(|&word| word <= PACKED_TARGET);
        if is_byte && can_pack {
            self.words_mut().iter_mut().for_each(|word| *word |= u32::from(*word != NIL) << PACKED_SHIFT);
            (self.weights, self.weight_bits) = (Weights::Packed, !PACKED_TARGET);
        } else {
            let (storage, capacity) = (self.storage, self.capacity());
            let weights = (0..self.words().len()).map(|at| self.weight(at));
            self.weights = match (is_byte, has_two_decimals(weight)) {
                (true, _) => {
                    Weights::Byte(Array::collect(storage, capacity, weights.map(|weight| weight as u8)))
                }
                (false, true) => {
                    Weights::Hundredths(Array::collect(storage, capacity, weights.map(hundredths)))
                }
                (false, false) => Weights::Wide(Array::collect(storage, capacity, weights)),
            };
            let target_bits = !std::mem::take(&mut self.weight_bits);
            self.words_mut().iter_mut().for_each(|word| *word &= target_bits);
        }
        self.set(at, target, weight);
    }

    /// Moves an entry, and leaves its place unused. With `from == to`, that removes it.
    #[inline(always)]
    pub fn shift(&mut self, from: usize, to: usize) {
        fn shift<T: Copy + Default>(items: &mut [T], from: usize, to: usize) {
            items[to] = items[from];
            items[from] = T::default();
        }
        shift(self.words_mut(), from, to);
        match &mut self.weights {
            Weights::Unit | Weights::Packed => {}
            Weights::Byte(bytes) => shift(bytes, from, to),
            Weights::Hundredths(counts) => shift(counts, from, to),
            Weights::Wide(wide) => shift(wide, from, to),
        }
    }

    /// Copies a range to `to`, from `other`, which has the same form, or else from these entries.
    #[inline(always)]
    pub fn copy(&mut self, other: Option<&Entries>, range: Range<usize>, to: usize) {
        fn copy<T: Copy>(items: &mut [T], other: Option<&[T]>, range: Range<usize>, to: usize) {
            match other {
                Some(other) => items[to..][..range.len()].copy_from_slice(&other[range]),
                None => items.copy_within(range, to),
            }
        }
        copy(self.words_mut(), other.map(Entries::words), range.clone(), to);
        match (&mut self.weights, other.map(|other| &other.weights)) {
            (Weights::Unit | Weights::Packed, _) => {}
            (Weights::Byte(bytes), Some(Weights::Byte(other))) => copy(bytes, Some(other), range, to),
            (Weights::Hundredths(counts), Some(Weights::Hundredths(other))) => {
                copy(counts, Some(other), range, to)
            }
            (Weights::Wide(wide), Some(Weights::Wide(other))) => copy(wide, Some(other), range, to),
            (Weights::Byte(bytes), _) => copy(bytes, None, range, to),
            (Weights::Hundredths(counts), _) => copy(counts, None, range, to),
            (Weights::Wide(wide), _) => copy(wide, None, range, to),
        }
    }

    /// As [`Entries::copy`], for one entry.
    #[inline(always)]
    pub fn copy_one(&mut self, other: Option<&Entries>, from: usize, to: usize) {
        let source = other.unwrap_or(self);
        if let Weights::Unit | Weights::Packed = self.weights {
            self.words_mut()[to] = source.words()[from];
        } else {
            self.set(to, source.target(from), source.weight(from));
        }
    }

    /// Copies a range of `other` to `to`, which lies at or beyond the end of what is in use.
    #[inline]
    pub fn append_from(&mut self, other: &Entries, range: Range<usize>, to: usize) {
        self.extend_to(to + range.len());
        self.copy(Some(other), range, to);
    }

    /// A bit for each of the `LINE` entries at `from` that holds `target` or is unused.
    ///
    /// The vector instructions of the baseline instruction set are enough, as the search waits on memory.
    #[inline(always)]
    pub fn stops(&self, from: usize, target: Slot) -> u32 {
        let [wanted, nil, target_bits] =
            [target, NIL, !self.weight_bits].map(|bits| i32x4::splat(bits as i32));
        let quarters: [i32x4; 4] =
            bytemuck::pod_read_unaligned(bytemuck::must_cast_slice(&self.words()[from..from + LINE]));
        let stops = quarters.map(|words| (words & target_bits).cmp_eq(wanted) | words.cmp_eq(nil));
        let halves = [[stops[0], stops[1]], [stops[2], stops[3]]];
        let halves = halves.map(|half| i16x8::from_i32x8_saturate(bytemuck::cast(half)));
        i8x16::from_i16x16_saturate(bytemuck::cast(halves)).move_mask() as u32
    }

    /// The first index in `from..to` that holds `target` or is unused. It reads no line beyond that one's.
    #[inline(always)]
    pub fn first_stop(&self, mut from: usize, to: usize, target: Slot) -> Option<usize> {
        while from < to {
            let stops = self.stops(from / LINE * LINE, target) >> (from % LINE);
            if stops != 0 {
                return Some(from + stops.trailing_zeros() as usize).filter(|&at| at < to);
            }
            from = (from / LINE + 1) * LINE;
        }
        None
    }

    /// The first unused entry in the line that holds `at`, or that line's end.
    #[inline(always)]
    pub fn first_unused(&self, at: usize) -> usize {
        let quarters: [i32x4; 4] = bytemuck::cast(self.lines[at / LINE]);
        let unused = quarters.map(|words| words.cmp_eq(i32x4::splat(0)).move_mask() as u32);
        at / LINE * LINE
            + (unused[0] | unused[1] << 4 | unused[2] << 8 | unused[3] << 12 | 1 << LINE).trailing_zeros()
                as usize
    }

    /// Whether the line that holds `at` has no unused entry at its end. `at` may be out of range.
    #[inline(always)]
    pub fn is_line_full(&self, at: usize) -> bool {
        self.lines.get(at / LINE).is_some_and(|line| line.0[LINE - 1] != NIL)
    }

    #[inline(always)]
    pub fn prefetch_target(&self, at: usize) {
        prefetch(self.words(), at);
    }

    /// Starts loading the weights of a bucket that starts at `first`, or of a list that ends at `last`.
    #[inline(always)]
    pub fn prefetch_weights(&self, first: usize, last: usize) {
        match &self.weights {
            Weights::Unit | Weights::Packed => {}
            Weights::Byte(bytes) => prefetch(bytes, last),
            Weights::Hundredths(counts) => [first, last].into_iter().for_each(|at| prefetch(counts, at)),
            Weights::Wide(wide) => {
                [first, first.midpoint(last), last].into_iter().for_each(|at| prefetch(wide, at))
            }
        }
    }

    #[inline(always)]
    pub fn prefetch_weight(&self, at: usize) {
        match &self.weights {
            Weights::Unit | Weights::Packed => {}
            Weights::Byte(bytes) => prefetch(bytes, at),
            Weights::Hundredths(counts) => prefetch(counts, at),
            Weights::Wide(wide) => prefetch(wide, at),
        }
    }
}
