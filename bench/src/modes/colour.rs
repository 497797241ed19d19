//! How many colours a graph takes online, and from scratch.

use super::{Figures, HANDFUL, figures, loaded, millis};
use crate::workload::{Edge, read_edges};
use anyhow::{Context, Result, ensure};
use graphfly::algorithm::{Colour, Priority};
use graphfly::{Batch, Engine, Options, Query};
use std::path::Path;
use std::time::Instant;

pub fn counts(graph: &Path, threads: usize) -> Result<Figures> {
    let options = || Options::new().tune_process(true).threads(threads).undirected(true);
    let mut edges = Vec::new();
    read_edges(graph, |edge| edges.push(edge))?;
    fastrand::Rng::with_seed(1).shuffle(&mut edges);

    let from_scratch = |priority| {
        let mut engine = loaded(graph, options())?;
        let query = engine.attach(Colour::new(priority))?;
        engine.compute()?;
        count(&engine, query, &edges)
    };
    let (by_hash, by_degree) = (from_scratch(Priority::Hash)?, from_scratch(Priority::Degree)?);

    let live = Engine::new(options())?.into_live()?;
    let query = live.attach(Colour::new(Priority::Hash))?;
    let (started, mut batch) = (Instant::now(), Batch::new());
    for handful in edges.chunks(HANDFUL) {
        batch.clear();
        handful.iter().for_each(|&(from, to)| _ = batch.add(from, to));
        live.submit(&batch)?;
    }
    live.settle();
    let millions = edges.len() as f64 / millis(started.elapsed()) / 1e3;
    let online = count(&live.into_batch(), query, &edges)?;
    Ok(figures([("online", online), ("by_hash", by_hash), ("by_degree", by_degree), ("millions", millions)]))
}

/// The highest colour, if the colouring is proper.
fn count(engine: &Engine, query: Query, edges: &[Edge]) -> Result<f64> {
    let colour = |vertex: u32| {
        let colour = engine.value(query, vertex).and_then(|colour| colour.as_f64());
        colour.with_context(|| format!("{vertex} has no colour"))
    };
    edges.iter().try_fold(0.0, |highest: f64, &(from, to)| {
        let (first, second) = (colour(from)?, colour(to)?);
        ensure!(from == to || first != second, "the neighbours {from} and {to} share a colour");
        Ok(highest.max(first).max(second))
    })
}
