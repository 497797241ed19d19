//! A plain graph to build trees from.

use fastrand::Rng;
use graphfly_dtree::Adjacency;
use std::cell::Cell;

#[derive(Default)]
pub struct Graph {
    out: Vec<Vec<u32>>,
    into: Vec<Vec<u32>>,
    /// How many adjacency lists were read.
    pub reads: Cell<usize>,
}

impl Graph {
    pub fn new(vertices: u32, edges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let lists = vec![Vec::new(); vertices as usize];
        let mut graph = Self { out: lists.clone(), into: lists, ..Self::default() };
        edges.into_iter().for_each(|(from, to)| graph.add(from, to));
        graph
    }

    /// From nearly a forest to dense, with self-loops and parallel edges.
    pub fn random(rng: &mut Rng) -> Self {
        let vertices = rng.u32(1..70);
        let edges = rng.u32(0..=3 * vertices);
        Self::new(vertices, (0..edges).map(|_| random_edge(rng, vertices)))
    }

    pub fn add(&mut self, from: u32, to: u32) {
        self.out[from as usize].push(to);
        self.into[to as usize].push(from);
    }

    pub fn remove(&mut self, from: u32, to: u32) {
        for (list, end) in [(&mut self.out[from as usize], to), (&mut self.into[to as usize], from)] {
            list.swap_remove(list.iter().position(|&other| other == end).unwrap());
        }
    }

    pub fn edges(&self) -> Vec<(u32, u32)> {
        (0..).zip(&self.out).flat_map(|(from, list)| list.iter().map(move |&to| (from, to))).collect()
    }

    pub fn ids(&self) -> std::ops::Range<u32> {
        0..self.out.len() as u32
    }

    fn read(&self, list: &[u32], visit: impl FnMut(u32)) {
        self.reads.set(self.reads.get() + 1);
        list.iter().copied().for_each(visit);
    }
}

/// Half the edges are short, which makes deep trees.
pub fn random_edge(rng: &mut Rng, vertices: u32) -> (u32, u32) {
    let from = rng.u32(..vertices);
    let near = from.saturating_sub(3)..vertices.min(from + 4);
    (from, if rng.bool() { rng.u32(near) } else { rng.u32(..vertices) })
}

impl Adjacency for Graph {
    fn vertices(&self) -> usize {
        self.out.len()
    }

    fn successors(&self, vertex: u32, visit: impl FnMut(u32)) {
        self.read(&self.out[vertex as usize], visit);
    }

    fn predecessors(&self, vertex: u32, visit: impl FnMut(u32)) {
        self.read(&self.into[vertex as usize], visit);
    }
}
