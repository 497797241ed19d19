//! Event mode and non-stop mode, which must end with the results of batch mode.

mod datasets;
mod event;
mod nonstop;
#[cfg(unix)]
mod pipes;
mod snapshots;

use crate::support::{Dir, Ran, brief, churn, rows};
use std::collections::BTreeMap;

const MODES: [&str; 2] = ["event", "nonstop"];

/// The algorithms that both modes run, and whose results do not depend on the order of events.
const IN_BOTH: &str = "bfs,sssp,sswp,cc,reach,degree --source 0 --source 1";

/// Runs with flows and packs so small that a few vertices already cross threads.
#[track_caller]
fn scattered(dir: &Dir, line: &str) -> Ran {
    let mut command = dir.command(line);
    command.env("GRAPHFLY_TUNING", "flow_size=4,pack_size=2");
    Ran::of(command, "").succeeded()
}

/// Each vertex's first `width` cells.
fn by_vertex(table: &str, width: usize) -> BTreeMap<&str, Vec<&str>> {
    rows(table).into_iter().map(|row| (row[0], row[1..=width].to_vec())).collect()
}

/// What a reader of the feed ends up with.
fn replayed(feed: &str, width: usize) -> BTreeMap<&str, Vec<&str>> {
    let mut latest: BTreeMap<_, _> =
        rows(feed).into_iter().map(|row| (row[1], row[2..2 + width].to_vec())).collect();
    latest.retain(|_, cells| cells.iter().any(|cell| !cell.is_empty()));
    latest
}

#[test]
fn the_result_and_the_replayed_feed_are_those_of_batch_mode() {
    let dir = churn();
    for shape in ["", "--undirected", "--multi"] {
        let line = format!("{IN_BOTH} graph --stream stream {shape}");
        let want = dir.ok(&line).out;
        for mode in MODES {
            for options in ["--threads 1 --batch 1", "--threads 3 --batch 7", "--batch 20 --verify"] {
                let ran = scattered(&dir, &format!("{line} --mode {mode} {options} --changes feed"));
                assert_eq!(ran.out, want, "{}", ran.line);
                assert_eq!(replayed(&dir.read("feed"), 7), by_vertex(&want, 7), "{}", ran.line);
            }
        }
    }
}

#[test]
fn a_window_expires_edges_and_vertices() {
    let dir = Dir::new(&[("calls", "from,to,time\na,b,0\nb,c,5\nd,e,12\nc,d,14\nf,a,16\n")]);
    for mode in MODES {
        let ran = dir
            .ok(&format!("cc --stream calls --window 10s --batch 1 --mode {mode} --verify --changes feed"));
        assert_eq!(ran.brief(), "c:c d:c e:c f:f a:f", "{mode}");
        assert_eq!(replayed(&dir.read("feed"), 1), by_vertex(&ran.out, 1), "{mode}");
    }
}

#[test]
fn what_came_before_a_bad_row_is_applied_and_written() {
    let dir = Dir::new(&[("graph", "1 2 1\n"), ("stream", "a 2 3 1\na 3 4 -1\na 3 5 1\n")]);
    dir.write("torn", "1 2 1\n2 3 1\n3 4 -1\n");
    for mode in MODES {
        let line = format!("sssp --source 1 --mode {mode} --stream stream");
        assert_eq!(dir.run(&format!("{line} graph")).ended(1, "stream:2").brief(), "1:0 2:1 3:2");
        assert_eq!(dir.run(&format!("{line} torn")).ended(1, "torn:3").brief(), "1:0 2:1 3:2");
        let skipping = dir.run(&format!("{line} graph --on-error skip")).ended(0, "1 bad row skipped");
        assert_eq!(skipping.brief(), "1:0 2:1 3:2 5:3");
    }
}

#[test]
fn a_source_may_come_late_or_go_again_but_must_appear() {
    let dir = Dir::new(&[("stream", "a 1 2\na 7 1\na 8 2\ndv 8\n")]);
    for mode in MODES {
        let line = format!("bfs --stream stream --mode {mode}");
        assert_eq!(dir.ok(&format!("{line} --source 7 --source 8")).brief(), "1:1 2:2 7:0");
        assert_eq!(dir.run(&format!("{line} --source 9")).ended(1, "--source 9 never appears").out, "");
    }
}

#[test]
fn batches_and_top_cut_the_run_and_the_result_short() {
    let dir = Dir::new(&[("graph", "1 2\n"), ("stream", "2 3\n3 4\n4 5\n5 6\n6 7\n"), ("empty", "")]);
    for mode in MODES {
        let line = format!("bfs graph --source 1 --mode {mode}");
        dir.ok(&format!("{line} --stream stream --batch 2 --batches 2 --top 2 --output out"));
        assert_eq!(brief(&dir.read("out")), "6:5 5:4");
        for nothing in ["", "--stream empty", "--stream stream --batches 0"] {
            assert_eq!(dir.ok(&format!("{line} {nothing} --verify")).brief(), "1:0 2:1");
        }
        assert_eq!(dir.ok(&format!("degree --stream empty --mode {mode}")).brief(), "");
    }
}

#[test]
fn what_a_mode_cannot_run_is_refused_with_the_modes_that_can() {
    let refused = [
        ("pagerank graph --mode event", "cannot run pagerank: use --mode batch or --mode nonstop\n"),
        ("pagerank,colour graph --mode event", "--mode event cannot run pagerank: use --mode batch\n"),
        ("communities graph --mode event", "use --mode batch\n"),
        ("lp graph --seeds graph --mode nonstop", "use --mode batch\n"),
        ("cc,colour graph --mode nonstop", "cannot run colour: use --mode batch or --mode event\n"),
        ("pagerank graph --iterations 3 --mode nonstop", "cannot take --iterations: use --mode batch\n"),
        ("cc --stream graph --batch-time 1h --mode event", "cannot take --batch-time: use --mode batch"),
        ("cc --stream graph --stream -", "more than one --stream: use --mode event"),
        ("cc --stream graph --stream - --mode nonstop", "more than one --stream: use --mode event"),
        ("cc --stream graph --snapshot-every 1 --snapshots s", "use --mode event"),
        ("cc --stream graph --mode event --snapshot-every 1", "only with --snapshots"),
        ("cc --stream graph --mode event --snapshots s", "only with --snapshot-every"),
        ("cc graph --mode event --snapshot-every 1 --snapshots s", "only with --stream"),
        ("cc --stream graph --mode event --snapshot-every 0 --snapshots s", "from 1"),
        ("cc --stream graph --mode event --snapshot-every 1 --snapshots -", "needs a directory"),
        ("cc --stream - --stream - --mode event", "standard input"),
        ("cc --stream graph --stream graph --mode event", "named twice"),
        ("cc --stream - --stream graph --mode event --output graph", "would overwrite graph"),
        ("cc graph --mode fast", "batch, event, nonstop"),
    ];
    let dir = Dir::new(&[("graph", "1 2\n")]);
    for (line, cause) in refused {
        assert_eq!(dir.run(line).ended(2, cause).out, "");
    }
    assert_eq!(dir.names(), ["graph"]);
}
