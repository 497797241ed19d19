//! `graphfly split`: a static graph as a streaming workload.
//!
//! As in the GraphFly paper, a random half of the edges is the initial graph, and the stream mixes
//! the other half with deletions from the first. Every update is valid, and no edge is touched twice.

use super::edge_set::{Edge, EdgeSet};
use super::graph_out::{Writing, counts_from_one, format_of, in_chunks, lists_vertices};
use crate::console::Console;
use crate::failure::{Result, usage};
use crate::flags::{Reading, values};
use clap::Args;
use fastrand::Rng;
use graphfly::Batch;
use graphfly::io::{
    Format, GraphWriter, Output, ReadOptions, StreamWriter, Task, check_distinct, check_writable, counted,
    is_formula, shown,
};
use std::path::PathBuf;

pub const EXAMPLES: &str = "Examples:
  graphfly split web.txt.gz initial.txt updates.txt
  graphfly split roads.gr initial.txt updates.txt --initial 0.8 --deletions 0.5 --updates 100000";

#[derive(Args)]
pub struct Split {
    /// The graph to cut, or - for standard input. A repeated pair counts once
    graph: PathBuf,
    /// Where to write the initial graph
    #[arg(value_name = "INITIAL")]
    initial_graph: PathBuf,
    /// Where to write the updates: as CSV, TSV, JSON Lines or Parquet if named so
    stream: PathBuf,
    /// Share of the edges that the initial graph gets
    #[arg(long, value_name = "SHARE", default_value = "0.5", value_parser = values::share)]
    initial: f64,
    /// Chance that an update deletes an initial edge, and does not add one of the rest
    #[arg(long, value_name = "SHARE", default_value = "0.1", value_parser = values::share)]
    deletions: f64,
    /// At most N updates [default: until the edges to add or to delete run out]
    #[arg(long, value_name = "N")]
    updates: Option<usize>,
    /// The same seed gives the same cut
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Both directions of a pair are one edge
    #[arg(long)]
    undirected: bool,
    /// In CSV, do not guard names that a spreadsheet would run as formulas
    #[arg(long)]
    raw_names: bool,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    reading: Reading,
}

impl Split {
    pub fn run(self) -> Result {
        let outputs = [("INITIAL", Some(&*self.initial_graph)), ("STREAM", Some(&*self.stream))];
        check_distinct(&[("GRAPH", Some(&self.graph))], &outputs)?;
        [&self.initial_graph, &self.stream].into_iter().try_for_each(|path| check_writable(path))?;
        let format = self.writing.format(&self.initial_graph)?;
        let stream_format = format_of(&self.stream)?;
        if !stream_format.is_table() {
            return usage(format!(
                "the {stream_format} format cannot hold a stream: name STREAM *.txt, *.csv, *.tsv, *.jsonl or *.parquet"
            ));
        }
        let mut console = self.writing.console();
        let reading = ReadOptions {
            task: Task::Copy,
            undirected: self.undirected,
            ..self.reading.read_options(console.notes())
        };
        let mut graph = EdgeSet::read(&self.graph, &reading, &mut console)?;
        check_faithful(&graph, format)?;
        let formula = graph.names.iter().filter_map(|name| name.as_text()).find(|text| is_formula(text));
        if let Some(name) =
            formula.filter(|_| !self.raw_names && (format == Format::Csv) != (stream_format == Format::Csv))
        {
            return usage(format!(
                "CSV would guard `{}` as a formula, and the other file would not match: write both as CSV, or pass --raw-names",
                shown(name)
            ));
        }

        let mut rng = Rng::with_seed(self.seed);
        rng.shuffle(&mut graph.edges);
        let (initial, later) =
            graph.edges.split_at((graph.edges.len() as f64 * self.initial).round() as usize);
        let graph_writer = self.write_initial(&graph, initial, format, &console)?;

        let (mut to_delete, mut to_add) = (initial.iter(), later.iter());
        let draw = || match rng.f64() < self.deletions {
            true => to_delete.next().map(|edge| (true, edge)),
            false => to_add.next().map(|edge| (false, edge)),
        };
        let updates = std::iter::from_fn(draw).fuse().take(self.updates.unwrap_or(usize::MAX));
        let mut writer = StreamWriter::in_format(
            Output::create(&self.stream)?,
            stream_format,
            graph.weighted,
            self.raw_names,
        );
        in_chunks(
            updates,
            |chunk, (deletes, edge)| put(chunk, &graph, edge, deletes),
            |chunk| writer.write(chunk),
        )?;
        // The two files belong together.
        crate::interrupt::catch(console.notes(), "finishing both files");
        graph_writer.finish()?;
        writer.finish()?;

        let is_cut_short = later.len() - to_add.len() + initial.len() < self.updates.unwrap_or(usize::MAX);
        if to_delete.len() == 0 && to_add.len() > 0 && self.deletions < 1.0 && is_cut_short {
            console.note(&format!(
                "the edges to delete ran out with {} still to add: lower --deletions or raise --initial",
                counted(to_add.len(), "edge", "edges")
            ));
        }
        if graph.undirected {
            console.note("each update stands for both directions: run these files with --undirected");
        }
        console.summary(&format!(
            "{}; {} and {}{}",
            counted(initial.len(), "initial edge", "initial edges"),
            counted(later.len() - to_add.len(), "addition", "additions"),
            counted(initial.len() - to_delete.len(), "deletion", "deletions"),
            hub(&graph, initial).map_or(String::new(), |hub| format!("; most out-edges: {}", shown(hub))),
        ));
        Ok(())
    }

