//! A run: load the graph, follow the stream in one of the modes, and write the result.

mod event;
pub mod inputs;
mod nonstop;
mod result;
mod rows;
mod session;
mod setup;
mod sinks;
mod totals;

pub use session::Session;
pub use setup::{Recipe, Setup, Task};

use crate::console::{Console, counted};
use crate::failure::{Failure, Result, shown};
use crate::mode::Mode;
use crate::plan::Plan;
use crate::{interrupt, paths};
use graphfly::io::{GraphReader, Stream};
use graphfly::nonstop::Round;
use graphfly::{Batch, Name, Report};
use inputs::Inputs;
use rows::Rows;

pub fn run(plan: &Plan) -> Result {
    let console = Console::new(plan.options.running.quiet, !plan.prints_live());
    let mut inputs = Inputs::open(plan, &console)?;
    let has_piped_stream = inputs.streams.iter().any(Stream::is_live);
    plan.result.as_deref().map_or(Ok(()), paths::check_writable)?;
    event::prepare(plan)?;
    let setup = Setup::new(plan, inputs.symmetric(), &inputs.seeds);
    interrupt::catch(console.notes(), "finishing this batch and writing the result");
    let mut session = Session::start(plan, &setup, console, &mut inputs.streams)?;

    let loaded = begin(plan, &mut session, std::mem::take(&mut inputs.initial))?;
    if matches!(loaded, Err(Failure::Interrupted)) {
        return session.close_sinks().and(loaded);
    } else if loaded.is_err() {
        inputs.streams.clear();
    }
    let Ended { mut session, outcome, last_round } = match plan.mode() {
        Mode::Batch => batches(plan, session, inputs.streams.first_mut()),
        Mode::Event => event::run(plan, session, std::mem::take(&mut inputs.streams))?,
        Mode::Nonstop => nonstop::run(plan, &setup, session, inputs.streams.first_mut())?,
    };
    let outcome = outcome.and(loaded);
    let has_published_all = matches!(outcome, Ok(()) | Err(Failure::Input(_)));
    let saved = if has_published_all { session.close_state() } else { Ok(()) };
    let closed = saved.and(session.close_sinks());
    match &outcome {
        // What came before a bad row is still written. With nothing before it, an older result is spared.
        Err(Failure::Input(_)) if session.engine.vertex_count() > 0 => {}
        Ok(()) => {}
        Err(_) => return outcome,
    }
    let outcome = outcome
        .and_then(|()| if interrupt::stop().is_requested() { Ok(()) } else { session.check_sources(plan) });
    let results = last_round.as_ref().map_or(&session.engine as &dyn Rows, |round| round);
    // Such a state would refuse the corrected command. All that it holds can be read again.
    if let Some(path) = plan.options.running.state.as_ref().filter(|_| !session.state.resumes())
        && outcome.is_err()
        && session.missing_sources(plan).next().is_some()
        && !(has_piped_stream && session.engine.position() > 0)
    {
        graphfly::StateDir::discard(path)?;
    }
    let written = if is_void(plan, &session) { Ok(()) } else { result::write(plan, results) };
    if outcome.is_ok() && written.is_ok() && closed.is_ok() {
        note_absent(&session, "seed", inputs.seeds.iter().map(|(seed, _)| seed.clone()));
        note_absent(&session, "--watch vertex", plan.options.outputs.watch.iter().map(Name::from));
        session.summarise(inputs.streams.first());
    }
    outcome.and(written).and(closed)
}

/// Resumes the state, or else loads the graph. The inner result is that of loading: after a bad row,
/// those before it still count.
fn begin(plan: &Plan, session: &mut Session, initial: Vec<GraphReader>) -> Result<Result> {
    if session.state.resumes() {
        return session.resume(|engine| event::make_up_snapshot(plan, engine)).map(Ok);
    }
    let is_piped = initial.iter().any(|reader| reader.progress().total().is_none());
    let loaded = initial.into_iter().try_for_each(|reader| session.load(reader, |chunk, _| chunk));
    // No state is made of half a graph.
    if is_piped && session.state.outlets.has_state() && interrupt::stop().arrives() {
        return Ok(Err(Failure::Interrupted));
    }
    if loaded.is_ok() {
        session.state.start(&mut session.engine, |_, _| Ok(()))?;
    }
    Ok(loaded)
}

/// A session whose stream is over, back in batch mode.
struct Ended {
    session: Session,
    outcome: Result,
    /// In non-stop mode, the round that has the final result.
    last_round: Option<Round>,
}

fn batches(plan: &Plan, mut session: Session, stream: Option<&mut Stream>) -> Ended {
    let outcome = first_batch(plan, &mut session).and_then(|_| {
        let Some(stream) = stream else { return Ok(()) };
        session.console.follow("streaming", stream.progress());
        let mut batch = Batch::new();
        while let Some(read_time) = stream.next(&mut batch)? {
            // Ctrl-C may have cut it short, and the next run can read it whole.
            if interrupt::stop().is_requested() && session.state.outlets.has_state() && !stream.is_live() {
                break;
            }
            session.apply(&batch, read_time)?;
        }
        Ok(())
    });
    Ended { session, outcome, last_round: None }
}

fn first_batch(plan: &Plan, session: &mut Session) -> Result<Report> {
    if session.state.resumes() {
        return Ok(Report::default());
    }
    let report = session.compute()?;
    if report.reweighted > 0 && !plan.options.shape.multi {
        session.console.note(&format!(
            "{} a pair with another weight, and the last weight stands; --multi keeps them as parallel edges",
            counted(report.reweighted, "row of the graph repeats", "rows of the graph repeat"),
        ));
    }
    Ok(report)
}

/// Whether the result says nothing but that no source exists, which should not replace an older one.
fn is_void(plan: &Plan, session: &Session) -> bool {
    plan.algorithms.iter().all(|algorithm| algorithm.takes("source"))
        && session.missing_sources(plan).count() == plan.sources.len()
}

fn note_absent(session: &Session, role: &str, names: impl Iterator<Item = Name>) {
    let mut absent = names.filter(|name| !session.engine.contains(name));
    if let Some(first) = absent.next() {
        let others = match absent.count() {
            0 => String::new(),
            more => format!(", and {more} more like it"),
        };
        session.console.note(&format!("the final graph lacks the {role} {}{others}", shown(first)));
    }
}
