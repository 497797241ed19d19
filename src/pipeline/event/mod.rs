//! A run in event mode: rows go to the engine the moment they arrive.
//!
//! The sinks still get results after each batch's worth of updates, as they are at that moment. The engine
//! settles first if no row is waiting, so that an idle stream leaves exact results, or if a sink needs that.

mod snapshots;

pub use snapshots::{make_up_snapshot, prepare_snapshots};

use super::arrivals::{Arrival, Arrivals, Next};
use super::chores::Chores;
use super::result::Rows;
use super::session::Session;
use super::sinks::BatchResult;
use crate::io::{Stream, StreamOptions};
use crate::{Batch, Engine, Live, Result};
use snapshots::SnapshotWriter;
use std::time::{Duration, Instant};

/// How long a pipe must be silent after a full batch to count as being in a lull.
const LULL: Duration = Duration::from_millis(5);

/// Gives the session back in batch mode, with the outcome of following the streams.
pub(super) fn run(mut session: Session, streams: Vec<Stream>) -> Result<(Session, Result<()>)> {
    let (pipeline, outcome) = (session.pipeline, session.compute().map(drop));
    let longest = streams.iter().max_by_key(|stream| stream.progress().total().unwrap_or(u64::MAX));
    if outcome.is_err() || longest.is_none() && pipeline.service.is_none() {
        return Ok((session, outcome));
    }
    longest.into_iter().for_each(|longest| session.host.reading("streaming", longest.progress()));
    let (mut cuts, is_live) = (pipeline.reader.batching.clone(), longest.is_none_or(Stream::is_live));
    cuts.max_wait = cuts.max_wait.filter(|_| is_live);
    let (position, size) = (session.engine.position(), cuts.batch as u64);
    // A crash may have left a batch open. With files, the position still says how many batches have ended.
    let (closed, carried) = match is_live || cuts.batches.is_none() {
        true => (session.engine.batch_number(), 0),
        false => (position / size, (position % size) as usize),
    };
    let mut run = EventRun {
        position,
        chores: Chores::start(&mut session),
        session: session.switch(Engine::into_live)?,
        snapshots: SnapshotWriter::start(pipeline)?,
        always_settles: pipeline.verify
            || pipeline.conditions()?.iter().any(|condition| !condition.is_lasting()),
        cuts,
        open: OpenBatch::default(),
        closed,
        carried,
    };
    if !is_live {
        run.session.engine.repair_only_at_reports();
    }
    let mut arrivals = Arrivals::start(streams, 2)?;
    let outcome = run.follow(&mut arrivals);
    drop(run.chores);

    run.session.count_irregular(arrivals.irregular());
    let outcome = run.snapshots.map_or(Ok(()), SnapshotWriter::finish).and(outcome);
    Ok((run.session.switch(|live| Ok(live.into_batch()))?, outcome))
}

struct EventRun<'a> {
    session: Session<'a, Live>,
    snapshots: Option<SnapshotWriter>,
    chores: Chores,
    /// Whether a sink needs every batch to be exact.
    always_settles: bool,
    /// Where batches end.
    cuts: StreamOptions,
    position: u64,
    open: OpenBatch,
    /// How many batches have ended.
    closed: u64,
    /// The updates of the open batch that an earlier run took in.
    carried: usize,
}

/// The updates that the engine has been given and the sinks have not yet heard of.
#[derive(Default)]
struct OpenBatch {
    updates: usize,
    read_time: Duration,
    /// On a pipe, when it closes however short it is.
    deadline: Option<Instant>,
}

