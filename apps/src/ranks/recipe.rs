//! A recipe as a message. Reals travel as their bits, as every rank must compute with the very same.

use crate::failure::{Failure, Result};
use crate::run::{Recipe, Setup, Task};
use graphfly::Name;
use graphfly::verify::Rules;
use std::time::Duration;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The kind, the vertices with any labels, a count, and two reals.
type FlatTask = (String, Vec<(String, String)>, usize, [u64; 2]);
type FlatRules = (bool, bool, Option<u64>, Option<u64>, Option<Duration>);
type Flat = (String, FlatRules, Vec<FlatTask>, bool, Option<usize>, String, bool);

pub fn encode(recipe: &Recipe, is_pumped: bool) -> Vec<u8> {
    let Recipe { setup: Setup { rules, tasks }, by_degree, threads, tuning } = recipe;
    let Rules { undirected, multi, weight_cap, graphbolt_weights, window } = *rules;
    let rules = (undirected, multi, weight_cap, graphbolt_weights.map(f64::to_bits), window);
    let tasks = tasks.iter().map(flatten).collect();
    let flat: Flat = (VERSION.into(), rules, tasks, *by_degree, *threads, tuning.clone(), is_pumped);
    serde_json::to_vec(&flat).expect("plain data has a JSON form")
}

pub fn decode(message: &[u8]) -> Result<(Recipe, bool)> {
    let read = || {
        let flat: Flat = serde_json::from_slice(message).ok()?;
        let (version, rules, tasks, by_degree, threads, tuning, is_pumped) = flat;
        let (undirected, multi, weight_cap, modulus, window) = rules;
        let rules =
            Rules { undirected, multi, weight_cap, graphbolt_weights: modulus.map(f64::from_bits), window };
        let setup = Setup { rules, tasks: tasks.into_iter().map(inflate).collect::<Option<_>>()? };
        (version == VERSION).then_some((Recipe { setup, by_degree, threads, tuning }, is_pumped))
    };
    read().ok_or_else(|| {
        Failure::Usage(format!(
            "this rank runs version {VERSION}, and rank 0 another: install one on every host"
        ))
    })
}

fn flatten(task: &Task) -> FlatTask {
    let bare = |names: &[Name]| names.iter().map(|name| (name.to_string(), String::new())).collect();
    let (kind, vertices, count, reals) = match *task {
        Task::Bfs(ref sources) => ("bfs", bare(sources), 0, [0.0; 2]),
        Task::Sssp(ref sources) => ("sssp", bare(sources), 0, [0.0; 2]),
        Task::Sswp(ref sources) => ("sswp", bare(sources), 0, [0.0; 2]),
        Task::Reach(ref sources) => ("reach", bare(sources), 0, [0.0; 2]),
        Task::Components => ("cc", vec![], 0, [0.0; 2]),
        Task::Degree => ("degree", vec![], 0, [0.0; 2]),
        Task::Colour => ("colour", vec![], 0, [0.0; 2]),
        Task::Communities { iterations } => ("communities", vec![], iterations, [0.0; 2]),
        Task::PageRank { damping, tolerance } => ("pagerank", vec![], 0, [damping, tolerance]),
        Task::PageRankRounds { damping, iterations } => ("rounds", vec![], iterations, [damping, 0.0]),
        Task::LabelPropagation { ref seeds, damping, tolerance } => {
            let seeds = seeds.iter().map(|(name, label)| (name.to_string(), label.clone()));
            ("lp", seeds.collect(), 0, [damping, tolerance])
        }
        Task::GraphBoltPageRank { rounds } => ("graphbolt-pagerank", vec![], rounds, [0.0; 2]),
        Task::GraphBoltLabels { ref seeds, rounds, mod_val } => {
            ("graphbolt-lp", bare(seeds), rounds, [mod_val, 0.0])
        }
    };
    (kind.into(), vertices, count, reals.map(f64::to_bits))
}

fn inflate((kind, vertices, count, reals): FlatTask) -> Option<Task> {
    let names = vertices.iter().map(|(name, _)| name.into()).collect();
    let [first, second] = reals.map(f64::from_bits);
    Some(match kind.as_str() {
        "bfs" => Task::Bfs(names),
        "sssp" => Task::Sssp(names),
        "sswp" => Task::Sswp(names),
        "reach" => Task::Reach(names),
        "cc" => Task::Components,
        "degree" => Task::Degree,
        "colour" => Task::Colour,
        "communities" => Task::Communities { iterations: count },
        "pagerank" => Task::PageRank { damping: first, tolerance: second },
        "rounds" => Task::PageRankRounds { damping: first, iterations: count },
        "lp" => {
            let seeds = vertices.into_iter().map(|(name, label)| (name.into(), label)).collect();
            Task::LabelPropagation { seeds, damping: first, tolerance: second }
        }
        "graphbolt-pagerank" => Task::GraphBoltPageRank { rounds: count },
        "graphbolt-lp" => Task::GraphBoltLabels { seeds: names, rounds: count, mod_val: first },
        _ => return None,
    })
}
