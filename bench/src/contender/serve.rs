//! The built-in contenders, each speaking the peer protocol.

use super::Contender;
use crate::baseline::Baseline;
use crate::baseline::graph::Graph;
use crate::baseline::graphbolt::{EPSILON, Labels, Ranks, Refiner};
use crate::baseline::kickstarter::Trimmer;
use crate::baseline::plain::Plain;
use crate::baseline::reference::Reference;
use crate::baseline::rule::Rule;
use crate::job::{Algorithm, Job, Phase};
use crate::subject;
use crate::workload::{self, Edge, Updates, declared_vertices};
use anyhow::{Context, Result, bail};
use graphfly::internal::Tuning;
use graphfly::io::{GraphReader, ReadOptions};
use graphfly::{Batch, Value};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::time::{Duration, Instant};

/// Runs the job, and prints its times to `out`.
pub fn serve(contender: Contender, job: &Job, out: &mut (impl Write + Send)) -> Result<()> {
    let mut tuning = Tuning::default();
    match contender {
        Contender::Graphfly | Contender::OneThread | Contender::Feed => {}
        Contender::NoLayout => tuning.layout = false,
        Contender::Barrier => tuning.fused = false,
        Contender::Scratch => tuning.always_restart = true,
        #[cfg(feature = "differential")]
        Contender::Differential => return differential(job, out),
        _ => {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(job.threads).build()?;
            return pool.install(|| match contender {
                Contender::Reference => reference(job),
                _ => baseline(contender, job, out),
            });
        }
    }
    engine(job, tuning, contender == Contender::Feed, out)
}

fn engine(job: &Job, tuning: Tuning, has_feed: bool, out: &mut impl Write) -> Result<()> {
    let restarts = tuning.always_restart;
    let mut engine =
        subject::engine(job.algorithm, job.source, declared_vertices(&job.graph)?, job.threads, tuning)?;
    let mut reader = GraphReader::open(&job.graph, &ReadOptions::default())?;
    let mut batch = Batch::new();
    while reader.read(&mut batch)? {
        engine.load(&batch)?;
    }
    drop(reader);
    if has_feed {
        engine.track_changes(0.0);
    }
    writeln!(out, "layout {}", millis(engine.compute()?.layout_time))?;

    let mut updates = Updates::open(&job.stream)?;
    for (phase, &Phase { size, count }) in job.phases.iter().enumerate() {
        // Starting again costs the same for every batch, so the last two stand for all.
        let skipped = if restarts { count.saturating_sub(2) } else { 0 };
        if skipped > 0 {
            workload::fill(&mut batch, updates.take(size * skipped)?);
            engine.apply(&batch)?;
        }
        for _ in skipped..count {
            workload::fill(&mut batch, updates.take(size)?);
            let start = Instant::now();
            let report = engine.apply(&batch)?;
            print_times(out, phase, start.elapsed(), report.compute_time)?;
            writeln!(out, " {:.6} {} {}", millis(report.layout_time), report.edges, engine.changes().len())?;
        }
        let number = |value: Option<&Value>| match value {
            Some(Value::Vertex(name)) => name.as_integer().map(|number| number as f64),
            other => other.and_then(Value::as_f64),
        };
        write_result(job, phase, || {
            engine.rows().map(|(name, row)| (name, number(row.last()).unwrap_or(f64::NAN)))
        })?;
    }
    Ok(())
}

