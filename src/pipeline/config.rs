//! What a run is to do.

use super::condition::Condition;
use super::kafka::is_kafka;
use super::service::Service;
use crate::algorithm::{Parameter, names};
use crate::io::{Reader, shown};
use crate::registry::{BuiltIn, Column, Entry, Mode, listed};
use crate::{Error, Name, Options, Result, Trigger};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Called before each operation on a state or a continued file, and can make it fail. It is for tests.
pub type Fault = Arc<dyn Fn() -> io::Result<()> + Send + Sync>;

/// The settings of a run. Each means what the command's option of that name does, and the path `-` is
/// standard input or output. Start from the default, as fields will be added.
#[derive(Clone, Default)]
pub struct Pipeline {
    /// What to compute. Each adds its columns.
    pub algorithms: Vec<BuiltIn>,
    /// The engine's options. A graph whose format says so is undirected in any case.
    pub options: Options,
    /// How the streams are followed.
    pub mode: Mode,
    /// How the files are read and cut into batches. Weights and times are read if the run needs them.
    pub reader: Reader,
    /// The initial graph.
    pub graph: Option<PathBuf>,
    /// The updates. Only event mode takes more than one stream. With the cargo feature `kafka`, a stream, the
    /// changes and the alerts may each be `kafka://HOST:PORT/TOPIC`.
    pub streams: Vec<PathBuf>,
    /// Whether the streams' files are read on as they grow and are rotated, so that they never end.
    pub follow: bool,
    /// A file of librdkafka's `key=value` properties.
    pub kafka_config: Option<PathBuf>,
    /// Where the final result goes, if anywhere.
    pub output: Option<PathBuf>,
    /// Keeps only this many rows of it: the highest in the first numeric column.
    pub top: Option<usize>,
    /// If there are any, the result and the feed hold only these vertices, and with `paths` their whole paths.
    pub targets: Vec<Name>,
    /// Where the rows that each batch changed go.
    pub changes: Option<PathBuf>,
    /// The relative move of a rank or score that counts as a change. By default any does.
    pub min_change: f64,
    /// Conditions such as `distance<10`. A vertex that comes to meet one raises an alert.
    pub when: Vec<String>,
    /// Where alerts go, in place of standard error.
    pub alerts: Option<PathBuf>,
    /// The directory that keeps the run safe from a crash. Running the same pipeline again resumes it.
    pub state: Option<PathBuf>,
    /// Whether a [`Verifier`](crate::Verifier) checks each batch.
    pub verify: bool,

    #[doc(hidden)]
    pub vertices: Option<PathBuf>,
    /// A file of seeds, for each algorithm that takes them.
    #[doc(hidden)]
    pub seeds: Option<PathBuf>,
    #[doc(hidden)]
    pub watch: Vec<String>,
    #[doc(hidden)]
    pub stats: Option<PathBuf>,
    /// A folder, and the number of updates between two snapshots.
    #[doc(hidden)]
    pub snapshots: Option<(PathBuf, u64)>,
    #[doc(hidden)]
    pub raw_names: bool,
    #[doc(hidden)]
    pub checkpoint_every: Option<u64>,
    #[doc(hidden)]
    pub fault: Option<Fault>,
    /// Answers questions during the run, which then goes on until it is stopped.
    #[doc(hidden)]
    pub service: Option<Service>,
}

impl Pipeline {
    pub(super) fn note(&self, note: &str) {
        self.reader.reading.notes.iter().for_each(|notes| notes(note));
    }

    /// Whether the streams' weights are read for more than a service to show.
    pub(super) fn weights_count(&self) -> bool {
        self.service.is_none() || self.options.multi || self.algorithms.iter().any(BuiltIn::reads_weights)
    }

    /// Whether a stream's source can say where it stands.
    pub(super) fn is_live_source(&self, stream: &Path) -> bool {
        self.follow || is_kafka(stream)
    }

    /// Whether the run has more to do between batches than to wait for the next.
    pub(super) fn has_chores(&self) -> bool {
        self.service.is_some()
            || self.state.is_some() && self.streams.iter().any(|path| self.is_live_source(path))
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = &'static Entry> + Clone {
        self.algorithms.iter().map(|algorithm| algorithm.entry)
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = &'static Column> {
        self.algorithms.iter().flat_map(BuiltIn::columns)
    }

    /// Tells the algorithms that give paths of the targets, and of each other.
    pub(super) fn name_paths(&mut self) {
        let several = self.algorithms.iter().filter(|algorithm| algorithm.has(Parameter::Paths)).count() > 1;
        for BuiltIn { parameters, .. } in &mut self.algorithms {
            (parameters.qualified, parameters.targets) = (several, self.targets.clone());
        }
    }

    /// Whether the result, the feed and snapshots hold a vertex.
    pub(super) fn shows(&self) -> impl Fn(&Name) -> bool + Send + use<> {
        let targets: hashbrown::HashSet<Name> = self.targets.iter().cloned().collect();
        move |vertex| targets.is_empty() || targets.contains(vertex)
    }

    pub(super) fn column_names(&self) -> Vec<String> {
        self.columns().map(|column| column.name.clone()).collect()
    }

    /// Those of all algorithms, in the order given, each once.
    pub(super) fn sources(&self) -> Vec<Name> {
        let searches = self.algorithms.iter().filter(|algorithm| algorithm.entry.takes(Parameter::Source));
        names(searches.flat_map(|search| &search.parameters.sources))
    }

    pub(super) fn conditions(&self) -> Result<Vec<Condition>> {
        let sources = self.sources();
        let parse = |text: &String| {
            let refuse = |why| Error::Options(format!("--when '{}': {why}", shown(text)));
            let condition = Condition::parse(text, &self.algorithms).map_err(refuse)?;
            match condition.source().filter(|source| !sources.contains(source)) {
                Some(source) => Err(refuse(format!("{} is not a --source", shown(source)))),
                None => Ok(condition),
            }
        };
        self.when.iter().map(parse).collect()
    }

    /// The conditions, each as a trigger with the name of its column.
    #[doc(hidden)]
    pub fn triggers(&self) -> Result<Vec<(String, Trigger)>> {
        let trigger = |condition: Condition| {
            let column = condition.column.name.clone();
            (column.clone(), Trigger::new(column, move |value| condition.holds(value)))
        };
        Ok(self.conditions()?.into_iter().map(trigger).collect())
    }

    /// The file of the snapshot at this position, if one is due there.
    pub(super) fn snapshot_at(&self, position: u64) -> Option<PathBuf> {
        let (folder, every) = self.snapshots.as_ref()?;
        (position > 0 && position.is_multiple_of(*every)).then(|| folder.join(format!("{position}.tsv")))
    }

    /// How many rows the result keeps, and the index of the column that ranks them.
    pub(super) fn ranking(&self) -> Result<Option<(usize, usize)>> {
        match (self.top, self.columns().position(|column| column.kind.is_numeric())) {
            (Some(_), None) => {
                let algorithms = listed(self.entries());
                Err(Error::Options(format!("--top needs a numeric column, and {algorithms} gives none")))
            }
            (count, column) => Ok(count.zip(column)),
        }
    }
}
