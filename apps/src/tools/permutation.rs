//! A random permutation of `0..size` that takes no memory, however large it is.

use fastrand::Rng;

/// A Feistel network on the next even number of bits, walked until it lands below `size`.
pub struct Permutation {
    size: u64,
    half_bits: u32,
    keys: [u64; 6],
}

impl Permutation {
    pub fn new(size: u64, rng: &mut Rng) -> Self {
        let bits = u64::BITS - size.saturating_sub(1).leading_zeros();
        Permutation { size, half_bits: bits.div_ceil(2).max(1), keys: std::array::from_fn(|_| rng.u64(..)) }
    }

    /// The image of an `index` below the size.
    pub fn at(&self, mut index: u64) -> u64 {
        loop {
            let (mut left, mut right) = (index >> self.half_bits, index & ((1 << self.half_bits) - 1));
            for key in self.keys {
                let mixed = (right ^ key).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                let mixed = (mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93);
                (left, right) = (right, left ^ mixed >> (u64::BITS - self.half_bits));
            }
            index = left << self.half_bits | right;
            if index < self.size {
                return index;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_is_hit_once() {
        for size in (0..70).chain([1000, 4096, 4097]) {
            let permutation = Permutation::new(size, &mut Rng::with_seed(size));
            let mut images: Vec<_> = (0..size).map(|index| permutation.at(index)).collect();
            assert!(size < 20 || !images.is_sorted());
            images.sort_unstable();
            assert!(images.into_iter().eq(0..size));
        }
    }
}
