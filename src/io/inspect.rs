//! How a file would be read: `graphfly inspect`.

use super::message::{counted, shown};
use super::name_set::NameSet;
use super::source::{Input, Origin};
use super::text::{Findings, Reporter};
use super::{Format, GraphReader, ReadOptions, Task, Updates, Weights};
use crate::{Batch, Error, Op, Result, Update};
use parking_lot::Mutex;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

const ROWS_SHOWN: usize = 5;

/// What reading a whole file has shown. It prints as a report.
pub struct Inspection {
    format: Format,
    is_stream: bool,
    is_undirected: bool,
    found: Findings,
    counts: Counts,
    skipped: u64,
    notes: Vec<String>,
    /// What ended the reading early. The rest is of the rows before it.
    pub error: Option<Error>,
}

#[derive(Default)]
struct Counts {
    first: Vec<Update>,
    vertices: NameSet,
    /// In the order of [`Op`].
    updates: [u64; 4],
    weights: Option<(f64, f64)>,
    times: Option<(i64, i64)>,
    late: u64,
}

impl Counts {
    fn add(&mut self, batch: &Batch) {
        for (at, row) in batch.rows.iter().enumerate() {
            self.updates[row.op as usize] += 1;
            self.vertices.insert(batch, row.from);
            self.vertices.insert(batch, row.to);
            if !row.weight.is_nan() {
                let (low, high) = self.weights.unwrap_or((row.weight, row.weight));
                self.weights = Some((low.min(row.weight), high.max(row.weight)));
            }
            if let Some(time) = batch.time(at) {
                let (first, last) = self.times.unwrap_or((time, time));
                self.late += u64::from(time < last);
                self.times = Some((first.min(time), last.max(time)));
            }
        }
    }
}

impl Inspection {
    /// Reads all of `path`, as a stream or as a graph. Fails if not even its header can be read.
    pub fn of(path: &Path, is_stream: bool, options: &ReadOptions) -> Result<Inspection> {
        let notes = Arc::new(Mutex::new(Vec::new()));
        let kept = notes.clone();
        let note = Arc::new(move |note: &str| kept.lock().push(note.to_owned()));
        let options = ReadOptions {
            task: Task::Inspect,
            times: true,
            weights: Weights::Keep,
            notes: Some(note),
            ..options.clone()
        };
        let (mut counts, mut batch) = (Counts::default(), Batch::new());
        let mut drain = |read: &mut dyn FnMut(&mut Batch) -> Result<bool>| loop {
            batch.clear();
            let outcome = read(&mut batch);
            // A graph may declare millions of vertices before its first edge.
            let shown = batch.iter().filter(|update| is_stream || update.op == Op::Add);
            counts.first.extend(shown.take(ROWS_SHOWN - counts.first.len()));
            counts.add(&batch);
            if !matches!(outcome, Ok(true)) {
                break outcome.err();
            }
        };
        let findings = |report: &Reporter| (report.found.clone(), report.skipped);
        let (error, format, is_symmetric, (found, skipped)) = if is_stream {
            let mut updates = Updates::open(Origin::Input(&Input::find(path)?), &options)?;
            (
                drain(&mut |batch| updates.read(batch, 8192)),
                updates.format,
                false,
                findings(&updates.input.report),
            )
        } else {
            let mut graph = GraphReader::open(path, &options)?;
            (
                drain(&mut |batch| graph.read(batch)),
                graph.format(),
                graph.symmetric(),
                findings(&graph.input.report),
            )
        };
        let notes = std::mem::take(&mut *notes.lock());
        Ok(Inspection {
            format,
            is_stream,
            is_undirected: is_symmetric || options.undirected,
            found,
            counts,
            skipped,
            notes,
            error,
        })
    }

    fn layout(&self) -> Vec<(&str, String)> {
        let Findings { layers, member, encoding, separator, has_header, .. } = &self.found;
        let format = match (self.format, *separator) {
            (Format::Edges, Some("commas" | "semicolons")) => Format::Csv,
            (Format::Edges, Some("tabs")) => Format::Tsv,
            (format, _) => format,
        };
        let header = if *has_header { "under a header" } else { "without a header" };
        let details =
            separator.map_or(String::new(), |separator| format!(", separated by {separator}, {header}"));
        let direction = if self.is_undirected { "undirected" } else { "directed" };
        let mut lines = vec![
            ("read as", format!("a {}, {direction}", if self.is_stream { "stream" } else { "graph" })),
            ("format", format!("{format}{details}")),
        ];
        lines.extend((!layers.is_empty()).then(|| ("packed by", layers.join(", "))));
        lines.extend(member.iter().map(|member| ("member", shown(member))));
        lines.extend(self.is_text().then(|| ("encoding", encoding.clone().unwrap_or("UTF-8".into()))));
        let width = self.found.columns.iter().map(|(name, _)| shown(name).chars().count()).max().unwrap_or(0);
        lines.extend(
            self.found
                .columns
                .iter()
                .map(|(name, role)| ("columns", format!("{:width$}  {}", shown(name), shown(role)))),
        );
        lines
    }

