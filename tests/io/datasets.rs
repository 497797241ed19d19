//! Public data, found through `GRAPHFLY_DATASETS`, opens with the right counts.

use super::*;
use graphfly::io::{Format, Stream, StreamOptions};
use std::collections::HashSet;

fn dataset(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("GRAPHFLY_DATASETS").expect("GRAPHFLY_DATASETS names the data folder"))
        .join(name)
}

/// The vertices and the rows of edges that `next` gives, whose times must not fall.
fn count(mut next: impl FnMut(&mut Batch) -> bool) -> (usize, usize) {
    let (mut vertices, mut edges, mut batch, mut clock) = (HashSet::new(), 0, Batch::new(), None);
    while next(&mut batch) {
        for update in batch.iter() {
            assert!(std::mem::replace(&mut clock, update.time) <= update.time);
            edges += usize::from(matches!(update.op, Op::Add | Op::Delete));
            vertices.extend([update.from, update.to]);
        }
    }
    (vertices.len(), edges)
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn graphs_have_their_counts() {
    for (name, vertices, edges, symmetric) in [
        ("formats/4.el", 13, 256, false),
        ("formats/4.wel", 13, 256, false),
        ("formats/GD01_b.mtx", 18, 37, false),
        ("formats/LFAT5.mtx", 14, 30, true),
        ("formats/chesapeake.mtx", 39, 170, true),
        ("formats/foodweb-baydry.konect", 128, 2137, false),
        ("formats/hartford_drug.edgelist", 212, 337, false),
        ("formats/lesmis.graph", 77, 254, true),
        ("formats/neo4j-roles.csv", 6, 9, false),
        ("formats/out.moreno_lesmis", 77, 254, true),
        ("formats/rMatGraph_J_5_100", 128, 708, false),
        ("formats/rMatGraph_WJ_5_100", 128, 708, false),
        ("graphalytics/bfs/dir-input", 10, 17, false),
        ("graphalytics/bfs/undir-input", 10, 28, false),
        ("graphalytics/cdlp/dir-input", 8, 18, false),
        ("graphalytics/cdlp/undir-input", 8, 26, false),
        ("graphalytics/example/example-directed-input", 10, 17, false),
        ("graphalytics/example/example-directed.e", 10, 17, false),
        ("graphalytics/example/example-directed.v", 10, 0, false),
        ("graphalytics/example/example-undirected-input", 9, 24, false),
        ("graphalytics/example/example-undirected.e", 9, 12, false),
        ("graphalytics/example/example-undirected.v", 9, 0, false),
        ("graphalytics/pr/dir-input", 50, 246, false),
        ("graphalytics/pr/undir-input", 50, 226, false),
        ("graphalytics/sssp/dir-input.e", 10, 13, false),
        ("graphalytics/sssp/dir-input.v", 10, 0, false),
        ("graphalytics/sssp/undir-input.e", 12, 14, false),
        ("graphalytics/sssp/undir-input.v", 12, 0, false),
        ("graphalytics/wcc/dir-input", 8, 10, false),
        ("graphalytics/wcc/undir-input", 8, 14, false),
        ("graphbolt/graph.adj", 120, 329, false),
        ("graphs/4elt.graph", 15_606, 45_878, true),
        ("graphs/cnr-2000.edges.txt.gz", 325_557, 3_216_152, false),
        ("graphs/myciel5.col", 47, 236, true),
        ("graphs/ny-roads.edges.txt.gz", 264_346, 730_100, false),
        ("graphs/queen8_8.col", 64, 1456, true),
        ("graphs/rome99.gr", 3353, 8870, false),
        ("graphs/soc-Slashdot0902.txt.gz", 82_168, 948_464, false),
        ("graphs/wiki-Vote.txt", 7115, 103_689, false),
        ("streams/CollegeMsg.txt.gz", 1899, 59_835, false),
        ("streams/out.opsahl-ucsocial", 1899, 59_835, false),
        ("streams/soc-sign-bitcoinotc.csv.gz", 5881, 35_592, false),
    ] {
        let format = name.ends_with("-input").then_some(Format::AdjacencyRows);
        let (path, options) = (dataset(name), ReadOptions { format, weights: Weights::Keep, ..weighted() });
        let readers = if name.ends_with(".v") {
            vec![GraphReader::open_vertices(&path, &options)]
        } else {
            let piped = GraphReader::from_reader(std::fs::File::open(&path).unwrap(), "nameless", &options);
            vec![GraphReader::open(&path, &options), piped]
        };
        for mut graph in readers.into_iter().map(Result::unwrap) {
            assert_eq!(graph.symmetric(), symmetric, "{name}");
            assert_eq!(count(|batch| graph.read(batch).unwrap()), (vertices, edges), "{name}");
        }
    }
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn streams_have_their_counts_in_time_order() {
    for (name, columns, vertices, updates) in [
        ("CollegeMsg.txt.gz", Some("src,dst,time"), 1899, 59_835),
        ("email-Eu-core-temporal.txt.gz", Some("src,dst,time"), 986, 332_334),
        ("haggle-one-cambridge-city-complete.tsv", Some("time,_,src,dst,op"), 52, 21_746),
        ("out.opsahl-ucsocial", None, 1899, 59_835),
        ("soc-sign-bitcoinotc.csv.gz", Some("src,dst,weight,time"), 5881, 35_592),
    ] {
        let columns = columns.map(|columns| columns.parse().unwrap());
        let options = ReadOptions { columns, times: true, ..ReadOptions::default() };
        let mut stream =
            Stream::open(&dataset("streams").join(name), &options, &StreamOptions::default()).unwrap();
        assert_eq!(count(|batch| stream.next(batch).unwrap().is_some()), (vertices, updates), "{name}");
    }
}
