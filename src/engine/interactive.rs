//! What a front needs whose user attaches queries, feeds and triggers at any time, as Python's does.

use super::Engine;
use crate::{Alert, Query, Report, Result, Trigger};

#[doc(hidden)]
impl Engine {
    /// As [`compute`](Self::compute), but lays the graph out only for a checkpoint: only updates repay that.
    pub fn compute_in_place(&mut self) -> Result<Report> {
        self.catch_up_state()?;
        let lays_out = std::mem::replace(&mut self.workers.local.tuning.layout, false);
        let report = self.compute();
        self.workers.local.tuning.layout = lays_out;
        report
    }

    /// As [`alert`](Self::alert), on a column whose name other queries may have too.
    pub fn alert_on(
        &mut self,
        column: Query,
        trigger: Trigger,
        callback: impl FnMut(&Alert) + Send + 'static,
    ) -> Result<()> {
        self.alert(trigger, callback)?;
        if let Some(armed) = self.manager.publisher.triggers.write().armed.last_mut() {
            armed.query = column;
        }
        Ok(())
    }

    /// Ends the feed of [`changes`](Self::changes), and what it costs.
    pub fn stop_tracking_changes(&mut self) {
        let publisher = &mut self.manager.publisher;
        publisher.feed = None;
        self.workers.local.tracking =
            publisher.snapshots.is_some() || !publisher.triggers.read().armed.is_empty();
    }
}
