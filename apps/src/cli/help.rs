//! The prose and examples of `--help`.

use crate::algorithm::Algorithm::{self, *};
use clap::ValueEnum;

pub const ABOUT: &str = "Keeps graph results exact while edges stream in and out";

pub const USAGE: &str = "graphfly ALGORITHM[,ALGORITHM...] [GRAPH] [--stream FILE|-] [OPTIONS]
       graphfly COMMAND [OPTIONS]";

const FILES: &str = "\
Graphs may be edge lists (SNAP, KONECT, CSV, TSV), AdjacencyGraph, Matrix Market, DIMACS or METIS, \
plain or compressed. Vertices are integers or any text. Results go to standard output, and all else \
to standard error.

Exit status: 0 done, 1 bad input or I/O, 2 bad usage, 3 failed --verify.";

/// What each example shows, its algorithms, and the rest of its command line.
const EXAMPLES: &[(&str, &[Algorithm], &str)] = &[
    ("Follow distances as roads close", &[Sssp], "roads.gr --source 1 --stream closures.txt --changes -"),
    ("Be told when a host is cut off", &[Bfs], "links.txt --source gw --stream - --when 'level=inf'"),
    ("Be told the moment one comes near", &[Bfs], "--mode event --source gw --stream - --when 'level<3'"),
    ("The best bandwidth to each site", &[Sswp], "links.csv --source hq --columns src=a,dst=b,weight=mbit"),
    ("Groups in the last week of calls", &[Cc], "--stream calls.csv.gz --window 7d --batch-time 1h"),
    ("The ten highest ranks", &[Pagerank], "web.txt --stream updates.txt --top 10"),
    ("Rank without holding the stream up", &[Pagerank], "web.txt --mode nonstop --stream - --changes -"),
    ("Spread known labels", &[Lp], "payments.csv --seeds known.txt --stream - --when 'label=fraud'"),
    ("Find communities", &[Communities], "friends.txt --undirected --iterations 20"),
    ("Which feeds reach each job", &[Reach], "jobs.tsv --source orders --source prices"),
    ("Give neighbours different channels", &[Colour], "masts.txt --stream moves.txt --priority degree"),
    ("The busiest receivers", &[Degree], "mail.txt --multi --top 20"),
    ("Several results from one graph", &[Cc, Pagerank], "web.txt --stream updates.txt --output now.csv"),
];

/// The closing text, with the examples of the `chosen` algorithms, or a few of all if there are none.
pub fn after_options(chosen: &[Algorithm]) -> String {
    let featured = if chosen.is_empty() { &[Sssp, Bfs, Cc, Pagerank] } else { chosen };
    let mut text = String::from("Examples:\n");
    for (purpose, algorithms, rest) in EXAMPLES {
        if algorithms.iter().all(|algorithm| featured.contains(algorithm)) {
            let names: Vec<_> = algorithms.iter().map(Algorithm::to_string).collect();
            text += &format!("  # {purpose}\n  graphfly {} {rest}\n", names.join(","));
        }
    }
    if chosen.is_empty() {
        text += "\n`graphfly ALGORITHM --help` shows only what that algorithm takes.\n";
    } else if matches!(chosen, [only] if only.has_binary()) {
        text += &format!(
            "\nGraphBolt's flags select its conventions and files: {}.\n",
            crate::graphbolt::flag_names()
        );
    }
    format!("{text}\n{FILES}")
}

/// The result columns of the `chosen` algorithms, and what they mean.
pub fn about(chosen: &[Algorithm]) -> String {
    let meaning = |algorithm: &Algorithm| Some(format!("\n  {}", algorithm.to_possible_value()?.get_help()?));
    format!("{ABOUT}\n\nColumns:{}", chosen.iter().filter_map(meaning).collect::<String>())
}

/// Every algorithm with its columns, for the argument that names them.
pub fn algorithms() -> String {
    let line = |algorithm: &Algorithm| {
        Some(format!("\n  {:12} {}", algorithm.to_string(), algorithm.to_possible_value()?.get_help()?))
    };
    let lines: String = Algorithm::value_variants().iter().filter_map(line).collect();
    format!("One or more, with commas between. Each adds its columns:{lines}")
}
