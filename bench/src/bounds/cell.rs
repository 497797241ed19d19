//! A cell of the cross, and the commands that run it and its references.

use crate::graphs::Family;
use crate::inputs::{Cache, Input, name};
use anyhow::Result;
use clap::ValueEnum;
use clap::builder::PossibleValue;
use graphfly::BuiltIn;
use graphfly::registry::{Entry, Parameter};
use std::fmt;
use std::sync::LazyLock;

/// One of the registry's algorithms, by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Algorithm(&'static str);

impl Algorithm {
    fn entry(self) -> &'static Entry {
        BuiltIn::named(self.0).expect("the name is from the registry").entry
    }
}

impl ValueEnum for Algorithm {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<Algorithm>> =
            LazyLock::new(|| BuiltIn::all().map(|one| Algorithm(one.name())).collect());
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(self.0.into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Mode {
    Batch,
    Event,
    Nonstop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Stream {
    /// Deletions and additions on the loaded graph
    Mix,
    /// Additions to an empty graph
    Growth,
    /// One edge far from the source comes and goes; batches of 1 only
    Corner,
}

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub algorithm: Algorithm,
    pub family: Family,
    pub size: u32,
    pub stream: Stream,
    pub batch: usize,
    /// In place of the usual number of batches.
    pub batches: Option<usize>,
    pub mode: Mode,
    pub threads: usize,
}

/// Makes commands, and the inputs that they name.
pub struct Commands<'a> {
    pub program: &'a str,
    pub cache: &'a Cache,
}

impl Cell {
    /// The same stream in batch mode on one thread.
    pub fn serial(self) -> Cell {
        Cell { mode: Mode::Batch, threads: 1, ..self }
    }

    pub fn is_serial(self) -> bool {
        self.mode == Mode::Batch && self.threads == 1
    }

    /// The length of the stream, though growth also ends with the graph's edges.
    pub fn updates(self) -> usize {
        // Even a small batch of these may rightly cost a computation from scratch.
        let iterates = [Parameter::Tolerance, Parameter::Iterations]
            .into_iter()
            .any(|one| self.algorithm.entry().takes(one));
        let by_digits = match (self.stream, iterates) {
            (Stream::Mix, false) => [40, 20, 10, 6, 4, 2],
            (Stream::Mix, true) => [4, 3, 2, 2, 2, 1],
            (Stream::Growth, false) => [1000, 200, 50, 20, 10, 10],
            (Stream::Growth, true) => [100, 30, 10, 5, 3, 3],
            (Stream::Corner, _) if self.mode != Mode::Event => [20; 6],
            // Event mode repairs when it chooses, and would take a short stream in at once.
            (Stream::Corner, _) => [5000; 6],
        };
        self.batch * self.batches.unwrap_or(by_digits[self.batch.ilog10().min(5) as usize])
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Cell { algorithm, family, stream, batch, mode, threads, .. } = *self;
        write!(f, "{} {} {} {batch} {}/{threads}", name(algorithm), name(family), name(stream), name(mode))
    }
}

impl Commands<'_> {
    pub fn streaming(&self, cell: Cell) -> Result<Vec<String>> {
        let (batch, updates) = (cell.batch, cell.updates());
        let (graph, stream) = match cell.stream {
            Stream::Mix => (Some(Input::Whole), Input::Mix { batch, updates }),
            Stream::Growth => (None, Input::Growth(updates)),
            Stream::Corner => (Some(Input::Cornered), Input::Corner(updates)),
        };
        let mut words = self.loading(cell, graph, Input::Source)?;
        words.extend(["--stream".into(), self.path(cell, stream)?, "--batch".into(), batch.to_string()]);
        Ok(words)
    }

    /// Computes from scratch on the graph at its largest, or on the graph `after` some batches.
    pub fn scratch(&self, cell: Cell, after: Option<usize>) -> Result<Vec<String>> {
        let batch = cell.batch;
        let (graph, vertices) = match (cell.stream, after.map(|batches| batches * batch)) {
            (Stream::Growth, updates) => (Input::Growth(updates.unwrap_or(cell.updates())), Input::Source),
            (_, None) => (Input::Whole, Input::Source),
            (_, Some(updates)) => (Input::Mixed { batch, updates }, Input::Isolated { batch, updates }),
        };
        // Event mode starts again as batch mode does. Non-stop mode does so in a round of its own.
        let mode = if cell.mode == Mode::Nonstop { cell.mode } else { Mode::Batch };
        self.loading(Cell { mode, ..cell }, Some(graph), vertices)
    }

    /// Runs no graph but the source, to learn whether the mode takes the algorithm.
    pub fn probe(&self, cell: Cell) -> Result<Vec<String>> {
        self.loading(cell, None, Input::Source)
    }

    fn loading(&self, cell: Cell, graph: Option<Input>, vertices: Input) -> Result<Vec<String>> {
        let entry = cell.algorithm.entry();
        let mut words = vec![self.program.into(), name(cell.algorithm)];
        words.extend(graph.map(|graph| self.path(cell, graph)).transpose()?);
        let mut option = |flag: &str, value: String| words.extend([flag.into(), value]);
        option("--vertices", self.path(cell, vertices)?);
        if entry.takes(Parameter::Source) {
            option("--source", std::fs::read_to_string(self.path(cell, Input::Source)?)?.trim().into());
        }
        if entry.takes(Parameter::Seeds) {
            option("--seeds", self.path(cell, Input::Seeds)?);
        }
        if entry.reads_weights {
            option("--weight-cap", "5".into());
        }
        option("--mode", name(cell.mode));
        option("--threads", cell.threads.to_string());
        words.extend(["--stats", "-", "-qo", "/dev/null"].map(String::from));
        Ok(words)
    }

    fn path(&self, cell: Cell, input: Input) -> Result<String> {
        self.cache.provide(cell.family, cell.size, input)
    }
}
