//! A new graph: loaded from its inputs, or resumed from its state.

use crate::graph::Graph;
use crate::reading::duration;
use crate::source::{Input, Notes, Origin, TABLE};
use graphfly::internal::Consumed;
use graphfly::io::{GraphReader, Progress, ReadTotals, Stop, counted, shown};
use graphfly::pipeline::{Pipeline, RunRecord};
use graphfly::verify::Rules;
use graphfly::{Batch, Error, Result, StateDir};
use parking_lot::Mutex;
use serde::Deserialize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The size of the parts that the engine loads fastest.
const PART: usize = 100_000;

/// What is not given is as the state has it, or else the default.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    undirected: Option<bool>,
    multi: Option<bool>,
    window: Option<String>,
    weight_cap: Option<u64>,
    threads: Option<usize>,
    checkpoint_every: Option<u64>,
}

/// What the thread that loads shares with the one that waits.
#[derive(Default)]
pub struct Loading {
    pub stop: Stop,
    pub notes: Notes,
    pub rows: AtomicU64,
    pub file: Mutex<Progress>,
}

/// An input whose header has been read.
struct Opened {
    rows: Rows,
    is_file: bool,
}

enum Rows {
    Unread(Box<GraphReader>),
    Read(Batch),
}

impl Opened {
    fn new(Input { origin, reader }: Input) -> Result<Opened> {
        let is_file = matches!(origin, Origin::File(_) | Origin::VertexFile(_));
        let reader = match origin {
            Origin::File(path) => GraphReader::open(&path, &reader.reading)?,
            Origin::VertexFile(path) => GraphReader::open_vertices(&path, &reader.reading)?,
            Origin::Table(batches) => GraphReader::from_arrow(batches, TABLE, &reader.reading)?,
            Origin::Rows(rows) => return Ok(Opened { rows: Rows::Read(rows), is_file }),
        };
        Ok(Opened { rows: Rows::Unread(Box::new(reader)), is_file })
    }

    fn is_symmetric(&self) -> bool {
        matches!(&self.rows, Rows::Unread(reader) if reader.symmetric())
    }

    fn for_each_part(self, loading: &Loading, mut take: impl FnMut(&Batch) -> Result<()>) -> Result<()> {
        let mut take = |part: &Batch| {
            loading.rows.fetch_add(part.len() as u64, Relaxed);
            if loading.stop.is_requested() { Err(Error::Stopped) } else { take(part) }
        };
        match self.rows {
            Rows::Unread(reader) => {
                *loading.file.lock() = reader.progress();
                reader.for_each_chunk(&mut ReadTotals::default(), take)
            }
            Rows::Read(rows) => (0..rows.len()).step_by(PART).try_for_each(|start| {
                let mut part = Batch::new();
                part.extend_from(&rows, start..rows.len().min(start + PART));
                take(&part)
            }),
        }
    }
}

/// The files among `inputs`, by which the command too knows a state.
fn files(inputs: &[Input]) -> Pipeline {
    let mut files = Pipeline::default();
    for input in inputs {
        match &input.origin {
            Origin::File(path) => (files.graph, files.reader) = (Some(path.clone()), input.reader.clone()),
            Origin::VertexFile(path) => files.vertices = Some(path.clone()),
            _ => {}
        }
    }
    files
}

pub fn open(
    settings: Settings,
    state: Option<PathBuf>,
    spill: Option<PathBuf>,
    inputs: Vec<Input>,
    loading: &Loading,
) -> Result<Graph> {
    let mut directory = state.as_ref().map(StateDir::open).transpose()?;
    if let Some(batches) = settings.checkpoint_every {
        directory = directory.map(|directory| directory.checkpoint_every(batches));
    }
    let (earlier, stored) = directory.as_ref().and_then(StateDir::recorded).unzip();
    let stored = stored.unwrap_or_default();
    let mut rules = Rules {
        undirected: settings.undirected.unwrap_or(stored.undirected),
        multi: settings.multi.unwrap_or(stored.multi),
        weight_cap: settings.weight_cap.or(stored.weight_cap),
        window: duration("window", settings.window.as_deref())?.or(stored.window),
        graphbolt_weights: None,
    };
    let mut files = (!inputs.is_empty()).then(|| files(&inputs));
    let is_needed =
        |input: &Input| earlier.is_none() || !matches!(input.origin, Origin::File(_) | Origin::VertexFile(_));
    let needed = inputs.into_iter().filter(is_needed);
    let inputs = needed.map(|input| Opened::new(input.suit(&rules))).collect::<Result<Vec<_>>>()?;
    rules.undirected |= inputs.iter().any(Opened::is_symmetric);
    files.iter_mut().for_each(|files| files.options = graphfly::Options::from_plain(&rules, None));

    let mut graph = Graph::new(rules, settings.threads, spill)?;
    let record = graph.record.clone();
    let recording = |directory: StateDir| directory.recording(files.as_ref(), move || record.lock().clone());
    match (directory.map(recording).transpose()?, earlier.zip(state)) {
        (Some(directory), Some((earlier, path))) => {
            if files.is_some() {
                check_table(&earlier, &path, inputs, loading)?;
            }
            directory.remarks().iter().for_each(|remark| loading.notes.add(remark));
            graph.record.lock().table = earlier.table;
            earlier.algorithms.into_iter().try_for_each(|one| graph.add_algorithm(one).map(drop))?;
            graph.engine.keep_state(directory)?;
        }
        (directory, _) => load(&mut graph, inputs, directory, loading)?,
    }
    Ok(graph)
}

/// A state that is resumed ignores the initial rows, so they must be those that it began with.
fn check_table(earlier: &RunRecord, state: &Path, inputs: Vec<Opened>, loading: &Loading) -> Result<()> {
    let mut table = Consumed::default();
    for input in inputs {
        input.for_each_part(loading, |part| {
            table.add(part);
            Ok(())
        })?;
    }
    if table == earlier.table.unwrap_or_default() {
        return Ok(());
    }
    let cure = "pass the same or none, or use another directory";
    Err(Error::State(format!("{}: the state began with other edges: {cure}", shown(state.display()))))
}

/// No state is made of half a graph.
fn load(
    graph: &mut Graph,
    inputs: Vec<Opened>,
    directory: Option<StateDir>,
    loading: &Loading,
) -> Result<()> {
    let mut table = Consumed::default();
    graph.engine.load_all(|load| {
        inputs.into_iter().try_for_each(|input| {
            let is_summed = directory.is_some() && !input.is_file;
            input.for_each_part(loading, |part| {
                if is_summed {
                    table.add(part);
                }
                load(part)
            })
        })
    })?;
    if loading.stop.is_requested() {
        return Err(Error::Stopped);
    }
    graph.record.lock().table = (table.updates > 0).then_some(table);
    graph.needs_layout = directory.is_none();
    directory.map(|directory| graph.engine.keep_state(directory)).transpose()?;
    let reweighted = graph.compute()?.reweighted;
    if reweighted > 0 && !graph.rules.multi {
        loading.notes.add(format!(
            "{} a pair with another weight, and the last weight stands; --multi keeps them as parallel edges",
            counted(reweighted, "row of the graph repeats", "rows of the graph repeat"),
        ));
    }
    Ok(())
}
