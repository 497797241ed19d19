//! The comparison: on each case the contenders take turns, run after run.

use crate::agree;
use crate::catalogue::{self, Case, Row, Set};
use crate::contender::{Contender, Programs};
use crate::job::{Job, Phase};
use crate::results::{Results, Sample};
use crate::workload::{SHRINK, Store};
use anyhow::{Context, Result, ensure};
use clap::Args;
use std::fs::File;
use std::io::BufReader;
use std::num::NonZero;
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};
use tempfile::TempDir;

#[derive(Args)]
pub struct Comparison {
    /// What to measure
    #[arg(long, value_delimiter = ',', default_value = "batch,bounds,baselines")]
    sets: Vec<Set>,
    /// Only these rows, as `list` names them; a leading part such as `sssp-road` takes all that have it
    #[arg(long, value_delimiter = ',')]
    rows: Vec<String>,
    /// Only these contenders
    #[arg(long, value_delimiter = ',')]
    contenders: Vec<Contender>,
    /// Runs of each contender
    #[arg(long, default_value = "5")]
    runs: NonZero<usize>,
    /// Runs at most of each contender that is neither graphfly nor a peer [default: as --runs]
    #[arg(long)]
    side_runs: Option<NonZero<u32>>,
    /// Any contender but graphfly starts no run that would take its time on a case past this
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    budget: u64,
    #[arg(long, default_value = "2")]
    threads: NonZero<usize>,
    /// Add to the earlier samples of the same row and contender, instead of replacing them
    #[arg(long)]
    append: bool,
    /// Skip the check of the results
    #[arg(long)]
    unchecked: bool,
    #[command(flatten)]
    store: Store,
    #[command(flatten)]
    programs: Programs,
}

/// A contender's part in one case.
struct Entrant {
    name: String,
    /// The indices of its rows, ascending.
    rows: Vec<usize>,
    spent: Duration,
    retired: bool,
}

/// A case that is being measured.
struct Contest<'a> {
    case: &'a Case,
    entrants: Vec<Entrant>,
    reference: Job,
    /// Holds the reference's results.
    _folder: TempDir,
}

impl Comparison {
    /// Measures into the file at `path`. Returns the results and the number of failed contenders.
    pub fn run(&self, path: &Path) -> Result<(Results, usize)> {
        let groups = catalogue::groups();
        for wanted in &self.rows {
            let known = groups.iter().flatten().flat_map(|case| &case.rows).any(|row| selects(wanted, row));
            ensure!(known, "no row is named {wanted}: `graphfly-bench list` shows them");
        }
        let mut results = Results::continuing(path, setting(self.threads, self.store.small))?;
        let sitting = SystemTime::UNIX_EPOCH.elapsed()?.as_millis() as u64;
        let (mut failures, mut idle) = (0, true);
        for group in &groups {
            let contests = group.iter().filter_map(|case| self.contest(case).transpose());
            let mut contests = contests.collect::<Result<Vec<_>>>()?;
            for run in 0..self.runs.get() as u32 {
                for contest in &mut contests {
                    failures += self.round(contest, run, sitting, &mut results);
                }
            }
            if !contests.is_empty() {
                results.write(path)?;
                idle = false;
            }
        }
        ensure!(!idle, "nothing was measured: `graphfly-bench list` shows each row's sets and contenders");
        Ok((results, failures))
    }

    fn entrants(&self, case: &Case) -> Vec<Entrant> {
        let mut entrants: Vec<Entrant> = Vec::new();
        for (index, row) in case.rows.iter().enumerate() {
            let row_wanted = self.rows.is_empty() || self.rows.iter().any(|wanted| selects(wanted, row));
            let wanted = |contender| self.contenders.is_empty() || self.contenders.contains(contender);
            let entries =
                row.entries.iter().filter(|(set, who)| row_wanted && self.sets.contains(set) && wanted(who));
            for name in entries.flat_map(|&(_, contender)| self.programs.names(contender)) {
                match entrants.iter_mut().find(|entrant| entrant.name == name) {
                    Some(entrant) if entrant.rows.contains(&index) => {}
                    Some(entrant) => entrant.rows.push(index),
                    None => entrants.push(Entrant {
                        name,
                        rows: vec![index],
                        spent: Duration::ZERO,
                        retired: false,
                    }),
                }
            }
        }
        entrants
    }

