//! The Leiden algorithm: move nodes, refine the communities, aggregate the refined ones, and again.
//!
//! Refining takes the best merge and not a random one, so a run can be repeated.

use super::graph::{Graph, Links};
use std::collections::VecDeque;

/// The most iterations of a pass. It ends once one gains less than this share of the modularity.
const MOST_ITERATIONS: usize = 4;
const ENOUGH: f64 = 0.005;
/// A gain below this share of a node's volume may be rounding.
pub(super) const LEAST_GAIN: f64 = 1e-6;

struct Pass {
    /// The resolution, over the volume of the graph.
    penalty: f64,
    links: Links,
    /// The modularity gained, times half the volume of the graph.
    gained: f64,
    work: u64,
}

/// Improves on some communities, which are labelled below the number of nodes. Returns the new ones and the work.
pub(super) fn optimise(graph: &Graph, mut labels: Vec<u32>, resolution: f64) -> (Vec<u32>, u64) {
    let volume: f64 = graph.volumes.iter().sum();
    let mut pass = Pass { penalty: resolution / volume, links: Links::default(), gained: 0.0, work: 0 };
    pass.links.fit(graph.nodes());
    for _ in (0..MOST_ITERATIONS).filter(|_| volume > 0.0) {
        pass.gained = 0.0;
        labels = pass.iterate(graph, labels);
        if pass.gained * 2.0 <= ENOUGH * pass.quality(graph, &labels).abs() {
            break;
        }
    }
    (labels, pass.work)
}

/// Numbers the labels from 0 in order of appearance, and returns how many there are.
fn renumber(labels: &mut [u32]) -> usize {
    let (mut numbers, mut count) = (vec![0; labels.iter().max().map_or(0, |&most| most as usize + 1)], 0);
    for label in labels {
        let number = &mut numbers[*label as usize];
        if *number == 0 {
            count += 1;
            *number = count;
        }
        *label = *number - 1;
    }
    count as usize
}

fn volumes_by_label(graph: &Graph, labels: &[u32]) -> Vec<f64> {
    let mut volumes = vec![0.0; graph.nodes()];
    labels.iter().zip(&graph.volumes).for_each(|(&label, volume)| volumes[label as usize] += volume);
    volumes
}

impl Pass {
    fn iterate(&mut self, first: &Graph, mut labels: Vec<u32>) -> Vec<u32> {
        let (mut aggregated, mut node_of) = (None, Vec::from_iter(0..first.nodes() as u32));
        loop {
            let graph: &Graph = aggregated.as_ref().unwrap_or(first);
            self.move_nodes(graph, &mut labels);
            if renumber(&mut labels) == graph.nodes() {
                return node_of.iter().map(|&node| labels[node as usize]).collect();
            }
            let mut groups = self.refine(graph, &labels);
            if renumber(&mut groups) == graph.nodes() {
                groups.clone_from(&labels);
            }
            let mut next = vec![0; renumber(&mut groups)];
            groups.iter().zip(&labels).for_each(|(&group, &label)| next[group as usize] = label);
            node_of.iter_mut().for_each(|node| *node = groups[*node as usize]);
            self.work += 6 * graph.edges() + 30 * graph.nodes() as u64;
            (aggregated, labels) = (Some(graph.aggregate(&groups, next.len(), &mut self.links)), next);
        }
    }

    /// The modularity times the volume of the graph.
    fn quality(&self, graph: &Graph, labels: &[u32]) -> f64 {
        let cut_at = |node: u32| {
            let leaving =
                graph.row(node).iter().filter(|edge| labels[edge.0 as usize] != labels[node as usize]);
            leaving.map(|edge| f64::from(edge.1)).sum::<f64>()
        };
        let kept =
            volumes_by_label(graph, labels).into_iter().map(|volume| volume - self.penalty * volume * volume);
        kept.sum::<f64>() - (0..graph.nodes() as u32).map(cut_at).sum::<f64>()
    }

    /// Moves each node to its best community, and looks again at the neighbours that it leaves behind.
    fn move_nodes(&mut self, graph: &Graph, labels: &mut [u32]) {
        let (mut volumes, mut sizes) = (volumes_by_label(graph, labels), vec![0u32; graph.nodes()]);
        labels.iter().for_each(|&label| sizes[label as usize] += 1);
        let mut unused =
            Vec::from_iter((0..graph.nodes() as u32).filter(|&label| sizes[label as usize] == 0));
        let (mut queue, mut is_queued) = (VecDeque::from(by_volume(graph)), vec![true; graph.nodes()]);
        while let Some(node) = queue.pop_front() {
            is_queued[node as usize] = false;
            let (old, volume, row) = (labels[node as usize], graph.volumes[node as usize], graph.row(node));
            self.work += 10 + 3 * row.len() as u64;
            row.iter().for_each(|&(other, weight)| self.links.add(labels[other as usize], weight.into()));
            let staying = self.links.to(old) - self.penalty * volume * (volumes[old as usize] - volume);
            // Alone, a node has no link and no penalty.
            let mut best = unused.last().map_or((staying, old), |&empty| (0.0, empty));
            self.links.drain(|label, weight| {
                let worth = weight - self.penalty * volume * volumes[label as usize];
                best = if worth > best.0 && label != old { (worth, label) } else { best };
            });
            let (worth, new) = best;
            if worth - staying <= LEAST_GAIN * volume {
                continue;
            }
            self.gained += worth - staying;
            unused.pop_if(|empty| *empty == new);
            (volumes[old as usize], sizes[old as usize]) =
                (volumes[old as usize] - volume, sizes[old as usize] - 1);
            (volumes[new as usize], sizes[new as usize]) =
                (volumes[new as usize] + volume, sizes[new as usize] + 1);
            if sizes[old as usize] == 0 {
                volumes[old as usize] = 0.0;
                unused.push(old);
            }
            labels[node as usize] = new;
            for &(other, _) in row {
                if labels[other as usize] != new && !std::mem::replace(&mut is_queued[other as usize], true) {
                    queue.push_back(other);
                }
            }
        }
    }

    /// Within each community, merges each node that is still alone into the group that gains most.
    fn refine(&mut self, graph: &Graph, labels: &[u32]) -> Vec<u32> {
        let (mut groups, mut volumes) = (Vec::from_iter(0..graph.nodes() as u32), graph.volumes.clone());
        let mut is_alone = vec![true; graph.nodes()];
        for node in by_volume(graph) {
            if !is_alone[node as usize] {
                continue;
            }
            let (volume, mut best) = (graph.volumes[node as usize], (0.0, node));
            let inside =
                graph.row(node).iter().filter(|edge| labels[edge.0 as usize] == labels[node as usize]);
            inside.for_each(|&(other, weight)| self.links.add(groups[other as usize], weight.into()));
            self.links.drain(|group, weight| {
                let worth = weight - self.penalty * volume * volumes[group as usize];
                best = if worth > best.0 { (worth, group) } else { best };
            });
            if best.1 != node {
                (groups[node as usize], is_alone[best.1 as usize]) = (best.1, false);
                volumes[best.1 as usize] += volume;
            }
        }
        groups
    }
}

/// The nodes that have edges, the heavier first by powers of two, which finds a higher modularity where there is
/// little. Nodes of one weight keep their order, which suits the cache.
fn by_volume(graph: &Graph) -> Vec<u32> {
    let mut nodes =
        Vec::from_iter((0..graph.nodes() as u32).filter(|&node| graph.volumes[node as usize] > 0.0));
    nodes.sort_by_key(|&node| !graph.volumes[node as usize].to_bits() >> (f64::MANTISSA_DIGITS - 1));
    nodes
}
