//! Makes the engine that a plan asks for.

use crate::algorithm::Algorithm;
use crate::cli;
use crate::failure::Result;
use crate::mode::Mode;
use crate::plan::Plan;
use crate::tuning;
use graphfly::algorithm::{
    Bfs, Colour, Communities, Components, Degree, LabelPropagation, PageRank, Priority, Reach, Sssp, Sswp,
};
use graphfly::internal::{GraphBoltLabels, GraphBoltPageRank};
use graphfly::verify::Rules;
use graphfly::{Engine, Name, Options};

/// An algorithm with all its parameters, as plain data.
pub use graphfly::verify::Algorithm as Task;

const COMMUNITY_ROUNDS: usize = 10;

/// All that decides the results, and so all that the engine and the verifier are both told.
pub struct Setup {
    pub rules: Rules,
    pub tasks: Vec<Task>,
}

impl Setup {
    pub fn new(plan: &Plan, symmetric: bool, seeds: &[(Name, String)]) -> Self {
        let options = &plan.options.algorithm;
        let (damping, tolerance) = (options.damping, options.tolerance);
        let task = |algorithm: &Algorithm| match algorithm {
            Algorithm::Bfs => Task::Bfs(plan.sources.clone()),
            Algorithm::Sssp => Task::Sssp(plan.sources.clone()),
            Algorithm::Sswp => Task::Sswp(plan.sources.clone()),
            Algorithm::Reach => Task::Reach(plan.sources.clone()),
            Algorithm::Cc => Task::Components,
            Algorithm::Degree => Task::Degree,
            Algorithm::Colour => Task::Colour,
            Algorithm::Communities => {
                Task::Communities { iterations: options.iterations.unwrap_or(COMMUNITY_ROUNDS) }
            }
            Algorithm::Lp => Task::LabelPropagation { seeds: seeds.to_vec(), damping, tolerance },
            Algorithm::Pagerank => match options.iterations {
                Some(iterations) => Task::PageRankRounds { damping, iterations },
                None => Task::PageRank { damping, tolerance },
            },
        };
        Setup { rules: plan.rules(symmetric), tasks: plan.algorithms.iter().map(task).collect() }
    }

    /// An empty graph with every task attached, unless they are to be analyses in non-stop mode.
    pub fn engine(&self, plan: &Plan) -> Result<Engine> {
        let mut engine = Engine::new(engine_options(&self.rules, plan.options.running.threads)?)?;
        if plan.mode() == Mode::Nonstop {
            // Rounds can miss a source that comes and goes between them. A query, though it rests, cannot.
            if !plan.sources.is_empty() {
                engine.attach(Bfs::new(plan.sources.clone()))?;
            }
            return Ok(engine);
        }
        let priority = match plan.options.algorithm.priority {
            cli::Priority::Hash => Priority::Hash,
            cli::Priority::Degree => Priority::Degree,
        };
        for task in self.tasks.iter().cloned() {
            match task {
                Task::Bfs(sources) => engine.attach(Bfs::new(sources)),
                Task::Sssp(sources) => engine.attach(Sssp::new(sources)),
                Task::Sswp(sources) => engine.attach(Sswp::new(sources)),
                Task::Reach(sources) => engine.attach(Reach::new(sources)),
                Task::Components => engine.attach(Components),
                Task::Degree => engine.attach(Degree),
                Task::Colour => engine.attach(Colour::new(priority)),
                Task::Communities { iterations } => engine.attach(Communities::new(iterations)),
                Task::PageRank { damping, tolerance } => {
                    engine.attach(PageRank::new().damping(damping).tolerance(tolerance))
                }
                Task::PageRankRounds { damping, iterations } => {
                    engine.attach(PageRank::new().damping(damping).iterations(iterations))
                }
                Task::LabelPropagation { seeds, damping, tolerance } => {
                    engine.attach(LabelPropagation::new(seeds).damping(damping).tolerance(tolerance))
                }
                Task::GraphBoltPageRank { rounds } => engine.attach(GraphBoltPageRank::new(rounds)),
                Task::GraphBoltLabels { seeds, rounds, mod_val } => {
                    engine.attach(GraphBoltLabels::new(seeds, rounds, mod_val))
                }
            }?;
        }
        Ok(engine)
    }
}

fn engine_options(rules: &Rules, threads: Option<usize>) -> Result<Options> {
    let mut options =
        Options::new().undirected(rules.undirected).multi(rules.multi).tuning(tuning::from_environment()?);
    if let Some(threads) = threads {
        options = options.threads(threads);
    }
    if let Some(cap) = rules.weight_cap {
        options = options.weight_cap(cap);
    }
    if let Some(mod_val) = rules.graphbolt_weights {
        options = options.graphbolt_weights(mod_val);
    }
    if let Some(window) = rules.window {
        options = options.window(window);
    }
    Ok(options)
}
