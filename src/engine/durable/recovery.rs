//! Resuming: a checkpoint, then the logs, and at last whatever the earlier run may not have reported.

use super::{restore, settings};
use crate::checkpoint::{FrameFile, Journal, Kind, Saved, Stamp, StateDir, read_rows, read_updates};
use crate::engine::{Change, Engine};
use crate::node::Node;
use crate::{Batch, Error, Result};
use std::time::Instant;

/// What a resuming engine reports again, of the changes or the alerts since its checkpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Redelivery {
    /// Those of the last batch, which the earlier run may not have passed on, and event mode's alerts.
    Last,
    /// All, for a caller that can tell which it has.
    All,
    /// None. Reporting starts over, as it does on a new graph.
    Anew,
}

/// A step of resuming.
#[derive(Clone, Copy, Debug)]
pub enum Replayed<'a> {
    /// The engine has reached a position at which the earlier run stood.
    Position,
    /// Under [`Redelivery::All`], a batch's number and what the feed reported for it.
    Changes(u64, &'a [Change]),
    /// The logs have been replayed. A checkpoint may follow at once.
    End,
}

#[doc(hidden)]
impl Engine {
    /// Whether [`Engine::keep_state`] would accept `state` as this engine's.
    pub fn check_state(&self, state: &StateDir) -> Result<()> {
        self.check_poison()?;
        if self.front.journal.is_some() {
            return Err(state.refusal("the engine has a state directory already"));
        }
        let is_used = self.front.position > 0 || (state.saved.is_some() && self.node.store.flows() > 1);
        if is_used {
            return Err(state.refusal("a state must be given to the engine before any update"));
        }
        state.check_settings(settings::of(&self.front, &self.node))
    }

    /// As [`Engine::keep_state`], for a caller that continues files of `changes` and `alerts`.
    pub fn keep_state_with<E: From<Error>>(
        &mut self,
        mut state: StateDir,
        changes: Redelivery,
        alerts: Redelivery,
        mut visit: impl FnMut(&mut Engine, Replayed) -> Result<(), E>,
    ) -> Result<bool, E> {
        self.check_state(&state)?;
        let Some(saved) = state.saved.take() else {
            self.front.journal = Some(Box::new(Journal::new(state)));
            return Ok(false);
        };
        let started = Instant::now();
        self.guarded(|engine| engine.restore(&saved, changes, alerts))?;
        let mut journal = Journal::resume(state, &saved, started.elapsed())?;
        let started = Instant::now();
        self.replay(&saved, changes, alerts, &mut visit)?;
        self.node.check_solved()?;
        visit(self, Replayed::End)?;
        journal.work = started.elapsed();

        if alerts == Redelivery::Anew {
            self.node.triggers.iter_mut().for_each(|trigger| trigger.met.reset_all());
        }
        // What starts over has a new file, which the state must know of before it has any rows.
        if alerts == Redelivery::Anew || (changes == Redelivery::Anew && self.front.feed.is_some()) {
            journal.is_current = false;
            self.front.journal = Some(Box::new(journal));
            self.front.checkpoint(&mut self.node, false)?;
        } else {
            let has_new_feed =
                self.front.feed.is_some() && saved.checkpoint.of_kind(Kind::Feed).next().is_none();
            journal.is_current &= !has_new_feed;
            self.front.journal = Some(Box::new(journal));
        }
        self.node.outcome.all_changed = true;
        if self.front.journal.as_ref().is_some_and(|journal| !journal.is_current) {
            self.changes = self.front.publish(&mut self.node);
            self.front.log_changes(&self.changes)?;
        }
        Ok(true)
    }

    /// The number of the last batch.
    pub fn batch_number(&self) -> u64 {
        self.front.batch
    }
}

pub(super) fn has_saved_triggers(node: &Node, saved: &Saved) -> bool {
    node.triggers.iter().map(|trigger| trigger.column()).eq(&saved.head.triggers)
}

