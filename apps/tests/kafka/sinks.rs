//! Topics as feeds.

use crate::cluster::Cluster;
use crate::model::{Graph, churn};
use crate::support::{Dir, json_lines};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// What the feed last said of each vertex that it has not removed.
pub fn replayed(messages: Vec<(String, Value)>) -> Vec<Value> {
    let mut rows = BTreeMap::new();
    for (key, mut row) in messages {
        row.as_object_mut().unwrap().remove("batch").unwrap();
        assert_eq!(key, row["vertex"].to_string());
        rows.insert(row["vertex"].as_u64(), row);
    }
    rows.into_values().filter(|row| !row["out_degree"].is_null()).collect()
}

#[test]
fn a_topic_gets_the_rows_of_a_file_and_a_crash_loses_none() {
    let (rows, mut graph) = (churn(3, 600), Graph::default());
    rows.iter().for_each(|row| graph.apply(row));
    let (cluster, dir) = (Cluster::new(), Dir::new(&[("stream", &rows.concat())]));
    let line = "sssp,degree --source 0 --stream stream --batch 20 --when distance<9";
    dir.ok(&format!("{line} --changes changes.jsonl --alerts alerts.jsonl"));
    let line = format!(
        "{line} --changes {} --alerts {} --state state --checkpoint-every 7",
        cluster.url("changes"),
        cluster.url("alerts")
    );
    let mut crashes = 0;
    while dir
        .command(&line)
        .env("GRAPHFLY_FAULT", format!("crash:{}", 25 + crashes % 7))
        .output()
        .unwrap()
        .status
        .code()
        == Some(137)
    {
        crashes += 1;
        assert!(crashes < 100);
    }
    assert!(crashes > 3);
    for topic in ["changes", "alerts"] {
        let (sent, wanted) = (cluster.messages(topic), json_lines(&dir.read(&format!("{topic}.jsonl"))));
        assert!(wanted.iter().all(|row| sent.iter().any(|(_, own)| own == row)), "{topic}");
        assert!(sent.iter().all(|(_, row)| wanted.contains(row)), "{topic}");
    }
}

#[test]
fn the_key_is_the_name_as_it_stands() {
    let (cluster, dir) = (Cluster::new(), Dir::new(&[("s.csv", "from,to\n\"a \"\"b\",\"a \"\"b\"\n")]));
    dir.ok(&format!("degree --stream s.csv --changes {}", cluster.url("changes")));
    let row = json!({"batch": 1, "vertex": "a \"b", "in_degree": 1, "out_degree": 1});
    assert_eq!(cluster.messages("changes"), [("a \"b".into(), row)]);
}
