//! Evening out the sizes of parts, at the least cost in cut edges.

use super::placement::{Move, Part, Placement, Units};
use hashbrown::HashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Pours units from the heaviest part into the lightest until all are within a factor `slack` of the
/// mean, or no unit is light enough to help.
pub(crate) fn level(units: &impl Units, placement: &mut Placement, slack: f64) -> Vec<Move> {
    let ((least, most), mean) = (placement.limits(slack), placement.mean());
    let mut moves = Vec::new();
    let mut by_part: Vec<Vec<usize>> = Vec::new();
    loop {
        let (to, from) = placement.extremes();
        if placement.size(to) >= least && placement.size(from) <= most {
            return moves;
        }
        if by_part.is_empty() {
            by_part.resize(placement.sizes.len(), Vec::new());
            for unit in (0..placement.parts.len()).filter(|&unit| units.weight(unit) > 0) {
                by_part[usize::from(placement.parts[unit])].push(unit);
            }
        }
        // Going all the way to the mean leaves room for the drift to go on for a while.
        let amount = (placement.size(from) as f64 - mean).min(mean - placement.size(to) as f64).max(1.0);
        let poured = pour(units, placement, &by_part[usize::from(from)], (from, to), amount as u64);
        if poured.is_empty() {
            return moves;
        }
        by_part[usize::from(from)].retain(|&unit| placement.parts[unit] == from);
        by_part[usize::from(to)].extend(poured.iter().map(|moved| moved.unit));
        moves.extend(poured);
    }
}

/// Moves about `amount` of weight, always taking the unit that gains most. Its neighbours then gain more
/// by following it, so what moves is one compact region.
fn pour(
    units: &impl Units,
    placement: &mut Placement,
    candidates: &[usize],
    (from, to): (Part, Part),
    mut amount: u64,
) -> Vec<Move> {
    let mut gains: HashMap<usize, i64> =
        candidates.iter().map(|&unit| (unit, placement.gain(units, unit, to))).collect();
    // Ties go in breadth-first order, which keeps the region compact.
    let mut queue: BinaryHeap<_> =
        gains.iter().map(|(&unit, &gain)| (gain, Reverse(usize::MAX), unit)).collect();
    let mut moves = Vec::new();
    while let Some((_, _, unit)) = queue.pop().filter(|_| amount > 0) {
        let weight = units.weight(unit);
        let helps = weight < 2 * amount && placement.size(to) + weight < placement.size(from);
        if placement.parts[unit] != from || !helps || units.is_pinned(unit) {
            continue;
        }
        moves.push(placement.put(units, unit, to));
        amount = amount.saturating_sub(weight);
        units.neighbours(unit, |other, edges| {
            if let Some(gain) = gains.get_mut(&other).filter(|_| placement.parts[other] == from) {
                *gain += 2 * edges as i64;
                queue.push((*gain, Reverse(moves.len()), other));
            }
        });
    }
    moves
}