    /// None if nobody runs the case, or its graph is not at hand.
    fn contest<'a>(&self, case: &'a Case) -> Result<Option<Contest<'a>>> {
        let entrants = self.entrants(case);
        let Some(&last) = entrants.iter().flat_map(|entrant| &entrant.rows).max() else { return Ok(None) };
        let Some(files) = self.store.provide(case.workload)? else { return Ok(None) };
        let folder = tempfile::tempdir()?;
        let reference = Job {
            algorithm: case.algorithm,
            graph: files.graph.clone(),
            stream: files.stream.clone(),
            source: files.source()?,
            threads: self.threads.get(),
            result: folder.path().join("reference"),
            phases: case.rows[..=last].iter().map(|row| self.phase(row)).collect(),
        };
        if !self.unchecked {
            let context = || format!("the reference for {} failed", case.rows[0].id);
            self.programs.launch(&Contender::Reference.name(), &reference).with_context(context)?;
        }
        Ok(Some(Contest { case, entrants, reference, _folder: folder }))
    }

    /// Gives each entrant a turn, and returns how many of them failed.
    fn round(&self, contest: &mut Contest, run: u32, sitting: u64, results: &mut Results) -> usize {
        let (Contest { case, entrants, reference, .. }, mut failures) = (contest, 0);
        for entrant in entrants.iter_mut().filter(|entrant| !entrant.retired) {
            let start = Instant::now();
            let outcome = self.turn(entrant, reference, run == 0 && !self.unchecked);
            // Figures from before a failure must not pass for today's.
            if run == 0 && !self.append || outcome.is_err() {
                entrant
                    .rows
                    .iter()
                    .for_each(|&row| results.samples(&case.rows[row].id, &entrant.name).clear());
            }
            let samples = outcome.unwrap_or_else(|error| {
                eprintln!("error: {} on {}: {error:#}", entrant.name, case.rows[entrant.rows[0]].id);
                failures += 1;
                Vec::new()
            });
            entrant.spent += start.elapsed();
            entrant.retired = samples.is_empty() || self.has_run_enough(entrant, run + 1);
            for (&row, sample) in entrant.rows.iter().zip(samples) {
                let (id, name, seconds) = (&case.rows[row].id, &entrant.name, start.elapsed().as_secs_f64());
                let (update, compute) = (sample.update_ms, sample.compute_ms);
                eprintln!(
                    "{id:26} {name:18} update {update:10.4} ms  compute {compute:10.4} ms  ({seconds:.1} s)"
                );
                results.samples(id, name).push(Sample { sitting, ..sample });
            }
        }
        failures
    }

    fn has_run_enough(&self, entrant: &Entrant, runs: u32) -> bool {
        let over_budget = entrant.spent / runs * (runs + 1) > Duration::from_secs(self.budget);
        match Contender::of(&entrant.name) {
            Contender::Graphfly => false,
            // Its counts are the same in every run.
            Contender::Feed => true,
            peer if Contender::PEERS.contains(&peer) => over_budget,
            _ => over_budget || self.side_runs.is_some_and(|most| runs >= most.get()),
        }
    }

    /// One run: a sample for each of the entrant's rows, or none if it lacks the algorithm.
    fn turn(&self, entrant: &Entrant, reference: &Job, checked: bool) -> Result<Vec<Sample>> {
        let contender = Contender::of(&entrant.name);
        let folder = tempfile::tempdir()?;
        let job = Job {
            threads: if matches!(contender, Contender::OneThread | Contender::Plain) {
                1
            } else {
                reference.threads
            },
            result: if checked { folder.path().join("result") } else { "-".into() },
            phases: reference.phases[..=entrant.rows[entrant.rows.len() - 1]].to_vec(),
            ..reference.clone()
        };
        let Some(run) = self.programs.launch(&entrant.name, &job)? else { return Ok(Vec::new()) };
        let open = |path| File::open(path).map(BufReader::new).context("it wrote no result");
        let sample = |&row: &usize| {
            let error = match job.result_path(row).zip(reference.result_path(row)) {
                Some((got, want)) => Some(agree::error(job.algorithm, contender, open(got)?, open(want)?)?),
                None => None,
            };
            let sample = Sample::new(job.phases[row], &run.phases[row]).context("it timed no batch")?;
            Ok(Sample { error, first_layout_ms: run.first_layout_ms, peak_bytes: run.peak_bytes, ..sample })
        };
        entrant.rows.iter().map(sample).collect()
    }

    fn phase(&self, row: &Row) -> Phase {
        let Phase { size, count } = row.phase;
        match (self.store.small, size >= SHRINK) {
            (false, _) => row.phase,
            (true, true) => Phase { size: size / SHRINK, count },
            (true, false) => Phase { size, count: count.div_ceil(SHRINK) },
        }
    }
}

fn selects(wanted: &str, row: &Row) -> bool {
    row.id.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}

/// The processor, the threads and the workloads' size.
pub fn setting(threads: NonZero<usize>, small: bool) -> String {
    let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpuinfo.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let processor = model.map_or(std::env::consts::ARCH, |(_, model)| model);
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let size = if small { ", small workloads" } else { "" };
    format!("{processor}, {cores} cores, {threads} threads{size}")
}
