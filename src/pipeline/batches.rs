//! A run in batch mode.

use super::arrivals::{Arrivals, Next};
use super::chores::Chores;
use super::session::Session;
use crate::io::Stream;
use crate::{Batch, Result};
use std::time::Duration;

/// Takes the stream out of `streams` if another thread has to wait for it.
pub(super) fn run(session: &mut Session, streams: &mut Vec<Stream>) -> Result<()> {
    session.compute()?;
    streams.iter().for_each(|stream| session.host.reading("streaming", stream.progress()));
    let (pipeline, is_file) = (session.pipeline, streams.iter().any(|stream| !stream.is_live()));
    // A stop may have cut a batch short, and the next run can read it whole.
    let is_cut_short = || is_file && pipeline.state.is_some() && pipeline.reader.reading.stop.is_requested();
    if pipeline.has_chores() {
        let (mut chores, mut arrivals) =
            (Chores::start(session), Arrivals::start(std::mem::take(streams), 0)?);
        let outcome = run_with_chores(session, &mut arrivals, &mut chores, is_cut_short);
        session.count_irregular(arrivals.irregular());
        return outcome;
    }
    let (Some(stream), mut batch) = (streams.first_mut(), Batch::new()) else { return Ok(()) };
    while let Some(read_time) = stream.next(&mut batch)?.filter(|_| !is_cut_short()) {
        session.apply(&batch, read_time)?;
    }
    Ok(())
}

fn run_with_chores(
    session: &mut Session,
    arrivals: &mut Arrivals,
    chores: &mut Chores,
    is_cut_short: impl Fn() -> bool,
) -> Result<()> {
    let mut has_ended = false;
    while !has_ended || chores.outlasts_streams() {
        match arrivals.next(chores.deadline(), chores.wake()) {
            Next::Rows(arrival) if arrival.rows.is_empty() || is_cut_short() => {}
            Next::Rows(arrival) => {
                session.count_irregular(arrivals.irregular());
                session.apply(&arrival.rows, arrival.read_time)?;
                chores.after_batch(&mut session.engine);
            }
            Next::Quiet => {
                if let Some(post) = chores.next_post() {
                    let outcome = session.apply(&post.updates, Duration::ZERO).map(drop);
                    chores.conclude(post, outcome)?;
                }
                chores.when_idle(&mut session.engine)?;
            }
            Next::End(outcome) => {
                outcome?;
                has_ended = true;
                session.host.finished();
            }
        }
    }
    Ok(())
}
