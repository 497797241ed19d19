//! Readers and writers, tested on bytes alone.

#[cfg(all(feature = "archives", feature = "xz"))]
mod archives;
#[cfg(all(feature = "arrow", feature = "parquet"))]
mod columnar;
mod datasets;
mod documents;
mod edge_lists;
mod formats;
mod json;
mod lists;
mod mutation;
mod records;
mod saved_elsewhere;
mod streams;
mod times;
mod writers;

use graphfly::io::{GraphReader, ReadOptions, Updates, Weights};
use graphfly::{Batch, Op};
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// All that a reading gave.
#[derive(Debug, Default, PartialEq)]
struct Outcome {
    /// As `1>2=weight@micros`, `-1>2`, `+vertex` and `-vertex`.
    rows: Vec<String>,
    error: String,
    notes: String,
    symmetric: bool,
    skipped: u64,
}

impl Outcome {
    /// The rows, joined by `|`, of a reading without an error.
    #[track_caller]
    fn all(&self) -> String {
        assert_eq!(self.error, "");
        self.rows.join("|")
    }

    #[track_caller]
    fn fails_with(&self, parts: &[&str]) {
        assert!(parts.iter().all(|part| self.error.contains(part)), "{parts:?} are not in {self:?}");
    }

    /// Runs `read` with `options`, and records its notes and its error.
    fn of(
        options: &ReadOptions,
        read: impl FnOnce(&ReadOptions, &mut Outcome) -> graphfly::Result<()>,
    ) -> Outcome {
        let (notes, mut outcome) = (Arc::new(Mutex::new(String::new())), Outcome::default());
        let sink = notes.clone();
        let note = move |note: &str| sink.lock().unwrap().extend([note, "\n"]);
        let result = read(&ReadOptions { notes: Some(Arc::new(note)), ..options.clone() }, &mut outcome);
        outcome.error = result.err().map(|error| error.to_string()).unwrap_or_default();
        outcome.notes = notes.lock().unwrap().clone();
        outcome
    }

    fn drain(&mut self, mut graph: GraphReader) -> graphfly::Result<()> {
        let mut batch = Batch::new();
        self.symmetric = graph.symmetric();
        while self.rows.len() < 1_000_000 && graph.read(&mut batch)? {
            self.rows.extend(describe(&batch));
        }
        self.skipped = graph.skipped();
        Ok(())
    }
}

fn describe(batch: &Batch) -> Vec<String> {
    let describe = |update: graphfly::Update| {
        let head = match update.op {
            Op::Add => format!("{}>{}", update.from, update.to),
            Op::Delete => format!("-{}>{}", update.from, update.to),
            Op::AddVertex => format!("+{}", update.from),
            _ => format!("-{}", update.from),
        };
        let weight = update.weight.map(|weight| format!("={weight}")).unwrap_or_default();
        head + &weight + &update.time.map(|time| format!("@{time}")).unwrap_or_default()
    };
    batch.iter().map(describe).collect()
}

fn weighted() -> ReadOptions {
    ReadOptions { weights: Weights::Check, ..ReadOptions::default() }
}

fn with_columns(columns: &str) -> ReadOptions {
    ReadOptions { columns: Some(columns.parse().unwrap()), ..weighted() }
}

fn filtered(conditions: &[&str]) -> ReadOptions {
    ReadOptions {
        filters: conditions.iter().map(|condition| condition.parse().unwrap()).collect(),
        ..weighted()
    }
}

fn with_times() -> ReadOptions {
    ReadOptions { times: true, ..weighted() }
}

/// Reads a stream called `s`, in the order of its rows.
fn read_updates(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Outcome {
    Outcome::of(options, |options, outcome| {
        let (mut updates, mut batch) =
            (Updates::from_reader(Cursor::new(bytes.as_ref().to_vec()), "s", options)?, Batch::new());
        let mut more = Ok(true);
        while matches!(more, Ok(true)) {
            batch.clear();
            more = updates.read(&mut batch, 1000);
            outcome.rows.extend(describe(&batch));
        }
        outcome.skipped = updates.skipped();
        more.map(drop)
    })
}

fn read_from(input: impl Read + Send + 'static, name: &str, options: &ReadOptions) -> Outcome {
    Outcome::of(options, |options, outcome| outcome.drain(GraphReader::from_reader(input, name, options)?))
}

fn read_as(name: &str, bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Outcome {
    read_from(Cursor::new(bytes.as_ref().to_vec()), name, options)
}

/// Reads a graph called `g`, with its weights.
fn read(bytes: impl AsRef<[u8]>) -> Outcome {
    read_as("g", bytes, &weighted())
}

fn samples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/io/samples")
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(samples().join(name)).unwrap()
}

fn file_with(bytes: impl AsRef<[u8]>) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    file
}
