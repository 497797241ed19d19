//! The modes on public data, in the folder that `GRAPHFLY_DATASETS` names.

use super::scattered;
use crate::datasets::{data, path};
use crate::support::{Dir, field, json_lines, rows};

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn dimacs_graphs_are_coloured_properly_from_scratch_and_edge_by_edge() {
    for (graph, chromatic_number) in [("graphs/myciel5.col", 6), ("graphs/queen8_8.col", 9)] {
        let text = std::fs::read_to_string(path(graph)).unwrap();
        let updates = |op: &str| -> String {
            text.lines().filter_map(|line| Some(format!("{op} {}\n", line.strip_prefix("e ")?))).collect()
        };
        let dir = Dir::new(&[("additions", &updates("a")), ("deletions", &updates("d"))]);
        let colours = |options: String| {
            let ran = scattered(&dir, &format!("colour --undirected --threads 4 --verify {options}"));
            rows(&ran.out).iter().map(|row| row[1].parse::<u32>().unwrap()).max().unwrap()
        };
        let online = "--mode event --batch 1 --stream";
        let built = [
            colours(format!("{} --priority hash", data(graph))),
            colours(format!("{} --priority degree", data(graph))),
            colours(format!("{online} additions")),
        ];
        assert!(
            built.iter().all(|count| (chromatic_number..=2 * chromatic_number).contains(count)),
            "{built:?}"
        );
        assert_eq!(colours(format!("{} {online} deletions", data(graph))), 1);
    }
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn a_contact_trace_verifies_through_its_removals() {
    let trace = data("streams/haggle-one-cambridge-city-complete.tsv");
    let (dir, input) = (Dir::new(&[]), format!("--stream {trace} --stream-columns time,_,src,dst,op"));
    for run in [
        "bfs,sssp,sswp,cc,reach,colour,degree --mode event --snapshot-every 997 --snapshots s",
        "bfs,sssp,cc,pagerank,degree --mode nonstop",
    ] {
        scattered(&dir, &format!("{run} {input} --source 14 --batch 10 --threads 3 --verify --stats stats"));
        assert!(field(&json_lines(&dir.read("stats")), "deleted").iter().sum::<u64>() > 10_000, "{run}");
    }
    assert!(dir.path("s").read_dir().unwrap().count() > 20);
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn a_social_network_built_from_nothing_ends_as_if_loaded() {
    let (dir, graph) = (Dir::new(&[]), data("graphs/soc-Slashdot0902.txt.gz"));
    let line = "bfs,cc,degree --source 0";
    let want = dir.ok(&format!("{line} {graph}")).out;
    for mode in ["event --snapshot-every 300000 --snapshots s", "nonstop"] {
        assert!(dir.ok(&format!("{line} --stream {graph} --mode {mode}")).out == want, "{mode}");
    }
    let prefix = dir.ok(&format!("{line} --stream {graph} --batch 300000 --batches 2")).out;
    assert!(dir.read("s/600000.tsv") == prefix);
}
