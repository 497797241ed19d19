//! Public graphs, streams and reference results, in the folder that `GRAPHFLY_DATASETS` names.
//!
//! Run them with `cargo test --release -- --ignored`.

use crate::support::{Dir, close, field, rows};
use std::fs;

pub fn path(name: &str) -> String {
    let folder = std::env::var("GRAPHFLY_DATASETS").expect("GRAPHFLY_DATASETS names the datasets' folder");
    fs::canonicalize(format!("{folder}/{name}")).expect(name).display().to_string()
}

/// The path of a dataset, as one word of a command line.
pub fn data(name: &str) -> String {
    shlex::try_quote(&path(name)).unwrap().into()
}

/// Compares the first column with a Graphalytics result: exactly, or reals to a relative 1e-4.
#[track_caller]
fn graphalytics(command: &str, reference: &str) {
    let ran = Dir::new(&[]).ok(&format!("{command} --verify"));
    let want = fs::read_to_string(path(&format!("graphalytics/{reference}"))).unwrap();
    let want = want.replace("9223372036854775807", "inf").replace("Infinity", "inf");
    let mut want: Vec<_> = want.lines().filter_map(|line| line.split_once(' ')).collect();
    want.sort_by_key(|(vertex, _)| vertex.parse::<u64>().unwrap());
    let got = rows(&ran.out);
    assert_eq!(got.len(), want.len(), "{reference}");
    for (row, (vertex, value)) in got.iter().zip(want) {
        let tolerance = if value.contains('.') { 1e-4 * value.parse::<f64>().unwrap() } else { 0.0 };
        assert!(
            row[0] == vertex && close(row[1], value, tolerance),
            "{reference}: {row:?}, wanted {vertex} {value}"
        );
    }
}

