//! Makes the engine that a plan asks for.

use crate::algorithm::Algorithm;
use crate::cli;
use crate::failure::Result;
use crate::mode::Mode;
use crate::plan::Plan;
use crate::{ranks, tuning};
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
        let tasks = match plan.mode() {
            // Rounds can miss a source that comes and goes between them. A query, though it rests, cannot.
            Mode::Nonstop if plan.sources.is_empty() => vec![],
            Mode::Nonstop => vec![Task::Bfs(plan.sources.clone())],
            _ => self.tasks.clone(),
        };
        ranks::build(&Recipe {
            setup: Setup { rules: self.rules.clone(), tasks },
            by_degree: matches!(plan.options.algorithm.priority, cli::Priority::Degree),
            threads: plan.options.running.threads,
            tuning: tuning::settings(),
        })
    }
}

/// All that it takes to make an engine. Across ranks, the Manager sends it to the Workers.
pub struct Recipe {
    pub setup: Setup,
    /// Whether colouring goes by degree.
    pub by_degree: bool,
    pub threads: Option<usize>,
    pub tuning: String,
}

impl Recipe {
    /// Has `make` make an empty engine, and attaches every task.
    pub fn follow(&self, make: impl FnOnce(Options) -> graphfly::Result<Engine>) -> Result<Engine> {
        let options = engine_options(&self.setup.rules, self.threads).tuning(tuning::parse(&self.tuning)?);
        let mut engine = make(options)?;
        let priority = if self.by_degree { Priority::Degree } else { Priority::Hash };
        for task in self.setup.tasks.iter().cloned() {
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

fn engine_options(rules: &Rules, threads: Option<usize>) -> Options {
    let mut options = Options::new().undirected(rules.undirected).multi(rules.multi).tune_process(true);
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
    options
}
