//! The graph as the algorithms see it: vertices numbered in vertex order, and a list of arcs.

use super::Graph;
use crate::algorithm::Parameters;
use crate::{Name, Value};
use std::collections::HashMap;

/// A result column: one value for each vertex.
pub type Cells = Vec<Value>;

/// Computes an algorithm's columns from scratch.
pub type Solve = fn(&Csr, &Parameters) -> Vec<Cells>;

pub fn cells<T>(items: impl IntoIterator<Item = T>, value: impl FnMut(T) -> Value) -> Cells {
    items.into_iter().map(value).collect()
}

#[derive(Clone, Copy)]
pub struct Arc {
    pub from: usize,
    pub to: usize,
    pub weight: f64,
}

pub struct Csr {
    pub names: Vec<Name>,
    /// Sorted by source. An undirected edge is here both ways, and a self-loop once.
    pub arcs: Vec<Arc>,
    pub is_undirected: bool,
    first_arc: Vec<usize>,
    numbers: HashMap<Name, usize>,
}

impl Csr {
    pub fn new(graph: &Graph) -> Self {
        let slots = graph.ordered_slots();
        let mut number_of_slot = vec![0; slots.iter().max().map_or(0, |last| last + 1)];
        for (number, &slot) in slots.iter().enumerate() {
            number_of_slot[slot] = number;
        }
        let mut arcs = Vec::with_capacity(graph.edge_count());
        for (from, to, weight) in graph.slot_edges() {
            let (from, to) = (number_of_slot[from], number_of_slot[to]);
            arcs.push(Arc { from, to, weight });
            if graph.is_undirected() && from != to {
                arcs.push(Arc { from: to, to: from, weight });
            }
        }
        arcs.sort_unstable_by_key(|arc| arc.from);
        Self::of(
            slots.into_iter().map(|slot| graph.name(slot).clone()).collect(),
            arcs,
            graph.is_undirected(),
        )
    }

    fn of(names: Vec<Name>, arcs: Vec<Arc>, is_undirected: bool) -> Self {
        let first_arc =
            (0..=names.len()).map(|vertex| arcs.partition_point(|arc| arc.from < vertex)).collect();
        let numbers = names.iter().cloned().zip(0..).collect();
        Self { names, arcs, is_undirected, first_arc, numbers }
    }

    /// The directed graph of some of its arcs.
    pub fn only(&self, is_kept: impl Fn(&Arc) -> bool) -> Self {
        Self::of(self.names.clone(), self.arcs.iter().copied().filter(is_kept).collect(), false)
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn number(&self, name: &Name) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    /// A column that names these vertices.
    pub fn vertices(&self, numbers: Vec<usize>) -> Cells {
        cells(numbers, |number| Value::Vertex(self.names[number].clone()))
    }

    pub fn out(&self, vertex: usize) -> &[Arc] {
        &self.arcs[self.first_arc[vertex]..self.first_arc[vertex + 1]]
    }

    /// For each vertex, the other end of every arc that leaves or enters it.
    pub fn neighbours(&self) -> Vec<Vec<usize>> {
        let mut neighbours = vec![Vec::new(); self.len()];
        for arc in &self.arcs {
            neighbours[arc.from].push(arc.to);
            neighbours[arc.to].push(arc.from);
        }
        neighbours
    }

    /// For each vertex, the sum of `term` over its in-arcs.
    pub fn sum_in(&self, term: impl Fn(&Arc) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.len()];
        for arc in &self.arcs {
            sums[arc.to] += term(arc);
        }
        sums
    }
}
