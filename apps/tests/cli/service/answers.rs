//! Each answer is the oracle's at the batch that it names.

use super::model::{Graph, VERTICES, churn, everyone};
use super::running::{Client, Running};
use crate::support::{Dir, brief, field, json_lines};
use nix::sys::signal::Signal;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::Write;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::INFINITY)
}

/// Asks one of each question about `vertex`, and returns the batches and positions that the answers name.
fn check_answers(client: &mut Client, graphs: &[Graph], vertex: u64) -> Vec<(u64, u64)> {
    let mut named = Vec::new();
    let mut ask = |path: &str| {
        let answer = Some(client.get(path)).filter(|response| response.status != 404)?.ok();
        named.push((answer["batch"].as_u64().unwrap(), answer["position"].as_u64().unwrap()));
        Some((&graphs[named[named.len() - 1].1 as usize], answer))
    };
    let (graph, status) = ask("/v1/status").unwrap();
    assert_eq!(
        (&status["vertices"], &status["edges"]),
        (&json!(graph.vertices.len()), &json!(graph.edges.len()))
    );
    if let Some((graph, answer)) = ask(&everyone()) {
        assert_eq!(answer["rows"], json!(graph.rows()));
    }
    for (column, order, sign) in
        [("distance", "asc", 1.0), ("distance", "desc", -1.0), ("in_degree", "desc", -1.0)]
    {
        let (graph, answer) = ask(&format!("/v1/top?column={column}&k=7&order={order}")).unwrap();
        let mut rows = graph.rows();
        rows.sort_by(|a, b| (sign * number(&a[column])).total_cmp(&(sign * number(&b[column]))));
        assert_eq!(answer["rows"], json!(rows[..rows.len().min(7)]));
    }
    if let Some((graph, answer)) = ask(&format!("/v1/path?vertex={vertex}")) {
        let path: Option<Vec<u64>> = serde_json::from_value(answer["path"].clone()).unwrap();
        let length =
            path.as_ref().map(|path| path.windows(2).map(|pair| graph.edges[&(pair[0], pair[1])]).sum());
        assert_eq!(length, graph.distances().get(&vertex).copied());
        assert!(path.is_none_or(|path| path[0] == 0 && path.ends_with(&[vertex])));
    }
    if let Some((graph, answer)) = ask(&format!("/v1/neighbours?vertex={vertex}&offset=1&limit=2")) {
        let mut most = 0;
        for (key, ends) in
            [("out", (|pair| pair) as fn((u64, u64)) -> (u64, u64)), ("in", |(from, to)| (to, from))]
        {
            let own = graph
                .edges
                .iter()
                .map(|(&pair, weight)| (ends(pair), weight))
                .filter(|(pair, _)| pair.0 == vertex);
            let edges: Vec<_> =
                own.map(|(pair, weight)| json!({"vertex": pair.1, "weight": weight})).collect();
            assert_eq!(answer[key], edges.iter().skip(1).take(2).cloned().collect::<Value>());
            assert_eq!(answer[format!("{key}_degree")], edges.len());
            most = most.max(edges.len());
        }
        assert_eq!(answer["next"], json!((most > 3).then_some(3)));
    }
    named
}

#[test]
fn answers_are_exact_at_their_batch_while_updates_flow() {
    let runs = [
        ("batch", 1, 1),
        ("batch", 2, 25),
        ("batch", 3, 300),
        ("event", 1, 7),
        ("event", 2, 60),
        ("event", 3, 300),
    ];
    for (seed, (mode, threads, size)) in (0..).zip(runs) {
        let (rows, dir, mut graphs) = (churn(seed, 3000), Dir::new(&[]), vec![Graph::default()]);
        for row in &rows {
            graphs.push(graphs[graphs.len() - 1].clone());
            graphs.last_mut().unwrap().apply(row);
        }
        let options =
            format!("--mode {mode} --threads {threads} --batch {size} --max-wait 2ms --stats stats");
        let mut run =
            Running::start(&dir, &format!("sssp,degree --source 0 --stream - --serve 0 -q {options}"));
        let (mut pipe, mut named) = (run.child.stdin.take().unwrap(), BTreeMap::new());
        std::thread::scope(|scope| {
            let mut client = run.client();
            let (asked, asking) = std::sync::mpsc::sync_channel(0);
            let rows = &rows;
            scope.spawn(move || {
                for part in rows.chunks(60) {
                    pipe.write_all(part.concat().as_bytes()).unwrap();
                    asked.send(()).unwrap();
                }
            });
            for (vertex, ()) in (0..VERTICES).cycle().zip(asking) {
                named.extend(check_answers(&mut client, &graphs, vertex));
            }
        });
        // It goes on after its stream has ended.
        named.extend(check_answers(&mut run.reaches(rows.len()), &graphs, 1));
        run.stop();
        let stats = json_lines(&dir.read("stats"));
        assert!(named.len() > 3 && named.values().is_sorted(), "{options}: {named:?}");
        assert_eq!(named.keys().last(), field(&stats, "batch").last());
        // Event mode counts its edges without waiting for them.
        for (&batch, &position) in named.iter().filter(|_| mode == "batch") {
            assert_eq!(stats[batch as usize]["edges"], graphs[position as usize].edges.len());
        }
    }
}

