//! The engine, set up as every benchmark runs it.

use crate::job::{Algorithm, MOD_VAL, ROUNDS, SEED_STEP, TOLERANCE, WEIGHT_CAP};
use graphfly::algorithm::{Bfs, Components, PageRank, Sssp, Sswp};
use graphfly::internal::{GraphBoltLabels, GraphBoltPageRank, Tuning};
use graphfly::{Engine, Options, Result};

/// An empty engine with the algorithm attached. `vertices` says how far the seeds go.
pub fn engine(
    algorithm: Algorithm,
    source: u32,
    vertices: usize,
    threads: usize,
    tuning: Tuning,
) -> Result<Engine> {
    let options = Options::new().tune_process(true).threads(threads).tuning(tuning);
    let mut engine = Engine::new(match algorithm {
        Algorithm::Lp10 => options.graphbolt_weights(MOD_VAL),
        _ => options.weight_cap(WEIGHT_CAP.into()),
    })?;
    let seeds = (0..vertices).step_by(SEED_STEP);
    match algorithm {
        Algorithm::Bfs => engine.attach(Bfs::new([source])),
        Algorithm::Sssp => engine.attach(Sssp::new([source])),
        Algorithm::Sswp => engine.attach(Sswp::new([source])),
        Algorithm::Cc => engine.attach(Components),
        Algorithm::Pagerank => engine.attach(PageRank::new().tolerance(TOLERANCE)),
        Algorithm::Pagerank10 => engine.attach(GraphBoltPageRank::new(ROUNDS)),
        Algorithm::Lp10 => engine.attach(GraphBoltLabels::new(seeds, ROUNDS, MOD_VAL)),
    }?;
    Ok(engine)
}
