//! One flow's part of a Newton step: a linear system in 32-bit floats, and the sweeps that solve it.
//!
//! Near its present state a vertex's value is `target + slope * Δsum`, and what it sends moves by
//! `share * Δvalue`. So the corrections `e` to the values solve `e = residual + slope * Σ weight * share * e`.
//! The sweeps never call the algorithm, and run eight rows at a time in vector instructions.

use super::mixing::{History, Moves};
use super::slices::{ROWS, Slices};
use crate::store::{Slot, prefetch};
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use std::ops::{Add, Mul, Sub};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use wide::{f32x4, f32x8};

/// The most lanes. With more, the history for mixing would take too much memory.
pub(super) const WIDEST: usize = 8;
/// Adding this and taking it off again rounds the tiniest numbers to 0, as subnormal ones are slow.
const FLUSH: f32 = 1e-9;

/// The lanes that a row has room for, if an algorithm's are few enough.
#[inline(always)]
pub(super) fn width_of(lanes: usize) -> Option<usize> {
    match lanes {
        1 => Some(1),
        2..=4 => Some(4),
        5..=WIDEST => Some(WIDEST),
        _ => None,
    }
}

/// The lanes of one row.
trait Lanes<const WIDTH: usize>:
    Pod + From<f32> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn load(cells: &[AtomicU32; WIDTH]) -> Self;

    #[inline(always)]
    fn store(self, cells: &[AtomicU32; WIDTH]) {
        cells
            .iter()
            .zip(bytemuck::must_cast_slice::<_, u32>(&[self]))
            .for_each(|(cell, &bits)| cell.store(bits, Relaxed));
    }
}

impl Lanes<1> for f32 {
    #[inline(always)]
    fn load([cell]: &[AtomicU32; 1]) -> f32 {
        f32::from_bits(cell.load(Relaxed))
    }
}

impl Lanes<4> for f32x4 {
    /// With one instruction, where atomics would take seven.
    #[inline(always)]
    fn load(cells: &[AtomicU32; 4]) -> f32x4 {
        #[cfg(target_arch = "x86_64")]
        {
            let four: std::arch::x86_64::__m128;
            // SAFETY: this reads the sixteen bytes of `cells`, and each aligned word at once, as relaxed loads would.
            unsafe {
                std::arch::asm!(
                    "movups {}, [{}]",
                    out(xmm_reg) four,
                    in(reg) cells,
                    options(pure, readonly, nostack, preserves_flags)
                );
            }
            bytemuck::cast(four)
        }
        #[cfg(not(target_arch = "x86_64"))]
        bytemuck::cast(cells.each_ref().map(|cell| cell.load(Relaxed)))
    }
}

impl Lanes<8> for f32x8 {
    #[inline(always)]
    fn load(cells: &[AtomicU32; 8]) -> f32x8 {
        let (halves, _) = cells.as_chunks::<4>();
        bytemuck::cast([f32x4::load(&halves[0]), f32x4::load(&halves[1])])
    }
}

/// The arrays have an entry for each lane of each row.
#[derive(Default)]
pub(super) struct FlowSystem {
    pub slices: Slices,
    pub residuals: Vec<f32x8>,
    pub slopes: Vec<f32x8>,
    pub shares: Vec<f32x8>,
    /// Its newest results are the corrections.
    pub history: History,
}

/// Where a flow's sweeps find and leave the corrections to what vertices send.
#[derive(Clone, Copy)]
pub(super) struct Sent<'a> {
    pub cells: &'a [AtomicU32],
    pub width: usize,
    pub first: Slot,
}

impl FlowSystem {
    /// Makes room for a system, whose corrections start at 0.
    pub fn begin(&mut self, width: usize) {
        let len = self.slices.offsets.len() * width;
        for array in [&mut self.residuals, &mut self.slopes, &mut self.shares] {
            array.resize(len, f32x8::ZERO);
        }
        self.history.begin(len);
    }

    /// The sweeps before a mix, and how far they have moved the corrections.
    pub fn sweep_and_record(&mut self, sent: Sent, is_weighted: bool) -> Moves {
        (0..1 + usize::from(self.slices.is_local)).for_each(|_| self.sweep(sent, is_weighted));
        self.history.record()
    }

