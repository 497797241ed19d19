//! Local search for a smaller cut, after Fiduccia and Mattheyses, "A Linear-Time Heuristic for Improving
//! Network Partitions" (DAC 1982), for any number of parts.
//!
//! A pass always makes the move that gains most, even at a loss, and moves no unit twice. It then takes back
//! all that came after the smallest cut. So it crosses the ties and losses at which xDGP's steps stop.

use super::coarsen::Tally;
use crate::cluster::placement::{Part, Placement, SLACK, Units};
use std::collections::BinaryHeap;

/// A pass ends this many moves after its smallest cut.
const PATIENCE: usize = 200;
const MOST_PASSES: usize = 4;
/// How often a pass may find that a unit gains less than hoped. Without a limit, hubs take quadratic time.
const MOST_LOOKS: u8 = 8;

struct Search<'a, U> {
    units: &'a U,
    placement: &'a mut Placement,
    limits: (u64, u64),
    tally: Tally,
    /// By unit, an estimate of what its best move gains. Only the head of the queue needs the exact figure.
    gains: Vec<i64>,
}

/// Moves units between parts, which stay within their limits.
pub(super) fn refine(units: &impl Units, placement: &mut Placement) {
    let (limits, tally) = (placement.limits(SLACK), Tally::new(placement.sizes.len()));
    let gains = vec![0; placement.parts.len()];
    let mut search = Search { units, placement, limits, tally, gains };
    let mut active: Vec<bool> = (0..search.gains.len()).map(|unit| units.weight(unit) > 0).collect();
    for _ in 0..MOST_PASSES {
        if !search.pass(&mut active) {
            break;
        }
    }
}

impl<U: Units> Search<'_, U> {
    /// The neighbouring part with room that a unit has most edges to, the lightest on a tie, and the gain.
    fn best_move(&mut self, unit: usize) -> (Option<Part>, i64) {
        let Search { units, placement, limits: (least, most), tally, .. } = self;
        let (home, weight) = (placement.parts[unit], units.weight(unit));
        units.ties(unit, &placement.parts, |part, edges| tally.add(part.into(), edges));
        let (mut at_home, mut best) = (0, None);
        for (part, edges) in tally.drain() {
            if part == usize::from(home) {
                at_home = edges;
            } else if placement.sizes[part] + weight <= *most {
                best = best.max(Some((edges, *most - placement.sizes[part], part as Part)));
            }
        }
        let may_leave = placement.size(home) >= *least + weight;
        let gain = best.map_or(0, |best| best.0 as i64) - at_home as i64;
        (best.filter(|_| may_leave).map(|best| best.2), gain)
    }

    /// Starts from the `active` units, and leaves active those whose neighbourhood it has touched. Says whether
    /// the cut has shrunk.
    fn pass(&mut self, active: &mut [bool]) -> bool {
        let units = self.units;
        let mut queue = Vec::new();
        for unit in (0..active.len()).filter(|&unit| std::mem::take(&mut active[unit])) {
            let (to, gain) = self.best_move(unit);
            self.gains[unit] = gain;
            queue.extend(to.map(|_| (gain, 0, unit)));
        }
        // Ties go to the neighbours of the latest move, so that a whole region can follow it.
        let mut queue = BinaryHeap::from(queue);
        let (mut looks, mut moves) = (vec![0; self.gains.len()], Vec::new());
        let (mut gained, mut best, mut kept) = (0, 0, 0);
        while let Some((hoped, age, unit)) = queue.pop().filter(|_| moves.len() < kept + PATIENCE) {
            if hoped != self.gains[unit] || looks[unit] == MOST_LOOKS {
                continue;
            }
            let (to, gain) = self.best_move(unit);
            (self.gains[unit], looks[unit]) = (gain, looks[unit] + 1);
            let Some(to) = to else { continue };
            if gain < hoped {
                queue.push((gain, age, unit));
                continue;
            }
            let moved = self.placement.put(units, unit, to);
            moves.push(moved);
            (looks[unit], active[unit], gained) = (MOST_LOOKS, true, gained + gain);
            if gained > best {
                (best, kept) = (gained, moves.len());
            }
            units.neighbours(unit, |other, edges| {
                let part = self.placement.parts[other];
                let factor = if part == moved.from {
                    2
                } else if part == to {
                    -1
                } else {
                    1
                };
                self.gains[other] += factor * edges as i64;
                active[other] = true;
                if looks[other] < MOST_LOOKS {
                    queue.push((self.gains[other], moves.len(), other));
                }
            });
        }
        moves.drain(kept..).rev().for_each(|moved| _ = self.placement.put(units, moved.unit, moved.from));
        best > 0
    }
}