    fn write_initial(
        &self,
        graph: &EdgeSet,
        edges: &[Edge],
        format: Format,
        console: &Console,
    ) -> Result<GraphWriter> {
        let output = Output::create(&self.initial_graph)?;
        let mut writer =
            GraphWriter::new(output, format, graph.undirected, graph.weighted, Some(console.notes()))
                .raw_names(self.raw_names);
        if lists_vertices(format) {
            in_chunks(&graph.names, |chunk, name| _ = chunk.add_vertex(name), |chunk| writer.write(chunk))?;
        }
        // In order, as graph files usually are.
        let mut edges = edges.to_vec();
        edges.sort_unstable_by_key(|edge| (edge.from, edge.to));
        in_chunks(&edges, |chunk, edge| put(chunk, graph, edge, false), |chunk| writer.write(chunk))?;
        Ok(writer)
    }
}

fn put(chunk: &mut Batch, graph: &EdgeSet, edge: &Edge, deletes: bool) {
    let (from, to) = (&graph.names[edge.from as usize], &graph.names[edge.to as usize]);
    match (deletes, edge.weight.is_nan()) {
        (false, true) => chunk.add(from, to),
        (false, false) => chunk.add_weighted(from, to, edge.weight),
        (true, true) => chunk.delete(from, to),
        (true, false) => chunk.delete_weighted(from, to, edge.weight),
    };
}

/// The stream keeps the graph's names and directions, so the initial graph's format must too.
fn check_faithful(graph: &EdgeSet, format: Format) -> Result {
    let numbered_from =
        |first| graph.names.iter().zip(first..).all(|(name, id)| name.as_integer() == Some(id));
    let fault = match format {
        Format::Metis | Format::DimacsColouring if !graph.undirected => "drop the edges' directions",
        Format::Adjacency if graph.names.iter().any(|name| name.as_integer().is_none()) => {
            "renumber the vertices"
        }
        _ if counts_from_one(format) && !numbered_from(1) => "renumber the vertices",
        _ => return Ok(()),
    };
    usage(format!(
        "the {format} format would {fault}, and the stream would not match: write INITIAL as an edge list"
    ))
}

/// A vertex with the most out-edges, which makes a good source.
fn hub<'a>(graph: &'a EdgeSet, edges: &[Edge]) -> Option<&'a graphfly::Name> {
    let mut degrees = vec![0_u32; graph.names.len()];
    graph.arcs(edges).for_each(|(from, _)| degrees[from as usize] += 1);
    graph
        .names
        .iter()
        .zip(degrees)
        .filter(|&(_, degree)| degree > 0)
        .rev()
        .max_by_key(|&(_, degree)| degree)
        .map(|hub| hub.0)
}
