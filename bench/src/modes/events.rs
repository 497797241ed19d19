//! A graph built from nothing, by events or by loading.

use super::{Figures, HANDFUL, Kind, Probe, figures, millis, parsed};
use crate::contender::{Contender, Programs};
use crate::job::{Algorithm, Job, Phase};
use crate::workload::Files;
use anyhow::{Context, Result, ensure};
use graphfly::algorithm::Bfs;
use graphfly::{Batch, Engine, Options};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Instant;
use tempfile::TempDir;

/// The size of the parts in which a graph file is loaded.
const CHUNK: usize = 100_000;

/// Times the building, until every result is exact. Where BFS was not live it is computed afterwards,
/// so that every run's graph is checked.
pub fn build(probe: &Probe) -> Result<Figures> {
    let batches = parsed(&probe.stream, if probe.kind == Kind::EventLoad { CHUNK } else { HANDFUL })?;
    let mut engine = Engine::new(Options::new().tune_process(true).threads(probe.threads))?;
    let bfs = || Bfs::new([probe.source]);
    if probe.kind == Kind::EventBfs {
        engine.attach(bfs())?;
    }
    let started = Instant::now();
    let (time, mut engine) = if probe.kind == Kind::EventLoad {
        batches.iter().try_for_each(|batch| engine.load(batch))?;
        (started.elapsed(), engine)
    } else {
        let live = engine.into_live()?;
        batches.iter().try_for_each(|batch| live.submit(batch))?;
        live.settle();
        (started.elapsed(), live.into_batch())
    };
    if probe.kind != Kind::EventBfs {
        engine.attach(bfs())?;
        engine.compute()?;
    }
    let levels = engine.rows().filter_map(|(vertex, row)| Some((vertex.as_integer()?, row[0].as_f64()?)));
    Ok(timed(batches.iter().map(Batch::len).sum(), millis(time), digest(levels)))
}

fn timed(events: usize, ms: f64, digest: f64) -> Figures {
    figures([("ms", ms), ("millions", events as f64 / ms / 1e3), ("digest", digest)])
}

/// A hash of the reached vertices and their levels, short enough to be exact as a real.
fn digest(levels: impl Iterator<Item = (u64, f64)>) -> f64 {
    let mut hasher = DefaultHasher::new();
    let reached = levels.filter(|(_, level)| level.is_finite());
    reached.for_each(|(vertex, level)| (vertex, level as u64).hash(&mut hasher));
    f64::from(hasher.finish() as u32)
}

/// Knows the right levels, and has the peers take the stream one update at a time.
pub struct Judge {
    job: Job,
    digest: f64,
    _folder: TempDir,
}

impl Judge {
    pub fn new(files: &Files, programs: &Programs, threads: usize) -> Result<Self> {
        let batches = parsed(&files.stream, CHUNK)?;
        let events = batches.iter().map(Batch::len).sum();
        let ends = batches.iter().flat_map(Batch::iter).flat_map(|update| [update.from, update.to]);
        let last = ends.filter_map(|name| name.as_integer()).max().context("the stream is empty")?;
        let vertices = last as usize + 1;

        // Peers are told of every vertex beforehand.
        let folder = tempfile::tempdir()?;
        let (graph, result) = (folder.path().join("empty.adj"), folder.path().join("result"));
        fs::write(&graph, format!("AdjacencyGraph\n{vertices}\n0\n{}", "0\n".repeat(vertices)))?;
        let (stream, source) = (files.stream.clone(), files.source()?);
        let phases = vec![Phase { size: events, count: 1 }];
        let mut job = Job { algorithm: Algorithm::Bfs, graph, stream, source, threads, result, phases };
        programs.launch(&Contender::Reference.name(), &job)?;
        job.phases = vec![Phase { size: 1, count: events }];
        Ok(Judge { digest: take_result(&job)?, job, _folder: folder })
    }

    pub fn check(&self, mut figures: Figures) -> Result<Figures> {
        ensure!(figures.remove("digest") == Some(self.digest), "the levels differ from the reference's");
        Ok(figures)
    }

    /// None if the peer lacks BFS.
    pub fn peer(&self, programs: &Programs, name: &str) -> Result<Option<Figures>> {
        let Some(run) = programs.launch(name, &self.job)? else { return Ok(None) };
        let ms = run.phases[0].iter().map(|update| update.update_ms + update.compute_ms).sum();
        self.check(timed(run.phases[0].len(), ms, take_result(&self.job)?)).map(Some)
    }
}

/// The digest of a job's result, whose file is removed so that it cannot pass for the next one's.
fn take_result(job: &Job) -> Result<f64> {
    let path = job.result_path(0).expect("the job has a result");
    let text = fs::read_to_string(&path).context("it wrote no result")?;
    fs::remove_file(path)?;
    let row = |line: &str| {
        let mut cells = line.split_whitespace();
        Some((cells.next()?.parse().ok()?, cells.next()?.parse().ok()?))
    };
    let rows: Option<Vec<_>> = text.lines().map(row).collect();
    Ok(digest(rows.context("its result is not rows `VERTEX VALUE`")?.into_iter()))
}
