//! Anderson mixing (Anderson, 1965; Walker and Ni, 2011), which about halves the number of sweeps.
//!
//! A sweep takes the values `x` to `g`, by the move `f = g - x`. With `ΔF` and `ΔG` the differences between
//! the last few moves and results, the next sweep starts from `g - ΔG γ`, where `γ` minimises `|f - ΔF γ|`.
//! All of these are small beside the values, so 32-bit floats hold them. Nothing rests on them: an
//! algorithm need not be linear, mixing pauses when it does not help, and the final residual is measured.

use super::bound::Totals;
use bytemuck::{Pod, Zeroable};
use wide::f32x8;

/// The differences that are kept.
const DEPTH: usize = 3;
/// Progress is judged after this many sweeps.
const TRIAL: u32 = 10;

/// Sums over some flows' moves in one sweep.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Moves {
    /// The moves stand in for the residuals.
    pub totals: Totals,
    /// The product of each column of `ΔF` with the newest one, and with the move.
    with_newest: [f64; DEPTH],
    with_move: [f64; DEPTH],
}

impl Moves {
    pub fn merge(self, other: Moves) -> Moves {
        let add = |a: [f64; DEPTH], b: [f64; DEPTH]| std::array::from_fn(|at| a[at] + b[at]);
        Moves {
            totals: self.totals.merge(other.totals),
            with_newest: add(self.with_newest, other.with_newest),
            with_move: add(self.with_move, other.with_move),
        }
    }
}

/// The `γ` of one step, and the column of `ΔG` that the next sweep replaces.
#[derive(Clone, Copy)]
pub(super) struct Mix {
    factors: [f32; DEPTH],
    depth: usize,
    spare: usize,
}

/// What is common to the flows that are iterated together.
pub(super) struct Mixer {
    /// The sweeps since the history began.
    sweeps: usize,
    gram: [[f64; DEPTH]; DEPTH],
    was_mixed: bool,
    pub has_mixed: bool,
    damping: f64,
    /// The size of the move at the start of this trial, and the sweeps since.
    earlier: f64,
    tried: u32,
    /// The sweeps still to go without mixing, and how many that will be after the next failed trial.
    pause: u32,
    next_pause: u32,
}

impl Mixer {
    pub fn new(damping: f64, may_mix: bool) -> Self {
        let (sweeps, gram, was_mixed, has_mixed, tried) = Default::default();
        let (earlier, pause) = (f64::INFINITY, if may_mix { 0 } else { u32::MAX });
        Mixer { sweeps, gram, was_mixed, has_mixed, damping, earlier, tried, pause, next_pause: TRIAL }
    }

    /// The column that the next sweep's differences go to, if there are any.
    fn column(&self) -> Option<usize> {
        self.sweeps.checked_sub(1).map(|before| before % DEPTH)
    }

    /// Takes in a sweep whose move had this `size`, and returns the mix that is to follow it.
    pub fn step(&mut self, moves: &Moves, size: f64) -> Option<Mix> {
        self.judge(size);
        self.was_mixed = false;
        if self.pause > 0 {
            (self.pause, self.sweeps) = (self.pause - 1, 0);
            return None;
        }
        let (column, depth) = (self.column(), self.sweeps.min(DEPTH));
        self.sweeps += 1;
        for (other, &product) in moves.with_newest.iter().enumerate() {
            (self.gram[column?][other], self.gram[other][column?]) = (product, product);
        }
        let factors = solve(self.gram, moves.with_move, depth)?;
        (self.was_mixed, self.has_mixed) = (true, true);
        Some(Mix { factors, depth, spare: self.column()? })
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

/// One flow's last sweeps, with an entry for each lane of each vertex that is iterated.
#[derive(Default)]
pub(super) struct History {
    moves: Vec<f32x8>,
    /// These are empty if there is no mixing.
    last_moves: Vec<f32x8>,
    move_differences: Vec<[f32x8; DEPTH]>,
    /// Until the next sweep, the spare column holds what mixing took off.
    result_differences: [Vec<f32x8>; DEPTH],
}

impl History {
    pub fn resize(&mut self, entries: usize, may_mix: bool) {
        let (len, zero) = (if may_mix { entries.div_ceil(8) } else { 0 }, f32x8::ZERO);
        self.last_moves.resize(len, zero);
        self.move_differences.resize(len, [zero; DEPTH]);
        self.result_differences.iter_mut().for_each(|column| column.resize(len, zero));
    }

    pub fn mixes(&self) -> bool {
        !self.last_moves.is_empty()
    }

    /// Zeros, for a sweep to add its moves to.
    pub fn new_moves(&mut self, entries: usize) -> &mut [f32] {
        self.moves.clear();
        self.moves.resize(entries.div_ceil(8), f32x8::ZERO);
        bytemuck::must_cast_slice_mut(&mut self.moves)
    }

    /// Takes those moves in. Their totals lack the mass.
    pub fn record(&mut self, mixer: &Mixer) -> Moves {
        let sum = |vector: f32x8| f64::from(vector.reduce_add());
        let (total, worst) = (self.moves.iter().map(|moved| moved.abs()))
            .fold((f32x8::ZERO, f32x8::ZERO), |(total, worst), size| (total + size, worst.fast_max(size)));
        let worst = worst.to_array().into_iter().fold(0.0, f32::max).into();
        let (mut with_newest, mut with_move) = ([f32x8::ZERO; DEPTH], [f32x8::ZERO; DEPTH]);
        if let Some(column) = mixer.column() {
            let differences = self.move_differences.iter_mut().zip(&mut self.result_differences[column]);
            for ((&moved, &last), (moves, result)) in self.moves.iter().zip(&self.last_moves).zip(differences)
            {
                moves[column] = moved - last;
                *result = if mixer.was_mixed { moved - *result } else { moved };
                for other in 0..DEPTH {
                    with_newest[other] += moves[other] * (moved - last);
                    with_move[other] += moves[other] * moved;
                }
            }
        }
        if self.mixes() {
            std::mem::swap(&mut self.moves, &mut self.last_moves);
        }
        let totals = Totals { residual: sum(total), mass: 0.0, worst };
        Moves { totals, with_newest: with_newest.map(sum), with_move: with_move.map(sum) }
    }

    /// What a mix takes off each value. Whoever takes off less writes that back.
    pub fn corrections(&mut self, Mix { factors, depth, spare }: Mix) -> &mut [f32] {
        let mut sums = std::mem::take(&mut self.result_differences[spare]);
        sums.iter_mut()
            .for_each(|sum| *sum = if spare < depth { *sum * factors[spare] } else { f32x8::ZERO });
        for (column, factor) in self.result_differences[..depth].iter().zip(factors) {
            sums.iter_mut().zip(column).for_each(|(sum, &difference)| *sum += difference * factor);
        }
        self.result_differences[spare] = sums;
        bytemuck::must_cast_slice_mut(&mut self.result_differences[spare])
    }
}
