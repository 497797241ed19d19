//! Lists the ways of running a `graphfly` program that cost far more than they should.
//!
//! A *cell* is an algorithm, a graph, a stream, a batch size, a mode and a thread count. Each is a process
//! of its own, driven through the command line, so any build can be measured. [`judge::Bound`] has the bounds.
//!
//! The time from scratch is batch 0's `compute_ms` in a fresh process that loads the same edges in the
//! same order, on as many threads. It is cold, as that is what a user who starts again would pay. Its graph
//! is the stream's largest: the loaded one for a mix, and the last one for growth. That spares a reference
//! for every batch, and lets a deletion pay for clearing the results that it ends. A smaller graph can be
//! harder, though, so a batch of a mix is only blamed if it also misses on the graph exactly as it left it.
//!
//! A cell that seems broken is run again in turns with its reference, and the least figures count.

mod cell;
mod graphs;
mod inputs;
mod judge;
mod measure;
mod pacer;
mod process;

use anyhow::{Result, ensure};
use cell::{Algorithm, Cell, Commands, Mode, Stream};
use clap::builder::RangedU64ValueParser;
use clap::{Parser, ValueEnum};
use graphs::Family;
use inputs::{Cache, name};
use judge::Bound;
use measure::Measurer;
use process::Limits;
use std::collections::HashMap;
use std::io::{Write, stdout};
use std::process::ExitCode;
use std::time::Instant;

/// Lists the cells that break a bound, and exits with 1 if there are any. Filters take lists with commas
#[derive(Parser)]
#[command(args_override_self = true)]
struct Cli {
    /// The graphfly program to measure
    #[arg(required_unless_present = "write")]
    program: Option<String>,
    #[arg(long, value_delimiter = ',')]
    algorithms: Vec<Algorithm>,
    /// `path`, `star` and `grid` stand for all three orders
    #[arg(long, value_delimiter = ',', value_parser = families)]
    graphs: Vec<Vec<Family>>,
    #[arg(long, value_delimiter = ',')]
    streams: Vec<Stream>,
    #[arg(long, value_delimiter = ',')]
    modes: Vec<Mode>,
    #[arg(long, value_delimiter = ',', value_parser = positive(), default_value = "1,10,100,1000,10000,100000")]
    batch_sizes: Vec<usize>,
    #[arg(long, value_delimiter = ',')]
    bounds: Vec<Bound>,
    /// The most vertices of a generated graph. Below the default, real graphs are cut down in step
    #[arg(long, default_value_t = graphs::USUAL_SIZE, value_parser = clap::value_parser!(u32).range(1000..1 << 30))]
    size: u32,
    /// Batches in each stream [default: fewer, the larger they are]
    #[arg(long, value_parser = positive())]
    batches: Option<usize>,
    /// Threads in every mode. Batch mode also runs on one
    #[arg(long, default_value_t = 2, value_parser = positive())]
    threads: usize,
    /// The most runs of a cell that seems broken
    #[arg(long, default_value_t = 8, value_parser = positive())]
    tries: usize,
    /// The longest run. Most that blow up are cut off much sooner
    #[arg(long, value_name = "SECONDS", default_value_t = 20)]
    limit: u32,
    /// The address space of a run
    #[arg(long, value_name = "MB", default_value_t = 4096)]
    memory: u32,
    /// Leaves out the command under each broken cell
    #[arg(long)]
    brief: bool,
    #[command(flatten)]
    cache: Cache,
    /// Writes this size and input of the graphs, and measures nothing
    #[arg(long, hide = true)]
    write: Option<String>,
}

fn positive() -> RangedU64ValueParser<usize> {
    (1..=u64::from(u32::MAX)).into()
}

fn families(word: &str) -> Result<Vec<Family>, String> {
    let all = || Family::value_variants().iter().copied();
    let is_meant = |family: &Family| name(*family) == word || name(*family).starts_with(&format!("{word}-"));
    let meant: Vec<Family> = all().filter(is_meant).collect();
    let names = || all().map(name).collect::<Vec<_>>().join(", ");
    if meant.is_empty() { Err(format!("the graphs are {}", names())) } else { Ok(meant) }
}

