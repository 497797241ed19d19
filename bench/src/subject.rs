//! The engine, set up as every benchmark runs it.

use crate::job::{Algorithm, MOD_VAL, ROUNDS, SEED_STEP, TOLERANCE, WEIGHT_CAP};
use graphfly::internal::Tuning;
use graphfly::{BuiltIn, Engine, Options, Result};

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
    let mut built_in = match algorithm {
        Algorithm::Pagerank10 => BuiltIn::named("graphbolt-pagerank")?.iterations(ROUNDS),
        Algorithm::Lp10 => {
            let seeds = (0..vertices).step_by(SEED_STEP).map(|seed| (seed, ""));
            BuiltIn::named("graphbolt-lp")?.iterations(ROUNDS).seeds(seeds)
        }
        _ => BuiltIn::named(&algorithm.name())?.sources([source]).tolerance(TOLERANCE),
    };
    built_in.parameters.modulus = MOD_VAL;
    built_in.attach(&mut engine)?;
    Ok(engine)
}