impl EventRun<'_> {
    fn follow(&mut self, arrivals: &mut Arrivals) -> Result<()> {
        let (mut has_ended, no_wake) = (false, crossbeam_channel::never());
        while !(has_ended || self.is_done()) || self.chores.outlasts_streams() {
            if self.is_done() && !std::mem::replace(&mut has_ended, true) {
                arrivals.close();
            }
            let lull = (self.room() == 0).then(|| Instant::now() + LULL);
            let deadline =
                self.open.deadline.map(|deadline| lull.map_or(deadline, |lull| lull.min(deadline)));
            // Chores wait for the open batch, so that each answer is for a whole one.
            let next = match self.open.updates {
                0 => arrivals.next(self.chores.deadline(), self.chores.wake()),
                _ => arrivals.next(deadline, &no_wake),
            };
            self.session.count_irregular(arrivals.irregular());
            match next {
                Next::Rows(arrival) => self.take(&arrival)?,
                Next::Quiet if self.open.updates > 0 => self.close(true)?,
                Next::Quiet => self.do_chores()?,
                Next::End(outcome) => {
                    self.close(true).and(outcome)?;
                    has_ended = true;
                    self.session.host.finished();
                }
            }
        }
        Ok(())
    }

    fn do_chores(&mut self) -> Result<()> {
        if let Some(post) = self.chores.next_post() {
            let outcome = self.submit(0, &post.updates).and_then(|()| self.close(true));
            self.chores.conclude(post, outcome)?;
        }
        self.chores.when_idle(&mut self.session.engine)
    }

    fn is_done(&self) -> bool {
        self.cuts.batches.is_some_and(|most| self.closed >= most)
    }

    fn room(&self) -> usize {
        self.cuts.batch - self.carried - self.open.updates
    }

    /// Submits rows, in parts that end where batches do and where snapshots are due.
    fn take(&mut self, Arrival { stream, rows, read_time, .. }: &Arrival) -> Result<()> {
        let (mut taken, mut part) = (0, Batch::new());
        while taken < rows.len() {
            if self.room() == 0 || self.open.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
                self.close(self.cuts.batches == Some(self.closed + 1))?;
            }
            if self.is_done() {
                return Ok(());
            }
            let to_snapshot = self.snapshots.as_ref().map_or(u64::MAX, |all| all.distance(self.position));
            let room = (rows.len() - taken).min(self.room());
            let count = to_snapshot.min(room as u64) as usize;
            if count < rows.len() {
                part.clear();
                part.extend_from(rows, taken..taken + count);
            }
            self.submit(*stream, if count < rows.len() { &part } else { rows })?;
            self.open.read_time += read_time.mul_f64(count as f64 / rows.len() as f64);
            taken += count;
            if let Some(snapshots) = self.snapshots.as_ref().filter(|_| count as u64 == to_snapshot) {
                let verifier = self.session.sinks.iter().find_map(|sink| sink.as_verifier());
                snapshots.send((self.session.engine.snapshot(), verifier.cloned()));
            }
        }
        Ok(())
    }

    fn submit(&mut self, stream: usize, updates: &Batch) -> Result<()> {
        self.session.engine.submit_from(stream, updates)?;
        self.session.sinks.iter_mut().for_each(|sink| sink.applied(updates));
        if self.open.updates == 0 {
            self.open.deadline = self.cuts.max_wait.and_then(|wait| Instant::now().checked_add(wait));
        }
        self.open.updates += updates.len();
        self.position += updates.len() as u64;
        Ok(())
    }

    /// Ends the open batch, if there is one. `settles` makes its results exact.
    fn close(&mut self, settles: bool) -> Result<()> {
        let OpenBatch { updates, read_time, .. } = std::mem::take(&mut self.open);
        if updates == 0 {
            return Ok(());
        }
        let live = &self.session.engine;
        let every = self.session.pipeline.checkpoint_every;
        let checkpoints = every
            .map_or_else(|| live.has_earned_checkpoint(), |every| (self.closed + 1).is_multiple_of(every));
        if settles || self.always_settles || checkpoints {
            live.settle();
        }
        let snapshot = self.session.pipeline.verify.then(|| live.snapshot().wait());
        // In this order, a state records the changes under the number of their batch.
        let (report, changes) = (&live.report(), &live.publish_changes()?);
        self.session.count(report, updates);
        (self.closed, self.carried) = (self.closed + 1, 0);
        let exact = snapshot.as_ref().map(|snapshot| snapshot as &dyn Rows);
        let result = BatchResult {
            changes,
            engine: Some(&self.session.engine),
            exact,
            report,
            read_time,
            position: self.position,
            round: None,
        };
        result.publish(&mut self.session.sinks)?;
        if checkpoints {
            self.checkpoint()?;
        }
        self.chores.after_batch(&mut self.session.engine);
        Ok(())
    }

    /// What came before a checkpoint is never replayed, so every output must have been written.
    fn checkpoint(&mut self) -> Result<()> {
        self.snapshots.take().map_or(Ok(()), SnapshotWriter::finish)?;
        self.snapshots = SnapshotWriter::start(self.session.pipeline)?;
        self.session.engine.checkpoint()
    }
}