/// What a filter lets through: everything, if it is empty.
fn chosen<T: ValueEnum>(filter: &[T]) -> Vec<T> {
    if filter.is_empty() { T::value_variants() } else { filter }.to_vec()
}

impl Cli {
    fn families(&self) -> Result<Vec<Family>> {
        let mut families = chosen(&self.graphs.concat());
        if self.cache.datasets().is_none() && families.iter().any(|family| family.dataset().is_some()) {
            let need = "web, social and road need --datasets or GRAPHFLY_DATASETS";
            ensure!(self.graphs.is_empty(), need);
            eprintln!("note: {need}, and are left out");
            families.retain(|family| family.dataset().is_none());
        }
        Ok(families)
    }

    fn cells(&self, algorithm: Algorithm, family: Family) -> Vec<Cell> {
        let (size, batches, threads) = (family.vertices(self.size), self.batches, self.threads);
        let mut cells = Vec::new();
        for stream in chosen(&self.streams) {
            for &batch in self.batch_sizes.iter().filter(|&&batch| stream != Stream::Corner || batch == 1) {
                for mode in chosen(&self.modes) {
                    let cell = Cell { algorithm, family, size, stream, batch, batches, mode, threads };
                    if mode == Mode::Batch && threads > 1 && stream != Stream::Corner {
                        cells.push(cell.serial());
                    }
                    cells.push(cell);
                }
            }
        }
        cells
    }

    /// Whether every cell keeps its bounds.
    fn run(&self) -> Result<bool> {
        let families = self.families()?;
        let Some(program) = &self.program else {
            let (size, input) = serde_json::from_str(self.write.as_deref().unwrap_or_default())?;
            families.iter().try_for_each(|&family| self.cache.write(family, size, input))?;
            return Ok(true);
        };
        let starts = std::process::Command::new(program).arg("--version").output();
        ensure!(starts.is_ok_and(|output| output.status.success()), "cannot run {program}");
        let whole_ms = f64::from(self.limit) * 1e3;
        let mut measurer = Measurer {
            commands: Commands { program, cache: &self.cache },
            bounds: &chosen(&self.bounds),
            tries: self.tries,
            limits: Limits { whole_ms, silence_ms: f64::INFINITY, memory_mb: self.memory.into() },
            known: HashMap::new(),
        };
        let (started, mut checked, mut broken) = (Instant::now(), 0, 0);
        for algorithm in chosen(&self.algorithms) {
            for &family in &families {
                measurer.known.clear();
                for cell in self.cells(algorithm, family) {
                    if !measurer.bounds_of(cell).is_empty() && measurer.accepts(cell)? {
                        checked += 1;
                        broken += usize::from(self.report(&mut measurer, cell)?);
                    }
                }
            }
            eprintln!("{} is done after {} s", name(algorithm), started.elapsed().as_secs());
        }
        ensure!(checked > 0, "the filters leave no cell that the program runs");
        writeln!(stdout(), "{broken} of {checked} cells are broken")?;
        Ok(broken == 0)
    }

    /// Measures a cell, and lists it if it is broken.
    fn report(&self, measurer: &mut Measurer, cell: Cell) -> Result<bool> {
        let breaches = measurer.check(cell)?;
        if breaches.is_empty() {
            return Ok(false);
        }
        writeln!(stdout(), "{cell} | {}", breaches.join(" | "))?;
        if !self.brief {
            let words = measurer.commands.streaming(cell)?;
            writeln!(stdout(), "    {}", shlex::try_join(words.iter().map(String::as_str))?)?;
        }
        Ok(true)
    }
}

fn main() -> ExitCode {
    match Cli::parse().run() {
        Ok(holds) => ExitCode::from(u8::from(!holds)),
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
