//! Coarsening: clusters of units become the units of a smaller graph.
//!
//! Clusters come from size-constrained label propagation, after Meyerhenke, Sanders and Schulz, "Partitioning
//! Complex Networks via Size-constrained Clustering" (SEA 2014). Unlike a matching, it also shrinks stars.

use crate::algorithm::scramble;
use crate::cluster::placement::{Part, Units};

/// The cluster of a unit that weighs nothing.
pub(super) const NO_CLUSTER: u32 = u32::MAX;
/// Units are visited in a random order of blocks of this many, which keeps most reads in the cache.
const BLOCK: usize = 16;

/// Sums by index, which are read and cleared in the time that it took to add them.
pub(super) struct Tally {
    sums: Vec<u64>,
    used: Vec<usize>,
}

impl Tally {
    pub fn new(indices: usize) -> Self {
        Tally { sums: vec![0; indices], used: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, index: usize, amount: u64) {
        if self.sums[index] == 0 {
            self.used.push(index);
        }
        self.sums[index] += amount;
    }

    pub fn drain(&mut self) -> impl Iterator<Item = (usize, u64)> {
        self.used.drain(..).map(|index| (index, std::mem::take(&mut self.sums[index])))
    }
}

/// The graph of some clusters, in compressed rows.
pub(super) struct Coarse {
    weights: Vec<u64>,
    starts: Vec<usize>,
    /// The other clusters that each has edges with, and how many.
    links: Vec<(u32, u32)>,
}

impl Units for Coarse {
    #[inline]
    fn weight(&self, cluster: usize) -> u64 {
        self.weights[cluster]
    }

    #[inline]
    fn neighbours(&self, cluster: usize, mut visit: impl FnMut(usize, u64)) {
        let links = &self.links[self.starts[cluster]..self.starts[cluster + 1]];
        links.iter().for_each(|&(other, edges)| visit(other as usize, edges.into()));
    }
}

impl Coarse {
    /// Contracts the `count` clusters that `cluster_of` gives by unit.
    pub fn new(units: &impl Units, cluster_of: &[u32], count: usize) -> Self {
        // Each cluster's members, as a linked list.
        let (mut first, mut next) = (vec![None; count], vec![None; cluster_of.len()]);
        for (unit, &cluster) in cluster_of.iter().enumerate().filter(|(_, cluster)| **cluster != NO_CLUSTER) {
            next[unit] = first[cluster as usize].replace(unit as u32);
        }
        let mut coarse = Coarse { weights: vec![0; count], starts: vec![0], links: Vec::new() };
        let mut tally = Tally::new(count);
        for (cluster, &first) in first.iter().enumerate() {
            for unit in std::iter::successors(first, |&unit| next[unit as usize]) {
                coarse.weights[cluster] += units.weight(unit as usize);
                units.neighbours(unit as usize, |other, edges| tally.add(cluster_of[other] as usize, edges));
            }
            let others = tally.drain().filter(|&(other, _)| other != cluster);
            coarse
                .links
                .extend(others.map(|(other, edges)| (other as u32, edges.min(u32::MAX.into()) as u32)));
            coarse.starts.push(coarse.links.len());
        }
        coarse
    }

    pub fn mean_degree(&self) -> u64 {
        (self.links.len() / self.weights.len().max(1)) as u64
    }
}

/// Clusters that each lie in one part and weigh at most `cap`: each unit's cluster, and each cluster's part.
pub(super) fn cluster(units: &impl Units, parts: &[Part], cap: u64, seed: u64) -> (Vec<u32>, Vec<Part>) {
    let mut labels: Vec<u32> = (0..parts.len() as u32).collect();
    let mut weights: Vec<u64> = (0..parts.len()).map(|unit| units.weight(unit)).collect();
    let mut blocks: Vec<usize> = (0..parts.len()).step_by(BLOCK).collect();
    blocks.sort_by_cached_key(|&start| scramble(seed ^ start as u64));
    let mut tally = Tally::new(parts.len());
    for unit in blocks.into_iter().flat_map(|start| start..parts.len().min(start + BLOCK)) {
        let weight = units.weight(unit);
        // One that others have joined stays with them.
        if weight == 0 || weights[unit] != weight {
            continue;
        }
        units.neighbours(unit, |other, edges| {
            if parts[other] == parts[unit] {
                tally.add(labels[other] as usize, edges);
            }
        });
        let fitting = tally.drain().filter(|&(label, _)| weights[label] + weight <= cap);
        // Edges count for more toward a light cluster, which keeps clusters round and of like weight.
        let rating = |&(label, edges): &(usize, u64)| {
            let rating = (edges as f32).powi(2) / weights[label] as f32;
            (rating.to_bits(), scramble(seed ^ label as u64))
        };
        if let Some((label, _)) = fitting.max_by_key(rating) {
            (labels[unit], weights[unit]) = (label as u32, 0);
            weights[label] += weight;
        }
    }
    let (mut numbers, mut cluster_parts) = (vec![NO_CLUSTER; parts.len()], Vec::new());
    for label in (0..parts.len()).filter(|&label| weights[label] > 0) {
        numbers[label] = cluster_parts.len() as u32;
        cluster_parts.push(parts[label]);
    }
    (labels.into_iter().map(|label| numbers[label as usize]).collect(), cluster_parts)
}
