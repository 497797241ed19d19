//! What each part of the design is worth, and how time and memory scale.

use super::figure::{Figure, at_most, digits, number, ratio, times};
use super::table::{Table, grouped, title};
use crate::catalogue::{DELETIONS, SIZES};
use crate::contender::Contender::{self, *};
use crate::results::{Results, Sample};

pub fn nanos_per_update(results: &Results, row: &str, contender: Contender) -> Option<Figure> {
    results.least(row, &[contender], |sample| sample.total_ms() * 1e6 / sample.batch_size as f64)
}

/// Each share of deletions with its row.
pub fn deletion_rows() -> [(u32, String); 5] {
    DELETIONS.map(|(workload, share)| (share, format!("sssp-{workload}-100000")))
}

/// Each batch size with its row.
pub fn size_rows() -> [(usize, String); 7] {
    SIZES.map(|(size, _)| (size, format!("sizes-{size}")))
}

pub fn deletions(results: &Results) -> Table {
    let mut table = Table::new(["Deletions", "GraphFly", "of which computing", "plain"]);
    for (share, row) in deletion_rows() {
        let figures =
            [results.time(&row, Graphfly), results.compute(&row, Graphfly), results.time(&row, Plain)];
        table.row(format!("{share}%"), figures.map(number));
    }
    table
}

pub fn sizes(results: &Results) -> Table {
    let mut table =
        Table::new(["Batch", "GraphFly, ms a batch", "GraphFly, ns an update", "plain, ns an update"]);
    for (size, row) in size_rows() {
        let each = |contender| nanos_per_update(results, &row, contender);
        table.row(grouped(size), [results.time(&row, Graphfly), each(Graphfly), each(Plain)].map(number));
    }
    table
}

pub fn design(results: &Results) -> Table {
    let mut table = Table::new([
        "Algorithm, workload, batch",
        "No layout: whole batch",
        "No layout: computing",
        "Barrier: computing",
        "% of time on D-trees and layout",
        "First layout, ms",
    ]);
    let sssp = ["sssp-rmat20-100000", "sssp-rmat20-1000", "sssp-cnr-100000", "sssp-road-1000"];
    let ranks =
        ["pagerank10-rmat20-100000", "pagerank10-cnr-100000", "pagerank-rmat20-1000", "pagerank-cnr-1000"];
    for row in sssp.into_iter().chain(ranks) {
        let whole = ratio(results.time(row, NoLayout), results.time(row, Graphfly));
        let computing = |variant| times(ratio(results.compute(row, variant), results.compute(row, Graphfly)));
        let share = number(layout_share(results, row));
        let first = number(results.least(row, &[Graphfly], |sample| sample.first_layout_ms));
        table.row(title(row), [times(whole), computing(NoLayout), computing(Barrier), share, first]);
    }
    table
}

fn layout_share(results: &Results, row: &str) -> Option<Figure> {
    results.least(row, &[Graphfly], |sample| 100.0 * sample.layout_ms / sample.total_ms())
}

pub fn scale(results: &Results) -> Table {
    let mut table = Table::new([
        "Workload",
        "ns an update",
        "Over rmat20",
        "Target",
        "Peak bytes an edge",
        "Over rmat20",
        "Target",
        "Results changed an update",
    ]);
    let rows = [
        ("rmat20", "sssp-rmat20-scale"),
        ("rmat23", "sssp-rmat23-100000"),
        ("path", "sssp-path-100000"),
        ("star, growing", "sssp-star-added"),
        ("star, being deleted", "sssp-star-deleted"),
        ("growth", "sssp-growth-100000"),
    ];
    let bytes = |sample: &Sample| sample.peak_bytes as f64 / sample.most_edges as f64;
    let figures = |row| [nanos_per_update(results, row, Graphfly), results.least(row, &[Graphfly], bytes)];
    if rows[1..].iter().all(|&(_, row)| figures(row)[0].is_none()) {
        return table;
    }
    let changed = |row| results.least(row, &[Feed], |sample| sample.changed / sample.batch_size as f64);
    let base = rows[0].1;
    for (name, row) in rows {
        let [time, bytes] = [0, 1].map(|at| ratio(figures(row)[at], figures(base)[at]));
        let time_target = match time.zip(ratio(changed(row), changed(base))) {
            Some((time, more)) if time.value > 2.0 && more.value > time.value => {
                format!("over 2x, for {} the changes", times(Some(more)))
            }
            _ => at_most(time, 2.0, "x"),
        };
        let judged = [[times(time), time_target], [times(bytes), at_most(bytes, 2.0, "x")]];
        let judged = if row == base { Default::default() } else { judged };
        let cells = figures(row).into_iter().zip(judged);
        let cells = cells.flat_map(|(figure, [factor, target])| [number(figure), factor, target]);
        table
            .row(name, cells.chain([changed(row).map_or_else(String::new, |changed| digits(changed.value))]));
    }
    table
}

pub fn percentiles(results: &Results) -> Table {
    let mut table =
        Table::new(["Stream", "50th", "99th", "99.9th", "Slowest", "% of time on D-trees and layout"]);
    for (name, row) in
        [("growth, 8,000 batches", "sssp-growth-long"), ("rmat20d, 1,000 batches", "sssp-rmat20d-long")]
    {
        let percentiles =
            (0..4).map(|at| results.least(row, &[Graphfly], |sample| sample.percentiles_ms[at]));
        table.row(name, percentiles.chain([layout_share(results, row)]).map(number));
    }
    table
}