impl Engine {
    fn restore(&mut self, saved: &Saved, changes: Redelivery, alerts: Redelivery) -> Result<()> {
        let Engine { front, node, .. } = self;
        let slots = restore::checkpoint(front, node, saved)?;
        if changes != Redelivery::Anew {
            restore::feed(front, node, &saved.checkpoint)?;
        }
        if alerts != Redelivery::Anew && has_saved_triggers(node, saved) {
            restore::triggers(node, &saved.checkpoint, &slots)?;
        } else if alerts != Redelivery::Anew && saved.head.reported {
            // The caller goes on with the same conditions, some of which it used to test itself.
            node.check_triggers(slots.iter().copied(), None);
        }
        // The flows have been dealt out in turn, which would put neighbours on different ranks.
        if node.ranks.is_cluster() {
            front.tend_layout(node, true);
        }
        Ok(())
    }

    fn replay<E: From<Error>>(
        &mut self,
        saved: &Saved,
        changes: Redelivery,
        alerts: Redelivery,
        mut visit: impl FnMut(&mut Engine, Replayed) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut batches_left = saved.logs.iter().flat_map(|log| log.of_kind(Kind::Updates)).count();
        let is_due =
            |redelivery, left| redelivery == Redelivery::All || (redelivery == Redelivery::Last && left == 0);
        self.recheck_triggers(is_due(alerts, batches_left));
        visit(self, Replayed::Position)?;
        let (mut buffer, mut batch) = (Vec::new(), Batch::new());
        for (log, frame) in saved.logs.iter().flat_map(|log| log.frames.iter().map(move |frame| (log, frame)))
        {
            if frame.kind == Kind::Updates {
                let stamp = log.read(frame, &mut buffer, |mut bytes| {
                    Stamp::read(&mut bytes).and_then(|stamp| read_updates(bytes, &mut batch).map(|()| stamp))
                })?;
                batches_left -= 1;
                self.guarded(|engine| engine.redo(log, stamp, &batch))?;
                // Event mode may have logged any number of later updates before it got to these.
                self.recheck_triggers(is_due(alerts, if stamp.is_live { 0 } else { batches_left }));
                visit(self, Replayed::Position)?;
            } else if frame.kind == Kind::Changes && changes != Redelivery::Anew && self.front.feed.is_some()
            {
                let (number, rows) = log.read(frame, &mut buffer, |mut bytes| {
                    Ok((bytes.fixed(8)?, read_rows(bytes, |vertex, values| Change { vertex, values })?))
                })?;
                if changes == Redelivery::All {
                    visit(self, Replayed::Changes(number, &rows))?;
                }
                let is_delivered = changes == Redelivery::All || batches_left > 0;
                let feed = self.front.feed.as_mut().expect("checked above");
                feed.recall(&self.node, &self.front.intake, rows, is_delivered);
            }
        }
        (self.pending, self.front.intake.ignored) = Default::default();
        let outcome = &mut self.node.outcome;
        (outcome.flows_run, outcome.restarted, outcome.work) = Default::default();
        Ok(())
    }

    fn redo(&mut self, log: &FrameFile, stamp: Stamp, batch: &Batch) -> Result<()> {
        self.advance(batch).map_err(|error| log.damaged(&error.to_string()))?;
        self.front.batch = stamp.batch;
        self.front.intake.release_departed();
        self.front.feed.iter_mut().for_each(|feed| feed.welcome_back(&self.node, &self.front.intake));
        self.front.tend_layout(&mut self.node, false);
        Ok(())
    }

    fn recheck_triggers(&mut self, fires: bool) {
        if self.node.triggers.is_empty() {
            return self.node.outcome.changed.clear();
        }
        if self.node.outcome.failure.is_some() {
            return;
        }
        let mut changed = self.front.take_changed(&mut self.node);
        changed.sort_unstable_by_key(|&slot| self.node.store.order.get(slot));
        self.node.check_triggers(changed.into_iter(), fires.then_some(self.front.position));
    }
}
