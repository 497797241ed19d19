//! Starts a contender on a job, in whichever way that contender is spoken to.

use super::output::{self, Timing};
use super::{Contender, process};
use crate::job::{Algorithm, Job, Phase, ROUNDS, SEED_STEP, UNSUPPORTED, WEIGHT_CAP};
use crate::workload::declared_vertices;
use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

#[derive(Clone)]
pub struct Peer {
    name: String,
    program: PathBuf,
}

fn peer(text: &str) -> Result<Peer, String> {
    let (name, program) = text.split_once('=').ok_or("expected NAME=PROGRAM")?;
    if name.is_empty() || Contender::of(name) != Contender::Peers {
        return Err(format!("`{name}` cannot name a peer: choose another"));
    }
    Ok(Peer { name: name.into(), program: program.into() })
}

/// Where the programs outside this one are.
#[derive(Args)]
pub struct Programs {
    /// A program that speaks the peer protocol of bench/README.md (repeatable)
    #[arg(long = "peer", value_name = "NAME=PROGRAM", value_parser = peer)]
    peers: Vec<Peer>,
    /// The folder of GraphBolt's SSSP, PageRank and LabelPropagation programs
    #[arg(long, value_name = "DIR")]
    graphbolt: Option<PathBuf>,
    /// The graphfly program [default: the one beside this program]
    #[arg(long, value_name = "PROGRAM")]
    graphfly: Option<PathBuf>,
    /// Stop a single run after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    limit: u64,
}

/// The batches of one phase.
pub type Batches = Vec<Timing>;

pub struct Run {
    pub phases: Vec<Batches>,
    pub first_layout_ms: f64,
    pub peak_bytes: u64,
}

impl Programs {
    /// The names under which a contender runs here: none if it is not at hand.
    pub fn names(&self, contender: Contender) -> Vec<String> {
        match contender {
            Contender::Peers => self.peers.iter().map(|peer| peer.name.clone()).collect(),
            Contender::Graphbolt if self.graphbolt.is_none() => Vec::new(),
            Contender::Command if self.graphfly().is_none() => Vec::new(),
            Contender::Differential if !cfg!(feature = "differential") => Vec::new(),
            _ => vec![contender.name()],
        }
    }

    pub fn graphfly(&self) -> Option<PathBuf> {
        let beside =
            || Some(std::env::current_exe().ok()?.with_file_name("graphfly")).filter(|path| path.exists());
        self.graphfly.clone().or_else(beside)
    }

    /// None if the contender lacks the algorithm.
    pub fn launch(&self, name: &str, job: &Job) -> Result<Option<Run>> {
        let folder = tempfile::tempdir()?;
        let contender = Contender::of(name);
        let mut command = self.command(name, job, folder.path())?;
        let finished = process::finish(&mut command, Duration::from_secs(self.limit))?;
        if contender == Contender::Peers && finished.status.code() == Some(UNSUPPORTED.into()) {
            return Ok(None);
        }
        ensure!(finished.status.success(), "{}: {}", finished.status, finished.errors.trim());

        let timings = match contender {
            Contender::Graphbolt => output::graphbolt(&finished.output),
            Contender::Command => output::stats(&fs::read_to_string(folder.path().join("stats.jsonl"))?)?,
            _ => output::protocol(&finished.output)?,
        };
        let mut phases = Vec::new();
        for (index, phase) in job.phases.iter().enumerate() {
            let batches: Batches = timings.iter().filter(|timing| timing.phase == index).copied().collect();
            let times_all = !matches!(contender, Contender::Scratch | Contender::Reference);
            ensure!(batches.len() == phase.count || !times_all, "timed {} batches of {phase}", batches.len());
            phases.push(batches);
        }
        if let (Contender::Graphbolt | Contender::Command, Some(path)) = (contender, job.result_path(0)) {
            fs::copy(folder.path().join(job.phases[0].count.to_string()), path)
                .context("it wrote no result")?;
        }
        let first_layout_ms = output::first_layout_ms(&finished.output);
        Ok(Some(Run { phases, first_layout_ms, peak_bytes: finished.peak_bytes }))
    }

    fn command(&self, name: &str, job: &Job, folder: &Path) -> Result<Command> {
        let mut command = match (Contender::of(name), &self.graphbolt, self.graphfly()) {
            (Contender::Graphbolt, Some(programs), _) => return graphbolt(programs, job, folder),
            (Contender::Command, _, Some(program)) => return Ok(graphfly(&program, job, folder)),
            _ => match self.peers.iter().find(|peer| peer.name == name) {
                Some(peer) => Command::new(&peer.program),
                None => {
                    let mut command = Command::new(std::env::current_exe()?);
                    // As the graphfly program has it between batches.
                    command.args(["run", name]).env("MIMALLOC_PURGE_DELAY", "1000");
                    command
                }
            },
        };
        command.args(job.arguments());
        Ok(command)
    }
}

/// Runs the first phase, and leaves the result in `folder` under the number of batches.
fn graphfly(program: &Path, job: &Job, folder: &Path) -> Command {
    let Phase { size, count } = job.phases[0];
    let mut command = Command::new(program);
    command.arg(job.algorithm.name()).arg(&job.graph).arg("--stream").arg(&job.stream).arg("--quiet");
    command
        .arg("--stats")
        .arg(folder.join("stats.jsonl"))
        .arg("--output")
        .arg(folder.join(count.to_string()));
    command.args([format!("--source={}", job.source), format!("--weight-cap={WEIGHT_CAP}")]);
    command.args([
        format!("--threads={}", job.threads),
        format!("--batch={size}"),
        format!("--batches={count}"),
    ]);
    command
}

/// As [`graphfly`].
fn graphbolt(programs: &Path, job: &Job, folder: &Path) -> Result<Command> {
    let Phase { size, count } = job.phases[0];
    let mut command = Command::new(programs.join(match job.algorithm {
        Algorithm::Sssp => "SSSP",
        Algorithm::Pagerank10 => "PageRank",
        Algorithm::Lp10 => "LabelPropagation",
        other => bail!("GraphBolt has no {}", other.title()),
    }));
    let numbers = [
        ("-source", job.source as usize),
        ("-weight_cap", WEIGHT_CAP as usize),
        ("-maxIters", ROUNDS),
        ("-nWorkers", job.threads),
        ("-nEdges", size),
        ("-numberOfUpdateBatches", count),
    ];
    command.args(numbers.iter().flat_map(|(flag, number)| [flag.to_string(), number.to_string()]));

    let seeds = (0..declared_vertices(&job.graph)?).step_by(SEED_STEP).map(|seed| format!("{seed}\n"));
    fs::write(folder.join("seeds"), seeds.collect::<String>())?;
    command.arg("-seedsFile").arg(folder.join("seeds"));
    if job.result_path(0).is_some() {
        // It writes a result after every batch, slowly. A folder in the way saves all but the last.
        (0..count).try_for_each(|batch| fs::create_dir(folder.join(batch.to_string())))?;
        command.arg("-outputFile").arg(folder.join(""));
    }
    command.arg("-fixedBatchSize").arg("-streamPath").arg(&job.stream).arg(&job.graph);
    Ok(command)
}
