//! The command line of the comparison.

use anyhow::{Result, ensure};
use clap::{Parser, Subcommand};
use graphfly_bench::compare::Comparison;
use graphfly_bench::contender::{self, Contender};
use graphfly_bench::job::Job;
use graphfly_bench::modes::{Modes, Probe};
use graphfly_bench::results::Results;
use graphfly_bench::workload::Store;
use graphfly_bench::{catalogue, report};
use std::io::{BufWriter, Write, stdout};
use std::path::PathBuf;

// The allocator of the graphfly program, here for the baselines too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Measures GraphFly beside baselines and peers
#[derive(Parser)]
struct Cli {
    /// The file in which samples accumulate
    #[arg(long, global = true, value_name = "FILE", default_value = "target/bench/results.json")]
    results: PathBuf,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Runs the contenders in turns, checks their results, and prints the tables
    Compare(Comparison),
    /// Measures event mode, colouring and non-stop mode, and prints the tables
    Modes(Modes),
    /// One run of what `modes` measures; handy under a profiler
    Probe(Probe),
    /// Prints the tables of the samples so far
    Report {
        /// Write them between the marks in this page instead, with the charts in `charts` beside it
        #[arg(long, value_name = "PAGE")]
        into: Option<PathBuf>,
    },
    /// Names each row, with its batches, sets and contenders
    List,
    /// Writes one workload
    Generate {
        name: String,
        #[command(flatten)]
        store: Store,
    },
    /// Runs one built-in contender once, by the peer protocol; handy under a profiler
    Run {
        contender: Contender,
        #[command(flatten)]
        job: Job,
    },
}

fn main() -> Result<()> {
    let Cli { results: path, command } = Cli::parse();
    let mut out = BufWriter::new(stdout());
    match command {
        Command::Compare(comparison) => {
            let (results, failures) = comparison.run(&path)?;
            write!(out, "{}", report::text(&results))?;
            ensure!(failures == 0, "{failures} of the contenders failed or disagreed; the errors are above");
        }
        Command::Modes(modes) => write!(out, "{}", report::text(&modes.run(&path)?))?,
        Command::Probe(probe) => writeln!(out, "{}", serde_json::to_string(&probe.run()?)?)?,
        Command::Report { into: None } => write!(out, "{}", report::text(&Results::read(&path)?))?,
        Command::Report { into: Some(page) } => report::publish(&Results::read(&path)?, &page)?,
        Command::List => {
            for row in catalogue::cases().iter().flat_map(|case| &case.rows) {
                writeln!(out, "{} ({})", row.id, row.phase)?;
                for entries in row.entries.chunk_by(|(a, _), (b, _)| a == b) {
                    let names: Vec<String> = entries.iter().map(|(_, contender)| contender.name()).collect();
                    writeln!(
                        out,
                        "    {}: {}",
                        format!("{:?}", entries[0].0).to_lowercase(),
                        names.join(", ")
                    )?;
                }
            }
        }
        Command::Generate { name, store } => store.generate(&name)?,
        Command::Run { contender, job } => contender::serve(contender, &job, &mut out)?,
    }
    Ok(out.flush()?)
}
