//! Adapting until nothing moves.

use crate::cluster::adapt::Adapter;
use crate::cluster::placement::{Move, Placement, Units};

/// Adaptation has settled after this many steps in which nothing moved.
const QUIET_STEPS: usize = 16;

/// Takes steps of adaptation until nothing moves any more, and shows `made` the moves of each.
pub(super) fn settle(
    units: &impl Units,
    placement: &mut Placement,
    adapter: &mut Adapter,
    active: &mut Vec<usize>,
    most_steps: usize,
    mut made: impl FnMut(&mut Placement, &[Move]),
) {
    let mut quiet = 0;
    for _ in 0..most_steps {
        active.sort_unstable();
        active.dedup();
        adapter.decide(units, placement, active, u64::MAX);
        quiet = if adapter.has_announced() { 0 } else { quiet + 1 };
        if active.is_empty() || quiet == QUIET_STEPS {
            return;
        }
        let moves = adapter.carry_out(units, placement);
        made(placement, &moves);
        activate(units, &moves, active);
    }
}

/// Lists the units that have moved, and their neighbours.
pub(super) fn activate(units: &impl Units, moves: &[Move], active: &mut Vec<usize>) {
    for moved in moves {
        active.push(moved.unit);
        units.neighbours(moved.unit, |other, _| active.push(other));
    }
}
