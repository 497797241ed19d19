//! The commands that run no algorithm.

mod convert;
mod edge_set;
mod flows;
mod generate;
mod graph_out;
mod inspect;
mod partition;
mod permutation;
mod split;

use crate::failure::Result;
use clap::Subcommand;
use clap_complete::Shell;
use std::io::{self, Write};

#[derive(Subcommand)]
pub enum Tool {
    /// Show how a file would be read, as a graph or as a stream
    #[command(after_help = inspect::EXAMPLES)]
    Inspect(inspect::Inspect),
    /// Write a seeded R-MAT, Erdős-Rényi, grid or cube graph
    #[command(after_help = generate::EXAMPLES)]
    Generate(generate::Generate),
    /// Cut a graph into an initial graph and a stream of updates
    #[command(after_help = split::EXAMPLES)]
    Split(split::Split),
    /// Rewrite a graph in another format
    #[command(after_help = convert::EXAMPLES)]
    Convert(convert::Convert),
    /// Show how a graph falls into D-trees and flows
    #[command(after_help = flows::EXAMPLES)]
    Flows(flows::ShowFlows),
    /// Divide the vertices into even parts with few edges between them
    #[command(after_help = partition::EXAMPLES)]
    Partition(partition::Partition),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  graphfly completions bash > ~/.local/share/bash-completion/completions/graphfly"
    )]
    Completions { shell: Shell },
}

impl Tool {
    /// `grammar` is that of the whole command, for completions.
    pub fn run(self, grammar: fn() -> clap::Command) -> Result {
        match self {
            Tool::Inspect(inspect) => inspect.run(),
            Tool::Generate(generate) => generate.run(),
            Tool::Split(split) => split.run(),
            Tool::Convert(convert) => convert.run(),
            Tool::Flows(flows) => flows.run(),
            Tool::Partition(partition) => partition.run(),
            Tool::Completions { shell } => {
                // The generator panics on a closed pipe, so it writes to memory.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut grammar(), "graphfly", &mut script);
                Ok(io::stdout().write_all(&script)?)
            }
        }
    }
}
