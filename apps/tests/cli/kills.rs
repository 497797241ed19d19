//! Runs with `--state` that are killed, or whose disk fails, end as unbroken ones do.

use crate::support::{Dir, Ran, churn, close, json_lines, rows};
use std::collections::BTreeMap;
use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

const FILES: &str = "--output result --changes changes --alerts alerts --quiet";
const STATE: &str = "--state state --checkpoint-every 3";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Exact,
    Window,
    Ranks,
    Events,
    /// Additions alone, on which each alert fires exactly once.
    GrowingEvents,
}

const KINDS: [Kind; 5] = [Kind::Exact, Kind::Window, Kind::Ranks, Kind::Events, Kind::GrowingEvents];

/// A command, and what it writes when nothing breaks it.
struct Trial {
    kind: Kind,
    dir: Dir,
    line: String,
    unbroken: BTreeMap<String, String>,
}

impl Trial {
    fn new(kind: Kind, batch: usize) -> Self {
        let dir = churn();
        let stream = dir.read("stream");
        let edges = || stream.lines().filter(|row| row.starts_with("a "));
        dir.write("added", edges().map(|row| format!("{row}\n")).collect::<String>());
        dir.write(
            "timed",
            edges().zip(1000..).map(|(row, time)| format!("{row} {time}\n")).collect::<String>(),
        );
        let paths = "graph --source 0 --when distance<4";
        let events = "--mode event --snapshot-every 70 --snapshots .";
        let line = match kind {
            Kind::Exact => format!("sssp,cc,reach,communities,colour,degree {paths} --stream stream"),
            Kind::Window => {
                format!(
                    "sssp,cc {paths} --stream timed --stream-columns op,src,dst,weight,time --window 40s --multi"
                )
            }
            Kind::Ranks => "pagerank,lp graph --seeds seeds --when rank>0.03 --stream stream --verify".into(),
            Kind::Events => format!("sssp,cc,degree {paths} --stream stream {events}"),
            Kind::GrowingEvents => format!("sssp,reach {paths} --stream added --multi {events}"),
        };
        let mut trial =
            Trial { kind, dir, line: format!("{line} --batch {batch} {FILES}"), unbroken: BTreeMap::new() };
        trial.dir.ok(&trial.line);
        trial.unbroken = trial.take_outputs();
        trial.line += &format!(" {STATE}");
        trial
    }

    fn take_outputs(&self) -> BTreeMap<String, String> {
        let _ = fs::remove_dir_all(self.dir.path("state"));
        let is_output = |name: &String| FILES.split(' ').any(|word| word == name) || name.ends_with(".tsv");
        let take = |name: String| {
            let text = self.dir.read(&name);
            fs::remove_file(self.dir.path(&name)).unwrap();
            (name, text)
        };
        self.dir.names().into_iter().filter(is_output).map(take).collect()
    }

    /// The whole lines that a reader of the two files may have seen by now.
    fn published(&self) -> [String; 2] {
        ["changes", "alerts"].map(|name| {
            let text = fs::read_to_string(self.dir.path(name)).unwrap_or_default();
            text[..text.rfind('\n').map_or(0, |last| last + 1)].into()
        })
    }

    /// Lets the run finish, and compares.
    fn finish(&self, published: &[[String; 2]], context: &str) {
        let context = format!("{:?}, {context}", self.kind);
        self.dir.ok(&self.line);
        let (got, want) = (self.take_outputs(), &self.unbroken);
        for [changes, alerts] in published {
            assert!(got["changes"].starts_with(changes), "{context}: published changes are lost");
            assert!(got["alerts"].starts_with(alerts), "{context}: published alerts are lost");
        }
        assert!(got.keys().eq(want.keys()), "{context}: {:?}", got.keys());
        assert_eq!(cells(&got["result"]).len(), cells(&want["result"]).len(), "{context}");
        for (name, text) in want {
            match (self.kind, &**name) {
                (Kind::Ranks, "result") => assert_alike(&cells(&got[name]), &cells(text), 2e-6, &context),
                (Kind::Ranks | Kind::Events | Kind::GrowingEvents, "changes") => {
                    let tolerance = if self.kind == Kind::Ranks { 1e-3 } else { 0.0 };
                    assert_alike(
                        &replayed(&got[name], &context),
                        &cells(&got["result"]),
                        tolerance,
                        &context,
                    );
                }
                (Kind::Ranks | Kind::GrowingEvents, "alerts") => {
                    assert_eq!(alerted(&got[name]), alerted(text), "{context}");
                }
                // Under deletions, event mode's alerts differ from one unbroken run to the next.
                (Kind::Events, "alerts") => assert!(!alerted(&got[name]).is_empty()),
                _ => assert_eq!(got[name], *text, "{context}: {name}"),
            }
        }
    }

