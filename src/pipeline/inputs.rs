//! The files of a run, opened before anything is written so that a mistyped path costs nothing.

use super::config::Pipeline;
use crate::algorithm::Parameter;
use crate::io::{
    Columns, GraphReader, ReadOptions, Repeats, Stream, StreamOptions, Weights, read_seeds, shown,
};
use crate::registry::Mode;
use crate::{BuiltIn, Error, Name, Result, StateDir};
use hashbrown::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A pipeline's inputs, of which no more than the headers have been read.
pub struct Inputs {
    /// The graph and the list of vertices: together, the initial graph.
    pub initial: Vec<GraphReader>,
    /// At most one, except in event mode.
    pub streams: Vec<Stream>,
}

impl Pipeline {
    /// Opens the inputs, and takes from them the seeds and whether the graph is undirected.
    #[doc(hidden)]
    pub fn open(&mut self) -> Result<Inputs> {
        self.name_paths();
        let reads_weights = self.algorithms.iter().any(BuiltIn::reads_weights);
        let names_weights = [&self.reader.reading.columns, &self.reader.stream_columns]
            .into_iter()
            .flatten()
            .any(Columns::has_weight);
        if let Some(entry) = self
            .entries()
            .find(|entry| entry.takes(Parameter::Weighted))
            .filter(|_| names_weights && !reads_weights)
        {
            self.note(&format!(
                "{} does not read the weight column: add --weighted to have it read",
                entry.name
            ));
        }
        let reading = &mut self.reader.reading;
        reading.weights = if reads_weights { Weights::Check } else { Weights::Keep };
        reading.times = self.options.window.is_some();
        reading.resumes = self.state.as_deref().is_some_and(StateDir::exists);
        reading.undirected = self.options.undirected;
        reading.repeats = if self.options.multi { Repeats::Parallel } else { Repeats::Replace };
        // A row that was cut short matters most where it is stored for good.
        let warnings = reading.warnings.clone();
        reading.warnings.take_if(|_| self.state.is_none());
        if let Some(seeds) = self.seeds.as_deref().map(|path| self.read_seeds(path)).transpose()? {
            let takers =
                self.algorithms.iter_mut().filter(|algorithm| algorithm.entry.takes(Parameter::Seeds));
            takers.for_each(|algorithm| algorithm.parameters.seeds.clone_from(&seeds));
        }
        let mut reader = self.reader.clone();
        let graph = self
            .graph
            .iter()
            .map(|path| GraphReader::open_before(path, !self.streams.is_empty(), &mut reader.reading));
        let vertices =
            self.vertices.iter().map(|path| GraphReader::open_vertices(path, &self.list_options()));
        let initial: Vec<_> = graph.chain(vertices).collect::<Result<_>>()?;
        self.options.undirected |= initial.iter().any(GraphReader::symmetric);

        // Unless an algorithm reads them, weights only tell parallel edges apart, or are shown by a service.
        if !reads_weights && !self.options.multi && self.service.is_none() {
            reader.reading.weights = Weights::Ignore;
        }
        // Event mode takes whatever has arrived, and counts batches itself.
        if self.mode == Mode::Event {
            reader.batching = StreamOptions { max_wait: Some(Duration::ZERO), ..StreamOptions::default() };
        }
        let live = ReadOptions { columns: reader.stream_columns.clone(), warnings, ..reader.reading.clone() };
        let open = |path: &PathBuf| match self.is_live_source(path) {
            true => Stream::fed(&live, &reader.batching),
            false => reader.open_stream(path),
        };
        let streams = self.streams.iter().map(open).collect::<Result<_>>()?;
        if let Some(service) = &self.service {
            service.describe(&self.algorithms, self.streams.is_empty().then_some(live));
        }
        Ok(Inputs { initial, streams })
    }

    /// A member that is named is the graph's or the stream's, if there is either.
    fn list_options(&self) -> ReadOptions {
        let is_alone = self.graph.is_none() && self.streams.is_empty();
        ReadOptions {
            member: self.reader.reading.member.clone().filter(|_| is_alone),
            ..self.reader.reading.clone()
        }
    }

    fn read_seeds(&self, path: &Path) -> Result<Vec<(Name, String)>> {
        let (seeds, path) = (read_seeds(path, &self.list_options())?, shown(path.display()));
        if seeds.is_empty() {
            return Err(Error::Input(format!("{path}: no seeds: write a row `vertex label` for each")));
        }
        let mut labels = HashMap::new();
        let relabelled = seeds
            .iter()
            .find(|(seed, label)| labels.insert(seed, label).is_some_and(|earlier| earlier != label));
        if let Some((seed, _)) = relabelled {
            self.note(&format!(
                "{path}: the seed {} has several labels; each seed keeps its last",
                shown(seed)
            ));
        }
        drop(labels);
        Ok(seeds)
    }
}
