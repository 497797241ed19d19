//! Runs under GraphBolt's flags and conventions, so that its scripts and comparators keep working.

mod feed;
mod files;
mod flags;
mod symmetric;
mod translate;

pub use flags::{Flags, flag_names};

use crate::cli::Request;
use crate::console::{Console, counted};
use crate::failure::{Failure, Result, shown};
use crate::plan::Plan;
use crate::run::{Session, inputs};
use crate::{interrupt, paths};
use feed::{Feed, Piece};
use graphfly::io::{Format, GraphReader, ReadOptions, Stream};
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;
use symmetric::Halving;

pub fn run(request: Request, flags: &Flags) -> Result {
    let plan = translate::plan(request, flags)?;
    let options = &plan.options;
    let console = Console::new(options.running.quiet, false);
    if let Some(prefix) = &flags.output {
        paths::check_writable(&files::path(prefix, 0, &plan)?)?;
    }
    let reading = ReadOptions { graphbolt: true, ..plan.graph_reading(console.notes()) };
    let seeds = options.algorithm.seeds.as_deref().map(|path| inputs::seeds(path, &reading)).transpose()?;
    let seeds = seeds.into_iter().flatten().map(|(seed, _)| seed).collect();
    let graph = GraphReader::open(options.graph.as_deref().expect("the plan has a graph"), &reading)?;
    let mut stream =
        options.updates.stream.first().map(|path| open_stream(path, &plan, flags, &console)).transpose()?;

    let setup = translate::setup(&plan, flags, graph.symmetric(), seeds);
    interrupt::catch(console.notes(), "finishing this batch");
    let mut session = Session::start(&plan, &setup, console, stream.as_mut_slice())?;
    let outcome = load(&mut session, graph, flags).and_then(|()| follow(&mut session, stream, &plan, flags));
    outcome.and(session.close_sinks())
}

fn open_stream(path: &Path, plan: &Plan, flags: &Flags, console: &Console) -> Result<Stream> {
    if !paths::is_standard(path) && !path.exists() {
        let name = shown(path.display());
        make_fifo(path).map_err(|error| Failure::Input(format!("{name}: cannot make a FIFO: {error}")))?;
        console.note(&format!("{name} did not exist and is now a FIFO, which waits for a writer"));
    }
    let mut batching = plan.batching();
    batching.batches = (!tops_up(flags)).then_some(flags.batches.unwrap_or(1));
    if flags.fixed_batch_size {
        // Topping up takes updates as they arrive, since a full batch of them may never come.
        batching.max_wait = tops_up(flags).then_some(Duration::ZERO);
    }
    Ok(Stream::open(
        path,
        &ReadOptions { graphbolt: true, ..plan.stream_reading(console.notes()) },
        &batching,
    )?)
}

/// Whether updates that change nothing are replaced by later ones, until the batch is full.
fn tops_up(flags: &Flags) -> bool {
    flags.fixed_batch_size && (flags.enforce_validity || flags.simple)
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

fn follow(session: &mut Session, stream: Option<Stream>, plan: &Plan, flags: &Flags) -> Result {
    let publish = |session: &Session, batch, label, time: Duration| {
        if let Some(prefix) = &flags.output {
            files::write(prefix, batch, plan, &session.engine)?;
        }
        Ok::<_, Failure>(writeln!(io::stdout(), "{label} : {:.9}", time.as_secs_f64())?)
    };
    let initial = session.compute()?;
    publish(session, 0, "Initial graph processing", initial.compute_time)?;

    let mut feed = stream.map(|stream| Feed::new(stream, initial.vertices));
    if let Some(feed) = &mut feed {
        let (size, mut piece) = (plan.batching().batch, Piece::default());
        // Unless batches are topped up the stream counts them, and must be asked again for an error in the last.
        let last = if tops_up(flags) { flags.batches.unwrap_or(1) } else { u64::MAX };
        for batch in 1..=last {
            let mut done = Done::default();
            let more = apply_batch(session, feed, size, flags, &mut piece, &mut done);
            if done.updates > 0 {
                publish(session, batch, "Finished batch", done.time)?;
            }
            if flags.debug && done.invalid > 0 {
                session.console.note(&format!(
                    "batch {batch}: {}",
                    counted(done.invalid, "invalid edge", "invalid edges")
                ));
            }
            if !more? {
                break;
            }
        }
    }
    session.check_sources(plan)?;
    session.summarise(feed.as_ref().map(|feed| &feed.stream));
    Ok(())
}

#[derive(Default)]
struct Done {
    updates: usize,
    invalid: usize,
    time: Duration,
}

/// Applies one of GraphBolt's batches. False if the stream ended first.
fn apply_batch(
    session: &mut Session,
    feed: &mut Feed,
    size: usize,
    flags: &Flags,
    piece: &mut Piece,
    done: &mut Done,
) -> Result<bool> {
    let mut counted = 0;
    while feed.next(size - counted, piece)? {
        let edges = session.engine.edge_count();
        let report = session.apply(&piece.batch, piece.read_time)?;
        session.totals.discount(piece.batch.len() - piece.updates);
        let deletions = piece.batch.iter().filter(|update| update.op == graphfly::Op::Delete).count();
        let absent = deletions.saturating_sub(report.deleted as usize);
        let new_edges = (report.edges + report.deleted).saturating_sub(edges) as usize;
        let repeated = (piece.updates - deletions).saturating_sub(new_edges);
        done.updates += piece.updates;
        done.invalid += absent + repeated;
        done.time += report.update_time + report.compute_time;
        counted += piece.updates - repeated - if flags.enforce_validity { absent } else { 0 };
        if !tops_up(flags) || counted == size {
            return Ok(true);
        }
    }
    Ok(false)
}
