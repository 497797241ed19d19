//! Sweeps that take non-stop PageRank ahead while no update arrives.
//!
//! They solve `e = residual + d P'e` for the correction `e`, as a Newton step of batch mode does. What sinks hold is
//! left out, as it only scales the ranks. The sweeps read a packed copy of the in-edges, so they hold no lock.

use super::convergence::Convergence;
use super::linear::{FlowSystem, Sent};
use super::mixing::{Mixer, Moves, ROUNDING, STALLED};
use crate::solver::{Id, View};
use crate::store::Side;
use bytemuck::{cast_slice, cast_slice_mut};
use std::sync::atomic::AtomicU32;

/// The graph at one stream position, packed.
pub(super) struct LookAhead {
    pub position: u64,
    /// The sweeps that the last ranks took.
    pub sweeps: u64,
    damping: f64,
    /// One for each flow but the first, which has no vertex.
    systems: Vec<FlowSystem>,
}

/// None if an update has arrived.
fn quiet(view: &View) -> Option<()> {
    (view.begun() == view.position()).then_some(())
}

impl LookAhead {
    /// None if an update has arrived.
    pub fn new(view: &View, damping: f64) -> Option<Self> {
        let shape = view.shape();
        let pack = |flow: usize| {
            let mut system = FlowSystem::default();
            view.read(shape.incoming(), flow, |shared| {
                quiet(view).map(|()| system.slices.pack_live(&shared.block, shape, flow))
            })?;
            system.begin(1);
            let [slopes, shares] = [&mut system.slopes, &mut system.shares].map(|all| cast_slice_mut(all));
            view.read(Side::Out, flow, |shared| {
                for (offset, &row) in system.slices.rows.iter().enumerate() {
                    slopes[row as usize] = damping as f32;
                    shares[row as usize] = 1.0 / shared.block.degree(offset).max(1) as f32;
                }
            });
            quiet(view).map(|()| system)
        };
        let systems = (1..view.flows()).map(pack).collect::<Option<_>>()?;
        Some(LookAhead { position: view.position(), sweeps: 0, damping, systems })
    }

    /// Ranks that are nearer the fixed point than `ranks`, which a step on this graph has moved by `moves`.
    /// The sweeps end early at a move of `enough`. None if an update has arrived.
    pub fn ranks(&mut self, view: &View, enough: f64, ranks: &[f64], moves: &[f64]) -> Option<Vec<f64>> {
        let (shape, count) = (view.shape(), view.vertex_count() as f64);
        // In this unit the residuals and their squares fit 32-bit floats.
        let unit =
            Some(moves.iter().map(|moved| moved.abs()).sum::<f64>() / count).filter(|&unit| unit > 0.0)?;
        for (system, flow) in self.systems.iter_mut().zip(1..) {
            system.begin(1);
            let residuals: &mut [f32] = cast_slice_mut(&mut system.residuals);
            for (slot, &row) in shape.slots(flow).zip(&system.slices.rows) {
                residuals[row as usize] = (moves[slot as usize] / unit) as f32;
            }
        }
        self.solve(view, enough, unit)?;
        // No rank is below the jump's share, and one that is not positive would count as new.
        let (mut values, least) = (vec![0.0; ranks.len()], (1.0 - self.damping) / count / 2.0);
        for (system, flow) in self.systems.iter().zip(1..) {
            let corrections: &[f32] = cast_slice(&system.history.results[0]);
            for (slot, &row) in shape.slots(flow).zip(&system.slices.rows) {
                let (at, correction) = (slot as usize, f64::from(corrections[row as usize]) * unit);
                if view.contains(Id(slot)) {
                    values[at] = (ranks[at] - moves[at] + correction).max(least);
                }
            }
        }
        let total: f64 = values.iter().sum();
        values.iter_mut().for_each(|value| *value /= total);
        total.is_finite().then_some(values)
    }

    fn solve(&mut self, view: &View, enough: f64, unit: f64) -> Option<()> {
        let cells = Vec::from_iter((0..view.bound()).map(|_| AtomicU32::new(0)));
        let sent = |flow: usize| Sent { cells: &cells, width: 1, first: view.shape().slots(flow).start };
        let (mut mixer, mut least, mut stalled) = (Mixer::new(self.damping), f64::INFINITY, 0);
        let mut convergence = Convergence::new(self.damping, enough, 10 * view.bound() as u64);
        for sweep in 1.. {
            self.sweeps = sweep;
            let mut moves = Moves::default();
            for (system, flow) in self.systems.iter_mut().zip(1..) {
                quiet(view)?;
                moves = moves.merge(system.sweep_and_record(sent(flow), false));
            }
            let size = moves.totals.residual;
            (least, stalled) = if size < least { (size, 0) } else { (least, stalled + 1) };
            let excess = size * unit / enough;
            let is_rounded = size <= ROUNDING * moves.totals.mass || stalled == STALLED;
            if excess <= 1.0 || is_rounded || !size.is_finite() || convergence.count_round(excess).is_err() {
                break;
            }
            let mix = mixer.step(&moves, size);
            for (system, flow) in self.systems.iter_mut().zip(1..) {
                system.history.mix(mix);
                system.send(sent(flow));
            }
        }
        Some(())
    }
}
