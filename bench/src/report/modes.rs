//! The table of event mode, colouring and non-stop mode.

use super::figure::{Figure, at_least, at_most, number, ratio, sides, times};
use super::table::Table;
use crate::contender::Contender::{Graphfly, Peers};
use crate::results::{Results, Sample};

fn named(name: &str) -> impl Fn(&Sample) -> f64 {
    move |sample| sample.figures.get(name).copied().unwrap_or(f64::NAN)
}

fn ours(results: &Results, row: &str, name: &str) -> Option<Figure> {
    results.least(row, &[Graphfly], named(name))
}

fn faster(a: &Figure, b: &Figure) -> std::cmp::Ordering {
    a.value.total_cmp(&b.value)
}

pub fn modes(results: &Results) -> Table {
    let mut table = Table::new(["Measure", "Figure", "Beside", "Target"]);
    events(results, &mut table);
    colours(results, &mut table);
    nonstop(results, &mut table);
    table
}

fn events(results: &Results, table: &mut Table) {
    let rate = ours(results, "event-bfs", "millions");
    let peers = results.series("event-bfs", &[Peers]);
    let peers = peers.filter_map(|(name, samples)| Some((name, Figure::of(samples, named("millions"))?)));
    let peer = peers.max_by(|a, b| faster(&a.1, &b.1));
    let gain = ratio(rate, peer.map(|peer| peer.1));
    let beside = peer.map(|(name, rate)| format!("{name} {}, or {}", number(Some(rate)), times(gain)));
    table.row(
        "Million events a second, from empty with BFS live",
        [number(rate), beside.unwrap_or_default(), at_least(gain, 10.0)],
    );
    for (title, above, below, target) in [
        ("With BFS live, over construction alone", "event-bfs", "event-bare", 1.25),
        ("Construction by events, over loading", "event-bare", "event-load", 2.0),
    ] {
        let (above, below) = (ours(results, above, "ms"), ours(results, below, "ms"));
        let cost = ratio(above, below);
        table.row(title, [times(cost), sides(above, below), at_most(cost, target, "x")]);
    }
    let [median, p99, worst] =
        ["p50_ms", "p99_ms", "worst_ms"].map(|name| ours(results, "event-alert", name));
    let beside = format!("median {}, worst {}", number(median), number(worst));
    table.row(
        "Ms from an update on an idle pipe to its alert, 99th percentile",
        [number(p99), beside, at_most(p99, 1.0, "")],
    );
}

fn colours(results: &Results, table: &mut Table) {
    for (row, graph) in results.rows.keys().filter_map(|row| Some((row, row.strip_prefix("colour-")?))) {
        let [online, by_hash, by_degree, rate] =
            ["online", "by_hash", "by_degree", "millions"].map(|name| ours(results, row, name));
        let [first, second, third] = [online, by_hash, by_degree].map(|count| count.map_or(0.0, |c| c.value));
        let beside =
            format!("{first} over {second}; {third} by degree; {} million events a second", number(rate));
        let excess = ratio(online, by_hash);
        let title = format!("Online colours over static ones by hash, {graph}");
        table.row(title, [times(excess), beside, at_most(excess, 1.1, "x")]);
    }
}

fn nonstop(results: &Results, table: &mut Table) {
    let analysed = |name| ours(results, "ingest-pagerank", name);
    let alone = ["ingest-alone", "ingest-batch"].into_iter().filter_map(|row| ours(results, row, "millions"));
    let (rate, alone) = (analysed("millions"), alone.max_by(faster));
    let (share, rounds) = (ratio(rate, alone), analysed("rounds").map_or(0.0, |rounds| rounds.value));
    let beside = format!("million a second: {} over {}; {rounds} rounds", number(rate), number(alone));
    table.row(
        "Non-stop ingest with PageRank, over ingest alone",
        [times(share), beside, at_least(share, 0.7)],
    );

    let (slowest, slowest_alone) = (analysed("slowest_ms"), ours(results, "ingest-alone", "slowest_ms"));
    let beside = format!("slowest batch {}, and alone {}", number(slowest), number(slowest_alone));
    table.row(
        "Ms of ingest's longest wait for PageRank",
        [number(analysed("longest_wait_ms")), beside, String::new()],
    );
}
