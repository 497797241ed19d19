//! An engine with everything that watches it: the sinks, the totals and the console.

use super::setup::Setup;
use super::sinks::{self, Sink, Step};
use super::totals::Totals;
use crate::allocator::Thrift;
use crate::chunks::{self, Parsed};
use crate::console::{Console, counted, graph_size};
use crate::failure::{Failure, Result, shown};
use crate::plan::Plan;
use crate::state::Keeper;
use graphfly::internal::Replayed;
use graphfly::io::{GraphReader, Stream};
use graphfly::{Batch, Engine, Report};
use std::time::Duration;

/// `E` is the engine in whichever mode it is.
pub struct Session<E = Engine> {
    pub engine: E,
    pub console: Console,
    pub totals: Totals,
    pub(super) sinks: Vec<Box<dyn Sink>>,
    pub(super) parsed: Parsed,
    pub(super) state: Keeper,
}

impl<E> Session<E> {
    /// Takes the engine into another mode.
    pub fn switch<T>(self, change: impl FnOnce(E) -> graphfly::Result<T>) -> Result<Session<T>> {
        let Session { engine, console, totals, sinks, parsed, state } = self;
        Ok(Session { engine: change(engine)?, console, totals, sinks, parsed, state })
    }

    /// Counts a batch of this many updates, for the progress bar and the summary.
    pub fn count(&mut self, report: &Report, updates: usize) {
        self.totals.add(report, updates);
        self.console
            .advance(|| format!("batch {}: {}", report.batch, graph_size(report.vertices, report.edges)));
    }
}

impl Session {
    /// With a state to resume, `streams` are moved past the updates that it holds.
    pub fn start(plan: &Plan, setup: &Setup, console: Console, streams: &mut [Stream]) -> Result<Self> {
        let mut engine = setup.engine(plan)?;
        let state = Keeper::open(plan, &engine, streams, &console)?;
        // When updates come from a pipe, no output may wait for the next batch.
        let live = streams.iter().any(Stream::is_live);
        let sinks = sinks::open(plan, setup, &mut engine, &state.outlets, live)?;
        let totals = Totals::new(plan.options.running.verify);
        Ok(Session { engine, console, totals, sinks, parsed: Parsed::default(), state })
    }

    /// Adds a file to the initial graph. `keep` may rewrite each chunk into the spare batch it is given.
    pub fn load(
        &mut self,
        reader: GraphReader,
        mut keep: impl for<'a> FnMut(&'a Batch, &'a mut Batch) -> &'a Batch,
    ) -> Result {
        self.console.follow("loading", reader.progress());
        let mut spare = Batch::new();
        let (mut rows, _thrift) = (0, Thrift::begin());
        chunks::for_each(reader, &mut self.parsed, |chunk| {
            let chunk = keep(chunk, &mut spare);
            self.engine.load(chunk)?;
            self.sinks.iter_mut().for_each(|sink| sink.applied(chunk));
            rows += chunk.len();
            self.console.advance(|| counted(rows, "row", "rows"));
            Ok(())
        })
    }

    /// Takes up the run that the state holds, in place of loading and computing. `passing` sees the
    /// engine at each position on the way.
    pub fn resume(&mut self, mut passing: impl FnMut(&Engine) -> Result) -> Result {
        let Session { engine, sinks, state, .. } = self;
        let mut is_first = true;
        state.start(engine, |engine, replayed| {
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
        let mut report = Report::default();
        (report.batch, report.vertices, report.edges) =
            (engine.batch_number(), engine.vertex_count(), engine.edge_count());
        self.totals.initial(&report, 0);
        let step = Step::of(engine, &report, Duration::ZERO);
        sinks.iter_mut().try_for_each(|sink| sink.resumed(engine, &step))?;
        state.outlets.have_caught_up(engine.position());
        Ok(())
    }

    /// Leaves the state with nothing to replay or report again.
    pub fn close_state(&mut self) -> Result {
        self.state.outlets.close()?;
        Ok(self.engine.checkpoint()?)
    }

    /// Ends loading, and computes batch 0.
    pub fn compute(&mut self) -> Result<Report> {
        let _thrift = Thrift::begin();
        let report = self.engine.compute()?;
        self.totals.initial(&report, self.parsed.skipped);
        self.publish(report, self.parsed.time)
    }

    pub fn apply(&mut self, batch: &Batch, read_time: Duration) -> Result<Report> {
        let report = self.engine.apply(batch)?;
        self.sinks.iter_mut().for_each(|sink| sink.applied(batch));
        self.count(&report, batch.len());
        self.publish(report, read_time)
    }

    fn publish(&mut self, report: Report, read_time: Duration) -> Result<Report> {
        let step = Step::of(&self.engine, &report, read_time);
        self.sinks.iter_mut().try_for_each(|sink| sink.batch(&step))?;
        Ok(report)
    }

    /// Completes every sink's file, even if one of them fails.
    pub fn close_sinks(&mut self) -> Result {
        self.console.clear();
        let outcomes: Vec<_> = self.sinks.drain(..).map(Sink::finish).collect();
        outcomes.into_iter().collect()
    }

    pub fn summarise(&mut self, stream: Option<&Stream>) {
        self.totals.irregular(stream.map_or(0, Stream::skipped), stream.map_or(0, Stream::late));
        self.console.summary(&self.totals.summary());
    }

    pub fn check_sources(&self, plan: &Plan) -> Result {
        let missing: Vec<_> = self.missing_sources(plan).map(shown).collect();
        if missing.is_empty() {
            return Ok(());
        }
        let verb = if missing.len() == 1 { "appears" } else { "appear" };
        let cure = match missing.iter().any(|name| name.contains(',')) {
            true => "for several sources, repeat --source",
            false => "names must match as typed",
        };
        Err(Failure::Input(format!("--source {} never {verb} in the input: {cure}", missing.join(", "))))
    }

    pub fn missing_sources<'a>(&self, plan: &'a Plan) -> impl Iterator<Item = &'a graphfly::Name> + use<'a> {
        let missing = self.engine.missing_sources();
        plan.sources.iter().filter(move |source| missing.contains(source))
    }
}
