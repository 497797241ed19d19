//! Passing changed results on: to the triggers, the change feed and the readers on other threads.

use super::feed::Feed;
use super::handle::{ResultHandle, Snapshots};
use super::resolver::{Departure, Resolved};
use super::triggers::{Armed, Callback, Trigger, Triggers};
use crate::cluster::Workers;
use crate::solver::Reading;
use crate::store::{Names, Renumbering, Slot};
use crate::worker::Worker;
use crate::{Change, Result};
use parking_lot::RwLock;
use std::sync::Arc;

/// How far a query's scale may drift before its triggers are looked at again, without a feed to set that.
const DEFAULT_MIN_CHANGE: f64 = 1e-3;

#[derive(Default)]
pub(crate) struct Publisher {
    pub feed: Option<Feed>,
    /// Event mode's threads check them too.
    pub triggers: Arc<RwLock<Triggers>>,
    pub snapshots: Option<Snapshots>,
    min_change: Option<f64>,
    /// The vertices whose results may have changed since they were last taken, with repeats.
    changed: Vec<Slot>,
    pub all_changed: bool,
    /// Whether the Workers list them, as they do across ranks.
    pub has_changes_elsewhere: bool,
    /// Whether this is event mode, where the feed sees changed vertices later than the triggers do.
    pub is_live: bool,
    /// Whether the Workers hold the feed's last instalment, which is not empty.
    pub has_instalment_elsewhere: bool,
    /// Each instance's scale when every vertex was last looked at.
    scales: Vec<f64>,
}

impl Publisher {
    /// Has the Workers list the vertices that change, starting with all.
    pub fn track(&mut self, workers: &mut Workers) {
        workers.local.tracking = true;
        self.all_changed = true;
    }

    pub fn start_feed(&mut self, workers: &mut Workers, min_change: f64) {
        self.min_change = Some(min_change.max(0.0));
        // The other half is left for the drift of the scale.
        self.feed = Some(Feed::new(min_change.max(0.0) / 2.0));
        self.track(workers);
    }

    pub fn arm(&mut self, workers: &mut Workers, trigger: Trigger, callback: Callback) -> Result<()> {
        self.triggers.write().arm(&workers.local, trigger, callback)?;
        self.track(workers);
        Ok(())
    }

    pub fn result_handle(&mut self, workers: &mut Workers, position: u64, batch: u64) -> ResultHandle {
        if !workers.local.tracking {
            self.track(workers);
        }
        // Snapshots that no reader holds may have been left behind.
        self.snapshots.take_if(|snapshots| !snapshots.has_readers());
        self.snapshots.get_or_insert_with(|| Snapshots::new(workers, position, batch)).handle.clone()
    }

    /// The snapshots that are brought up to date in event mode too.
    pub fn paced_snapshots(&mut self) -> Option<&mut Snapshots> {
        self.snapshots.as_mut().filter(|snapshots| snapshots.is_paced)
    }

    pub fn forget_changed(&mut self) {
        self.changed.clear();
        self.has_changes_elsewhere = false;
    }

    /// Whether the feed and the triggers have seen every result.
    pub fn is_up_to_date(&self, worker: &Worker) -> bool {
        !worker.tracking || (!self.all_changed && self.changed.is_empty() && !self.has_changes_elsewhere)
    }

    /// Takes note of the vertices that a batch adds and removes.
    #[inline]
    pub fn note_vertices(&mut self, worker: &Worker, resolved: &Resolved) {
        if worker.tracking {
            self.feed.iter_mut().for_each(|feed| feed.note_removals(&resolved.departures));
            Triggers::note_vertices(&self.triggers, worker, resolved);
        }
    }

    /// Takes note that the removed vertices have left the store.
    pub fn note_released(&mut self, departures: &[Departure]) {
        self.changed.extend(self.triggers.write().release(departures));
        self.snapshots
            .iter_mut()
            .for_each(|snapshots| snapshots.note(departures.iter().map(|gone| gone.slot)));
    }

    #[inline]
    pub fn note_changed(&mut self, mut changed: Vec<Slot>, all_changed: bool) {
        self.all_changed |= all_changed;
        if !changed.is_empty() {
            changed.append(&mut self.changed);
            self.changed = changed;
        }
    }

    /// Takes note that a query has come or gone.
    pub fn note_columns(&mut self) {
        (self.all_changed, self.scales) = (true, Vec::new());
        self.feed.iter_mut().for_each(Feed::forget_columns);
        self.snapshots.iter_mut().for_each(Snapshots::invalidate);
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.changed.iter_mut().for_each(|slot| *slot = renumbering.new_slot(*slot));
        self.feed.iter_mut().for_each(|feed| feed.renumber(renumbering));
        self.triggers.write().renumber(renumbering);
        self.snapshots.iter_mut().for_each(Snapshots::invalidate);
    }

