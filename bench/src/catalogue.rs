//! Everything that can be measured: the rows, and who runs each of them in which set.

use crate::contender::Contender::{self, *};
use crate::job::Algorithm::{self, *};
use crate::job::Phase;
use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Set {
    /// GraphFly and the peers on the batch table.
    Batch,
    /// From scratch, one thread, memory and parsing.
    Bounds,
    /// Our own baselines on the batch table.
    Baselines,
    /// Peers on rows where they take long and are not the fastest.
    Slow,
    /// Deletions, batch sizes, the layout and the barrier.
    Experiments,
    /// Large and extreme graphs, and long streams.
    Scale,
}

/// Rows that share one load of a graph. Each takes the stream on from where the one before left it.
pub struct Case {
    pub algorithm: Algorithm,
    pub workload: &'static str,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub id: String,
    pub phase: Phase,
    pub entries: Vec<(Set, Contender)>,
}

impl Row {
    fn new(id: impl Into<String>, size: usize, count: usize) -> Self {
        Row { id: id.into(), phase: Phase { size, count }, entries: Vec::new() }
    }

    /// GraphFly runs beside every other contender, so that each ratio comes from interleaved runs.
    fn with(mut self, set: Set, contenders: &[Contender]) -> Self {
        self.entries.extend([Graphfly].iter().chain(contenders).map(|&contender| (set, contender)));
        self
    }
}

/// The batch sizes of the `sizes-` rows, each with its number of batches.
pub const SIZES: [(usize, usize); 7] =
    [(1, 2000), (10, 2000), (100, 200), (1000, 20), (10_000, 10), (100_000, 5), (1_000_000, 1)];

/// The workloads that differ in their share of deletions, which is in per cent.
pub const DELETIONS: [(&str, u32); 5] =
    [("rmat20", 10), ("rmat20d20", 20), ("rmat20d30", 30), ("rmat20d40", 40), ("rmat20d", 50)];

/// A case whose rows are named after it: `sssp-rmat20-1000`.
fn case(algorithm: Algorithm, workload: &'static str, rows: impl IntoIterator<Item = Row>) -> Case {
    let named = |row: Row| Row { id: format!("{}-{workload}-{}", algorithm.name(), row.id), ..row };
    Case { algorithm, workload, rows: rows.into_iter().map(named).collect() }
}

fn row(size: usize, count: usize) -> Row {
    Row::new(size.to_string(), size, count)
}

/// The cases of a group take turns, so that they can be compared with one another.
///
/// GraphBolt and the `graphfly` program cannot change their batch size, so they run first rows only.
pub fn groups() -> Vec<Vec<Case>> {
    let alone = batch_table().into_iter().chain(experiments()).chain(long_streams());
    alone.map(|case| vec![case]).chain([scale()]).collect()
}

pub fn cases() -> Vec<Case> {
    groups().into_iter().flatten().collect()
}

fn batch_table() -> Vec<Case> {
    use Set::*;
    let large = || row(100_000, 5);
    let selective = |row: Row| {
        row.with(Batch, &[Peers]).with(Bounds, &[Scratch]).with(Baselines, &[Plain, KickstarterStyle])
    };
    let sssp = || selective(large()).with(Batch, &[Graphbolt]);
    let rounds =
        || large().with(Batch, &[Graphbolt]).with(Bounds, &[Scratch]).with(Baselines, &[GraphboltStyle]);
    let parts = |row: Row| row.with(Experiments, &[NoLayout, Barrier]);
    let converged = || row(1000, 20).with(Bounds, &[Scratch]);
    vec![
        case(
            Sssp,
            "rmat20",
            [
                parts(sssp()).with(Bounds, &[OneThread, Command]),
                parts(selective(row(1000, 20))),
                selective(row(1, 2000)).with(Bounds, &[OneThread]),
            ],
        ),
        case(Sssp, "rmat20d", [sssp().with(Experiments, &[Plain])]),
        case(Sssp, "cnr", [parts(sssp()).with(Bounds, &[OneThread])]),
        case(Sssp, "road", [parts(selective(row(1000, 20))).with(Slow, &[Graphbolt])]),
        // One batch is all that frontier rounds get through in reasonable time.
        case(
            Sssp,
            "road",
            [selective(row(100_000, 1)), Row::new("100000-more", 100_000, 4).with(Bounds, &[Scratch])],
        ),
        case(Bfs, "rmat20", [selective(large()).with(Batch, &[Differential])]),
        case(Sswp, "rmat20", [selective(large())]),
        case(Cc, "rmat20", [selective(large())]),
        case(Pagerank10, "rmat20", [rounds().with(Bounds, &[OneThread]).with(Experiments, &[NoLayout])]),
        case(Pagerank10, "cnr", [rounds().with(Experiments, &[NoLayout])]),
        case(Lp10, "rmat20", [rounds()]),
        case(Lp10, "cnr", [rounds()]),
        case(Pagerank, "rmat20", [converged().with(Experiments, &[NoLayout])]),
        case(Pagerank, "cnr", [converged().with(Experiments, &[NoLayout])]),
    ]
}

fn experiments() -> Vec<Case> {
    let beside_plain = |row: Row| row.with(Set::Experiments, &[Plain]);
    let deletions =
        |&(workload, _): &(&'static str, u32)| case(Sssp, workload, [beside_plain(row(100_000, 5))]);
    let sized =
        |&(size, count): &(usize, usize)| beside_plain(Row::new(format!("sizes-{size}"), size, count));
    let sizes =
        |sizes: &[_]| Case { algorithm: Sssp, workload: "rmat20", rows: sizes.iter().map(sized).collect() };
    // The largest batch is the whole stream.
    DELETIONS[1..4].iter().map(deletions).chain([sizes(&SIZES[..6]), sizes(&SIZES[6..])]).collect()
}

fn long_streams() -> [Case; 2] {
    let long = |count| [Row::new("long", 1000, count).with(Set::Scale, &[])];
    [case(Sssp, "growth", long(8000)), case(Sssp, "rmat20d", long(1000))]
}

fn scale() -> Vec<Case> {
    let large = |id: &str, count| Row::new(id, 100_000, count).with(Set::Scale, &[Feed]);
    vec![
        case(Sssp, "rmat20", [large("scale", 5)]),
        case(Sssp, "rmat23", [large("100000", 5)]),
        case(Sssp, "path", [large("100000", 5)]),
        case(Sssp, "star", [large("added", 100), large("deleted", 100)]),
        case(Sssp, "growth", [large("100000", 80)]),
    ]
}
