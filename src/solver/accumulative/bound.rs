//! The bound on the residuals, and the cost of a round.

use crate::solver::Context;
use bytemuck::{Pod, Zeroable};

/// What a vertex costs, in edges.
pub(super) const VERTEX_COST: u64 = 6;

/// Sums over some vertices.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Totals {
    pub residual: f64,
    /// The sum of the magnitudes of the values.
    pub mass: f64,
    /// The greatest residual.
    pub worst: f64,
}

impl Totals {
    /// Whether some value is, or is about to be, infinite or NaN.
    pub fn is_broken(self) -> bool {
        !self.residual.is_finite() || !self.mass.is_finite()
    }

    #[inline]
    pub fn merge(self, other: Totals) -> Totals {
        let worst = if other.worst > self.worst { other.worst } else { self.worst };
        Totals { residual: self.residual + other.residual, mass: self.mass + other.mass, worst }
    }
}

/// The bound on the residuals.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub allowance: f64,
    pub damping: f64,
    /// Whether it is on their sum, for each unit of mass, or else on each.
    pub relative: bool,
}

impl Bound {
    /// A power of two between a usual value and the residual allowed it, so that in this unit both fit 32-bit
    /// floats, as do their squares.
    pub fn unit(self, mass: f64, vertices: u64) -> f64 {
        let mean = mass / vertices as f64;
        let unit = self.allowance.sqrt() * if self.relative && mean.is_normal() { mean } else { 1.0 };
        unit.log2().round().exp2()
    }

    /// The residual as a multiple of what is allowed.
    pub fn excess(self, totals: Totals) -> f64 {
        match self.relative {
            _ if totals.is_broken() => f64::INFINITY,
            true if totals.residual <= 0.0 => 0.0,
            true => totals.residual / (self.allowance * totals.mass.max(0.0)),
            false => totals.worst / self.allowance,
        }
    }
}

/// The work of one round over the whole graph.
pub(super) fn round_cost(cx: Context) -> u64 {
    cx.store.arcs() + cx.store.vertices * VERTEX_COST
}
