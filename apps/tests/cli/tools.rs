//! `generate`, `split`, `convert`, `flows` and `completions`.

use crate::support::{Dir, field, rows};
use std::collections::HashSet;

fn size(dir: &Dir, graph: &str) -> (u64, u64) {
    let stats = dir.stats(&format!("cc {graph}"));
    (field(&stats, "vertices")[0], field(&stats, "edges")[0])
}

#[test]
fn generated_graphs_have_their_size_and_follow_the_seed() {
    let dir = Dir::new(&[]);
    let models = [
        ("grid --side 5", "g.txt", (25, 80)),
        ("grid --side 5 --shuffle", "g.graph", (25, 40)),
        ("cube --side 3 --shuffle --max-weight 4", "g.gr", (27, 108)),
        ("erdos-renyi --vertices 7 --edges 42", "g.csv", (7, 42)),
        ("erdos-renyi --vertices 500 --edges 30", "g.adj", (500, 30)),
    ];
    for (model, file, want) in models {
        dir.ok(&format!("generate {model} --output {file}"));
        assert_eq!(size(&dir, file), want, "{model}");
    }
    let rmat = |seed| dir.ok(&format!("generate rmat --scale 6 --edge-factor 4 --seed {seed}")).out;
    assert!(rmat(1) == rmat(1) && rmat(1) != rmat(2) && rmat(1).lines().count() == 256);
    dir.run("generate erdos-renyi --vertices 3 --edges 7").ended(2, "6 pairs");
}

#[test]
fn rmat_is_skewed_and_a_grid_is_not() {
    let dir = Dir::new(&[]);
    let busiest = |model| {
        dir.ok(&format!("generate {model} --output g"));
        rows(&dir.ok("degree g --multi --top 1").out)[0][1].parse::<u32>().unwrap()
    };
    // The hub's expected in-degree is 16 * 1024 * 0.76^10, about 1,053.
    assert!((900..1200).contains(&busiest("rmat --scale 10")));
    assert_eq!(busiest("grid --side 32 --shuffle"), 4);
}

#[test]
fn split_makes_only_valid_updates_and_touches_no_edge_twice() {
    let dir = Dir::new(&[]);
    dir.ok("generate erdos-renyi --vertices 200 --edges 4000 --max-weight 9 --output g");
    dir.ok("split g first updates --initial 0.25 --deletions 0.2");
    let stats = dir.stats("sssp first --source 0 --stream updates");
    let (added, deleted) = (field(&stats, "added"), field(&stats, "deleted"));
    assert_eq!((added, field(&stats, "ignored")), (vec![1000, 3000], vec![0, 0]));
    assert!((650..850).contains(&deleted[1]));
    let updates = dir.read("updates");
    let pairs: HashSet<Vec<_>> =
        updates.lines().map(|line| line.split(' ').skip(1).take(2).collect()).collect();
    assert_eq!(pairs.len(), updates.lines().count());

    dir.ok("split g first.adj updates --deletions 0");
    assert_eq!(dir.ok("sssp first.adj --source 0 --stream updates").out, dir.ok("sssp g --source 0").out);
    dir.ok("split g first updates --updates 10");
    assert_eq!(dir.read("updates").lines().count(), 10);
    dir.run("split g first.mtx updates").ended(2, "renumber");
}

#[test]
fn split_keeps_names_and_symmetry() {
    let dir = Dir::new(&[("g", "North Bay\tb\nb\tNorth Bay\nb\tc, d\nc, d\t#e\n")]);
    dir.ok("split g first updates --undirected --deletions 0").ended(0, "--undirected");
    let stats = dir.stats("cc first --stream updates --undirected");
    assert_eq!((field(&stats, "edges"), field(&stats, "vertices")[1]), (vec![2, 3], 4));
}

#[test]
fn convert_keeps_the_result_in_every_directed_format() {
    let dir = Dir::new(&[("g", "1 2 2.5\n2 3 1\n3 1 4\n1 3 9\n")]);
    for file in [
        "g.csv",
        "g.tsv",
        "g.wel",
        "g.mtx",
        "g.gr",
        "g.konect",
        "g.txt.gz",
        "g.txt.xz",
        "g.jsonl",
        "g.parquet",
        "g.graphml",
        "g.gml",
        "g.net",
    ] {
        dir.ok(&format!("convert g {file}"));
        assert_eq!(dir.ok(&format!("sssp {file} --source 1")).brief(), "1:0 2:2.5 3:3.5", "{file}");
    }
    assert!(dir.ok("convert g - --to adjacency").out.starts_with("WeightedAdjacencyGraph\n"));
}