    fn is_text(&self) -> bool {
        !matches!(self.format, Format::Parquet | Format::Arrow)
    }

    fn contents(&self) -> Vec<(&str, String)> {
        let Counts { first, vertices, updates: [added, deleted, listed, removed], weights, times, late } =
            &self.counts;
        let mut lines: Vec<_> = first.iter().map(|update| ("first rows", as_row(update))).collect();
        let mut parts = vec![counted(vertices.len(), "vertex", "vertices")];
        parts.push(if self.is_stream {
            counted(*added, "addition", "additions")
        } else {
            counted(*added, "edge", "edges")
        });
        let others = [
            (*deleted, "deletion", "deletions"),
            (if self.is_stream { *listed } else { 0 }, "vertex added", "vertices added"),
            (*removed, "vertex removed", "vertices removed"),
            (self.found.left_out, "row left out", "rows left out"),
            (self.skipped, "bad row skipped", "bad rows skipped"),
        ];
        parts.extend(
            others
                .into_iter()
                .filter(|other| other.0 > 0)
                .map(|(count, one, many)| counted(count, one, many)),
        );
        lines.push((
            "counts",
            parts.join(", ") + if self.error.is_some() { ", before the error" } else { "" },
        ));
        lines.push(("weights", weights.map_or("none".into(), |(low, high)| format!("{low} to {high}"))));
        let order = if *late > 0 {
            format!(", with {} out of order", counted(*late, "row", "rows"))
        } else {
            String::new()
        };
        lines.push((
            "times",
            times.map_or("none".into(), |(first, last)| {
                format!("{} to {}{order}", as_date(first), as_date(last))
            }),
        ));
        lines.extend(self.notes.iter().map(|note| ("notes", note.clone())));
        lines
    }

    /// Those that would change how this file is read.
    fn flags(&self) -> Vec<(&str, String)> {
        let has = |role: &str| self.found.columns.iter().any(|column| column.1.starts_with(role));
        let flags = [
            (self.found.member.is_some(), "--member NAME", "another file of the archive"),
            (!self.is_stream && self.is_text(), "--format NAME", "another format"),
            (self.is_text(), "--encoding LABEL", "another encoding"),
            (self.found.separator.is_some() && self.found.has_header, "--no-header", "the first row is data"),
            (
                self.found.separator.is_some() && !self.found.has_header,
                "--header",
                "the first row names the columns",
            ),
            (
                has("") && !self.is_stream,
                "--columns LIST",
                "other roles, as in src=A,dst=B or src,dst,_,weight",
            ),
            (
                has("") && self.is_stream,
                "--stream-columns LIST",
                "other roles, as in src=A,dst=B or op,src,dst,time",
            ),
            (
                has("") && self.is_stream,
                "--ops LIST",
                "other words for operations, as in add=follow,delete=unfollow",
            ),
            (has("time"), "--time-unit UNIT", "numbers count s, ms, us or ns"),
            (has("time"), "--time-format FORMAT", "times fit a pattern, as in %d/%m/%Y"),
            (has(""), "--where CONDITION", "only some rows, as in type=wire"),
            (has(""), "--ids integer", "2, 2.0 and 2e+00 are one vertex"),
            (!self.is_undirected, "--undirected", "every edge goes both ways"),
            (self.error.is_some(), "--on-error skip", "bad rows are passed over"),
        ];
        flags
            .into_iter()
            .filter(|flag| flag.0)
            .map(|(_, flag, effect)| ("flags", format!("{flag:22} {effect}")))
            .collect()
    }
}

fn as_date(micros: i64) -> String {
    jiff::Timestamp::from_microsecond(micros)
        .map_or_else(|_| format!("{} s", micros / 1_000_000), |time| time.to_string())
}

/// As a stream would have it.
fn as_row(update: &Update) -> String {
    let name = |name: &crate::Name| {
        if shown(name).contains(' ') { format!("\"{}\"", shown(name)) } else { shown(name) }
    };
    let mut words = vec![["a", "d", "av", "dv"][update.op as usize].to_owned(), name(&update.from)];
    words.extend(matches!(update.op, Op::Add | Op::Delete).then(|| name(&update.to)));
    words.extend(update.weight.map(|weight| weight.to_string()));
    words.extend(update.time.map(|time| format!("at {}", as_date(time))));
    words.join(" ")
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut before = "";
        for (title, text) in [self.layout(), self.contents(), self.flags()].concat() {
            writeln!(
                f,
                "{:12}{text}",
                if title == std::mem::replace(&mut before, title) { "" } else { title }
            )?;
        }
        Ok(())
    }
}
