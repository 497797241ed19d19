//! GraphBolt's flags and defaults, restated as a plan of our own.

use super::Flags;
use crate::algorithm::{Algorithm, listed};
use crate::cli::Request;
use crate::failure::{Failure, Result};
use crate::plan::Plan;
use crate::run::{Setup, Task};
use graphfly::Name;

const ROUNDS: usize = 10;
const WEIGHT_CAP: usize = 5;
const MOD_VAL: f64 = 0.5;

/// Our options that have no counterpart in GraphBolt and do not touch its conventions.
const COMPATIBLE: &[&str] =
    &["stats", "verify", "quiet", "threads", "format", "columns", "header", "no-header", "on-error"];

pub fn plan(mut request: Request, flags: &Flags) -> Result<Plan> {
    let algorithm = match request.algorithms[..] {
        [algorithm] if algorithm.has_binary() => algorithm,
        _ => {
            return Failure::usage(format!(
                "GraphBolt's flags apply to one of bfs, sssp, sswp, cc, pagerank and lp, not to {}",
                listed(&request.algorithms)
            ));
        }
    };
    if let Some(option) = request.typed.iter().find(|option| !COMPATIBLE.contains(&option.as_str())) {
        return Failure::usage(format!(
            "--{option} does not mix with GraphBolt's single-dash flags; only --{} do",
            COMPATIBLE.join(", --")
        ));
    }
    if request.options.graph.is_none() {
        return Failure::usage("GraphBolt's flags need a graph file");
    }
    if request.has("threads") && flags.workers.is_some() {
        return Failure::usage("give -nWorkers or --threads, not both");
    }

    let options = &mut request.options;
    if algorithm.takes("source") {
        options.algorithm.source = vec![flags.source.unwrap_or(0).to_string()];
        request.typed.push("source".into());
    }
    if algorithm.takes("seeds") {
        options.algorithm.seeds =
            Some(flags.seeds.clone().ok_or(Failure::Usage("lp needs -seedsFile FILE".into()))?);
        request.typed.push("seeds".into());
    }
    if matches!(algorithm, Algorithm::Sssp | Algorithm::Sswp) {
        options.shape.weight_cap = Some(flags.weight_cap.unwrap_or(WEIGHT_CAP));
    }
    options.shape.undirected = flags.symmetric;
    options.shape.multi = !flags.simple;
    options.updates.stream = flags.stream.iter().filter(|_| flags.batches != Some(0)).cloned().collect();
    options.updates.batch = flags.batch;
    options.running.threads = options.running.threads.or(flags.workers);
    Plan::new(request)
}

/// The algorithm by GraphBolt's formulas, and after it the degrees if the output files need them.
pub fn setup(plan: &Plan, flags: &Flags, symmetric: bool, seeds: Vec<Name>) -> Setup {
    let mut setup = Setup::new(plan, symmetric, &[]);
    let rounds = flags.rounds.unwrap_or(ROUNDS);
    match plan.algorithms[0] {
        Algorithm::Pagerank => setup.tasks = vec![Task::GraphBoltPageRank { rounds }],
        Algorithm::Lp => {
            let mod_val = flags.mod_val.unwrap_or(MOD_VAL);
            setup.rules.graphbolt_weights = Some(mod_val);
            setup.tasks = vec![Task::GraphBoltLabels { seeds, rounds, mod_val }];
        }
        _ => {}
    }
    if flags.output.is_some() {
        setup.tasks.push(Task::Degree);
    }
    setup
}