    /// Whether every result may have changed since this was last called.
    fn take_all_changed(&mut self, worker: &Worker) -> bool {
        let (totals, drift) =
            (worker.data.iter().map(|data| data.total), self.min_change.unwrap_or(DEFAULT_MIN_CHANGE) / 5.0);
        self.scales.resize(worker.data.len(), 1.0);
        let has_drifted =
            totals.clone().zip(&self.scales).any(|(total, scale)| (total - scale).abs() > drift * scale);
        let all_changed = std::mem::take(&mut self.all_changed) || has_drifted;
        if all_changed {
            self.scales = totals.collect();
        }
        all_changed
    }

    /// The vertices whose results may have changed since this was last called.
    pub fn take_changed(&mut self, worker: &Worker) -> Vec<Slot> {
        let mut changed = std::mem::take(&mut self.changed);
        if self.take_all_changed(worker) {
            changed =
                (0..worker.store.slots() as Slot).filter(|&slot| worker.store.is_vertex(slot)).collect();
        } else {
            changed.sort_unstable();
            changed.dedup();
        }
        self.snapshots.iter_mut().for_each(|snapshots| snapshots.note(changed.iter().copied()));
        changed
    }

    /// Checks the triggers on the changed vertices, in vertex order, and returns those unless the Workers have
    /// them. Without a `position` none fires.
    pub fn check_triggers(&mut self, workers: &Workers, position: Option<u64>) -> Vec<Slot> {
        let worker = &workers.local;
        if !workers.are_local() {
            self.check_on_workers(workers, position, self.is_live && self.feed.is_some());
            return Vec::new();
        }
        let (mut changed, triggers) = (self.take_changed(worker), self.triggers.read());
        if !triggers.armed.is_empty() {
            changed.sort_unstable_by_key(|&slot| worker.store.order.get(slot));
            triggers.check(worker.results(), &changed, position);
        }
        changed
    }

    fn check_on_workers(&mut self, workers: &Workers, position: Option<u64>, feed_waits: bool) {
        let (all, triggers) = (self.take_all_changed(&workers.local), self.triggers.read());
        let ids = Vec::from_iter(triggers.armed.iter().map(Armed::id));
        self.has_changes_elsewhere =
            workers.take_changed(all, &std::mem::take(&mut self.changed), &ids, feed_waits);
        if !ids.is_empty() {
            workers.fetch_rows(true).for_each(|rows| triggers.check_rows(workers, &rows, position));
        }
    }

    /// Across ranks, checks the triggers and has the Workers make any feed's next instalment.
    pub fn publish_on_workers(&mut self, workers: &Workers, position: u64) {
        self.check_on_workers(workers, Some(position), false);
        self.has_instalment_elsewhere =
            self.feed.as_ref().is_some_and(|feed| workers.publish(feed.id, feed.threshold) > 0);
    }

    /// Publishes the computation that has just ended, and returns the changes for the feed unless the Workers
    /// hold them.
    #[inline]
    pub fn publish(&mut self, workers: &Workers, names: &Names, position: u64, batch: u64) -> Vec<Change> {
        let worker = &workers.local;
        if !worker.tracking {
            self.forget_changed();
            return Vec::new();
        }
        // A target's path can change while its own key edge does not.
        for plan in &worker.queries {
            match &plan.reading {
                Reading::Paths { targets, .. } if workers.are_local() => {
                    self.changed.extend(targets.iter().filter_map(|target| names.slot(target)))
                }
                Reading::Paths { targets, .. } if !targets.is_empty() => {
                    self.changed.extend(workers.find_slots(&Vec::from_iter(targets.iter().cloned())))
                }
                _ => {}
            }
        }
        let mut changes = Vec::new();
        if workers.are_local() {
            let changed = self.check_triggers(workers, Some(position));
            self.feed.iter_mut().for_each(|feed| changes = feed.publish(worker, names, &changed, false));
        } else {
            self.publish_on_workers(workers, position);
            self.snapshots.take_if(|snapshots| !snapshots.has_readers());
            self.snapshots.iter_mut().for_each(|snapshots| snapshots.fetch(workers));
        }
        self.snapshots
            .take_if(|snapshots| !snapshots.is_paced && !snapshots.publish(worker, position, batch));
        changes
    }

    /// The parts of the feed's last instalment that the Workers hold. `fetch` is [`Workers::fetch_changes`].
    pub fn fetch_instalment<F: FnMut(u64) -> (Vec<Change>, Option<u64>)>(
        &self,
        mut fetch: F,
    ) -> impl Iterator<Item = Vec<Change>> + use<F> {
        let mut next = self.has_instalment_elsewhere.then_some(0);
        std::iter::from_fn(move || {
            let part;
            (part, next) = fetch(next?);
            Some(part)
        })
    }
}
