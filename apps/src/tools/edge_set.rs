//! A whole graph in memory as a plain list, for the tools that must see all of it at once.

use crate::console::Console;
use crate::failure::Result;
use graphfly::Error;
use graphfly::io::{GraphReader, ReadOptions, ReadTotals, counted};
use graphfly::{Name, Op};
use hashbrown::HashMap;
use std::path::Path;

/// Its ends are indices into [`EdgeSet::names`].
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    /// NaN if the file gave none.
    pub weight: f64,
}

pub struct EdgeSet {
    /// In vertex order.
    pub names: Vec<Name>,
    /// Sorted, and one for each pair, with the last weight that it was given.
    pub edges: Vec<Edge>,
    pub undirected: bool,
    pub weighted: bool,
}

impl EdgeSet {
    pub fn read(path: &Path, reading: &ReadOptions, console: &mut Console) -> Result<Self> {
        let reader = GraphReader::open(path, reading)?;
        let (undirected, weighted) = (reading.undirected || reader.symmetric(), reader.weighted());
        let mut graph = EdgeSet { names: Vec::new(), edges: Vec::new(), undirected, weighted };
        let mut indices = HashMap::new();
        let mut parsed = ReadTotals::default();
        console.follow("loading", reader.progress());
        reader.for_each_chunk(&mut parsed, |chunk| {
            for update in chunk.iter() {
                let [from, to] = [update.from, update.to].map(|name| {
                    *indices.entry(name).or_insert_with_key(|name| {
                        graph.names.push(name.clone());
                        graph.names.len() as u32 - 1
                    })
                });
                if graph.names.len() >= u32::MAX as usize {
                    return Err(Error::Input("the graph is past the limit of 2^32 - 2 vertices".into()));
                }
                if update.op == Op::Add {
                    graph.edges.push(Edge { from, to, weight: update.weight.unwrap_or(f64::NAN) });
                }
            }
            console.advance(|| counted(graph.edges.len(), "edge", "edges"));
            Ok(())
        })?;
        console.clear();
        console.note_skipped(parsed.skipped);
        graph.order_vertices();
        graph.merge_repeats();
        Ok(graph)
    }

    fn order_vertices(&mut self) {
        let mut names: Vec<_> = self.names.drain(..).zip(0_usize..).collect();
        names.sort_by_key(|(name, _)| name.as_integer().unwrap_or(u64::MAX));
        let mut place = vec![0; names.len()];
        for (name, arrival) in names {
            place[arrival] = self.names.len() as u32;
            self.names.push(name);
        }
        for edge in &mut self.edges {
            (edge.from, edge.to) = (place[edge.from as usize], place[edge.to as usize]);
            if self.undirected && edge.from > edge.to {
                (edge.from, edge.to) = (edge.to, edge.from);
            }
        }
    }

    fn merge_repeats(&mut self) {
        self.edges.reverse();
        self.edges.sort_by_key(|edge| u64::from(edge.from) << 32 | u64::from(edge.to));
        self.edges.dedup_by_key(|edge| (edge.from, edge.to));
    }

    /// Each direction in which an edge of `edges` can be followed.
    pub fn arcs<'a>(&self, edges: &'a [Edge]) -> impl Iterator<Item = (u32, u32)> + use<'a> {
        let undirected = self.undirected;
        edges.iter().flat_map(move |&Edge { from, to, .. }| {
            [(from, to), (to, from)].into_iter().take(1 + usize::from(undirected && from != to))
        })
    }
}
