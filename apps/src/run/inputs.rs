//! The files of a run, opened before anything is written so that a mistyped path costs nothing.

use crate::console::Console;
use crate::failure::{Failure, Result, shown};
use crate::plan::Plan;
use graphfly::Name;
use graphfly::io::{GraphReader, ReadOptions, Stream, read_seeds};
use hashbrown::HashMap;
use std::path::{Path, PathBuf};

pub struct Inputs {
    /// The `--vertices` file and the graph: together, the initial graph.
    pub initial: Vec<GraphReader>,
    pub seeds: Vec<(Name, String)>,
    /// At most one, except in event mode.
    pub streams: Vec<Stream>,
}

impl Inputs {
    pub fn open(plan: &Plan, console: &Console) -> Result<Self> {
        let options = &plan.options;
        let warnings = options.running.state.as_ref().map(|_| console.warnings());
        let reading = ReadOptions { warnings: warnings.clone(), ..plan.graph_reading(console.notes()) };
        let seeds = options.algorithm.seeds.as_deref().map(|path| seeds(path, &reading)).transpose()?;
        let vertices = options.shape.vertices.iter().map(|path| GraphReader::open_vertices(path, &reading));
        let graph = options.graph.iter().map(|path| GraphReader::open(path, &reading));
        let initial = graph.chain(vertices).collect::<graphfly::Result<_>>()?;
        let stream_reading = ReadOptions { warnings, ..plan.stream_reading(console.notes()) };
        let open_stream = |path: &PathBuf| Stream::open(path, &stream_reading, &plan.delivery());
        let streams = options.updates.stream.iter().map(open_stream).collect::<graphfly::Result<_>>()?;
        Ok(Inputs { initial, seeds: seeds.unwrap_or_default(), streams })
    }

    /// Whether the graph's format says that its edges go both ways.
    pub fn symmetric(&self) -> bool {
        self.initial.iter().any(GraphReader::symmetric)
    }
}

pub fn seeds(path: &Path, reading: &ReadOptions) -> Result<Vec<(Name, String)>> {
    let seeds = read_seeds(path, reading)?;
    if seeds.is_empty() {
        return Err(Failure::Input(format!(
            "{}: no seeds: write a row `vertex label` for each",
            shown(path.display())
        )));
    }
    let mut labels = HashMap::new();
    let relabelled =
        seeds.iter().find(|(seed, label)| labels.insert(seed, label).is_some_and(|earlier| earlier != label));
    if let (Some((seed, _)), Some(notes)) = (relabelled, &reading.notes) {
        let (path, seed) = (shown(path.display()), shown(seed));
        notes(&format!("{path}: the seed {seed} has several labels; each seed keeps its last"));
    }
    drop(labels);
    Ok(seeds)
}
