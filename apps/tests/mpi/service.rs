//! A job that is served answers as one process does, from what its Workers hold.

use crate::jobs::{Job, noting_pids};
use crate::running::Running;
use crate::support::Dir;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

const QUESTIONS: [&str; 9] = [
    "vertices?vertex=v3&vertex=absent&vertex=v0&vertex=v17",
    "vertices?vertex=absent",
    "top?k=5&order=asc",
    "top?k=40&column=in_degree",
    "top?column=component",
    "top?column=nothing",
    "path?vertex=v1",
    "neighbours?vertex=v2&offset=1&limit=3",
    "neighbours?vertex=absent",
];

/// The answers, and the feed's event, after each of some posted batches.
fn conversation(running: &Running) -> Vec<String> {
    let (mut client, mut feed, mut said) = (running.client(), running.client(), Vec::new());
    assert_eq!(feed.get("/v1/changes").status, 200);
    for batch in 1..6 {
        let edge = |at: u64| format!("a v{} v{}\n", at * batch % 23, at * at % 29 + 2);
        let rows = format!("d v0 v1\n{}a v0 v1\n", (0..20).map(edge).collect::<String>());
        client.post(&rows).ok();
        said.extend(QUESTIONS.map(|question| client.get(&format!("/v1/{question}")).body));
        said.push(feed.event().unwrap().1.to_string());
    }
    said
}

#[test]
fn every_route_answers_as_in_one_process() {
    for mode in ["batch", "event"] {
        let dir = Dir::new(&[("graph", "v0 v1\nv1 v2\n")]);
        let line = format!("bfs,cc,degree graph --source v0 --serve 127.0.0.1:0 --mode {mode}");
        let job = Running::of(Job::forced(4).launcher(&dir, &noting_pids(&dir.command(&line))));
        let (said, alone) = (conversation(&job), Running::start(&dir, &line));
        kill(Pid::from_raw(dir.read("pid0").trim().parse().unwrap()), Signal::SIGTERM).unwrap();
        job.ended(0, "");
        assert_eq!(said, conversation(&alone));
        assert!(said[0].contains("\"level\":0"), "{}", said[0]);
    }
}
