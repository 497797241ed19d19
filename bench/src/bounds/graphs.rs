//! The graphs, each as its edges in the order of loading and in the order of streaming.

use anyhow::{Context, Result};
use clap::ValueEnum;
use fastrand::Rng;
use graphfly_bench::workload::{Edge, read_edges, rmat, split};
use std::collections::{HashSet, VecDeque};
use std::path::Path;

pub const USUAL_SIZE: u32 = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Family {
    Rmat,
    Web,
    Social,
    Road,
    PathSorted,
    PathReversed,
    PathShuffled,
    StarSorted,
    StarReversed,
    StarShuffled,
    GridSorted,
    GridReversed,
    GridShuffled,
}

pub struct Graph {
    pub loaded: Vec<Edge>,
    /// The same edges.
    pub streamed: Vec<Edge>,
    pub source: u32,
}

impl Family {
    /// Where a real graph lies in the folder of datasets.
    pub fn dataset(self) -> Option<&'static str> {
        match self {
            Self::Web => Some("graphs/cnr-2000.edges.txt.gz"),
            Self::Social => Some("graphs/soc-Slashdot0902.txt.gz"),
            Self::Road => Some("graphs/ny-roads.edges.txt.gz"),
            _ => None,
        }
    }

    /// The vertices for a `--size`. Real graphs are whole from the usual size on, and shrink in step below it.
    pub fn vertices(self, size: u32) -> u32 {
        let whole: u64 = match self {
            Self::Web => 325_557,
            Self::Social => 82_168,
            Self::Road => 264_347,
            _ => return size,
        };
        (whole * u64::from(size.min(USUAL_SIZE)) / u64::from(USUAL_SIZE)) as u32
    }

    /// The graph of at most `size` vertices. A real one is cut down to those with the lowest ids.
    pub fn graph(self, size: u32, datasets: Option<&Path>) -> Result<Graph> {
        let real = || -> Result<Vec<Edge>> {
            let (folder, file) = datasets.zip(self.dataset()).context("a real graph needs --datasets")?;
            let mut edges = Vec::new();
            read_edges(&folder.join(file), |(from, to)| {
                edges.extend((from.max(to) < size).then_some((from, to)))
            })?;
            Ok(edges)
        };
        let mut edges: Vec<Edge> = match self {
            Self::Rmat => return Ok(sample(rmat(size.ilog2()), 0.5)),
            Self::Web | Self::Social => return Ok(sample(real()?, 0.7)),
            Self::Road => return Ok(sample(real()?, 0.95)),
            Self::PathSorted | Self::PathReversed | Self::PathShuffled => {
                (1..size).map(|to| (to - 1, to)).collect()
            }
            Self::StarSorted | Self::StarReversed | Self::StarShuffled => {
                (1..size).map(|leaf| (0, leaf)).collect()
            }
            Self::GridSorted | Self::GridReversed | Self::GridShuffled => grid(size.isqrt()),
        };
        match self {
            Self::PathReversed | Self::StarReversed | Self::GridReversed => edges.reverse(),
            Self::PathShuffled | Self::StarShuffled | Self::GridShuffled => shuffle(&mut edges),
            _ => {}
        }
        Ok(Graph { loaded: edges.clone(), streamed: edges, source: 0 })
    }
}

impl Graph {
    /// A vertex that is as many hops from the source as any.
    pub fn farthest(&self) -> u32 {
        let mut sorted = self.loaded.clone();
        sorted.sort_unstable();
        let mut seen = HashSet::from([self.source]);
        let (mut queue, mut last) = (VecDeque::from([self.source]), self.source);
        while let Some(vertex) = queue.pop_front() {
            let edges = sorted[sorted.partition_point(|edge| edge.0 < vertex)..].iter();
            let targets = edges.take_while(|edge| edge.0 == vertex).map(|edge| edge.1);
            queue.extend(targets.filter(|&to| seen.insert(to)));
            last = vertex;
        }
        last
    }
}

/// A random share of the edges, loaded in sorted order and streamed in random order.
fn sample(edges: Vec<Edge>, share: f64) -> Graph {
    let sampled = split(edges, share, 0, 0.0);
    let mut streamed = sampled.initial.clone();
    shuffle(&mut streamed);
    Graph { loaded: sampled.initial, streamed, source: sampled.source }
}

/// A square lattice with edges both ways.
fn grid(side: u32) -> Vec<Edge> {
    let across = (0..side * side).filter(|at| at % side + 1 < side).map(|at| (at, at + 1));
    let links = across.chain((side..side * side).map(|at| (at - side, at)));
    let mut edges: Vec<Edge> = links.flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    edges.sort_unstable();
    edges
}

fn shuffle(edges: &mut [Edge]) {
    Rng::with_seed(4).shuffle(edges);
}