fn baseline(contender: Contender, job: &Job, out: &mut impl Write) -> Result<()> {
    let mut graph = Graph::new(declared_vertices(&job.graph)?, &edges(job)?);
    let mut baseline: Box<dyn Baseline> =
        match (contender, Rule::new(job.algorithm, job.source), job.algorithm) {
            (Contender::Plain, Some(rule), _) => Box::new(Plain::new(&graph, rule)),
            (Contender::KickstarterStyle, Some(rule), _) => Box::new(Trimmer::new(&graph, rule)),
            (Contender::GraphboltStyle, _, Algorithm::Pagerank10) => {
                Box::new(Refiner::new(&graph, Ranks, EPSILON))
            }
            (Contender::GraphboltStyle, _, Algorithm::Lp10) => {
                Box::new(Refiner::new(&graph, Labels, EPSILON))
            }
            _ => bail!("{} does not run {} in this program", contender.name(), job.algorithm.name()),
        };
    let mut stream = Updates::open(&job.stream)?;
    for (phase, &Phase { size, count }) in job.phases.iter().enumerate() {
        for _ in 0..count {
            let updates = stream.take(size)?;
            if updates.iter().any(|update| !graph.vertices().contains(&update.from.max(update.to))) {
                bail!("{} names a vertex that its graph does not declare", job.stream.display());
            }
            let start = Instant::now();
            graph.apply(updates);
            let changed = Instant::now();
            baseline.repair(&graph, updates);
            let end = Instant::now();
            print_times(out, phase, end - start, end - changed)?;
            writeln!(out)?;
        }
        write_result(job, phase, || graph.vertices().map(|vertex| (vertex, baseline.value(vertex))))?;
    }
    Ok(())
}

fn reference(job: &Job) -> Result<()> {
    let mut reference = Reference::new(declared_vertices(&job.graph)?, edges(job)?);
    let mut updates = Updates::open(&job.stream)?;
    for (phase, &Phase { size, count }) in job.phases.iter().enumerate() {
        reference.apply(updates.take(size * count)?);
        write_result(job, phase, || reference.result(job.algorithm, job.source))?;
    }
    Ok(())
}

#[cfg(feature = "differential")]
fn differential(job: &Job, out: &mut impl Write) -> Result<()> {
    anyhow::ensure!(job.algorithm == Algorithm::Bfs, "differential runs bfs alone");
    let total = job.phases.iter().map(|phase| phase.size * phase.count).sum();
    let updates = Updates::open(&job.stream)?.take(total)?.to_vec();
    let outcomes = crate::baseline::differential::run(
        edges(job)?,
        updates,
        job.phases.clone(),
        job.source,
        job.threads,
    )?;
    // A vertex holds one level at most, so the signed sums of its changes say which.
    let mut held = vec![(0, 0); declared_vertices(&job.graph)?];
    for (phase, outcome) in outcomes.into_iter().enumerate() {
        for time in outcome.batches {
            print_times(out, phase, time, time)?;
            writeln!(out)?;
        }
        for (vertex, level, sign) in outcome.changes {
            let (count, sum) = held.get_mut(vertex as usize).context("a vertex that was not declared")?;
            (*count, *sum) = (*count + sign, *sum + level as isize * sign);
        }
        let level = |&(count, sum): &(isize, isize)| if count == 0 { f64::INFINITY } else { sum as f64 };
        write_result(job, phase, || held.iter().map(level).enumerate())?;
    }
    Ok(())
}

fn edges(job: &Job) -> Result<Vec<Edge>> {
    let mut edges = Vec::new();
    workload::read_edges(&job.graph, |edge| edges.push(edge))?;
    Ok(edges)
}

fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// Whatever is not computing counts as updating.
fn print_times(out: &mut impl Write, phase: usize, whole: Duration, compute: Duration) -> Result<()> {
    Ok(write!(out, "batch {phase} {:.6} {:.6}", millis(whole.saturating_sub(compute)), millis(compute))?)
}

fn write_result<V: std::fmt::Display, Rows: Iterator<Item = (V, f64)>>(
    job: &Job,
    phase: usize,
    rows: impl FnOnce() -> Rows,
) -> Result<()> {
    let Some(path) = job.result_path(phase) else { return Ok(()) };
    let mut out =
        BufWriter::new(File::create(&path).with_context(|| format!("cannot create {}", path.display()))?);
    rows().try_for_each(|(vertex, value)| writeln!(out, "{vertex} {value}"))?;
    Ok(out.flush()?)
}
