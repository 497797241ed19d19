//! The bounds that hold beside the batch table.

use super::figure::{at_least, at_most, digits, number, ratio, sides, times, verdict};
use super::table::{Table, title};
use crate::catalogue::cases;
use crate::contender::Contender::{self, *};
use crate::results::{Results, Sample};

pub fn bounds(results: &Results) -> Table {
    let mut table = Table::new(["Measure", "Figure", "Beside", "First target", "Tuned target"]);
    accuracy(results, &mut table);

    for row in ["pagerank-rmat20-1000", "pagerank-cnr-1000"] {
        let (ours, scratch) = (results.time(row, Graphfly), results.compute(row, Scratch));
        let gain = ratio(scratch, ours);
        let cells = [times(gain), sides(scratch, ours), at_least(gain, 3.0), at_least(gain, 8.0)];
        table.row(format!("From scratch over incremental: {}", title(row)), cells);
    }

    let threaded =
        ["sssp-rmat20-100000", "sssp-cnr-100000", "pagerank10-rmat20-100000"].map(|row| (row, 1.6));
    for (row, target) in threaded.into_iter().chain([("sssp-rmat20-1", 1.0)]) {
        let (one, all) = (results.time(row, OneThread), results.time(row, Graphfly));
        let gain = ratio(one, all);
        let cells = [times(gain), sides(one, all), at_least(gain, target), String::new()];
        table.row(format!("One thread over all: {}", title(row)), cells);
    }

    let row = "sssp-rmat20-100000";
    let peak = |contender| results.least(row, &[contender], |sample| sample.peak_bytes as f64 / 1e6);
    let others = [("KickStarter", peak(Graphbolt)), ("the leanest other peer", peak(Peers))];
    let others: Vec<_> =
        others.iter().filter_map(|&(name, peak)| Some(format!("{name} {}", digits(peak?.value)))).collect();
    let ours = peak(Command);
    let cells = [number(ours), others.join(", "), at_most(ours, 400.0, ""), at_most(ours, 265.0, "")];
    table.row("Peak MB, loading included: SSSP, rmat20", cells);

    let parsing = |contender| {
        results.least(row, &[contender], |sample| sample.read_ms * 1e6 / sample.batch_size as f64)
    };
    let gain = ratio(parsing(Graphbolt), parsing(Command));
    let beside = gain.map_or_else(String::new, |_| {
        format!("GraphBolt {}, or {}", number(parsing(Graphbolt)), times(gain))
    });
    table.row(
        "Nanoseconds to parse a stream row",
        [number(parsing(Command)), beside, at_least(gain, 10.0), String::new()],
    );
    table
}

fn accuracy(results: &Results, table: &mut Table) {
    for row in ["pagerank10-rmat20-100000", "pagerank10-cnr-100000", "lp10-rmat20-100000", "lp10-cnr-100000"]
    {
        let error = |contender: Contender| {
            let samples = results.rows.get(row)?.get(&contender.name())?;
            samples.iter().filter_map(|sample| sample.error).reduce(f64::max)
        };
        let (ours, theirs) = (error(Graphfly), error(Graphbolt));
        let cells = [
            ours.map_or_else(String::new, |error| format!("{error:.1e}")),
            theirs.map_or_else(String::new, |error| format!("GraphBolt {error:.1e}")),
            verdict("≤ GraphBolt's".into(), ours.zip(theirs).map(|(ours, theirs)| ours <= theirs)),
            String::new(),
        ];
        table.row(format!("Relative L1 error: {}", title(row)), cells);
    }
}

/// No batch should cost much more than starting again.
pub fn scratch(results: &Results) -> Table {
    let mut table =
        Table::new(["Algorithm, workload, batch", "From scratch", "Slowest batch", "Ratio", "Target"]);
    for row in cases().iter().flat_map(|case| &case.rows).map(|row| row.id.as_str()) {
        let scratch = results.compute(row, Scratch);
        let worst = results.least(row, &[Graphfly], |sample: &Sample| sample.worst_compute_ms);
        let share = ratio(worst, scratch);
        let title = title(row) + if row.ends_with("-more") { " (four more batches)" } else { "" };
        table.row(title, [number(scratch), number(worst), times(share), at_most(share, 1.3, "x")]);
    }
    table
}
