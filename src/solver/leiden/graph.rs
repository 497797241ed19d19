//! A weighted graph in compressed rows, for a whole pass: the store's, and then graphs of communities.

use super::partition::Weighing;
use crate::store::{Slot, Store};

/// Sums of weights by community, for the few that one vertex has edges to.
#[derive(Default)]
pub(super) struct Links {
    weights: Vec<f64>,
    listed: Vec<u32>,
}

impl Links {
    pub fn fit(&mut self, communities: usize) {
        self.weights.resize(communities.max(self.weights.len()), 0.0);
    }

    #[inline]
    pub fn add(&mut self, community: u32, weight: f64) {
        let sum = &mut self.weights[community as usize];
        if *sum == 0.0 && weight > 0.0 {
            self.listed.push(community);
        }
        *sum += weight;
    }

    #[inline]
    pub fn to(&self, community: u32) -> f64 {
        self.weights[community as usize]
    }

    /// Visits the sums, and clears them.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(u32, f64)) {
        self.listed
            .drain(..)
            .for_each(|community| visit(community, std::mem::take(&mut self.weights[community as usize])));
    }
}

/// Self-loops count only in the volumes, as they go wherever their node goes.
pub(super) struct Graph {
    starts: Vec<usize>,
    edges: Vec<(u32, f32)>,
    pub volumes: Vec<f64>,
}

impl Graph {
    fn with_capacity(edges: usize) -> Graph {
        Graph { starts: vec![0], edges: Vec::with_capacity(edges), volumes: Vec::new() }
    }

    fn end_row(&mut self, volume: f64) {
        self.starts.push(self.edges.len());
        self.volumes.push(volume);
    }

    /// Its nodes are the slots.
    pub fn of(store: &Store, weighing: Weighing) -> Graph {
        let mut graph = Graph::with_capacity(2 * store.edges as usize);
        for vertex in 0..store.slots() as Slot {
            let mut volume = 0.0;
            weighing.each_end(store, vertex, |other, weight| {
                volume += weight;
                graph.edges.extend((other != vertex).then_some((other, weight as f32)));
            });
            graph.end_row(volume);
        }
        graph
    }

    pub fn nodes(&self) -> usize {
        self.volumes.len()
    }

    pub fn edges(&self) -> u64 {
        self.edges.len() as u64
    }

    #[inline]
    pub fn row(&self, node: u32) -> &[(u32, f32)] {
        &self.edges[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    /// The graph of `count` groups of nodes, numbered from 0.
    pub fn aggregate(&self, groups: &[u32], count: usize, links: &mut Links) -> Graph {
        let mut nodes = Vec::from_iter(0..self.nodes() as u32);
        nodes.sort_by_key(|&node| groups[node as usize]);
        let mut graph = Graph::with_capacity(count);
        for members in nodes.chunk_by(|&a, &b| groups[a as usize] == groups[b as usize]) {
            let edges = members.iter().flat_map(|&member| self.row(member));
            edges.for_each(|&(other, weight)| links.add(groups[other as usize], weight.into()));
            let own = groups[members[0] as usize];
            links.drain(|group, weight| graph.edges.extend((group != own).then_some((group, weight as f32))));
            graph.end_row(members.iter().map(|&member| self.volumes[member as usize]).sum());
        }
        graph
    }
}
