//! An engine with the sinks that follow it, batch by batch.

use super::config::Pipeline;
use super::host::Host;
use super::resume::Resume;
use super::sinks::{self, BatchResult, Sink};
use super::summary::Summary;
use crate::io::{GraphReader, ReadTotals, Stream, counted, shown};
use crate::manager::Replayed;
use crate::registry::Mode;
use crate::{Batch, BuiltIn, Engine, Error, Name, Report, Result};
use std::time::Duration;

/// A run in progress, for a front that chooses the batches itself.
pub struct Session<'a, E = Engine> {
    /// The engine, in whichever mode it is.
    pub engine: E,
    pub(super) pipeline: &'a Pipeline,
    pub(super) host: &'a mut dyn Host,
    pub(super) summary: Summary,
    pub(super) sinks: Vec<Box<dyn Sink>>,
    pub(super) loaded: ReadTotals,
    pub(super) resume: Resume,
}

impl<'a, E> Session<'a, E> {
    /// Takes the engine into another mode.
    pub(super) fn switch<T>(self, change: impl FnOnce(E) -> Result<T>) -> Result<Session<'a, T>> {
        let Session { engine, pipeline, host, summary, sinks, loaded, resume } = self;
        Ok(Session { engine: change(engine)?, pipeline, host, summary, sinks, loaded, resume })
    }

    /// Takes note of the skipped and the late rows of streams that other threads read.
    pub(super) fn count_irregular(&mut self, (skipped, late): (u64, u64)) {
        (self.summary.skipped, self.summary.late) = (skipped, late);
        self.pipeline.service.iter().for_each(|service| service.count_skipped(skipped + self.loaded.skipped));
    }

    /// Counts a batch of this many updates.
    pub(super) fn count(&mut self, report: &Report, updates: usize) {
        self.summary.add(report, updates);
        self.host.applied(report);
    }
}

impl<'a> Session<'a> {
    /// Makes the engine and opens the sinks. With a state to resume, `streams` are moved past what it holds.
    pub fn start(pipeline: &'a Pipeline, host: &'a mut dyn Host, streams: &mut [Stream]) -> Result<Self> {
        let algorithms = match (pipeline.mode, pipeline.sources()) {
            // Non-stop mode attaches the algorithms later, as analyses. Those can miss a source that comes
            // and goes between two rounds, so an idle query is attached to notice it.
            (Mode::NonStop, sources) if sources.is_empty() => &[][..],
            (Mode::NonStop, sources) => &[BuiltIn::named("bfs")?.sources(sources)],
            _ => &pipeline.algorithms,
        };
        let mut engine = host.engine(pipeline.options.clone(), algorithms)?;
        let resume = Resume::open(pipeline, &engine, streams)?;
        let is_live = streams.iter().any(Stream::is_live) || pipeline.service.is_some();
        let sinks = sinks::open(pipeline, &mut engine, &resume.outputs, is_live)?;
        let (summary, loaded) = Default::default();
        Ok(Session { engine, pipeline, host, summary, sinks, loaded, resume })
    }

    /// Adds a file to the initial graph. `keep` may rewrite each chunk into the spare batch it is given.
    pub fn load(
        &mut self,
        reader: GraphReader,
        mut keep: impl for<'b> FnMut(&'b Batch, &'b mut Batch) -> &'b Batch,
    ) -> Result<()> {
        self.host.reading("loading", reader.progress());
        let (mut spare, mut rows, _loading) = (Batch::new(), 0, self.host.while_loading());
        self.engine.load_all(|load| {
            reader.for_each_chunk(&mut self.loaded, |chunk| {
                let chunk = keep(chunk, &mut spare);
                load(chunk)?;
                self.sinks.iter_mut().for_each(|sink| sink.applied(chunk));
                rows += chunk.len();
                self.host.loaded(rows);
                Ok(())
            })
        })
    }

    /// The same for a file as it is, of which Workers may read their own parts.
    pub(super) fn load_file(&mut self, reader: GraphReader) -> Result<()> {
        if self.pipeline.verify || !self.engine.reads_in_parts(&reader) {
            return self.load(reader, |chunk, _| chunk);
        }
        self.host.reading("loading", reader.progress());
        let (mut rows, _loading) = (0, self.host.while_loading());
        self.engine.load_in_parts(reader, &mut self.loaded, |more| {
            rows += more;
            self.host.loaded(rows);
        })
    }