    /// Kills the run at random moments until it finishes or has died often enough. Returns how often.
    fn kill(&self, seed: u64, lifetime: Duration) -> usize {
        let (mut rng, mut published) = (fastrand::Rng::with_seed(seed), Vec::new());
        while published.len() < 5 {
            let mut child = self.dir.command(&self.line).stderr(Stdio::piped()).spawn().unwrap();
            std::thread::sleep(lifetime.mul_f64(rng.f64() / 2.0));
            child.kill().unwrap();
            let ended = child.wait_with_output().unwrap();
            match ended.status.code() {
                None => published.push(self.published()),
                Some(0) => break,
                Some(_) => panic!("{:?}, seed {seed}: {}", self.kind, String::from_utf8_lossy(&ended.stderr)),
            }
        }
        self.finish(&published, &format!("seed {seed}"));
        published.len()
    }

    /// Fails one operation in a run, and another in the next. Says whether the first was reached.
    fn fail(&self, how: &str, operation: usize) -> bool {
        let mut published = Vec::new();
        for operation in [operation, operation * 7 % 23] {
            let mut command = self.dir.command(&self.line);
            command.env("GRAPHFLY_FAULT", format!("{how}:{operation}"));
            let ran = Ran::of(command, "");
            if ran.status == Some(0) {
                break;
            }
            _ = if how == "full" { ran.ended(1, "no storage space") } else { ran.ended(137, "") };
            published.push(self.published());
        }
        self.finish(&published, &format!("{how}:{operation}"));
        !published.is_empty()
    }
}

type Cells<'a> = BTreeMap<&'a str, Vec<&'a str>>;

fn cells(result: &str) -> Cells<'_> {
    rows(result).into_iter().map(|row| (row[0], row[1..].to_vec())).collect()
}

/// The result that a feed comes to. No row may say what its reader knows already.
fn replayed<'a>(changes: &'a str, context: &str) -> Cells<'a> {
    let mut view = Cells::new();
    for row in rows(changes) {
        let (vertex, values) = (row[1], row[2..].to_vec());
        let is_news = match values.concat().is_empty() {
            true => view.remove(vertex).is_some(),
            false => view.insert(vertex, values.clone()) != Some(values),
        };
        assert!(is_news, "{context}: {row:?} is repeated");
    }
    view
}

fn assert_alike(got: &Cells, want: &Cells, tolerance: f64, context: &str) {
    assert!(got.keys().eq(want.keys()), "{context}: other vertices");
    for (vertex, row) in want {
        let is_alike = row.iter().zip(&got[vertex]).all(|(a, b)| close(a, b, tolerance));
        assert!(is_alike, "{context}: {vertex} has {:?}, not {row:?}", got[vertex]);
    }
}

fn alerted(alerts: &str) -> Vec<String> {
    let mut vertices: Vec<_> = json_lines(alerts).iter().map(|alert| alert["vertex"].to_string()).collect();
    vertices.sort();
    vertices
}

fn kill_each_kind(times: usize) {
    for kind in KINDS {
        let (trial, started) = (Trial::new(kind, 10), Instant::now());
        trial.finish(&[], "unbroken");
        let (mut lifetime, mut kills) = (started.elapsed(), 0);
        for seed in 0.. {
            let more = trial.kill(seed, lifetime);
            kills += more;
            if kills >= times {
                break;
            }
            if more == 0 {
                lifetime /= 2;
            }
        }
    }
}

fn fail_each_kind(stride: usize) {
    for (offset, kind) in KINDS.into_iter().enumerate() {
        let trial = Trial::new(kind, 50);
        for how in ["full", "crash"] {
            let operations = (offset * how.len() % stride..).step_by(stride);
            let failed = operations.take_while(|&operation| trial.fail(how, operation)).count();
            assert!(failed >= 50 / stride, "{kind:?}: only {failed} operations");
        }
    }
}

#[test]
fn a_few_kills_at_random_moments() {
    kill_each_kind(4);
}

#[test]
fn a_few_failed_operations() {
    fail_each_kind(29);
}

#[test]
#[ignore = "slow"]
fn three_hundred_kills_at_random_moments() {
    kill_each_kind(60);
}

#[test]
#[ignore = "slow"]
fn a_failure_of_every_operation() {
    fail_each_kind(1);
}
