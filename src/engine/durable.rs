//! An engine with a state directory.

use super::batch::Engine;
use crate::Result;
use crate::checkpoint::{Journal, StateDir};
use crate::manager::{Recovery, Redelivery, Replayed};
use std::time::Instant;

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
        let has_others = state.saved.as_ref().is_some_and(|saved| !self.manager.has_saved_triggers(saved));
        let has_any = !self.manager.publisher.triggers.read().armed.is_empty();
        let alerts = if has_others && has_any { Redelivery::Anew } else { Redelivery::Last };
        self.keep_state_with(state, Redelivery::Last, alerts, |_, _| Ok(()))
    }

    /// Writes a checkpoint now, so that resuming has nothing to replay or report again. They are also
    /// written as the stream runs, so it is never needed for safety. Without a state it does nothing.
    pub fn checkpoint(&mut self) -> Result<()> {
        if self.catch_up_state()? {
            return Ok(());
        }
        self.guarded(|manager, workers| {
            manager.checkpoint(workers, manager.publisher.is_up_to_date(&workers.local))
        })
    }

    /// Whether [`Engine::keep_state`] would accept `state` as this engine's.
    pub(crate) fn check_state(&self, state: &StateDir) -> Result<()> {
        self.check_poison().and_then(|()| self.manager.check_state(&self.workers, state))
    }

    /// As [`Engine::keep_state`], for a caller that continues files of `changes` and `alerts`.
    pub(crate) fn keep_state_with(
        &mut self,
        mut state: StateDir,
        changes: Redelivery,
        alerts: Redelivery,
        mut visit: impl FnMut(&mut Engine, Replayed) -> Result<()>,
    ) -> Result<bool> {
        self.check_state(&state)?;
        let Some(saved) = state.saved.take() else {
            self.manager.journal = Some(Box::new(Journal::new(state)));
            return Ok(false);
        };
        let started = Instant::now();
        let mut recovery =
            self.guarded(|manager, workers| Recovery::start(manager, workers, &saved, changes, alerts))?;
        let (mut journal, started) = (Journal::resume(state, &saved, started.elapsed())?, Instant::now());
        visit(self, Replayed::Position)?;
        for log in &saved.logs {
            for frame in &log.frames {
                let reached =
                    self.guarded(|manager, workers| recovery.frame(manager, workers, log, frame))?;
                reached.map_or(Ok(()), |reached| visit(self, reached))?;
            }
        }
        recovery.last.check()?;
        visit(self, Replayed::End)?;
        (journal.work, self.unreported) = (started.elapsed(), None);
        self.changes = self.guarded(|manager, workers| recovery.finish(manager, workers, &saved, journal))?;
        Ok(true)
    }

    /// The number of the last batch.
    pub fn batch_number(&self) -> u64 {
        self.manager.batch
    }
}
