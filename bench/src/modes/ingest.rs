//! The rate of ingest, with and without an analysis beside it.

use super::{Figures, HANDFUL, Kind, Probe, figures, loaded, millis, parsed};
use anyhow::{Result, ensure};
use graphfly::algorithm::PageRank;
use graphfly::{Batch, Op, Options};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How often the stream is applied and undone, so that it lasts for many rounds.
const PASSES: usize = 3;

pub fn rate(probe: &Probe) -> Result<Figures> {
    let forth = parsed(&probe.stream, HANDFUL)?;
    let back: Vec<Batch> = forth.iter().rev().map(inverse).collect();
    let batches: Vec<&Batch> = (0..PASSES).flat_map(|_| forth.iter().chain(&back)).collect();
    let mut engine = loaded(&probe.graph, Options::new().tune_process(true).threads(1))?;
    let edges = engine.compute()?.edges;

    let mut found;
    if probe.kind == Kind::IngestBatch {
        found = time(&batches, |batch| engine.load(batch))?;
    } else {
        let (ingest, rounds) = (engine.into_nonstop()?, Arc::new(AtomicU32::new(0)));
        let analysis = (probe.kind == Kind::IngestPagerank).then(|| {
            let rounds = rounds.clone();
            ingest.attach(PageRank::new(), move |_| _ = rounds.fetch_add(1, Relaxed))
        });
        let analysis = analysis.transpose()?;
        found = time(&batches, |batch| ingest.submit(batch).map(drop))?;
        let (rounds, wait) = (rounds.load(Relaxed).into(), millis(ingest.longest_wait()));
        found.extend(figures([("rounds", rounds), ("longest_wait_ms", wait)]));
        // Detaching passes on a panic, which would have left ingest to run alone.
        drop(analysis.map(|analysis| analysis.detach()));
        engine = ingest.into_batch();
    }
    ensure!(engine.edge_count() == edges, "undoing the stream did not restore the graph");
    Ok(found)
}

fn time(batches: &[&Batch], mut submit: impl FnMut(&Batch) -> graphfly::Result<()>) -> Result<Figures> {
    let (started, mut slowest) = (Instant::now(), Duration::ZERO);
    for batch in batches {
        let submitted = Instant::now();
        submit(batch)?;
        slowest = slowest.max(submitted.elapsed());
    }
    let updates: usize = batches.iter().map(|batch| batch.len()).sum();
    let millions = updates as f64 / millis(started.elapsed()) / 1e3;
    Ok(figures([("millions", millions), ("slowest_ms", millis(slowest))]))
}

/// No batch of a workload touches an edge twice, so the order within it does not matter.
fn inverse(batch: &Batch) -> Batch {
    let mut inverse = Batch::new();
    for mut update in batch.iter() {
        update.op = if update.op == Op::Add { Op::Delete } else { Op::Add };
        inverse.push(&update);
    }
    inverse
}
