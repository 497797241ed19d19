//! `graphfly flows`: the D-trees of a graph, and the flows that they are cut into.

use super::edge_set::EdgeSet;
use crate::console::{Console, graph_size};
use crate::failure::{Result, usage};
use crate::flags::{Reading, values};
use clap::Args;
use graphfly::Error;
use graphfly::internal::Tuning;
use graphfly::io::{Output, ReadOptions, check_distinct, is_standard, shown, write_table};
use graphfly::{Name, Value};
use graphfly_dtree::{DTrees, FlowOrder, Flows, KeyForest, Triangle};
use indicatif::HumanCount;
use std::collections::VecDeque;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub const EXAMPLES: &str = "Examples:
  graphfly flows web.txt
  graphfly flows roads.gr --source 1 --output flows.csv
  graphfly flows small.txt --flow-size 4 --dot - | dot -Tsvg > flows.svg";

/// Beyond this, Graphviz takes minutes to draw a blur.
const MOST_DRAWN: usize = 2000;

#[derive(Args)]
pub struct ShowFlows {
    /// The graph, or - for standard input
    graph: PathBuf,
    /// Most vertices in a flow
    #[arg(long, value_name = "N", default_value_t = Tuning::default().flow_size, value_parser = values::at_least_one)]
    flow_size: usize,
    /// Cut the tree of key edges of a search from here, as bfs would, and not the D-trees
    #[arg(long, value_name = "VERTEX", allow_negative_numbers = true)]
    source: Option<String>,
    /// Every edge goes both ways
    #[arg(long)]
    undirected: bool,
    /// Write the columns vertex and flow. With - they replace the report
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a Graphviz drawing of up to 2,000 vertices. With - it replaces the report
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// No progress bar or notes
    #[arg(long, short)]
    quiet: bool,
    #[command(flatten)]
    reading: Reading,
}

impl ShowFlows {
    pub fn run(self) -> Result {
        let outputs = [("--output", self.output.as_deref()), ("--dot", self.dot.as_deref())];
        check_distinct(&[("GRAPH", Some(&self.graph))], &outputs)?;
        let mut console = Console::new(self.quiet, true);
        let reading =
            ReadOptions { undirected: self.undirected, ..self.reading.read_options(console.notes()) };
        let graph = EdgeSet::read(&self.graph, &reading, &mut console)?;
        if self.dot.is_some() && graph.names.len() > MOST_DRAWN {
            return usage(format!(
                "--dot draws up to {MOST_DRAWN} vertices, not {}: use --output",
                graph.names.len()
            ));
        }
        let flows = match &self.source {
            Some(source) => KeyForest::new(&search_parents(&graph, &source.into())?).cut(self.flow_size),
            None => dtrees(&graph, Some(self.flow_size)).cut(self.flow_size),
        };
        let mut flow_of = vec![0; graph.names.len()];
        for (members, flow) in flows.iter().zip(0..) {
            members.iter().for_each(|&vertex| flow_of[vertex as usize] = flow);
        }

        if let Some(path) = &self.output {
            let flows = flow_of.iter().map(|&flow| [Value::Count(flow.into())]);
            write_table(path, &["flow".into()], graph.names.iter().cloned().zip(flows))?;
        }
        if let Some(path) = &self.dot {
            write_dot(path, &graph, &flows, &flow_of)?;
        }
        if !outputs.iter().any(|(_, path)| path.is_some_and(is_standard)) {
            io::stdout().write_all(report(&graph, &flows, &flow_of).as_bytes())?;
        }
        Ok(())
    }
}

fn dtrees(graph: &EdgeSet, cap: Option<usize>) -> DTrees {
    let mut trees = DTrees::new(cap);
    trees.grow(graph.names.len());
    graph.arcs(&graph.edges).for_each(|(from, to)| trees.add_edge(from, to));
    trees
}

