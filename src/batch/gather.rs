//! Summing the contributions that arrive at a vertex.

use crate::algorithm::Accumulative;
use crate::store::{NIL, Slot, Store, Table};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[inline(always)]
pub(super) fn load(cell: &AtomicU64) -> f64 {
    f64::from_bits(cell.load(Relaxed))
}

#[inline(always)]
pub(super) fn save(cell: &AtomicU64, real: f64) {
    cell.store(real.to_bits(), Relaxed);
}

/// Fills `sum` from the contributions in `sent`, and returns the weight of the in-edges.
///
/// `NIL` sends zero, so the gaps in a row need no test.
#[inline(always)]
pub(super) fn gather<A: Accumulative>(store: &Store, sent: &Table, vertex: Slot, sum: &mut [f64]) -> f64 {
    let side = store.shape.incoming();
    let (row, sent) = (store.row(side, vertex), sent.cells());
    match sum.len() {
        1 if !A::WEIGHTED => {
            // Four sums at once, as one would wait on each addition.
            let (quads, rest) = row.padded().as_chunks::<4>();
            let mut sums = [0.0; 4];
            for quad in quads {
                (0..4).for_each(|at| sums[at] += load(&sent[quad[at] as usize]));
            }
            rest.iter().for_each(|&from| sums[0] += load(&sent[from as usize]));
            sum[0] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
            store.degree(side, vertex) as f64
        }
        1 => gather_lanes::<A, 1>(row, sent, sum),
        2 => gather_lanes::<A, 2>(row, sent, sum),
        lanes => {
            sum.fill(0.0);
            let mut total = 0.0;
            row.for_each(|from, weight| {
                let weight = if A::WEIGHTED { weight } else { 1.0 };
                total += weight;
                let cells = &sent[from as usize * lanes..][..lanes];
                sum.iter_mut().zip(cells).for_each(|(sum, cell)| *sum += weight * load(cell));
            });
            total
        }
    }
}

#[inline(always)]
fn gather_lanes<A: Accumulative, const LANES: usize>(
    row: crate::store::Edges,
    sent: &[AtomicU64],
    sum: &mut [f64],
) -> f64 {
    let (sent, _) = sent.as_chunks::<LANES>();
    let (mut sums, mut total) = ([0.0; LANES], 0.0);
    row.for_each_padded(|from, weight| {
        let weight = if A::WEIGHTED { weight } else { 1.0 };
        total += f64::from_bits(weight.to_bits() & u64::from(from != NIL).wrapping_neg());
        let cells = &sent[from as usize];
        (0..LANES).for_each(|lane| sums[lane] += weight * load(&cells[lane]));
    });
    sum.copy_from_slice(&sums);
    total
}
