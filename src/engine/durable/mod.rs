//! An engine with a state directory: what it logs, and when it writes a checkpoint.

mod meaning;
mod recovery;
mod restore;
mod restore_edges;
mod save;
mod settings;

pub use recovery::{Redelivery, Replayed};

use super::front::Front;
use super::intake::has_bad_weight;
use super::{Change, Engine, Report};
use crate::checkpoint::{Journal, StateDir};
use crate::node::Node;
use crate::{Batch, Error, Result};
use std::time::Instant;

/// From this many updates on, it pays to start a thread that logs them while they are applied.
const OVERLAP_FROM: usize = 256;

impl Engine {
    /// Keeps the graph and the results in `state` from now on, and says whether it resumed those of an
    /// earlier run. Attach the algorithms, the feed and the triggers first, and load the graph afterwards.
    ///
    /// Each batch is logged and synced before its results can be seen, here and after
    /// [`into_live`](Self::into_live). A resumed engine is at the [`position`](Self::position) that
    /// the earlier one had reached. That may have died before it could pass on its last batch's
    /// [`changes`](Self::changes) and alerts, so they are reported again, unless a
    /// [`checkpoint`](Self::checkpoint) followed them. So are all alerts of event mode since the
    /// last checkpoint, as its threads run behind the log.
    ///
    /// ```
    /// use graphfly::algorithm::Bfs;
    /// use graphfly::{Batch, Engine, Options, StateDir, Value};
    /// # let folder = tempfile::tempdir()?;
    ///
    /// for run in 1..=3 {
    ///     let mut engine = Engine::new(Options::new())?;
    ///     let level = engine.attach(Bfs::new([0]))?;
    ///     if !engine.keep_state(StateDir::open(&folder)?)? {
    ///         engine.load(Batch::new().add(0, 1))?;
    ///         engine.compute()?;
    ///     }
    ///     engine.apply(Batch::new().add(run, run + 1))?;
    ///     assert_eq!(engine.position(), run);
    ///     assert_eq!(engine.value(level, run + 1), Some(Value::Count(run + 1)));
    /// }
    /// # Ok::<(), graphfly::Error>(())
    /// ```
    ///
    /// # Errors
    /// A state made with other algorithms, sources or result-changing [`Options`](crate::Options) is
    /// refused and left as it was. An engine that fails to resume is of no further use.
    ///
    /// After a failure to write, as on a full disk, the engine refuses all updates, and may show results
    /// that are not durable. A new engine resumes all that was reported before.
    pub fn keep_state(&mut self, state: StateDir) -> Result<bool> {
        let has_others =
            state.saved.as_ref().is_some_and(|saved| !recovery::has_saved_triggers(&self.node, saved));
        let alerts =
            if has_others && !self.node.triggers.is_empty() { Redelivery::Anew } else { Redelivery::Last };
        self.keep_state_with(state, Redelivery::Last, alerts, |_, _| Ok::<(), Error>(()))
    }

    /// Writes a checkpoint now, so that resuming has nothing to replay or report again. They are also
    /// written as the stream runs, so it is never needed for safety. Without a state it does nothing.
    pub fn checkpoint(&mut self) -> Result<()> {
        self.guarded(Self::write_checkpoint)
    }

    fn write_checkpoint(&mut self) -> Result<()> {
        if self.catch_up_state()? {
            return Ok(());
        }
        let outcome = &self.node.outcome;
        let is_reported = !self.node.tracking || (!outcome.all_changed && outcome.changed.is_empty());
        self.front.checkpoint(&mut self.node, is_reported)
    }

    /// Computes and checkpoints what has been loaded or attached, which no log records. Says whether it has.
    pub(super) fn catch_up_state(&mut self) -> Result<bool> {
        let Engine { front, node, pending, .. } = self;
        front.journal.as_ref().map_or(Ok(()), |journal| journal.check())?;
        if !front.is_state_behind() {
            return Ok(false);
        }
        let started = Instant::now();
        node.solve();
        front.intake.release_departed();
        node.check_solved()?;
        let solved = Instant::now();
        if front.tend_layout(node, front.batch == 0) {
            pending.layout_time += solved.elapsed();
        }
        front.checkpoint(node, !node.tracking)?;
        pending.compute_time += solved - started;
        pending.update_time += solved.elapsed();
        Ok(true)
    }

    pub(super) fn apply_durably(&mut self, batch: &Batch) -> Result<Report> {
        self.catch_up_state()?;
        // Only now is the caller known to have dealt with the last batch's changes.
        if self.front.is_checkpoint_due() {
            let started = Instant::now();
            self.write_checkpoint()?;
            self.pending.update_time += started.elapsed();
        }
        let (started, number) = (Instant::now(), self.front.batch + 1);
        let mut journal = self.front.journal.take().expect("the engine has a state");
        let outcome =
            self.log_and_advance(&mut journal, number, batch).and_then(|at| self.conclude(at, false));
        journal.work += started.elapsed();
        self.front.journal = Some(journal);
        self.log_changes(outcome?)
    }

    /// Returns when solving began.
    fn log_and_advance(&mut self, journal: &mut Journal, number: u64, batch: &Batch) -> Result<Instant> {
        let started = Instant::now();
        if batch.len() < OVERLAP_FROM {
            self.front.intake.check(batch)?;
            journal.log_updates(number, None, batch)?;
            self.pending.update_time += started.elapsed();
            return self.advance(batch);
        }
        self.front.intake.check_room(batch)?;
        let checks_weights = self.front.intake.checks_weights;
        // A batch that is about to be refused stays out of the log.
        let log = || match checks_weights && batch.rows.iter().any(has_bad_weight) {
            true => Ok(()),
            false => journal.log_updates(number, None, batch),
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().name("graphfly-log".into());
            let logging = thread.spawn_scoped(scope, log)?;
            self.pending.update_time += started.elapsed();
            let advanced = self.advance(batch);
            logging.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(advanced)
        })
    }

    /// Records the changes that come with `report`, or else withholds them.
    pub(super) fn log_changes(&mut self, mut report: Report) -> Result<Report> {
        let started = Instant::now();
        self.front.log_changes(&self.changes).inspect_err(|_| self.changes.clear())?;
        report.compute_time += started.elapsed();
        Ok(report)
    }
}

impl Front {
    /// Takes note of a change that only a checkpoint can record.
    pub fn outrun_state(&mut self) {
        self.journal.iter_mut().for_each(|journal| journal.fall_behind());
    }

    pub fn is_state_behind(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| journal.is_behind())
    }

    pub fn is_checkpoint_due(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| journal.is_behind() || journal.is_checkpoint_due())
    }

    /// Every result must be exact. `is_reported` says that the feed and the triggers have seen them all.
    pub fn checkpoint(&mut self, node: &mut Node, is_reported: bool) -> Result<()> {
        let Some(mut journal) = self.journal.take_if(|journal| !journal.is_current) else { return Ok(()) };
        node.mirror_key_edges();
        let outcome = save::checkpoint(self, node, is_reported, &mut journal);
        self.journal = Some(journal);
        outcome
    }

    pub fn log_changes(&mut self, changes: &[Change]) -> Result<()> {
        let Some(journal) = self.journal.as_mut().filter(|_| !changes.is_empty()) else { return Ok(()) };
        if journal.is_behind() {
            return journal.check();
        }
        journal
            .log_changes(self.batch, changes.iter().map(|change| (&change.vertex, change.values.as_deref())))
    }
}