/// An edge file and its vertex file, as arguments.
fn edges_and_vertices(stem: &str) -> String {
    format!(
        "{} --vertices {}",
        data(&format!("graphalytics/{stem}.e")),
        data(&format!("graphalytics/{stem}.v"))
    )
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn graphalytics_validation_graphs() {
    for (kind, direction, rounds) in [("dir", "", 14), ("undir", "--undirected", 26)] {
        let pagerank = format!("pagerank --iterations {rounds}");
        for (folder, command) in [
            ("bfs", "bfs --source 1"),
            ("wcc", "cc"),
            ("pr", &pagerank),
            ("lcc", "clustering"),
            ("cdlp", "communities --iterations 5"),
        ] {
            let input = data(&format!("graphalytics/{folder}/{kind}-input"));
            graphalytics(
                &format!("{command} {input} --format adjacency-rows {direction}"),
                &format!("{folder}/{kind}-output"),
            );
        }
        let input = edges_and_vertices(&format!("sssp/{kind}-input"));
        graphalytics(&format!("sssp --source 1 {input} {direction}"), &format!("sssp/{kind}-output"));
    }
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn graphalytics_example_graphs() {
    for (kind, direction, source) in [("directed", "", 1), ("undirected", "--undirected", 2)] {
        let input = edges_and_vertices(&format!("example/example-{kind}"));
        let commands = [
            ("BFS", format!("bfs --source {source}")),
            ("SSSP", format!("sssp --source {source}")),
            ("WCC", "cc".into()),
            ("PR", "pagerank --iterations 2".into()),
            ("LCC", "clustering".into()),
            ("CDLP", "communities --iterations 2".into()),
        ];
        for (name, command) in commands {
            graphalytics(
                &format!("{command} {input} {direction}"),
                &format!("example/example-{kind}-{name}"),
            );
        }
    }
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn graphbolt_output_files_are_reproduced() {
    let dir = Dir::new(&[]);
    let [seeds, stream, graph] =
        ["seeds", "stream", "graph.adj"].map(|name| data(&format!("graphbolt/{name}")));
    for (program, name) in
        [("bfs", "BFS"), ("sssp", "SSSP"), ("pagerank", "PageRank"), ("lp", "LabelPropagation")]
    {
        dir.ok(&format!(
            "graphfly-{program} -source 65 -numberOfUpdateBatches 3 -nEdges 40 -epsilon 0.000000000001 \
             -seedsFile {seeds} -streamPath {stream} -outputFile {name}. {graph}"
        ));
        for file in (0..=3).map(|batch| format!("{name}.{batch}")) {
            let (got, want) =
                (dir.read(&file), fs::read_to_string(path(&format!("graphbolt/{file}"))).unwrap());
            assert_eq!(got.len(), want.len(), "{file}");
            for (got, want) in got.split_whitespace().zip(want.split_whitespace()) {
                assert!(close(got, want, 1e-8), "{file}: {got}, wanted {want}");
            }
        }
    }
}

/// Splits a graph, and runs each of the six algorithms over the stream under `--verify`.
fn six_algorithms_verify(graph: &str, initial: f64) {
    let dir = Dir::new(&[]);
    let split = dir.ok(&format!(
        "split {} first updates --initial {initial} --deletions 0.3 --updates 41000",
        data(graph)
    ));
    let hub = split.err.trim().rsplit(' ').next().unwrap();
    let first = dir.read("first");
    let seeds = first.lines().step_by(5000).zip(["red", "blue", "green"].iter().cycle());
    dir.write(
        "seeds",
        seeds
            .map(|(row, label)| format!("{} {label}\n", row.split_whitespace().next().unwrap()))
            .collect::<String>(),
    );

    let source = format!("--source {hub}");
    for (algorithm, options) in [
        ("bfs", &*source),
        ("sssp", &source),
        ("sswp", &source),
        ("cc", ""),
        ("pagerank", ""),
        ("lp", "--seeds seeds"),
    ] {
        let stats = dir.stats(&format!(
            "graphfly-{algorithm} first {options} --weight-cap 5 --stream updates --batch 20000 --verify --output out"
        ));
        assert_eq!(field(&stats, "ignored"), [0; 4], "{algorithm}");
    }
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn a_web_crawl_streams_exactly() {
    six_algorithms_verify("graphs/cnr-2000.edges.txt.gz", 0.7);
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn a_social_network_streams_exactly() {
    six_algorithms_verify("graphs/soc-Slashdot0902.txt.gz", 0.5);
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn a_road_network_streams_exactly() {
    six_algorithms_verify("graphs/ny-roads.edges.txt.gz", 0.9);
}

const ON_TRACES: &str = "bfs,sssp,sswp,cc,pagerank,communities,reach,colour,degree --verify";

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn message_traces_verify_through_a_week_long_window() {
    for (trace, source) in [("streams/CollegeMsg.txt.gz", 9), ("streams/email-Eu-core-temporal.txt.gz", 168)]
    {
        let stats = Dir::new(&[]).stats(&format!(
            "{ON_TRACES} --source {source} --stream {} --stream-columns src,dst,time --window 7d --batch-time 1d",
            data(trace)
        ));
        assert!(stats.len() > 150 && field(&stats, "deleted").iter().sum::<u64>() > 10_000, "{trace}");
    }
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn a_contact_trace_verifies_through_its_removals() {
    let trace = data("streams/haggle-one-cambridge-city-complete.tsv");
    let stats = Dir::new(&[]).stats(&format!(
        "{ON_TRACES} --source 14 --stream {trace} --stream-columns time,_,src,dst,op --batch 10"
    ));
    assert!(field(&stats, "deleted").iter().sum::<u64>() > 10_000);
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn repeated_edges_mean_what_their_format_says() {
    let (dir, messages) = (Dir::new(&[]), data("streams/out.opsahl-ucsocial"));
    assert!(dir.ok(&format!("sssp {} --source 1", data("graphs/rome99.gr"))).out.contains("\n148\t15256\n"));
    dir.run(&format!("degree {messages}")).ended(0, "--multi");
    dir.run(&format!("degree {messages} --multi")).ended(0, "59,835 edges");
}
