//! `graphfly inspect`: how a file would be read.

use crate::console::Console;
use crate::failure::{Result, usage};
use crate::flags::Reading;
use clap::Args;
use graphfly::io::{Columns, Inspection, ReadOptions, Repeats};
use std::io::{self, Write};
use std::path::PathBuf;

pub const EXAMPLES: &str = "Examples:
  graphfly inspect payments.parquet
  graphfly inspect follows.csv --stream --ops add=follow,delete=unfollow";

#[derive(Args)]
pub struct Inspect {
    /// The file, or - for standard input
    file: PathBuf,
    /// Read it as a stream of updates, not as a graph
    #[arg(long, conflicts_with = "format")]
    stream: bool,
    /// The stream's columns, written like --columns
    #[arg(long, value_name = "LIST", conflicts_with = "columns")]
    stream_columns: Option<Columns>,
    /// Every edge goes both ways
    #[arg(long)]
    undirected: bool,
    /// Adding a pair again makes a parallel edge
    #[arg(long)]
    multi: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Inspect {
    pub fn run(self) -> Result {
        if self.stream_columns.is_some() && !self.stream {
            return usage("--stream-columns applies only with --stream");
        }
        let reading = self.reading.read_options(Console::new(true, false).notes());
        let options = ReadOptions {
            columns: self.stream_columns.or(reading.columns.clone()),
            undirected: self.undirected,
            repeats: if self.multi { Repeats::Parallel } else { Repeats::Replace },
            ..reading
        };
        let inspection = Inspection::of(&self.file, self.stream, &options)?;
        write!(io::stdout(), "{inspection}")?;
        inspection.error.map_or(Ok(()), Err)
    }
}
