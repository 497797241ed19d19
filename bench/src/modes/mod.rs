//! The measures of event mode, colouring and non-stop mode. Each run is a [`Probe`], in a process of its own.

mod alert;
mod colour;
mod events;
mod ingest;

use crate::compare::setting;
use crate::contender::{Contender, Programs};
use crate::results::{Results, Sample};
use crate::workload::{Files, SHRINK, Store};
use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

/// Updates are handed over this many at a time, as the `graphfly` program does from a file.
const HANDFUL: usize = 10_000;

/// Updates on the idle pipe.
const ALERTS: usize = 2000;

pub type Figures = BTreeMap<String, f64>;

fn figures<const N: usize>(named: [(&str, f64); N]) -> Figures {
    named.into_iter().map(|(name, figure)| (name.into(), figure)).collect()
}

fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Measure {
    /// A graph built by events, with and without BFS, beside loading it and the peers.
    Events,
    /// From an update on an idle pipe to its alert.
    Alerts,
    /// Online beside static colouring, of each --colour graph.
    Colours,
    /// Ingest with PageRank running, beside ingest alone.
    Nonstop,
}

#[derive(Args)]
pub struct Modes {
    /// What to measure
    #[arg(long, value_delimiter = ',', default_value = "events,alerts,colours,nonstop")]
    measures: Vec<Measure>,
    /// A graph to colour (repeatable)
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    colour: Vec<(String, PathBuf)>,
    /// Runs of each measure
    #[arg(long, default_value = "5")]
    runs: NonZero<usize>,
    #[arg(long, default_value = "2")]
    threads: NonZero<usize>,
    /// Add to the earlier samples, instead of replacing them
    #[arg(long)]
    append: bool,
    #[command(flatten)]
    store: Store,
    #[command(flatten)]
    programs: Programs,
}

fn named_file(text: &str) -> Result<(String, PathBuf), &'static str> {
    text.split_once('=').map(|(name, file)| (name.into(), file.into())).ok_or("expected NAME=FILE")
}

/// What one round of turns has found: the row, who ran it, and the figures.
type Turns = Vec<(String, String, Figures)>;

fn ours(row: impl Into<String>, figures: Figures) -> (String, String, Figures) {
    (row.into(), Contender::Graphfly.name(), figures)
}

impl Modes {
    /// Measures into the file at `path`.
    pub fn run(&self, path: &Path) -> Result<Results> {
        let mut results = Results::continuing(path, setting(self.threads, self.store.small))?;
        let sitting = SystemTime::UNIX_EPOCH.elapsed()?.as_millis() as u64;
        for measure in &self.measures {
            let turns = self.prepare(*measure)?;
            for _ in 0..self.runs.get() {
                for (row, name, figures) in turns()? {
                    eprintln!("{row:18} {name:10} {figures:.3?}");
                    let samples = results.samples(&row, &name);
                    samples.retain(|sample| self.append || sample.sitting == sitting);
                    samples.push(Sample { sitting, figures, ..Sample::default() });
                }
                results.write(path)?;
            }
        }
        Ok(results)
    }

    /// Returns what takes one sample of each of the measure's rows.
    fn prepare(&self, measure: Measure) -> Result<Box<dyn Fn() -> Result<Turns> + '_>> {
        let workload = |name| self.store.provide(name)?.context("the workload is missing");
        Ok(match measure {
            Measure::Events => {
                let files = workload("growth")?;
                let judge = events::Judge::new(&files, &self.programs, self.threads.get())?;
                Box::new(move || {
                    let mut turns = Turns::new();
                    for kind in [Kind::EventBfs, Kind::EventBare, Kind::EventLoad] {
                        turns.push(ours(kind.name(), judge.check(self.probe(kind, &files)?)?));
                    }
                    for peer in self.programs.names(Contender::Peers) {
                        let figures = judge.peer(&self.programs, &peer).context(peer.clone())?;
                        turns.extend(figures.map(|figures| (Kind::EventBfs.name(), peer, figures)));
                    }
                    Ok(turns)
                })
            }
            Measure::Alerts => {
                let program = self.programs.graphfly().context("alerts need the program: give --graphfly")?;
                let count = if self.store.small { ALERTS.div_ceil(SHRINK) } else { ALERTS };
                let files = workload("rmat20")?;
                Box::new(move || {
                    Ok(vec![ours("event-alert", alert::delays(&program, &files, self.threads.get(), count)?)])
                })
            }
            Measure::Colours => Box::new(|| {
                let turn = |(name, graph): &(String, PathBuf)| {
                    Ok(ours(format!("colour-{name}"), colour::counts(graph, self.threads.get())?))
                };
                self.colour.iter().map(turn).collect()
            }),
            Measure::Nonstop => {
                let files = workload("rmat20")?;
                let kinds = [Kind::IngestPagerank, Kind::IngestAlone, Kind::IngestBatch];
                Box::new(move || {
                    kinds.iter().map(|&kind| Ok(ours(kind.name(), self.probe(kind, &files)?))).collect()
                })
            }
        })
    }

    fn probe(&self, kind: Kind, files: &Files) -> Result<Figures> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("probe").arg(kind.name()).args([&files.graph, &files.stream]);
        command.args([files.source()?.to_string(), self.threads.to_string()]);
        let output = command.stderr(Stdio::inherit()).output()?;
        ensure!(output.status.success(), "{} failed", kind.name());
        Ok(serde_json::from_slice(&output.stdout)?)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// The stream as events, with BFS live.
    EventBfs,
    /// The stream as events, without an algorithm.
    EventBare,
    /// The stream's edges loaded as an initial graph.
    EventLoad,
    /// Non-stop ingest while PageRank runs.
    IngestPagerank,
    /// Non-stop ingest without an analysis.
    IngestAlone,
    /// Batch mode on one thread, without an algorithm.
    IngestBatch,
}

impl Kind {
    fn name(self) -> String {
        self.to_possible_value().expect("no variant is skipped").get_name().into()
    }
}

/// One timed run.
#[derive(Args)]
pub struct Probe {
    kind: Kind,
    graph: PathBuf,
    stream: PathBuf,
    source: u32,
    threads: usize,
}

impl Probe {
    pub fn run(&self) -> Result<Figures> {
        match self.kind {
            Kind::EventBfs | Kind::EventBare | Kind::EventLoad => events::build(self),
            Kind::IngestPagerank | Kind::IngestAlone | Kind::IngestBatch => ingest::rate(self),
        }
    }
}

/// A stream in batches of `size`, parsed before any clock starts.
fn parsed(stream: &Path, size: usize) -> Result<Vec<graphfly::Batch>> {
    let options = graphfly::io::StreamOptions { batch: size, ..Default::default() };
    let mut stream = graphfly::io::Stream::open(stream, &Default::default(), &options)?;
    let (mut batches, mut batch) = (Vec::new(), graphfly::Batch::new());
    while stream.next(&mut batch)?.is_some() {
        batches.push(batch.clone());
    }
    Ok(batches)
}

/// An engine that holds the graph in this file.
fn loaded(graph: &Path, options: graphfly::Options) -> Result<graphfly::Engine> {
    let mut reader = graphfly::io::GraphReader::open(graph, &Default::default())?;
    let (mut engine, mut batch) = (graphfly::Engine::new(options)?, graphfly::Batch::new());
    while reader.read(&mut batch)? {
        engine.load(&batch)?;
    }
    Ok(engine)
}
