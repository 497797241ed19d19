//! A run from start to end: load or resume, follow the streams in one of the modes, and write the result.

use super::config::Pipeline;
use super::host::Host;
use super::inputs::Inputs;
use super::result::{self, Rows};
use super::session::Session;
use super::summary::Summary;
use super::{batches, event, nonstop};
use crate::algorithm::Parameter;
use crate::engine::Access;
use crate::io::{GraphReader, Stop, Stream, check_writable, reworded_error, shown};
use crate::registry::Mode;
use crate::tuning::Updates;
use crate::{Error, Name, Result, StateDir};

impl Pipeline {
    /// Runs until the streams end. A file that is followed and a topic do so only at an error.
    ///
    /// # Errors
    /// Settings that do not fit together, and a state that does not fit them, are refused before any file
    /// is changed. After a bad row, all that came before it is still applied, stored and written.
    pub fn run(mut self) -> Result<()> {
        // A run that fails requests its stop, which its clones must not inherit.
        self.reader.reading.stop = Stop::default();
        let inputs = self.check().and_then(|()| self.open());
        inputs.and_then(|inputs| self.run_on(inputs, &mut ())).map(drop).map_err(reworded_error)
    }

    /// The rest of [`run`](Self::run), once the inputs are open.
    #[doc(hidden)]
    pub fn run_on(&self, Inputs { initial, mut streams }: Inputs, host: &mut dyn Host) -> Result<Summary> {
        self.output.as_deref().map_or(Ok(()), check_writable)?;
        event::prepare_snapshots(self)?;
        let is_posted_to = streams.is_empty() && self.service.is_some();
        let has_pipe = streams.iter().any(Stream::is_live) || is_posted_to;
        let mut session = Session::start(self, host, &mut streams)?;
        // Only updates repay a layout, and only batch mode can make one later.
        let tuning = &mut session.engine.workers.local.tuning;
        let is_final = streams.is_empty() && !is_posted_to && self.state.is_none();
        tuning.layout &= !is_final;
        if self.mode == Mode::Batch {
            tuning.expects = if is_final { Updates::None } else { Updates::Unknown };
        }
        let loaded = begin(&mut session, initial)?;
        match loaded {
            Err(Error::Stopped) => return session.close_sinks().and(Err(Error::Stopped)),
            Err(_) => streams.clear(),
            Ok(()) => {}
        }
        let mut last_round = None;
        let (mut session, outcome) = match self.mode {
            _ if loaded.is_err() && self.service.is_some() => {
                let outcome = session.compute().map(drop);
                (session, outcome)
            }
            Mode::Batch => {
                let outcome = batches::run(&mut session, &mut streams);
                (session, outcome)
            }
            Mode::Event => event::run(session, std::mem::take(&mut streams))?,
            Mode::NonStop => nonstop::run(session, streams.first_mut(), &mut last_round)?,
        };
        let outcome = outcome.and(loaded);

        // What came before bad input is still written. With nothing before it, an older result is spared.
        let is_bad_input = matches!(outcome, Err(Error::Input(_) | Error::Weight { .. } | Error::State(_)));
        let saved = match outcome.is_ok() || is_bad_input {
            true => (session.resume.outputs.close())
                .and_then(|()| session.engine.save_bookmarks())
                .and_then(|()| session.engine.checkpoint()),
            false => Ok(()),
        };
        let closed = saved.and(session.close_sinks());
        let has_result = outcome.is_ok() || (is_bad_input && session.engine.vertex_count() > 0);
        let is_stopped = self.reader.reading.stop.is_requested();
        let mut outcome = outcome.and_then(|()| if is_stopped { Ok(()) } else { session.check_sources() });
        let missing = session.missing_sources().len();

        // A new state with a mistyped source would refuse the corrected run. Only a pipe cannot be read again.
        let is_mistyped = has_result && missing > 0 && !session.resume.has_earlier_run();
        if let (Some(path), Err(error)) = (self.state.as_ref().filter(|_| is_mistyped), &mut outcome) {
            if has_pipe && session.engine.position() > 0 {
                let kept = "keeps the pipe's updates for this source: remove it to start again with another";
                *error = Error::Input(format!("{error}; {} {kept}", shown(path.display())));
            } else {
                StateDir::discard(path)?;
            }
        }
        // A result that says only that no source exists should not replace an older one.
        let is_void =
            missing == self.sources().len() && self.entries().all(|entry| entry.takes(Parameter::Source));
        let rows = last_round.as_ref().map_or(&session.engine as &dyn Rows, |round| round);
        let written = if has_result && !is_void { result::write(self, rows) } else { Ok(()) };
        outcome.and(written).and(closed)?;

        // Only a run that was stopped gets here without a source.
        if let Some(source) = session.missing_sources().first() {
            let so = if is_void && self.output.is_some() { ", so no result is written" } else { "" };
            self.note(&format!("--source {} has not appeared{so}", shown(source)));
        }
        let seeds = self.algorithms.iter().flat_map(|algorithm| &algorithm.parameters.seeds);
        note_absent(&session, "seed", seeds.map(|(seed, _)| seed.clone()));
        note_absent(&session, "--watch vertex", self.watch.iter().map(Name::from));
        note_absent(&session, "--target vertex", self.targets.iter().cloned());
        Ok(session.summary(streams.first()))
    }
}

/// Resumes the state, or else loads the graph. The inner result is that of loading: after a bad row,
/// those before it still count.
fn begin(session: &mut Session, initial: Vec<GraphReader>) -> Result<Result<()>> {
    let pipeline = session.pipeline;
    if session.resume.has_earlier_run() {
        return session.replay(|engine| event::make_up_snapshot(pipeline, engine)).map(Ok);
    }
    let is_piped = initial.iter().any(|reader| reader.progress().total().is_none());
    let loaded = initial.into_iter().try_for_each(|reader| session.load_file(reader));
    // No state is made of half a graph.
    if is_piped && pipeline.state.is_some() && pipeline.reader.reading.stop.arrives() {
        return Ok(Err(Error::Stopped));
    }
    if loaded.is_ok() {
        session.resume.start(&mut session.engine, |_, _| Ok(()))?;
    }
    Ok(loaded)
}

fn note_absent(session: &Session, role: &str, names: impl Iterator<Item = Name>) {
    let mut absent = names.filter(|name| !session.engine.contains(name));
    if let Some(first) = absent.next() {
        let others = match absent.count() {
            0 => String::new(),
            more => format!(", and {more} more like it"),
        };
        session.pipeline.note(&format!("the final graph lacks the {role} {}{others}", shown(first)));
    }
}
