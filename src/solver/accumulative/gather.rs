//! Summing the contributions that arrive at a vertex.

use crate::algorithm::Accumulative;
use crate::store::{Edges, NIL, Side, Slot, Store};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[inline(always)]
pub(crate) fn load(cell: &AtomicU64) -> f64 {
    f64::from_bits(cell.load(Relaxed))
}

#[inline(always)]
pub(crate) fn save(cell: &AtomicU64, real: f64) {
    cell.store(real.to_bits(), Relaxed);
}

/// The weight of a vertex's in-edges, or their number if weights are not read.
#[inline(always)]
pub(crate) fn in_weight<A: Accumulative>(store: &Store, vertex: Slot) -> f64 {
    if !A::WEIGHTED {
        return store.degree(store.shape.incoming(), vertex) as f64;
    }
    let mut total = 0.0;
    store.row(store.shape.incoming(), vertex).for_each_padded(|from, weight| {
        total += f64::from_bits(weight.to_bits() & u64::from(from != NIL).wrapping_neg());
    });
    total
}

/// What a vertex's contribution is multiplied by: 1, or if the algorithm shares it by weight, one over its out-weight.
#[inline(always)]
pub(super) fn share<A: Accumulative>(store: &Store, vertex: Slot) -> f64 {
    if !A::SHARES {
        return 1.0;
    }
    let mut total = 0.0;
    store.row(Side::Out, vertex).for_each(|_, weight| total += weight);
    match total {
        0.0 => 0.0,
        _ if is_safe(total) => 1.0 / total,
        _ => f64::NAN,
    }
}

/// Fills `sum` from the contributions in `sent` along the edges of an in-row.
///
/// `NIL` sends zero, so the gaps in a row need no test.
#[inline(always)]
pub(crate) fn gather<A: Accumulative>(row: Edges, sent: &[AtomicU64], sum: &mut [f64]) {
    let row = if A::WEIGHTED { row } else { row.unweighted() };
    match sum.len() {
        1 if !A::WEIGHTED => {
            // Four sums at once, as one would wait on each addition.
            let (fours, rest) = row.padded_fours();
            let mut sums = [0.0; 4];
            for four in fours {
                (0..4).for_each(|at| sums[at] += load(&sent[four[at] as usize]));
            }
            rest.for_each(|from| sums[0] += load(&sent[from as usize]));
            sum[0] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        }
        1 => gather_lanes::<1>(row, sent, sum),
        2 => gather_lanes::<2>(row, sent, sum),
        4 => gather_lanes::<4>(row, sent, sum),
        lanes => {
            sum.fill(0.0);
            row.for_each(|from, weight| {
                let cells = &sent[from as usize * lanes..][..lanes];
                sum.iter_mut().zip(cells).for_each(|(sum, cell)| *sum += weight * load(cell));
            });
        }
    }
}

#[inline(always)]
fn gather_lanes<const LANES: usize>(row: Edges, sent: &[AtomicU64], sum: &mut [f64]) {
    let (sent, _) = sent.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    row.for_each_padded(|from, weight| {
        let cells = &sent[from as usize];
        (0..LANES).for_each(|lane| sums[lane] += weight * load(&cells[lane]));
    });
    sum.copy_from_slice(&sums);
}

/// Whether sums over edges of this total weight neither overflow nor lose digits to underflow.
#[inline(always)]
pub(crate) fn is_safe(weight: f64) -> bool {
    weight == 0.0 || (1e-250..1e250).contains(&weight)
}

/// As [`gather`], with the weights scaled so that the greatest is 1. Returns their total.
#[cold]
pub(crate) fn gather_scaled(row: Edges, sent: &[AtomicU64], sum: &mut [f64]) -> f64 {
    let (mut greatest, mut total, lanes) = (0.0, 0.0, sum.len());
    row.for_each(|_, weight| greatest = weight.max(greatest));
    sum.fill(0.0);
    row.for_each(|from, weight| {
        total += weight / greatest;
        let cells = &sent[from as usize * lanes..][..lanes];
        sum.iter_mut().zip(cells).for_each(|(sum, cell)| *sum += weight / greatest * load(cell));
    });
    total
}
