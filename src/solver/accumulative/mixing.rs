//! Anderson mixing (Anderson, 1965; Walker and Ni, 2011), which about halves the number of sweeps.
//!
//! A sweep takes the values `x` to `g`, by the move `f = g - x`. With `ΔF` and `ΔG` the differences from
//! the last few moves and results, the next sweep starts from `g - ΔG γ`, where `γ` minimises `|f - ΔF γ|`.
//! Mixing pauses when it does not help. Here a "sweep" is all that happens between two mixes.

use super::bound::Totals;
use bytemuck::{Pod, Zeroable};
use wide::f32x8;

/// The differences that are kept.
const DEPTH: usize = 2;
/// Progress is judged after this many sweeps.
const TRIAL: u32 = 10;
/// A move of this share of the corrections is lost in their rounding.
pub(super) const ROUNDING: f64 = 3e-7;
/// A system is given up after this many mixes without a smaller move.
pub(super) const STALLED: u32 = 25;

/// Sums over some flows' moves in one sweep.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Moves {
    /// The moves stand in for the residuals, and the size of the results for the mass.
    pub totals: Totals,
    /// The products of each column of `ΔF` with the others, and with the move.
    gram: [[f64; DEPTH]; DEPTH],
    with_move: [f64; DEPTH],
}

impl Moves {
    pub fn merge(self, other: Moves) -> Moves {
        let add = |a: [f64; DEPTH], b: [f64; DEPTH]| std::array::from_fn(|at| a[at] + b[at]);
        Moves {
            totals: self.totals.merge(other.totals),
            gram: std::array::from_fn(|row| add(self.gram[row], other.gram[row])),
            with_move: add(self.with_move, other.with_move),
        }
    }
}

/// The `γ` of one step.
pub(super) type Mix = [f32; DEPTH];

/// What is common to the flows that are iterated together.
pub(super) struct Mixer {
    /// The sweeps since the history began.
    sweeps: usize,
    damping: f64,
    /// The size of the move at the start of this trial, and the sweeps since.
    earlier: f64,
    tried: u32,
    /// The sweeps still to go without mixing, and how many that will be after the next failed trial.
    pause: u32,
    next_pause: u32,
}

impl Mixer {
    pub fn new(damping: f64) -> Self {
        let (sweeps, tried, pause) = Default::default();
        Mixer { sweeps, damping, earlier: f64::INFINITY, tried, pause, next_pause: TRIAL }
    }

    /// Takes in a sweep whose move had this `size`, and returns the mix that is to follow it.
    pub fn step(&mut self, moves: &Moves, size: f64) -> Mix {
        self.judge(size);
        let depth = if self.pause > 0 { 0 } else { self.sweeps.min(DEPTH) };
        (self.sweeps, self.pause) = (self.sweeps + 1, self.pause.saturating_sub(1));
        solve(moves.gram, moves.with_move, depth).unwrap_or_default()
    }

    /// Pauses the mixing if it does worse than plain rounds are sure to.
    fn judge(&mut self, size: f64) {
        if self.pause > 0 {
            (self.earlier, self.tried) = (size, 0);
        } else if !size.is_finite()
            || (self.tried == TRIAL && size > self.earlier * self.damping.powi(TRIAL as i32))
        {
            (self.pause, self.next_pause) = (self.next_pause, self.next_pause.saturating_mul(2));
        } else if self.tried == TRIAL || self.earlier.is_infinite() {
            (self.earlier, self.tried) = (size, 1);
        } else {
            self.tried += 1;
        }
    }
}

/// Solves the first `depth` normal equations by elimination. None if they are singular.
fn solve(mut gram: [[f64; DEPTH]; DEPTH], mut right: [f64; DEPTH], depth: usize) -> Option<[f32; DEPTH]> {
    // The products are rounded, so columns that are nearly dependent must not be trusted.
    (0..depth).for_each(|at| gram[at][at] *= 1.0 + 1e-5);
    for pivot in 0..depth {
        let pivot_row = gram[pivot];
        for row in (0..depth).filter(|&row| row != pivot) {
            let factor = gram[row][pivot] / pivot_row[pivot];
            gram[row].iter_mut().zip(pivot_row).for_each(|(cell, above)| *cell -= factor * above);
            right[row] -= factor * right[pivot];
        }
    }
    let factors = std::array::from_fn(|at| if at < depth { (right[at] / gram[at][at]) as f32 } else { 0.0 });
    factors.iter().all(|factor| factor.is_finite()).then_some(factors)
}

/// One flow's last sweeps, newest first, with an entry for each lane of each row.
#[derive(Default)]
pub(super) struct History {
    pub results: [Vec<f32x8>; DEPTH + 1],
    /// Until a sweep has been recorded, the first holds the values from which it started.
    moves: [Vec<f32x8>; DEPTH + 1],
}

impl History {
    /// For sweeps that start from zeros.
    pub fn begin(&mut self, len: usize) {
        self.moves[0].clear();
        self.results.iter_mut().chain(&mut self.moves).for_each(|column| column.resize(len, f32x8::ZERO));
    }

    /// Takes in the results of a sweep. Columns that are not yet filled hold leftovers, whose products are never read.
    pub fn record(&mut self) -> Moves {
        let (results, zero) = (&self.results[0][..], f32x8::ZERO);
        let [newest, earlier @ ..] = self.moves.each_mut().map(|column| &mut column[..results.len()]);
        let (mut total, mut worst, mut mass, mut gram, mut with_move) =
            (zero, zero, zero, [[zero; DEPTH]; DEPTH], [zero; DEPTH]);
        for at in 0..results.len() {
            let moved = results[at] - newest[at];
            newest[at] = moved;
            (total, worst, mass) =
                (total + moved.abs(), worst.fast_max(moved.abs()), mass + results[at].abs());
            for row in 0..DEPTH {
                with_move[row] += (moved - earlier[row][at]) * moved;
                (row..DEPTH).for_each(|other| {
                    gram[row][other] += (moved - earlier[row][at]) * (moved - earlier[other][at])
                });
            }
        }
        let sum = |vector: f32x8| f64::from(vector.reduce_add());
        let worst = worst.to_array().into_iter().fold(0.0, f32::max).into();
        let gram =
            std::array::from_fn(|row| std::array::from_fn(|other| sum(gram[row.min(other)][row.max(other)])));
        Moves {
            totals: Totals { residual: sum(total), mass: sum(mass), worst },
            gram,
            with_move: with_move.map(sum),
        }
    }

    /// Works out where the next sweep starts.
    pub fn mix(&mut self, mix: Mix) {
        self.moves.rotate_right(1);
        let ([newest, earlier @ ..], starts) = (&self.results, &mut self.moves[0]);
        starts.copy_from_slice(newest);
        for (earlier, factor) in earlier.iter().zip(mix).filter(|&(_, factor)| factor != 0.0) {
            for ((start, &newest), &earlier) in starts.iter_mut().zip(newest).zip(earlier) {
                *start -= (newest - earlier) * factor;
            }
        }
        self.results.rotate_right(1);
    }

    pub fn starts(&self) -> &[f32x8] {
        &self.moves[0]
    }
}
