//! A block's weights, in the narrowest form that holds them all exactly.

use super::prefetch;
use std::ops::Range;

/// One weight for each entry of the block's targets.
#[derive(Debug, Default)]
pub(super) enum Weights {
    /// Every weight is 1.
    #[default]
    Unit,
    /// Every weight is a whole number below 256.
    Byte(Vec<u8>),
    Wide(Vec<f64>),
}

/// The weights of one row.
#[derive(Clone, Copy)]
pub(super) enum RowWeights<'a> {
    Unit,
    Byte(&'a [u8]),
    Wide(&'a [f64]),
}

impl Weights {
    /// No weights yet, in the same form, with room for `capacity`.
    pub fn empty_like(&self, capacity: usize) -> Weights {
        match self {
            Weights::Unit => Weights::Unit,
            Weights::Byte(_) => Weights::Byte(Vec::with_capacity(capacity)),
            Weights::Wide(_) => Weights::Wide(Vec::with_capacity(capacity)),
        }
    }

    #[inline]
    pub fn get(&self, at: usize) -> f64 {
        match self {
            Weights::Unit => 1.0,
            Weights::Byte(bytes) => f64::from(bytes[at]),
            Weights::Wide(wide) => wide[at],
        }
    }

    /// Stores a weight, widening the form if need be to the length and capacity of `targets`.
    #[inline]
    pub fn set<T>(&mut self, at: usize, weight: f64, targets: &Vec<T>) {
        match self {
            Weights::Unit if weight == 1.0 => {}
            Weights::Byte(bytes) if f64::from(weight as u8) == weight => bytes[at] = weight as u8,
            Weights::Wide(wide) => wide[at] = weight,
            _ => self.widen_and_set(at, weight, targets),
        }
    }

    #[cold]
    fn widen_and_set<T>(&mut self, at: usize, weight: f64, targets: &Vec<T>) {
        *self = if f64::from(weight as u8) == weight {
            let mut bytes = Vec::with_capacity(targets.capacity());
            bytes.resize(targets.len(), 1);
            Weights::Byte(bytes)
        } else {
            let mut wide = Vec::with_capacity(targets.capacity());
            wide.extend((0..targets.len()).map(|at| self.get(at)));
            Weights::Wide(wide)
        };
        self.set(at, weight, targets);
    }

    #[inline]
    pub fn copy(&mut self, from: usize, to: usize) {
        match self {
            Weights::Unit => {}
            Weights::Byte(bytes) => bytes[to] = bytes[from],
            Weights::Wide(wide) => wide[to] = wide[from],
        }
    }

    /// Appends a range of `other`, which has the same form.
    pub fn extend_from(&mut self, other: &Weights, range: Range<usize>) {
        match (self, other) {
            (Weights::Byte(to), Weights::Byte(from)) => to.extend_from_slice(&from[range]),
            (Weights::Wide(to), Weights::Wide(from)) => to.extend_from_slice(&from[range]),
            _ => {}
        }
    }

    #[inline]
    pub fn resize(&mut self, len: usize) {
        match self {
            Weights::Unit => {}
            Weights::Byte(bytes) => bytes.resize(len, 0),
            Weights::Wide(wide) => wide.resize(len, 0.0),
        }
    }

    #[inline]
    pub fn row(&self, range: Range<usize>) -> RowWeights<'_> {
        match self {
            Weights::Unit => RowWeights::Unit,
            Weights::Byte(bytes) => RowWeights::Byte(&bytes[range]),
            Weights::Wide(wide) => RowWeights::Wide(&wide[range]),
        }
    }

    #[inline]
    pub fn prefetch(&self, at: usize) {
        match self {
            Weights::Unit => {}
            Weights::Byte(bytes) => prefetch(bytes, at),
            Weights::Wide(wide) => prefetch(wide, at),
        }
    }
}
