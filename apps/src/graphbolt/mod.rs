//! Runs under GraphBolt's flags and conventions, so that its scripts and comparators keep working.

mod files;
mod flags;
mod pieces;
mod symmetric;
mod translate;

pub use flags::{ALGORITHMS, FLAGS, Flags};

use crate::console::Console;
use crate::failure::Result;
use crate::flags::Request;
use crate::interrupt;
use crate::run::{Front, summary_line};
use graphfly::Error;
use graphfly::io::{Format, GraphReader, Notes, Stream, check_writable, counted, is_standard, shown};
use graphfly::pipeline::{Inputs, Pipeline, Session, Summary};
use pieces::{Done, Pieces};
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};
use symmetric::Halving;

pub fn run(request: Request, flags: &Flags) -> Result {
    let (console, started) = (Console::new(request.options.running.quiet, false), Instant::now());
    let (mut pipeline, notes) = (translate::pipeline(request, flags, &console)?, console.notes());
    if let Some(prefix) = &flags.output {
        check_writable(&files::path(prefix, 0, &pipeline)?)?;
    }
    let exists = |path: &Path| is_standard(path) || path.exists();
    // A mistyped graph should leave no FIFO behind.
    if let Some(path) =
        pipeline.streams.first().filter(|path| !exists(path) && pipeline.graph.as_deref().is_some_and(exists))
    {
        let name = shown(path.display());
        make_fifo(path).map_err(|error| Error::Input(format!("{name}: cannot make a FIFO: {error}")))?;
        notes(&format!("{name} did not exist and is now a FIFO, which waits for a writer"));
    }
    let Inputs { mut initial, mut streams } = pipeline.open()?;
    interrupt::catch(notes.clone(), "finishing this batch");
    let mut front = Front { console, server: None };
    let mut session = Session::start(&pipeline, &mut front, &mut streams)?;
    let outcome = load(&mut session, initial.remove(0), flags)
        .and_then(|()| follow(&mut session, streams.pop(), &pipeline, flags, &notes));
    let closed = session.close_sinks();
    drop(session);
    front.console.summary(&summary_line(outcome?, pipeline.verify, started));
    closed
}

#[cfg(unix)]
fn make_fifo(path: &Path) -> io::Result<()> {
    Ok(nix::unistd::mkfifo(path, nix::sys::stat::Mode::from_bits_truncate(0o666))?)
}

#[cfg(not(unix))]
fn make_fifo(_: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

fn load(session: &mut Session, graph: GraphReader, flags: &Flags) -> Result {
    if flags.symmetric && graph.format() == Format::Adjacency {
        let mut halving = Halving::default();
        session.load(graph, |chunk, half| halving.halve(chunk, half))?;
        halving.check()
    } else {
        session.load(graph, |chunk, _| chunk)
    }
}

fn follow(
    session: &mut Session,
    stream: Option<Stream>,
    pipeline: &Pipeline,
    flags: &Flags,
    notes: &Notes,
) -> Result<Summary> {
    let publish = |session: &Session, batch, label, time: Duration| {
        if let Some(prefix) = &flags.output {
            files::write(prefix, batch, pipeline, &session.engine)?;
        }
        Ok::<_, Error>(writeln!(io::stdout(), "{label} : {:.9}", time.as_secs_f64())?)
    };
    let initial = session.compute()?;
    publish(session, 0, "Initial graph processing", initial.compute_time)?;

    let mut pieces = stream.map(|stream| Pieces::new(stream, initial.vertices));
    let mut updates = 0;
    if let Some(pieces) = &mut pieces {
        // Unless batches are topped up the stream counts them, and must be asked again for an error in the last.
        let last = if flags.tops_up() { flags.batches.unwrap_or(1) } else { u64::MAX };
        for batch in 1..=last {
            let mut done = Done::default();
            let more = pieces.apply(session, pipeline.reader.batching.batch, flags, &mut done);
            updates += done.updates as u64;
            if done.updates > 0 {
                publish(session, batch, "Finished batch", done.time)?;
            }
            if flags.debug && done.invalid > 0 {
                notes(&format!("batch {batch}: {}", counted(done.invalid, "invalid edge", "invalid edges")));
            }
            if !more? {
                break;
            }
        }
    }
    session.check_sources()?;
    // The vertices that fill gaps among the ids are no updates of the stream.
    Ok(Summary { updates, ..session.summary(pieces.as_ref().map(|pieces| &pieces.stream)) })
}
