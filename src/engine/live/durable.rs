//! Event mode with a state directory. Updates are durable before any thread hears of them.

use super::Live;
use super::desk::Desk;
use crate::event::Hub;
use crate::{Batch, Result};
use std::time::Instant;

impl Desk {
    /// As [`Desk::submit`], for the updates of one of several streams.
    pub fn log_and_submit(&mut self, hub: &Hub, stream: usize, batch: &Batch) -> Result<()> {
        if self.front.journal.is_none() {
            return self.submit(hub, batch);
        }
        self.front.intake.check(batch)?;
        if self.front.is_checkpoint_due() {
            self.checkpoint(hub)?;
        }
        // They belong to the batch that the next report will end.
        let (started, number) = (Instant::now(), self.front.batch + 1);
        self.front
            .journal
            .iter_mut()
            .try_for_each(|journal| journal.log_updates(number, Some(stream), batch))?;
        self.pending.update_time += started.elapsed();
        self.submit(hub, batch)?;
        self.front.journal.iter_mut().for_each(|journal| journal.work += started.elapsed());
        Ok(())
    }

    pub fn checkpoint(&mut self, hub: &Hub) -> Result<()> {
        if self.front.journal.is_none() {
            return Ok(());
        }
        self.pause(hub, false, |front, node| front.checkpoint(node, !node.feeds))
    }
}

impl Live {
    /// Settles, and writes a checkpoint: see [`Engine::checkpoint`](crate::Engine::checkpoint).
    pub fn checkpoint(&self) -> Result<()> {
        self.desk.lock().checkpoint(&self.hub)
    }

    /// Whether a checkpoint would be due by default, for a caller that writes them itself.
    #[doc(hidden)]
    pub fn has_earned_checkpoint(&self) -> bool {
        self.desk.lock().front.journal.as_ref().is_some_and(|journal| journal.has_earned_checkpoint())
    }

    /// As [`Live::submit`], with the updates counted towards one of several streams in the state.
    #[doc(hidden)]
    pub fn submit_from(&self, stream: usize, batch: &Batch) -> Result<()> {
        self.desk.lock().log_and_submit(&self.hub, stream, batch)
    }
}