#[test]
fn convert_writes_both_directions_where_a_format_cannot_say_undirected() {
    let dir = Dir::new(&[("g", "0 1\n1 2\n")]);
    dir.ok("convert g g.adj --undirected");
    assert_eq!(dir.ok("degree g.adj").brief(), "0:1:1 1:2:2 2:1:1");
    dir.ok("graphfly-bfs -s g.adj");
}

#[test]
fn convert_says_what_it_changes() {
    let dir = Dir::new(&[
        ("skew", "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 1.5\n"),
        ("complex", "%%MatrixMarket matrix coordinate complex general\n2 2 1\n2 1 1.5 4\n"),
        ("weights", "1 2 1.5\n2 3 0\n"),
        ("formula", "=1+1 b\n"),
        ("repeats", "1 2\n1 2\n"),
        ("rated", "1 2 -1\n1 2 5\n"),
    ]);
    for (arguments, note, written) in [
        ("skew - --to edges", "opposite weights", "2 1 1.5\n1 2 -1.5\n"),
        ("complex - --to edges", "only the real parts", "2 1 1.5\n"),
        ("weights - --to metis", "2 rounded", "3 2 1\n2 2\n1 2 3 1\n2 1\n"),
        ("formula - --to csv", "--raw-names", "source,target\n'=1+1,b\n"),
        ("formula - --to csv --raw-names", "", "source,target\n=1+1,b\n"),
        ("repeats - --to konect", "", "% asym positive\n% 2 2 2\n1 2\n1 2\n"),
        ("rated - --to konect", "", "% asym multiweighted\n% 2 2 2\n1 2 -1\n1 2 5\n"),
    ] {
        assert_eq!(dir.run(&format!("convert {arguments}")).ended(0, note).out, written);
    }
    dir.run("convert weights g.arrow").ended(2, "Parquet");
    dir.run("split formula first.csv updates").ended(2, "--raw-names");
}

#[test]
fn split_writes_the_stream_as_it_is_named() {
    let dir = Dir::new(&[]);
    dir.ok("generate erdos-renyi --vertices 30 --edges 200 --max-weight 9 --output g");
    dir.ok("split g first updates");
    let want = dir.ok("sssp first --source 0 --stream updates").out;
    for (extension, start) in
        [("csv", "op,source,"), ("tsv", "op\tsource"), ("jsonl", "{\"op\":"), ("parquet", "PAR1")]
    {
        dir.ok(&format!("split g first.{extension} updates.{extension}"));
        assert!(
            std::fs::read(dir.path(&format!("updates.{extension}"))).unwrap().starts_with(start.as_bytes())
        );
        assert_eq!(
            dir.ok(&format!("sssp first.{extension} --source 0 --stream updates.{extension}")).out,
            want
        );
    }
    dir.run("split g first updates.mtx").ended(2, "cannot hold a stream");
}

#[test]
fn a_failed_conversion_leaves_no_file() {
    let dir = Dir::new(&[("g", "1 2\n2 3\n4\n")]);
    dir.run("convert g g.csv").ended(1, "g:3");
    assert_eq!(dir.names(), ["g"]);
}

#[test]
fn flows_finds_the_two_chains() {
    let dir = Dir::new(&[("g", "0 2\n2 4\n1 3\n3 5\n"), ("empty", "")]);
    let report = dir.ok("flows g --flow-size 3 --output out --dot out.dot").out;
    assert!(report.contains("2, of 3 to 3 vertices") && report.contains("4 (100.0%)"), "{report}");
    assert_eq!(dir.read("out"), "vertex\tflow\n0\t0\n1\t1\n2\t0\n3\t1\n4\t0\n5\t1\n");
    assert_eq!(dir.read("out.dot").matches("subgraph cluster_").count(), 2);
    assert_eq!(dir.ok("flows g --source 0 --flow-size 3 --output -").brief(), "0:0 1:1 2:0 3:1 4:0 5:1");
    dir.run("flows g --source 9").ended(1, "9");
    assert!(dir.ok("flows empty").out.contains("0 vertices"));
}

#[test]
fn completions_know_the_algorithms_and_options() {
    let dir = Dir::new(&[]);
    for shell in ["bash", "zsh", "fish"] {
        assert!(dir.ok(&format!("completions {shell}")).out.contains("stream-columns"), "{shell}");
    }
    assert!(dir.ok("completions bash").out.contains("pagerank"));
}
