//! `graphfly convert`: one graph format to another, row for row.

use super::graph_out::Writing;
use crate::failure::Result;
use crate::flags::Reading;
use clap::Args;
use graphfly::io::{
    GraphReader, GraphWriter, Output, ReadOptions, ReadTotals, Task, check_distinct, counted, is_standard,
};
use std::path::PathBuf;

pub const EXAMPLES: &str = "Examples:
  graphfly convert roads.gr roads.csv
  graphfly convert friends.txt.gz friends.adj --undirected
  graphfly convert payments.csv - --columns src=payer,dst=payee --to mtx";

#[derive(Args)]
pub struct Convert {
    /// The graph to read, or - for standard input
    graph: PathBuf,
    /// The file to write, or - for standard output. It is compressed if named *.gz, *.zst, *.bz2 or *.xz
    output: PathBuf,
    /// Every edge goes both ways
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

impl Convert {
    pub fn run(self) -> Result {
        check_distinct(&[("GRAPH", Some(&self.graph))], &[("OUTPUT", Some(&self.output))])?;
        let format = self.writing.format(&self.output)?;
        let mut console = self.writing.console();
        let reading = ReadOptions {
            times: true,
            task: Task::Copy,
            undirected: self.undirected,
            ..self.reading.read_options(console.notes())
        };
        let reader = GraphReader::open(&self.graph, &reading)?;
        let mut writer = GraphWriter::new(
            Output::create(&self.output)?,
            format,
            self.undirected || reader.symmetric(),
            reader.weighted(),
            Some(console.notes()),
        )
        .raw_names(self.raw_names);
        if !is_standard(&self.output) {
            console.follow("converting", reader.progress());
        }
        let (mut parsed, mut edges) = (ReadTotals::default(), 0);
        reader.for_each_chunk(&mut parsed, |chunk| {
            edges += chunk.iter().filter(|update| update.op == graphfly::Op::Add).count();
            console.advance(|| counted(edges, "edge", "edges"));
            writer.write(chunk)
        })?;
        writer.finish()?;
        console.clear();
        console.note_skipped(parsed.skipped);
        console.summary(&format!("{} converted", counted(edges, "edge", "edges")));
        Ok(())
    }
}
