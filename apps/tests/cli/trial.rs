//! A run with `--state` that may be broken off in any way, and what it must come to all the same.

use crate::support::{Dir, churn, close, json_lines, rows};
use std::collections::BTreeMap;
use std::fs;

const FILES: &str = "--output result --changes changes --alerts alerts --quiet";
const STATE: &str = "--state state --checkpoint-every 3";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Exact,
    Window,
    Ranks,
    Events,
    /// Additions alone, on which each alert fires exactly once.
    GrowingEvents,
    /// A condition that is tested on settled results, and holds from the start.
    SettledAlerts,
}

pub const KINDS: [Kind; 6] =
    [Kind::Exact, Kind::Window, Kind::Ranks, Kind::Events, Kind::GrowingEvents, Kind::SettledAlerts];

/// A command, and what it writes when nothing breaks it.
pub struct Trial {
    pub kind: Kind,
    pub dir: Dir,
    pub line: String,
    pub unbroken: BTreeMap<String, String>,
}

impl Trial {
    pub fn new(kind: Kind, batch: usize) -> Self {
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
            Kind::Exact => format!("sssp,cc,reach,communities,degree {paths} --stream stream"),
            Kind::Window => {
                format!(
                    "sssp,cc {paths} --stream timed --stream-columns op,src,dst,weight,time --window 40s --multi"
                )
            }
            Kind::Ranks => "pagerank,lp graph --seeds seeds --when rank>0.03 --stream stream --verify".into(),
            Kind::Events => format!("sssp,cc,degree {paths} --stream stream {events}"),
            // Additions only raise a degree, so each vertex comes to meet this once.
            Kind::SettledAlerts => format!(
                "bfs,degree graph --source 0 --when level=0 --when in_degree>2 --stream added {events}"
            ),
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
    pub fn published(&self) -> [String; 2] {
        ["changes", "alerts"].map(|name| {
            let text = fs::read_to_string(self.dir.path(name)).unwrap_or_default();
            text[..text.rfind('\n').map_or(0, |last| last + 1)].into()
        })
    }

    /// Lets the run finish in one process, compares, and clears the way for the next.
    pub fn finish(&self, published: &[[String; 2]], context: &str) {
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
                (Kind::Ranks | Kind::Events | Kind::GrowingEvents | Kind::SettledAlerts, "changes") => {
                    let tolerance = if self.kind == Kind::Ranks { 1e-3 } else { 0.0 };
                    assert_alike(
                        &replayed(&got[name], &context),
                        &cells(&got["result"]),
                        tolerance,
                        &context,
                    );
                }
                (Kind::Ranks | Kind::GrowingEvents | Kind::SettledAlerts, "alerts") => {
                    assert_eq!(alerted(&got[name]), alerted(text), "{context}");
                }
                // Under deletions, event mode's alerts differ from one unbroken run to the next.
                (Kind::Events, "alerts") => assert!(!alerted(&got[name]).is_empty()),
                _ => assert_eq!(got[name], *text, "{context}: {name}"),
            }
        }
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