/// Each vertex's parent in a breadth-first search, or `u32::MAX`.
fn search_parents(graph: &EdgeSet, source: &Name) -> Result<Vec<u32>> {
    let Some(start) = graph.names.iter().position(|name| name == source) else {
        return Err(Error::Input(format!("--source {} is not in the graph", shown(source))));
    };
    let mut targets = vec![Vec::new(); graph.names.len()];
    graph.arcs(&graph.edges).for_each(|(from, to)| targets[from as usize].push(to as usize));
    let mut parents = vec![u32::MAX; graph.names.len()];
    let mut queue = VecDeque::from([start]);
    while let Some(vertex) = queue.pop_front() {
        for &next in &targets[vertex] {
            if next != start && parents[next] == u32::MAX {
                parents[next] = vertex as u32;
                queue.push_back(next);
            }
        }
    }
    Ok(parents)
}

fn report(graph: &EdgeSet, flows: &Flows, flow_of: &[u32]) -> String {
    let count = |count: usize| HumanCount(count as u64);
    let percent = |part: usize, whole: usize| format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64);
    let vertices = graph.names.len();
    let mut lines = vec![("graph", graph_size(vertices, graph.edges.len()))];

    let trees = dtrees(graph, None);
    for (triangle, title) in [(Triangle::Lower, "lower D-trees"), (Triangle::Upper, "upper D-trees")] {
        let forest = trees.forest(triangle);
        let roots = (0..vertices as u32).filter(|&vertex| forest.tree(vertex) == vertex).count();
        let largest = (0..vertices as u32).map(|vertex| forest.hyper_vertex_size(vertex)).max().unwrap_or(0);
        let text = format!(
            "{} over {} edges{}; largest hyper-vertex {} ({} of the vertices)",
            count(roots),
            HumanCount(trees.edges(triangle)),
            if triangle == trees.leading() { ", leading" } else { "" },
            count(largest),
            percent(largest, vertices),
        );
        lines.push((title, text));
    }

    let mut sizes: Vec<_> = flows.iter().map(<[u32]>::len).collect();
    sizes.sort_unstable();
    let [least, median, most] = [sizes.first(), sizes.get(sizes.len() / 2), sizes.last()]
        .map(|size| count(size.copied().unwrap_or(0)));
    lines.push(("flows", format!("{}, of {least} to {most} vertices (median {median})", count(sizes.len()))));

    let inside =
        graph.edges.iter().filter(|edge| flow_of[edge.from as usize] == flow_of[edge.to as usize]).count();
    lines.push(("edges inside flows", format!("{} ({})", count(inside), percent(inside, graph.edges.len()))));

    let links = graph.arcs(&graph.edges).map(|(from, to)| (flow_of[from as usize], flow_of[to as usize]));
    let order = FlowOrder::new(flows.len(), links);
    let cyclic = order.groups().filter(|group| order.is_cyclic(group)).map(<[u32]>::len).sum();
    lines.push(("flows on a cycle", format!("{} ({})", count(cyclic), percent(cyclic, flows.len()))));
    lines.iter().map(|(title, text)| format!("{title:20}{text}\n")).collect()
}

/// A box for each flow, with the edges between flows dashed.
fn write_dot(path: &Path, graph: &EdgeSet, flows: &Flows, flow_of: &[u32]) -> Result {
    let mut output = Output::create(path)?;
    let (kind, arrow) = if graph.undirected { ("graph", "--") } else { ("digraph", "->") };
    writeln!(output, "{kind} flows {{")?;
    for (flow, members) in flows.iter().enumerate() {
        writeln!(output, "  subgraph cluster_{flow} {{\n    label=\"flow {flow}\";")?;
        for &vertex in members {
            let label = shown(&graph.names[vertex as usize]).replace('\\', "\\\\").replace('"', "\\\"");
            writeln!(output, "    v{vertex} [label=\"{label}\"];")?;
        }
        writeln!(output, "  }}")?;
    }
    for edge in &graph.edges {
        let style =
            if flow_of[edge.from as usize] == flow_of[edge.to as usize] { "" } else { " [style=dashed]" };
        writeln!(output, "  v{} {arrow} v{}{style};", edge.from, edge.to)?;
    }
    writeln!(output, "}}")?;
    Ok(output.finish()?)
}
