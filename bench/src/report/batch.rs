//! The batch table: time per batch, and how many times faster GraphFly is.

use super::figure::{Figure, at_least, number, ratio, times};
use super::table::{Table, title};
use crate::contender::Contender::{self, *};
use crate::results::{Results, Sample};
use std::collections::BTreeSet;

/// Each row's first and tuned target, as a speed-up over the fastest peer.
pub const TARGETS: [(&str, [f64; 2]); 14] = [
    ("sssp-rmat20-100000", [6.0, 12.0]),
    ("sssp-rmat20d-100000", [5.0, 10.0]),
    ("sssp-rmat20-1000", [3.0, 6.0]),
    ("sssp-rmat20-1", [1.5, 3.0]),
    ("sssp-cnr-100000", [4.0, 8.0]),
    ("sssp-road-1000", [3.0, 5.0]),
    ("sssp-road-100000", [50.0, 80.0]),
    ("bfs-rmat20-100000", [6.0, 12.0]),
    ("sswp-rmat20-100000", [6.0, 12.0]),
    ("cc-rmat20-100000", [6.0, 12.0]),
    ("pagerank10-rmat20-100000", [5.0, 10.0]),
    ("pagerank10-cnr-100000", [4.0, 8.0]),
    ("lp10-rmat20-100000", [4.0, 8.0]),
    ("lp10-cnr-100000", [4.0, 8.0]),
];

pub const BASELINES: [Contender; 3] = [Plain, KickstarterStyle, GraphboltStyle];

/// How many times faster GraphFly is than the fastest of the others.
pub fn speed_up(results: &Results, row: &str, others: &[Contender]) -> Option<Figure> {
    ratio(results.least(row, others, Sample::total_ms), results.time(row, Graphfly))
}

pub fn peers(results: &Results) -> Table {
    let peers = TARGETS.iter().flat_map(|(row, _)| results.series(row, &[Peers]));
    let names: BTreeSet<&str> = peers.map(|(name, _)| name.as_str()).collect();
    let after = ["KickStarter, GraphBolt", "differential", "Speed-up", "First target", "Tuned target"];
    let mut table =
        Table::new(["Algorithm, workload, batch", "GraphFly"].iter().chain(&names).chain(&after).copied());

    let mut add =
        |title: String, row: &str, field: fn(&Sample) -> f64, against: &[Contender], targets: [f64; 2]| {
            let of = |contender| results.least(row, &[contender], field);
            let named = names.iter().map(|&name| Figure::of(results.rows.get(row)?.get(name)?, field));
            let figures = [of(Graphfly)].into_iter().chain(named).chain([of(Graphbolt), of(Differential)]);
            let speed_up = ratio(results.least(row, against, field), of(Graphfly));
            let verdicts = targets.map(|target| at_least(speed_up, target));
            table.row(title, figures.map(number).chain([times(speed_up)]).chain(verdicts));
        };
    for (row, targets) in TARGETS {
        add(title(row), row, Sample::total_ms, &Contender::PEERS, targets);
    }
    let row = "sssp-rmat20-100000";
    add(
        title(row) + ": computing alone, against KickStarter",
        row,
        |sample| sample.compute_ms,
        &[Graphbolt],
        [5.81, 10.0],
    );
    table
}

pub fn baselines(results: &Results) -> Table {
    let mut table = Table::new([
        "Algorithm, workload, batch",
        "GraphFly updating",
        "GraphFly computing",
        "plain",
        "KickStarter-style",
        "GraphBolt-style",
        "Speed-up",
    ]);
    for (row, _) in TARGETS {
        let ours =
            [results.least(row, &[Graphfly], |sample| sample.update_ms), results.compute(row, Graphfly)];
        let figures = ours.into_iter().chain(BASELINES.map(|baseline| results.time(row, baseline)));
        table.row(title(row), figures.map(number).chain([times(speed_up(results, row, &BASELINES))]));
    }
    table
}
