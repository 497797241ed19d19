//! The result, the change feed, alerts and statistics.

use crate::support::{Dir, churn, field, json_lines, rows};
use serde_json::json;
use std::collections::BTreeMap;

fn path() -> Dir {
    Dir::new(&[("graph", "1 2 0.1\n2 x 0.2\n"), ("stream", "d 2 x\nd 5 6\na 1 x 2\ndv 2\n")])
}

#[test]
fn the_extension_picks_the_table_format() {
    let dir = path();
    for name in ["out.txt", "out.csv", "out.jsonl"] {
        assert_eq!(dir.ok(&format!("sssp graph --source 2 --output {name}")).out, "");
    }
    assert_eq!(dir.read("out.txt"), "vertex\tdistance\n1\tinf\n2\t0\nx\t0.2\n");
    assert_eq!(dir.read("out.csv"), "vertex,distance\n1,inf\n2,0\nx,0.2\n");
    assert_eq!(json_lines(&dir.read("out.jsonl"))[2], json!({"vertex": "x", "distance": 0.2}));
    assert_eq!(dir.names(), ["graph", "out.csv", "out.jsonl", "out.txt", "stream"]);
}

#[test]
fn numbers_read_back_exactly() {
    assert_eq!(rows(&path().ok("sssp graph --source 1").out)[2][1].parse(), Ok(0.1 + 0.2));
}

#[test]
fn formulas_are_guarded_in_csv() {
    let dir = Dir::new(&[("graph", "=cmd b\n")]);
    dir.ok("degree graph --output safe.csv");
    dir.ok("degree graph --output raw.csv --raw-names");
    assert!(dir.read("safe.csv").contains("\n'=cmd,") && dir.read("raw.csv").contains("\n=cmd,"));
}

#[test]
fn top_keeps_the_highest_with_ties_in_vertex_order() {
    let dir = churn();
    let all = dir.ok("cc,degree graph").out;
    let mut want = rows(&all);
    want.sort_by_key(|row| std::cmp::Reverse(row[2].parse::<u64>().unwrap()));
    for count in [1, 2, 7, 1000] {
        assert_eq!(
            rows(&dir.ok(&format!("cc,degree graph --top {count}")).out),
            want[..count.min(want.len())]
        );
    }
}

#[test]
fn changes_list_only_what_changed() {
    let ran = path().ok("bfs graph --source 1 --stream stream --batch 1 --changes -");
    assert_eq!(ran.out, "batch\tvertex\tlevel\n0\t1\t0\n0\t2\t1\n0\tx\t2\n1\tx\tinf\n3\tx\t1\n4\t2\t\n");
}

#[test]
fn replaying_the_changes_gives_the_result() {
    let dir = churn();
    let ran = dir.ok("pagerank,sssp,cc,colour,degree graph --source 0 --stream stream --batch 9 --changes feed --min-change 0.01");
    let feed = dir.read("feed");
    let mut replayed: BTreeMap<_, _> =
        rows(&feed).into_iter().map(|row| (row[1], row[2..].to_vec())).collect();
    replayed.retain(|_, cells| cells.iter().any(|cell| !cell.is_empty()));
    assert_eq!(replayed.len(), rows(&ran.out).len());
    for row in rows(&ran.out) {
        assert_eq!(replayed[row[0]][1..], row[2..]);
        let [fed, last] = [replayed[row[0]][0], row[1]].map(|rank| rank.parse::<f64>().unwrap());
        assert!((fed - last).abs() <= 0.01 * fed.max(last), "{fed} against {last}");
    }
}

#[test]
fn alerts_fire_each_time_a_vertex_comes_to_meet_the_condition() {
    let dir = path();
    let line = "bfs graph --source 1 --stream stream --batch 1 --when 'level < 3' --quiet";
    let alerts = json_lines(&dir.ok(&format!("{line} --watch x")).err);
    assert_eq!(
        alerts,
        [
            json!({"vertex": "x", "level": 2, "position": 0}),
            json!({"vertex": "x", "level": 1, "position": 3})
        ]
    );
    assert_eq!(dir.ok(&format!("{line} --alerts log")).err, "");
    assert_eq!(field(&json_lines(&dir.read("log")), "position"), [0, 0, 0, 3]);
}

#[test]
fn alerts_on_names_and_sets() {
    let dir = Dir::new(&[("graph", "a b\nc d\n"), ("stream", "a b c\n")]);
    let ran = dir.ok("reach,cc graph --source a --source c --stream stream -q --watch d --when 'sources has a' --when component=a");
    let alerts = json_lines(&ran.err);
    assert_eq!(field(&alerts, "position"), [1, 1]);
    assert!(
        alerts.iter().any(|alert| alert["component"] == "a")
            && alerts.iter().any(|alert| alert.get("sources").is_some())
    );
}

#[test]
fn stats_count_each_batch() {
    let stats = path().stats("bfs graph --source 1 --stream stream --batch 1");
    let want = [
        ("batch", [0, 1, 2, 3, 4]),
        ("added", [2, 0, 0, 1, 0]),
        ("deleted", [0, 1, 0, 0, 1]),
        ("ignored", [0, 0, 1, 0, 0]),
        ("vertices", [3, 3, 3, 3, 2]),
        ("edges", [2, 1, 1, 2, 1]),
    ];
    for (name, counts) in want {
        assert_eq!(field(&stats, name), counts, "{name}");
    }
    for line in &stats {
        assert!(line["flows_run"].is_u64() && line["read_ms"].is_f64());
        assert!(line["update_ms"].as_f64().unwrap() + line["compute_ms"].as_f64().unwrap() > 0.0);
    }
}

#[test]
fn the_summary_goes_to_standard_error_unless_quiet() {
    let dir = path();
    dir.ok("cc graph --stream stream")
        .ended(0, "2 vertices, 1 edge; 4 updates in 1 batch (1 added, 2 deleted, 1 ignored)");
    assert_eq!(dir.ok("cc graph --stream stream --quiet").err, "");
}

#[test]
fn results_and_feeds_are_written_as_parquet() {
    let dir = Dir::new(&[("graph", "1 2\n"), ("stream", "a 2 late\nd 1 2\n")]);
    let run = "cc graph --stream stream --batch 1";
    dir.ok(&format!("{run} --output result.parquet --changes feed.parquet"));
    let rows = |file, columns| dir.ok(&format!("convert {file} - --to csv --columns {columns}")).out;
    assert_eq!(rows("result.parquet", "src=vertex,dst=component"), "source,target\n1,1\n2,2\nlate,2\n");
    let feed = rows("feed.parquet", "src=vertex,dst=component,weight=batch");
    assert_eq!(feed, "source,target,weight\n1,1,0\n2,1,0\nlate,1,1\n2,2,2\nlate,2,2\n");
    dir.run(&format!("{run} --changes feed.parquet --state state")).ended(2, "cannot be continued");
    dir.run(&format!("{run} --stats stats.parquet")).ended(2, "JSON Lines");
}