    /// A Gauss-Seidel sweep: each row takes the correction that its in-neighbours' latest ones call for.
    pub fn sweep(&mut self, sent: Sent, is_weighted: bool) {
        match (sent.width, is_weighted) {
            (1, false) => self.sweep_as::<false, 1, f32>(sent),
            (1, true) => self.sweep_as::<true, 1, f32>(sent),
            (4, false) => self.sweep_as::<false, 4, f32x4>(sent),
            (4, true) => self.sweep_as::<true, 4, f32x4>(sent),
            (_, false) => self.sweep_as::<false, WIDEST, f32x8>(sent),
            (_, true) => self.sweep_as::<true, WIDEST, f32x8>(sent),
        }
    }

    #[inline(never)]
    fn sweep_as<const WEIGHTED: bool, const WIDTH: usize, T: Lanes<WIDTH>>(&mut self, sent: Sent) {
        let (all, own) = self.cells::<WIDTH>(sent);
        let [residuals, slopes, shares] = [&self.residuals, &self.slopes, &self.shares]
            .map(|array| cast_slice::<_, T>(array).as_chunks::<ROWS>().0);
        let (corrections, offsets) = (
            cast_slice_mut::<_, T>(&mut self.history.results[0]).as_chunks_mut::<ROWS>().0,
            &self.slices.offsets[..],
        );
        let term = |cells: &[AtomicU32; WIDTH], weight: f32| T::load(cells) * T::from(weight);
        self.slices.for_each_sum::<WEIGHTED, _, T>(all, term, |slice, sums| {
            let (residuals, slopes, flush) = (&residuals[slice], &slopes[slice], T::from(FLUSH));
            let new = std::array::from_fn(|row| (residuals[row] + slopes[row] * sums[row] + flush) - flush);
            corrections[slice] = new;
            scatter(own, &offsets[slice], &new, &shares[slice]);
        });
    }

    /// Has the rows send the corrections from which the next sweep starts.
    pub fn send(&self, sent: Sent) {
        match sent.width {
            1 => self.send_as::<1, f32>(sent),
            4 => self.send_as::<4, f32x4>(sent),
            _ => self.send_as::<WIDEST, f32x8>(sent),
        }
    }

    fn send_as<const WIDTH: usize, T: Lanes<WIDTH>>(&self, sent: Sent) {
        let own = self.cells::<WIDTH>(sent).1;
        let [corrections, shares] = [self.history.starts(), &self.shares]
            .map(|array| cast_slice::<_, T>(array).as_chunks::<ROWS>().0);
        for ((offsets, corrections), shares) in self.slices.offsets.iter().zip(corrections).zip(shares) {
            scatter(own, offsets, corrections, shares);
        }
    }

    /// Those of all vertices, and of this flow's. Rows are sorted by length, so a pass jumps about in the latter,
    /// and loading them in order first is several times faster.
    #[inline(always)]
    fn cells<'a, const WIDTH: usize>(
        &self,
        sent: Sent<'a>,
    ) -> (&'a [[AtomicU32; WIDTH]], &'a [[AtomicU32; WIDTH]]) {
        let (all, _) = sent.cells.as_chunks::<WIDTH>();
        let own = &all[sent.first as usize..][..self.slices.rows.len()];
        (0..own.len() * WIDTH).step_by(16).for_each(|at| prefetch(own.as_flattened(), at));
        (all, own)
    }
}

#[inline(always)]
fn scatter<const WIDTH: usize, T: Lanes<WIDTH>>(
    own: &[[AtomicU32; WIDTH]],
    offsets: &[u32; ROWS],
    corrections: &[T; ROWS],
    shares: &[T; ROWS],
) {
    let sent: [T; ROWS] = std::array::from_fn(|row| corrections[row] * shares[row]);
    // A flow's size is a power of two, and the mask spares a check for each row.
    let Some(mask) = own.len().checked_sub(1) else { return };
    (0..ROWS).for_each(|row| sent[row].store(&own[offsets[row] as usize & mask]));
}