    /// Takes up the run that the state holds, in place of loading and computing. `passing` sees the
    /// engine at each position on the way.
    pub(super) fn replay(&mut self, mut passing: impl FnMut(&Engine) -> Result<()>) -> Result<()> {
        let Session { engine, sinks, resume, .. } = self;
        let mut is_first = true;
        resume.start(engine, |engine, replayed| {
            if std::mem::take(&mut is_first) {
                sinks.iter_mut().for_each(|sink| sink.restored(engine));
            }
            let (batch, changes) = match replayed {
                Replayed::Position => passing(engine).map(|()| (engine.batch_number(), &[][..]))?,
                Replayed::Changes(batch, changes) => (batch, changes),
                Replayed::End => return sinks.iter_mut().try_for_each(|sink| sink.replay_ended(engine)),
            };
            sinks.iter_mut().try_for_each(|sink| sink.replayed(batch, changes))
        })?;
        let report = Report { batch: engine.batch_number(), edges: engine.edge_count(), ..Report::default() };
        let result = BatchResult::of(engine, &report, Duration::ZERO);
        sinks.iter_mut().try_for_each(|sink| sink.resumed(engine, &result))
    }

    /// Ends loading, and computes batch 0. A run that has been resumed is past that.
    pub fn compute(&mut self) -> Result<Report> {
        if self.resume.has_earlier_run() {
            return Ok(Report::default());
        }
        let _loading = self.host.while_loading();
        let report = self.engine.compute()?;
        BatchResult::of(&self.engine, &report, self.loaded.time).publish(&mut self.sinks)?;
        if report.reweighted > 0 && !self.pipeline.options.multi && !self.pipeline.reader.reading.graphbolt {
            self.pipeline.note(&format!(
                "{} a pair with another weight, and the last weight stands; --multi keeps them as parallel edges",
                counted(report.reweighted, "row of the graph repeats", "rows of the graph repeat"),
            ));
        }
        Ok(report)
    }

    /// Applies a batch that took `read_time` to read, and publishes its results.
    pub fn apply(&mut self, batch: &Batch, read_time: Duration) -> Result<Report> {
        let report = self.engine.apply(batch)?;
        self.sinks.iter_mut().for_each(|sink| sink.applied(batch));
        self.count(&report, batch.len());
        BatchResult::of(&self.engine, &report, read_time).publish(&mut self.sinks)?;
        Ok(report)
    }

    /// Completes every sink's file, even if one of them fails.
    pub fn close_sinks(&mut self) -> Result<()> {
        self.host.finished();
        let outcomes: Vec<_> = self.sinks.drain(..).map(Sink::finish).collect();
        outcomes.into_iter().collect()
    }

    /// What the run has done, with the counts of the stream that the caller has read.
    pub fn summary(&self, stream: Option<&Stream>) -> Summary {
        Summary {
            vertices: self.engine.vertex_count(),
            edges: self.engine.edge_count(),
            skipped: self.summary.skipped + self.loaded.skipped + stream.map_or(0, Stream::skipped),
            late: self.summary.late + stream.map_or(0, Stream::late),
            ..self.summary
        }
    }

    /// Fails if a source has never been a vertex.
    pub fn check_sources(&self) -> Result<()> {
        let missing: Vec<_> = self.missing_sources().iter().map(shown).collect();
        if missing.is_empty() {
            return Ok(());
        }
        let verb = if missing.len() == 1 { "appears" } else { "appear" };
        let cure = match missing.iter().any(|name| name.contains(',')) {
            true => "for several sources, repeat --source",
            false => "names must match as typed",
        };
        Err(Error::Input(format!("--source {} never {verb} in the input: {cure}", missing.join(", "))))
    }

    /// The engine counts seeds among its sources, and a run does not.
    pub(super) fn missing_sources(&self) -> Vec<Name> {
        let missing = self.engine.missing_sources();
        self.pipeline.sources().into_iter().filter(|source| missing.contains(source)).collect()
    }
}
