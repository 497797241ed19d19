//! `graphfly convert`: one graph format to another, row for row.

use super::graph_out::Writing;
use crate::chunks::{self, Parsed};
use crate::cli::Reading;
use crate::console::counted;
use crate::failure::Result;
use crate::paths;
use clap::Args;
use graphfly::io::{GraphReader, GraphWriter, Output, ReadOptions};
use std::path::PathBuf;

pub const EXAMPLES: &str = "Examples:
  graphfly convert roads.gr roads.csv
  graphfly convert friends.txt.gz friends.adj --undirected
  graphfly convert payments.csv - --columns src=payer,dst=payee --to mtx";

#[derive(Args)]
pub struct Convert {
    /// The graph to read, or - for standard input
    graph: PathBuf,
    /// The file to write, or - for standard output. It is compressed if named *.gz, *.zst or *.bz2
    output: PathBuf,
    /// Every edge goes both ways
    #[arg(long)]
    undirected: bool,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    reading: Reading,
}

impl Convert {
    pub fn run(self) -> Result {
        paths::check_distinct(&[("GRAPH", Some(&self.graph))], &[("OUTPUT", Some(&self.output))])?;
        let format = self.writing.format(&self.output)?;
        let mut console = self.writing.console();
        let reading = ReadOptions { times: true, ..self.reading.read_options(console.notes()) };
        let reader = GraphReader::open(&self.graph, &reading)?;
        let mut writer = GraphWriter::new(
            Output::create(&self.output)?,
            format,
            self.undirected || reader.symmetric(),
            reader.weighted(),
            Some(console.notes()),
        );
        if !paths::is_standard(&self.output) {
            console.follow("converting", reader.progress());
        }
        let (mut parsed, mut edges) = (Parsed::default(), 0);
        chunks::for_each(reader, &mut parsed, |chunk| {
            edges += chunk.iter().filter(|update| update.op == graphfly::Op::Add).count();
            console.advance(|| counted(edges, "edge", "edges"));
            Ok(writer.write(chunk)?)
        })?;
        writer.finish()?;
        console.clear();
        parsed.note_skipped(&console);
        console.summary(&format!("{} converted", counted(edges, "edge", "edges")));
        Ok(())
    }
}