#[test]
fn ranks_that_are_served_are_the_final_ones() {
    let dir = Dir::new(&[("stream", &churn(1, 2000).concat())]);
    let run = Running::start(&dir, "pagerank,cc,leiden --stream stream --batch 9 --serve 0 -o result.jsonl");
    let answer = run.reaches(2000).get(&everyone()).ok();
    run.signal(Signal::SIGHUP).ended(0, "2,000 updates");
    assert_eq!(answer["rows"], json!(json_lines(&dir.read("result.jsonl"))));
}

#[test]
fn any_column_ranks_and_any_name_is_found() {
    let dir = Dir::new(&[("graph.csv", "src,dst\nb,\"a b&c+é\"\n7,9\nz,z\n"), ("seeds", "b red\n7 blue\n")]);
    let run =
        Running::start(&dir, "cc,lp,reach graph.csv --seeds seeds --source b --serve localhost:0 -o result");
    let mut client = run.client();
    let mut top = |query: &str| {
        let rows = client.get(&format!("/v1/top?{query}")).ok()["rows"].as_array().unwrap().clone();
        Value::from_iter(rows.iter().map(|row| row["vertex"].clone()))
    };
    assert_eq!(top("column=component"), json!(["z", "b", "a b&c+é", 7, 9]));
    assert_eq!(top("column=label&order=asc"), json!([7, 9, "b", "a b&c+é", "z"]));
    assert_eq!(top("column=sources&k=2"), json!(["b", "a b&c+é"]));
    assert_eq!(client.get("/v1/path?vertex=a+b%26c%2B%C3%A9").ok()["path"], json!(["b", "a b&c+é"]));
    assert_eq!(client.get("/v1/vertices?vertex=007&vertex=7").ok()["rows"].as_array().unwrap().len(), 1);
    for (path, status, text) in [
        ("/v1/vertices?vertex=007", 404, "no vertex `007`"),
        ("/v1/vertices", 400, "name 1 to"),
        ("/v1/vertices?vertx=7", 400, "no parameter `vertx`"),
        ("/v1/top?column=fame", 400, "the columns are component, label"),
        ("/v1/top?k=0", 400, "from 1 to 1000"),
        ("/v1/top?order=up", 400, "asc or desc"),
        ("/v1/path?vertex=7&vertex=9", 400, "twice"),
        ("/v1/path?vertex=7&column=component", 400, "choose sources"),
        ("/v1/neighbours?vertex=8", 404, "no vertex"),
        ("/v1/updates", 405, "does not take GET"),
        ("/v2", 404, "no route"),
    ] {
        client.get(path).refused(status, text);
    }
    run.signal(Signal::SIGINT).ended(0, "");
    assert!(brief(&dir.read("result")).starts_with("7:7:blue"));
}

#[test]
fn neighbours_have_weights_that_no_algorithm_reads_and_the_state_resumes_either_way() {
    let (dir, line) = (Dir::new(&[]), "cc --stream stream --state state");
    for (count, more) in [(1, ""), (2, "--serve 0"), (3, "--serve 0 --follow"), (4, "")] {
        dir.write("stream", String::from_iter((1..=count).map(|to| format!("a 0 {to} {to}.5\n"))));
        let run = Running::start(&dir, &format!("{line} {more}"));
        if more.is_empty() {
            run.ended(0, "1 update in 1 batch");
        } else {
            let outs = run.reaches(count).get("/v1/neighbours?vertex=0").ok()["out"].clone();
            assert_eq!(outs[count - 1]["weight"], count as f64 + 0.5);
        }
    }
}

#[test]
fn what_cannot_be_served_is_refused() {
    let dir = Dir::new(&[("graph", "1 2\n"), ("empty", "\n"), ("bad", "a 1 2\na 1\n")]);
    dir.run("cc graph --serve 0 --mode nonstop").ended(2, "cannot take --serve");
    dir.run("cc graph --serve 99999").ended(2, "expected a port");
    dir.run("cc graph --serve 0.0.0.0:0").ended(2, "needs --token-file");
    dir.run("cc graph --serve 0 --token-file empty").ended(1, "one word");
    dir.run("cc graph --token-file empty").ended(2, "only with --serve");
    dir.run("cc --stream bad --serve 0").ended(1, "bad:2");
    let run = Running::start(&dir, "cc graph --serve 0");
    dir.run(&format!("cc graph --serve {}", run.address())).ended(1, "choose another port");
}

#[test]
fn the_demonstration_serves_a_moving_graph() {
    let dir = Dir::new(&[]);
    let run = Running::start(&dir, "demo --serve 0 --rate 500");
    let mut client = run.client();
    run.until(|| (client.metric("graphfly_alerts_total") > 0.0).then_some(()));
    assert!(client.get("/").body.contains("Updates a second"));
    run.stop();
}
