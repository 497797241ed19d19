//! Resuming: a checkpoint, then the logs, and at last whatever the earlier run may not have reported.

use super::{restore, settings};
use crate::checkpoint::{Frame, FrameFile, Journal, Kind, Saved, Stamp, StateDir, read_rows, read_updates};
use crate::cluster::Workers;
use crate::manager::steps::{Manager, Solved};
use crate::{Batch, Change, Result};

/// What a resuming engine reports again, of the changes or the alerts since its checkpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Redelivery {
    /// Those of the last batch, which the earlier run may not have passed on, and event mode's alerts.
    Last,
    /// All, for a caller that can tell which it has.
    All,
    /// None. Reporting starts over, as it does on a new graph.
    Anew,
}

/// A point that resuming has reached.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Replayed<'a> {
    /// The engine has reached a position at which the earlier run stood.
    Position,
    /// Under [`Redelivery::All`], a batch's number and what the feed reported for it.
    Changes(u64, &'a [Change]),
    /// The logs have been replayed. A checkpoint may follow at once.
    End,
}

/// The replay of the logs that follow a checkpoint.
pub(crate) struct Recovery {
    changes: Redelivery,
    alerts: Redelivery,
    batches_left: usize,
    pub last: Solved,
    buffer: Vec<u8>,
    batch: Batch,
    rows: Vec<Change>,
}

impl Manager {
    pub fn has_saved_triggers(&self, saved: &Saved) -> bool {
        self.publisher.triggers.read().columns() == saved.head.triggers
    }

    /// Whether `state` can be this engine's.
    pub fn check_state(&self, workers: &Workers, state: &StateDir) -> Result<()> {
        if self.journal.is_some() {
            return Err(state.refusal("the engine has a state directory already"));
        }
        if self.position > 0 || (state.saved.is_some() && workers.local.store.flows() > 1) {
            return Err(state.refusal("a state must be given to the engine before any update"));
        }
        state.check_settings(settings::of(&self.resolver, &workers.local))
    }
}

impl Recovery {
    /// Restores the checkpoint.
    pub fn start(
        manager: &mut Manager,
        workers: &mut Workers,
        saved: &Saved,
        changes: Redelivery,
        alerts: Redelivery,
    ) -> Result<Self> {
        let (slots, last) = restore::checkpoint(manager, workers, saved)?;
        if changes != Redelivery::Anew {
            restore::feed(manager, workers, &saved.checkpoint)?;
        }
        let triggers = manager.publisher.triggers.clone();
        if workers.are_local() {
            triggers.write().make_room(workers.local.store.slots());
        }
        if alerts != Redelivery::Anew && manager.has_saved_triggers(saved) {
            restore::triggers(workers, &triggers.read(), &saved.checkpoint, slots)?;
        } else if alerts != Redelivery::Anew && saved.head.reported {
            // The caller goes on with the same conditions, some of which it used to test itself.
            let triggers = triggers.read();
            if workers.are_local() {
                triggers.check(workers.local.results(), &Vec::from_iter(slots), None);
            } else if !triggers.armed.is_empty() {
                workers.fetch_rows(false).for_each(|rows| triggers.check_rows(workers, &rows, None));
            }
        }
        // The flows have been dealt out in turn, which would put neighbours on different ranks.
        if !workers.are_local() {
            manager.tend_layout(workers, true);
        }
        let batches_left = saved.logs.iter().flat_map(|log| log.of_kind(Kind::Updates)).count();
        let (buffer, batch, rows) = Default::default();
        let recovery = Recovery { changes, alerts, batches_left, last, buffer, batch, rows };
        recovery.check_triggers(manager, workers, batches_left);
        Ok(recovery)
    }

    /// Replays one frame of a log, and returns the point reached if the caller is to hear of it.
    pub fn frame(
        &mut self,
        manager: &mut Manager,
        workers: &mut Workers,
        log: &FrameFile,
        frame: &Frame,
    ) -> Result<Option<Replayed<'_>>> {
        if frame.kind == Kind::Updates {
            let stamp = log.read(frame, &mut self.buffer, |mut bytes| {
                Stamp::read(&mut bytes).and_then(|stamp| read_updates(bytes, &mut self.batch).map(|()| stamp))
            })?;
            self.last =
                manager.advance(workers, &self.batch).map_err(|error| log.damaged(&error.to_string()))?;
            (manager.batch, self.batches_left) = (stamp.batch, self.batches_left - 1);
            if let Some(feed) = manager.publisher.feed.as_mut().filter(|_| workers.are_local()) {
                feed.note_returns(&workers.local, &manager.resolver.names);
            }
            manager.tend_layout(workers, false);
            // Event mode may have logged any number of later updates before it got to these.
            self.check_triggers(manager, workers, if stamp.is_live { 0 } else { self.batches_left });
            return Ok(Some(Replayed::Position));
        }
        let is_wanted = frame.kind == Kind::Changes && self.changes != Redelivery::Anew;
        let Some(feed) = manager.publisher.feed.as_mut().filter(|_| is_wanted) else { return Ok(None) };
        let number;
        (number, self.rows) =
            log.read(frame, &mut self.buffer, |mut bytes| Ok((bytes.fixed(8)?, read_rows(bytes)?)))?;
        let is_delivered = self.changes == Redelivery::All || self.batches_left > 0;
        feed.recall(workers, &manager.resolver.names, self.rows.clone(), is_delivered);
        Ok((self.changes == Redelivery::All).then_some(Replayed::Changes(number, &self.rows)))
    }

    fn check_triggers(&self, manager: &mut Manager, workers: &Workers, batches_left: usize) {
        let fires = self.alerts == Redelivery::All || (self.alerts == Redelivery::Last && batches_left == 0);
        if manager.publisher.triggers.read().armed.is_empty() {
            manager.publisher.forget_changed();
        } else if self.last.check().is_ok() {
            manager.publisher.check_triggers(workers, fires.then_some(manager.position));
        }
    }

    /// Hands the Manager its journal, and returns the changes that are to be reported again.
    pub fn finish(
        self,
        manager: &mut Manager,
        workers: &Workers,
        saved: &Saved,
        mut journal: Journal,
    ) -> Result<Vec<Change>> {
        let publisher = &mut manager.publisher;
        if self.alerts == Redelivery::Anew {
            publisher.triggers.write().armed.iter_mut().for_each(|armed| armed.met.reset_all());
            if !workers.are_local() {
                workers.take_changed(false, &[], &[], false);
            }
        }
        // What starts over has a new file, which the state must know of before it has any rows.
        let starts_over =
            self.alerts == Redelivery::Anew || (self.changes == Redelivery::Anew && publisher.feed.is_some());
        let has_new_feed = publisher.feed.is_some() && saved.checkpoint.of_kind(Kind::Feed).next().is_none();
        journal.is_current &= !starts_over && !has_new_feed;
        manager.journal = Some(Box::new(journal));
        if starts_over {
            manager.checkpoint(workers, false)?;
        }
        manager.publisher.all_changed = true;
        if manager.journal.as_ref().is_some_and(|journal| journal.is_current) {
            return Ok(Vec::new());
        }
        let Manager { publisher, resolver, position, batch, .. } = manager;
        let changes = publisher.publish(workers, &resolver.names, *position, *batch);
        manager.log_instalment(workers, &changes).map(|()| changes)
    }
}
