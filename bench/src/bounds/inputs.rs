//! The files that runs read. Each is written once, and kept.

use crate::graphs::{Family, Graph};
use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use graphfly_bench::workload::{Edge, Update};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeSet, HashSet};
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::Command;

/// Part of each folder's name. Raise it when what a file holds changes.
const VERSION: u32 = 1;

/// The length of the chain that is the far corner. Ten rounds of `communities` do not cross it.
const CORNER: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Input {
    /// The source alone, so that it exists from the start.
    Source,
    /// Every hundredth vertex, with one of four labels.
    Seeds,
    Whole,
    /// Additions of the first edges, at most so many.
    Growth(usize),
    /// Updates that delete edges, and put each back a batch or two later.
    Mix {
        batch: usize,
        updates: usize,
    },
    /// The edges that are left after those updates.
    Mixed {
        batch: usize,
        updates: usize,
    },
    /// The vertices that those updates leave without an edge, and the source.
    Isolated {
        batch: usize,
        updates: usize,
    },
    /// The graph, with a chain that hangs from its farthest vertex.
    Cornered,
    /// Updates that cut off the end of the chain and join it again.
    Corner(usize),
}

#[derive(Args)]
pub struct Cache {
    /// Where the inputs are kept
    #[arg(long, value_name = "DIR", default_value = "target/bench/bounds")]
    inputs: PathBuf,
    /// The folder with graphs/cnr-2000.edges.txt.gz, graphs/soc-Slashdot0902.txt.gz and
    /// graphs/ny-roads.edges.txt.gz [default: $GRAPHFLY_DATASETS]
    #[arg(long, value_name = "DIR")]
    datasets: Option<PathBuf>,
}

impl Cache {
    pub fn datasets(&self) -> Option<PathBuf> {
        let from_environment = || std::env::var_os("GRAPHFLY_DATASETS").filter(|path| !path.is_empty());
        self.datasets.clone().or_else(|| from_environment().map(PathBuf::from))
    }

    fn path(&self, family: Family, size: u32, input: Input) -> PathBuf {
        let file = match input {
            Input::Growth(updates) => format!("growth-{updates}"),
            Input::Mix { batch, updates } => format!("mix-{batch}-{updates}"),
            Input::Mixed { batch, updates } => format!("mixed-{batch}-{updates}"),
            Input::Isolated { batch, updates } => format!("isolated-{batch}-{updates}"),
            Input::Corner(updates) => format!("corner-{updates}"),
            _ => format!("{input:?}").to_lowercase(),
        };
        self.inputs.join(format!("{}-{size}-v{VERSION}", name(family))).join(file)
    }

    /// The path of an input, which is written if it is missing.
    pub fn provide(&self, family: Family, size: u32, input: Input) -> Result<String> {
        let path = self.path(family, size, input);
        if !path.exists() {
            // In another process, as Linux counts a parent's peak memory into that of its later children.
            let mut command = Command::new(std::env::current_exe()?);
            command.args(["--write", &serde_json::to_string(&(size, input))?, "--graphs", &name(family)]);
            command.arg("--inputs").arg(&self.inputs);
            command.args(self.datasets.iter().flat_map(|folder| ["--datasets".as_ref(), folder.as_os_str()]));
            ensure!(command.status()?.success(), "{} could not be written", path.display());
        }
        path.to_str().map(String::from).context("the path of --inputs must be UTF-8")
    }

    /// Writes an input, whole or not at all.
    pub fn write(&self, family: Family, size: u32, input: Input) -> Result<()> {
        let path = self.path(family, size, input);
        let folder = path.parent().expect("it was joined to one");
        std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
        let mut out = BufWriter::new(tempfile::NamedTempFile::new_in(folder)?);
        let graph = family.graph(size, self.datasets().as_deref())?;
        ensure!(graph.loaded.len() > 1, "{} has too few edges at size {size}", name(family));
        rows(&graph, size, input).iter().try_for_each(|row| writeln!(out, "{row}"))?;
        out.into_inner()?.persist(&path)?;
        Ok(())
    }
}

/// What the command line calls a value.
pub fn name(value: impl ValueEnum) -> String {
    value.to_possible_value().expect("no variant is skipped").get_name().into()
}

fn rows(graph: &Graph, size: u32, input: Input) -> Vec<String> {
    let edge = |&(from, to): &Edge| format!("{from} {to}");
    let update = |Update { add, from, to }| format!("{} {from} {to}", if add { 'a' } else { 'd' });
    let ends = |edges: &[Edge]| edges.iter().flat_map(|&(from, to)| [from, to]).collect::<BTreeSet<u32>>();
    let (last, cut) = (size + CORNER, size + CORNER - 2);
    match input {
        Input::Source => vec![graph.source.to_string()],
        Input::Seeds => {
            let others = (0..size).step_by(100).filter(|&seed| seed != graph.source);
            others.chain([graph.source]).map(|seed| format!("{seed} label{}", seed / 100 % 4)).collect()
        }
        Input::Whole => graph.loaded.iter().map(edge).collect(),
        Input::Growth(updates) => graph.streamed.iter().take(updates).map(edge).collect(),
        Input::Mix { batch, updates } => mix(&graph.streamed, batch).take(updates).map(update).collect(),
        Input::Mixed { batch, updates } => mixed(graph, batch, updates).iter().map(edge).collect(),
        Input::Isolated { batch, updates } => {
            let isolated = &ends(&graph.loaded) - &ends(&mixed(graph, batch, updates));
            isolated.iter().chain([&graph.source]).map(u32::to_string).collect()
        }
        Input::Cornered => {
            // The edges back keep the cut from making a sink, whose rank would go to every vertex.
            let others = [(graph.farthest(), size), (cut, cut - 1), (last, last - 1)];
            let chain: Vec<Edge> = (size..last).map(|at| (at, at + 1)).chain(others).collect();
            graph.loaded.iter().chain(&chain).map(edge).collect()
        }
        Input::Corner(updates) => {
            (0..updates).map(|at| update(Update { add: at % 2 == 1, from: cut, to: cut + 1 })).collect()
        }
    }
}

/// Deletes a batch of edges, or half of all. Then in turn puts the oldest back and deletes the next.
fn mix(edges: &[Edge], batch: usize) -> impl Iterator<Item = Update> {
    let missing = batch.min(edges.len() / 2);
    let all = |add| edges.iter().cycle().map(move |&(from, to)| Update { add, from, to });
    let turns = all(true).zip(all(false).skip(missing)).flat_map(|(back, next)| [back, next]);
    all(false).take(missing).chain(turns)
}

fn mixed(graph: &Graph, batch: usize, updates: usize) -> Vec<Edge> {
    let mut missing = HashSet::new();
    for Update { add, from, to } in mix(&graph.streamed, batch).take(updates) {
        if add {
            missing.remove(&(from, to))
        } else {
            missing.insert((from, to))
        };
    }
    graph.loaded.iter().copied().filter(|edge| !missing.contains(edge)).collect()
}

#[test]
fn a_mix_is_valid_and_leaves_the_graph_that_its_reference_loads() {
    let graph = Family::GridShuffled.graph(25, None).unwrap();
    for (batch, left) in [(1, 79), (10, 71), (1000, 41)] {
        let mut edges: HashSet<Edge> = graph.loaded.iter().copied().collect();
        for Update { add, from, to } in mix(&graph.streamed, batch).take(301) {
            assert!(if add { edges.insert((from, to)) } else { edges.remove(&(from, to)) });
        }
        assert_eq!(edges.len(), left);
        assert_eq!(edges, mixed(&graph, batch, 301).into_iter().collect());
    }
}
