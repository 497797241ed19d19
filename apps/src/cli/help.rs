//! The prose and examples of `--help`.

use crate::flags::values::meaning;
use crate::graphbolt;
use graphfly::BuiltIn;

pub const ABOUT: &str = "Keeps graph results exact while edges stream in and out";

pub const USAGE: &str = "graphfly ALGORITHM[,ALGORITHM...] [GRAPH] [--stream FILE|-] [OPTIONS]
       graphfly COMMAND [OPTIONS]";

const FILES: &str = "\
Graphs and streams may be edge lists (SNAP, KONECT, CSV, TSV), JSON Lines, Parquet or Arrow, and graphs \
also GraphML, GML, Pajek, AdjacencyGraph, Matrix Market, DIMACS or METIS: plain, compressed or in an \
archive. `graphfly inspect FILE` shows how one would be read. Vertices are integers or any text. Results go to standard output, and all else \
to standard error.

Exit status: 0 done, 1 bad input or I/O, 2 bad usage, 3 failed --verify.";

/// What each example shows, its algorithms, and the rest of its command line.
const EXAMPLES: &[(&str, &str, &str)] = &[
    ("Follow distances as roads close", "sssp", "roads.gr --source 1 --stream closures.txt --changes -"),
    ("Be told when a host is cut off", "bfs", "links.txt --source gw --stream - --when 'level=inf'"),
    ("Be told the moment one comes near", "bfs", "--mode event --source gw --stream - --when 'level<3'"),
    ("Follow a log, and answer HTTP", "cc,pagerank", "--stream calls.log --follow --state kept --serve 8080"),
    ("The best bandwidth to each site", "sswp", "links.csv --source hq --columns src=a,dst=b,weight=mbit"),
    ("Groups in the last week of calls", "cc", "--stream calls.csv.gz --window 7d --batch-time 1h"),
    ("The ten highest ranks", "pagerank", "web.txt --stream updates.txt --top 10"),
    ("Rank without holding the stream up", "pagerank", "web.txt --mode nonstop --stream - --changes -"),
    ("Spread known labels", "lp", "payments.csv --seeds known.txt --stream - --when 'label=fraud'"),
    ("Find communities", "communities", "friends.txt --undirected --iterations 20"),
    ("Communities with lasting ids", "leiden", "calls.csv --weighted --stream more.csv --changes -"),
    ("Accounts close to a known one", "ppr", "payments.csv --source acct-017 --weighted --top 20"),
    ("Be told when a ring closes", "scc", "--stream payments.csv --window 7d --when 'strong_size>1'"),
    ("The best way to one place", "sssp", "roads.gr --source 1 --target 148 --paths"),
    ("The densest part", "kcore", "friends.txt --stream updates.txt --top 100"),
    ("Count triangles", "triangles", "friends.txt --stream updates.txt"),
    ("Whose friends know each other", "clustering", "friends.txt --undirected"),
    ("Which feeds reach each job", "reach", "jobs.tsv --source orders --source prices"),
    ("Give neighbours different channels", "colour", "masts.txt --stream moves.txt --priority degree"),
    ("The busiest receivers", "degree", "mail.txt --multi --top 20"),
    ("Several results from one graph", "cc,pagerank", "web.txt --stream updates.txt --output now.csv"),
];

/// The closing text, with the examples of the `chosen` algorithms, or a few of all if there are none.
pub fn after_options(chosen: &[BuiltIn]) -> String {
    let names: Vec<_> = chosen.iter().map(BuiltIn::name).collect();
    let featured = if chosen.is_empty() { &["sssp", "bfs", "cc", "pagerank"] } else { &names[..] };
    let mut text = String::new();
    for (purpose, algorithms, rest) in EXAMPLES {
        if algorithms.split(',').all(|algorithm| featured.contains(&algorithm)) {
            text += if text.is_empty() { "Examples:\n" } else { "" };
            text += &format!("  # {purpose}\n  graphfly {algorithms} {rest}\n");
        }
    }
    if chosen.is_empty() {
        text += "\n`graphfly ALGORITHM --help` shows only what that algorithm takes.\n";
    } else if matches!(&names[..], [only] if graphbolt::ALGORITHMS.contains(only)) {
        text += &format!("\nGraphBolt's flags select its conventions and files: {}.\n", graphbolt::FLAGS);
    }
    format!("{text}\n{FILES}")
}

pub fn about(chosen: &[BuiltIn]) -> String {
    let lines: String = chosen.iter().map(|one| format!("\n  {}", meaning(one))).collect();
    format!("{ABOUT}\n\nColumns:{lines}")
}

/// Every algorithm with its columns, for the argument that names them.
pub fn algorithms() -> String {
    let lines: String =
        BuiltIn::all().map(|one| format!("\n  {:12} {}", one.name(), meaning(&one))).collect();
    format!("One or more, with commas between. Each adds its columns:{lines}")
}
