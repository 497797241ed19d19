//! GraphBolt's flags and conventions, on graphs small enough to work out by hand.

use crate::support::{Dir, close};

/// 0 -> 1 twice, 1 -> 2, and 3 alone.
const GRAPH: &str = "AdjacencyGraph\n4\n3\n0\n2\n3\n3\n1\n1\n2\n";

fn sample(stream: &str) -> Dir {
    Dir::new(&[("graph", GRAPH), ("stream", stream), ("seeds", "0\n")])
}

#[test]
fn each_batch_gets_a_file_and_a_timing() {
    let dir = sample("d 0 1\nd 0 1\na 0 5\n");
    let ran = dir.ok("graphfly-sssp -source 0 -nEdges 1 -numberOfUpdateBatches 9 -streamPath stream -outputFile P graph --verify");
    assert_eq!(dir.read("P0"), "0 0 2 0\n1 2 1 2\n2 1 0 6\n3 0 0 65535\n");
    assert_eq!(dir.read("P1"), "0 0 1 0\n1 1 1 2\n2 1 0 6\n3 0 0 65535\n");
    assert_eq!(dir.read("P3"), "0 0 1 0\n1 0 1 65535\n2 1 0 65535\n3 0 0 65535\n4 0 0 65535\n5 1 0 1\n");
    assert!(!dir.path("P4").exists());
    let timings: Vec<_> = ran.out.lines().map(|line| line.split_once(" : ").unwrap()).collect();
    assert!(timings.iter().map(|line| line.0).eq([
        "Initial graph processing",
        "Finished batch",
        "Finished batch",
        "Finished batch"
    ]));
    assert!(timings.iter().all(|line| line.1.parse::<f64>().is_ok()));
}

#[test]
fn there_is_one_batch_by_default_and_simple_merges_repeats() {
    let dir = sample("d 0 1\na 0 3\n");
    dir.ok("graphfly-bfs -simple -nEdges 1 -streamPath stream -outputFile P graph");
    assert_eq!(dir.read("P0"), "0 0 1 1\n1 1 1 1\n2 1 0 1\n3 0 0 0\n");
    assert_eq!(dir.read("P1"), "0 0 0 1\n1 0 1 0\n2 1 0 0\n3 0 0 0\n");
    assert!(!dir.path("P2").exists());
}

#[test]
fn the_other_programs_share_the_row_layout() {
    let dir = sample("");
    let written = |program: &str| {
        dir.ok(&format!("{program} -seedsFile seeds -epsilon 0.01 -nWorkers 2 -maxIters 1 -weight_cap 3 -outputFile P graph --verify"));
        dir.read("P0")
    };
    assert_eq!(written("graphfly-cc"), "0 0 2 0\n1 2 1 0\n2 1 0 0\n3 0 0 3\n");
    assert_eq!(written("sswp"), "0 0 2 inf\n1 2 1 2\n2 1 0 1\n3 0 0 0\n");
    assert_eq!(
        written("graphfly-pagerank"),
        "0 0 2 0.1500000000000\n1 2 1 1.0000000000000\n2 1 0 1.0000000000000\n3 0 0 0.1500000000000\n"
    );

    let start = |vertex: f64| {
        let [first, second] = [3.0, 4.0].map(|shift| ((vertex + shift) * 1.23456) % 0.5);
        first / (first + second)
    };
    let labels = written("graphfly-lp");
    let rows: Vec<Vec<_>> = labels.lines().map(|line| line.split(' ').collect()).collect();
    assert_eq!((&rows[0][..4], &rows[1][..4]), (&["0", "0", "2", "1"][..], &["1", "2", "1", "0"][..]));
    assert!(close(rows[0][4], &start(0.0).to_string(), 1e-12));
    assert!(close(rows[1][4], &(0.15 * start(1.0) + 0.85 * start(0.0)).to_string(), 1e-12));
}

#[test]
fn a_symmetric_file_is_not_doubled_and_its_updates_go_both_ways() {
    let dir = sample("a 2 1\n");
    dir.write("both", "AdjacencyGraph\n3\n2\n0\n1\n2\n1\n0\n");
    dir.ok("graphfly-bfs -s -streamPath stream -outputFile P both --verify");
    assert_eq!(dir.read("P1"), "0 1 1 1\n1 2 2 1\n2 1 1 1\n");
    dir.run("graphfly-bfs -s graph").ended(1, "both directions");
}

#[test]
fn invalid_edges_do_not_count_towards_a_fixed_batch() {
    let dir = sample("d 3 0\na 1 2\na 2 3\na 3 0\nd 0 1\n");
    let line = "graphfly-bfs -simple -enforceEdgeValidity -debug -nEdges 2 -numberOfUpdateBatches 2 -streamPath stream -outputFile P graph";
    dir.ok(line).ended(0, "batch 1: 2 invalid edges");
    assert_eq!(dir.read("P1"), dir.read("P0"));
    dir.ok(&format!("{line} -fixedBatchSize"));
    assert_eq!(dir.read("P1"), "0 1 1 1\n1 1 1 1\n2 1 1 1\n3 1 1 1\n");
    assert_eq!(dir.read("P2"), "0 1 0 1\n1 0 1 0\n2 1 1 0\n3 1 1 0\n");
}

#[cfg(unix)]
#[test]
fn a_missing_stream_path_becomes_a_fifo() {
    use std::io::Write;
    let dir = sample("");
    let live = crate::live::Live::start(
        &dir,
        "graphfly-bfs -fixedBatchSize -nEdges 2 -streamPath pipe -outputFile P graph",
    );
    live.expect("Initial graph processing");
    let mut pipe = std::fs::File::options().write(true).open(dir.path("pipe")).unwrap();
    pipe.write_all(b"a 2 3\n").unwrap();
    std::thread::sleep(std::time::Duration::from_millis(300));
    pipe.write_all(b"a 3 4\n").unwrap();
    live.expect("Finished batch");
    live.ends_with(0);
    assert!(dir.read("P1").ends_with("3 1 1 1\n4 1 0 1\n"));
}

#[test]
fn a_bad_update_still_writes_its_batch() {
    let dir = sample("a 2 3\na two 3\n");
    dir.run("graphfly-bfs -streamPath stream -outputFile P graph").ended(1, "stream:2");
    assert!(dir.read("P1").ends_with("3 1 0 1\n"));
}

#[test]
fn mistakes_are_refused() {
    let dir = sample("");
    dir.write("g0", GRAPH);
    let refused = [
        ("graphfly-bfs graph -source", "needs a value"),
        ("graphfly-bfs -nEdges many graph", "-nEdges"),
        ("graphfly-bfs -source 0 graph --changes -", "--changes"),
        ("graphfly-lp -maxIters 3 graph", "-seedsFile"),
        ("degree -simple graph", "not to degree"),
        ("graphfly-cc -simple", "graph"),
        ("graphfly-cc -outputFile g g0", "overwrite"),
    ];
    for (line, cause) in refused {
        dir.run(line).ended(2, cause);
    }
    dir.run("graphfly-bfs -source 44 graph").ended(1, "44");
}
