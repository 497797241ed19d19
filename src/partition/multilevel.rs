//! V-cycles, after Walshaw, "Multilevel Refinement for Combinatorial Optimisation Problems" (2004).
//!
//! The graph is coarsened again and again, never across parts, so every level has the same cut. Refining from
//! the coarsest level down then moves large regions first and single vertices last, and never adds to the cut.

use super::coarsen::{Coarse, NO_CLUSTER, cluster};
use super::refine::refine;
use crate::algorithm::scramble;
use crate::cluster::level::level;
use crate::cluster::placement::{Part, Placement, SLACK, Units};

/// A cluster has to fit into the room that a part has.
const CLUSTERS_PER_PART: u64 = 16;
/// How much heavier clusters may be than on the level below.
const GROWTH: u64 = 4;
/// A level is worth having if it has less than this share of the units below it.
const LEAST_SHRINKING: f64 = 0.9;
/// V-cycles go on until one gains less than this share of the cut.
const LEAST_PROGRESS: f64 = 0.03;

/// Runs V-cycles while they pay, and returns the cut. With `afresh`, the first competes with one that starts
/// from nothing, as refining cannot mend every poor start.
pub(super) fn improve(units: &impl Units, placement: &mut Placement, cut: u64, afresh: bool) -> u64 {
    let (mut before, mut cut) = (cut, v_cycle(units, placement, cut));
    if afresh {
        let mut fresh = Placement::new(units, vec![0; placement.parts.len()], placement.sizes.len());
        let fresh_cut = v_cycle(units, &mut fresh, cut);
        if fresh_cut < cut {
            (*placement, cut) = (fresh, fresh_cut);
        }
    }
    while (cut as f64) < before as f64 * (1.0 - LEAST_PROGRESS) {
        (before, cut) = (cut, v_cycle(units, placement, cut));
    }
    cut
}

/// The edges whose ends are in different parts.
pub(super) fn count_cut(units: &impl Units, parts: &[Part]) -> u64 {
    let mut ends = 0;
    for unit in (0..parts.len()).filter(|&unit| units.weight(unit) > 0) {
        units.ties(unit, parts, |part, edges| ends += u64::from(part != parts[unit]) * edges);
    }
    ends / 2
}

/// Returns the cut. Parts that are too light, or empty, first grow on the coarsest level.
fn v_cycle(units: &impl Units, placement: &mut Placement, seed: u64) -> u64 {
    descend(units, placement, GROWTH, scramble(seed));
    count_cut(units, &placement.parts)
}

fn descend(units: &impl Units, placement: &mut Placement, cap: u64, seed: u64) {
    let largest = placement.mean() as u64 / CLUSTERS_PER_PART;
    let cap = cap.min(largest);
    let (cluster_of, parts) = cluster(units, &placement.parts, cap, seed);
    if (parts.len() as f64) < placement.parts.len() as f64 * LEAST_SHRINKING {
        let coarse = Coarse::new(units, &cluster_of, parts.len());
        let mut above = Placement::new(&coarse, parts, placement.sizes.len());
        // Small clusters hide few of a dense graph's edges, so its levels would each cost as much as the first.
        descend(&coarse, &mut above, cap * GROWTH.max(coarse.mean_degree() / 2), scramble(seed));
        for (unit, &cluster) in cluster_of.iter().enumerate().filter(|(_, cluster)| **cluster != NO_CLUSTER) {
            placement.put(units, unit, above.parts[cluster as usize]);
        }
    } else if cap < largest {
        return descend(units, placement, cap * GROWTH * GROWTH, seed);
    }
    level(units, placement, SLACK);
    refine(units, placement);
}
