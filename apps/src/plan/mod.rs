//! A command line checked as a whole and turned into what a run needs. No file is opened here.

mod modes;
mod refusals;

use crate::algorithm::{Algorithm, Kind, listed};
use crate::cli::{Request, RunOptions};
use crate::condition::Condition;
use crate::failure::{Failure, Result, shown};
use crate::mode::Mode;
use crate::paths::is_standard;
use graphfly::Name;
use graphfly::io::{Notes, ReadOptions, StreamOptions, Weights};
use graphfly::verify::Rules;
use hashbrown::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub struct Plan {
    pub algorithms: Vec<Algorithm>,
    pub options: RunOptions,
    /// In the order given, each once.
    pub sources: Vec<Name>,
    pub conditions: Vec<Condition>,
    /// Where the final result goes, if anywhere.
    pub result: Option<PathBuf>,
    /// For `--top`: how many rows, and by which column.
    pub top: Option<(usize, usize)>,
}

impl Plan {
    pub fn new(request: Request) -> Result<Self> {
        refusals::check(&request)?;
        let Request { algorithms, options, .. } = request;
        let columns: Vec<_> = algorithms.iter().flat_map(|algorithm| algorithm.columns()).copied().collect();
        let outputs = &options.outputs;

        let mut seen = HashSet::new();
        let sources: Vec<_> =
            options.algorithm.source.iter().filter(|name| seen.insert(*name)).map(Name::from).collect();
        drop(seen);
        let conditions =
            outputs.when.iter().map(|text| condition(text, &columns, &sources)).collect::<Result<_>>()?;
        let top = match (outputs.top, columns.iter().position(|(_, kind)| *kind == Kind::Number)) {
            (Some(_), None) => {
                return Failure::usage(format!(
                    "--top needs a numeric column, and {} gives none",
                    listed(&algorithms)
                ));
            }
            (count, column) => count.zip(column),
        };
        let replaced = outputs.changes.as_deref().is_some_and(is_standard);
        let result = outputs.output.clone().or_else(|| (!replaced).then(|| "-".into()));
        Ok(Plan { algorithms, options, sources, conditions, result, top })
    }

    pub fn mode(&self) -> Mode {
        self.options.running.mode
    }

    /// The conditions that the engine tests itself, and those that are tested on published results. The
    /// latter are all in non-stop mode, and in event mode those that a passing value could meet.
    pub fn conditions_by_tester(&self) -> (Vec<Condition>, Vec<Condition>) {
        self.conditions.iter().cloned().partition(|condition| match self.mode() {
            Mode::Batch => true,
            Mode::Event => condition.is_lasting(),
            Mode::Nonstop => false,
        })
    }

    /// The names of the result columns.
    pub fn columns(&self) -> Vec<String> {
        let columns = self.algorithms.iter().flat_map(|algorithm| algorithm.columns());
        columns.map(|(name, _)| name.to_string()).collect()
    }

    /// How updates change the graph. `symmetric` is what the graph file says of itself.
    pub fn rules(&self, symmetric: bool) -> Rules {
        let shape = &self.options.shape;
        Rules {
            undirected: shape.undirected || symmetric,
            multi: shape.multi,
            weight_cap: shape.weight_cap.map(|cap| cap as u64),
            window: self.options.updates.window,
            ..Rules::default()
        }
    }

    pub fn graph_reading(&self, notes: Notes) -> ReadOptions {
        let mut reading = self.options.reading.read_options(notes);
        reading.times = self.options.updates.window.is_some();
        if self.algorithms.iter().any(|algorithm| algorithm.reads_weights()) {
            reading.weights = Weights::Check;
        }
        reading
    }

    pub fn stream_reading(&self, notes: Notes) -> ReadOptions {
        let updates = &self.options.updates;
        let mut reading = self.graph_reading(notes);
        reading.format = None;
        reading.columns = updates.stream_columns.clone();
        reading.times |= updates.batch_time.is_some();
        // Unless an algorithm reads them, weights only tell parallel edges apart.
        if !matches!(reading.weights, Weights::Check) && !self.options.shape.multi {
            reading.weights = Weights::Ignore;
        }
        reading
    }

    pub fn batching(&self) -> StreamOptions {
        let updates = &self.options.updates;
        let usual = StreamOptions::default();
        StreamOptions {
            batch: updates.batch.unwrap_or(if updates.batch_time.is_some() {
                usize::MAX
            } else {
                usual.batch
            }),
            batches: updates.batches,
            max_wait: Some(updates.max_wait),
            batch_time: updates.batch_time,
        }
    }

    /// How a stream hands its rows over. Event mode takes whatever has arrived, and counts batches itself.
    pub fn delivery(&self) -> StreamOptions {
        match self.mode() {
            Mode::Event => StreamOptions { max_wait: Some(Duration::ZERO), ..Default::default() },
            Mode::Batch | Mode::Nonstop => self.batching(),
        }
    }

    /// Whether rows reach the terminal while the run goes on.
    pub fn prints_live(&self) -> bool {
        let outputs = &self.options.outputs;
        let shown = |path: &Path| is_standard(path) && std::io::IsTerminal::is_terminal(&std::io::stdout());
        (!self.conditions.is_empty() && outputs.alerts.is_none())
            || [&outputs.changes, &outputs.stats, &outputs.alerts]
                .into_iter()
                .flatten()
                .any(|path| shown(path))
    }
}

fn condition(text: &str, columns: &[(&'static str, Kind)], sources: &[Name]) -> Result<Condition> {
    let refuse = |why: String| Failure::Usage(format!("--when '{}': {why}", shown(text)));
    let condition = Condition::parse(text, columns).map_err(refuse)?;
    match condition.source() {
        Some(source) if !sources.contains(source) => {
            Err(refuse(format!("{} is not a --source", shown(source))))
        }
        _ => Ok(condition),
    }
}
