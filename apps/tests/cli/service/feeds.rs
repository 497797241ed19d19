//! Server-sent events.

use super::model::{Graph, churn};
use super::running::Running;
use crate::support::Dir;
use serde_json::json;
use std::collections::BTreeMap;

#[test]
fn replaying_the_changes_gives_the_results_across_reconnections() {
    for options in ["", "--mode event", "--changes feed --state state"] {
        let (rows, dir, mut graph) = (churn(5, 900), Dir::new(&[]), Graph::default());
        let run = Running::start(&dir, &format!("sssp,degree --source 0 --serve 0 {options}"));
        let (mut poster, mut feed) = (run.client(), run.client());
        poster.post(&rows[..100].concat()).ok();
        rows[..100].iter().for_each(|row| graph.apply(row));
        let keyed = |graph: &Graph| {
            BTreeMap::from_iter(graph.rows().into_iter().map(|row| (row["vertex"].as_u64(), row)))
        };
        let (mut known, mut last_id) = (keyed(&graph), None::<String>);
        assert!(feed.get("/v1/changes").head.contains("text/event-stream"));
        for (number, part) in (2..).zip(rows[100..].chunks(40)) {
            poster.post(&part.concat()).ok();
            part.iter().for_each(|row| graph.apply(row));
            if let Some(id) = last_id.as_ref().filter(|_| number % 3 == 0) {
                feed = run.client();
                feed.send("GET /v1/changes", &[&id.replace("id:", "Last-Event-ID:")], "").unwrap();
            }
            let (id, event) = feed.event().unwrap();
            assert_eq!(
                (&event["batch"], &event["position"], &event["more"]),
                (&json!(number), &json!(60 + 40 * number), &json!(false))
            );
            for row in event["rows"].as_array().unwrap() {
                let before = known.insert(row["vertex"].as_u64(), row.clone());
                assert_ne!(before.as_ref(), Some(row));
            }
            known.retain(|_, row| !row["distance"].is_null());
            assert_eq!(known, keyed(&graph), "{options}");
            last_id = Some(id);
        }
        run.client().send("GET /v1/changes", &["Last-Event-ID: 0-1"], "").unwrap().refused(410, "too old");
        run.stop();
        assert_eq!(feed.event(), None);
    }
}

#[test]
fn alerts_come_with_their_batch_and_path() {
    let dir = Dir::new(&[("graph", "a b\n")]);
    let run = Running::start(&dir, "bfs graph --source a --paths --when level=2 --serve 0");
    let (mut early, mut late) = (run.client(), run.client());
    early.get("/v1/alerts");
    ["a b c\n", "a x y\n", "a b d\n"].into_iter().for_each(|row| _ = late.post(row).ok());
    late.get("/v1/alerts?recent=1");
    let alert = |vertex, batch| json!({"batch": batch, "vertex": vertex, "level": 2, "path": ["a", "b", vertex], "position": batch});
    let events = [early.event(), early.event(), late.event()].map(|event| event.unwrap().1);
    assert_eq!(events, [alert("c", 1), alert("d", 3), alert("d", 3)]);
}

#[test]
fn a_client_that_does_not_read_is_dropped_and_holds_nothing_up() {
    let name = |vertex| format!("{vertex}{}", "x".repeat(2000));
    let dir =
        Dir::new(&[("graph", &String::from_iter((0..1500).map(|vertex| format!("hub {}\n", name(vertex)))))]);
    let run = Running::start(&dir, "bfs graph --source s --serve 0 --no-header");
    let (mut poster, mut quick, mut slow) = (run.client(), run.client(), run.client());
    [&mut quick, &mut slow].into_iter().for_each(|client| _ = client.get("/v1/changes"));
    let mut first_id = None;
    for row in ["a s hub\n", "d s hub\n"].repeat(10) {
        poster.post(row).ok();
        let [(id, first), (_, second)] = [(); 2].map(|()| quick.event().unwrap());
        assert_eq!(
            (&first["more"], &second["more"], first["rows"].as_array().unwrap().len()),
            (&json!(true), &json!(false), 1000)
        );
        first_id.get_or_insert(id);
    }
    let events: Vec<_> = std::iter::from_fn(|| slow.event()).collect();
    assert!(events.len() < 20 && events[events.len() - 1].0 == "event: error", "{}", events.len());
    assert_eq!(poster.metric("graphfly_http_dropped_clients_total{reason=\"slow\"}"), 1.0);
    poster
        .send("GET /v1/changes", &[&first_id.unwrap().replace("id:", "Last-Event-ID:")], "")
        .unwrap()
        .refused(410, "too old");
}
