//! The Manager's side of event mode: taking updates in, and the short pauses for repairs.

use crate::engine::front::Front;
use crate::engine::{Change, Report};
use crate::event::{Hub, note_unpublished};
use crate::node::{Node, Step};
use crate::store::{NIL, Slot, Tally};
use crate::{Batch, Result};
use std::time::Instant;

/// After a repair the stream runs on for this many times as long, before the next may hold it up.
const RUN_PER_REPAIR: u32 = 3;

/// Whoever holds this decides what enters the stream next.
pub(super) struct Desk {
    pub front: Front,
    /// Whether an update since the last pause may have cut a key edge or removed a vertex.
    pub may_need_repair: bool,
    /// The earliest time for a repair that nobody has asked for.
    pub next_repair: Instant,
    /// Whether those wait for the next report.
    pub repairs_at_reports: bool,
    unpublished: Vec<Slot>,
    /// What the next report will say, apart from what the threads have counted since the last pause.
    pub pending: Report,
    /// The part of that count which has been reported.
    reported: Tally,
    slice: Batch,
}

impl Desk {
    pub fn new(front: Front) -> Self {
        let (pending, reported, slice) = Default::default();
        Desk {
            front,
            may_need_repair: false,
            next_repair: Instant::now(),
            repairs_at_reports: false,
            unpublished: Vec::new(),
            pending,
            reported,
            slice,
        }
    }

    pub fn submit(&mut self, hub: &Hub, batch: &Batch) -> Result<()> {
        let started = Instant::now();
        self.front.intake.check(batch)?;
        hub.finish_snapshot_if_ready();
        let (size, multi) = {
            let node = &hub.graph.read().node;
            (node.tuning.pack_size * node.crew.threads(), node.store.shape.multi)
        };
        for start in (0..batch.len()).step_by(size) {
            let end = batch.len().min(start + size);
            if batch.len() > size {
                self.slice.clear();
                self.slice.extend_from(batch, start..end);
            }
            let departed = self.front.intake.departures.len();
            self.front.intake.resolve(if batch.len() > size { &self.slice } else { batch }, None)?;
            self.front.note_departures(&hub.graph.read().node, departed);
            let intake = &self.front.intake;
            self.front.position += (end - start) as u64;
            hub.submit(&intake.step, self.front.position);
            self.may_need_repair = self.may_need_repair
                || (intake.checks_weights && intake.has_seen_weights && !multi)
                || intake.step.edits.iter().any(|edit| edit.delete != 0 && edit.from != NIL);
        }
        if !self.front.intake.departures.is_empty() {
            self.may_need_repair = true;
            hub.want_repair();
        }
        self.pending.update_time += started.elapsed();
        Ok(())
    }

    /// Waits for quiescence, makes every result exact, and runs `work` on the whole graph. The threads
    /// then get their flows back, unless this `is_last`.
    pub fn pause<T>(&mut self, hub: &Hub, is_last: bool, work: impl FnOnce(&mut Front, &mut Node) -> T) -> T {
        let asked = Instant::now();
        let (mut graph, tally) = hub.reclaim();
        hub.forget_wanted_repair();
        let (started, node) = (Instant::now(), &mut graph.node);
        self.pending.count(tally - std::mem::take(&mut self.reported));
        self.front.planner.lose_track(tally.changed());
        self.may_need_repair = false;
        node.repair();
        self.catch_up(node);
        let result = work(&mut self.front, node);
        if node.members.iter().any(|member| member.fresh) || (node.tracking && node.outcome.all_changed) {
            self.catch_up(node);
        }
        if self.front.close_gaps(node) {
            hub.take_unpublished(&mut self.unpublished);
            self.unpublished = (0..node.store.slots() as Slot).filter(|_| node.feeds).collect();
        }
        self.pending.flows_run += std::mem::take(&mut node.outcome.flows_run);
        self.pending.work += std::mem::take(&mut node.outcome.work);
        self.pending.restarted |= std::mem::take(&mut node.outcome.restarted);
        self.pending.compute_time += started.elapsed();
        self.next_repair = Instant::now() + asked.elapsed() * RUN_PER_REPAIR;
        if is_last {
            hub.take_unpublished(&mut node.outcome.changed);
            node.outcome.changed.append(&mut self.unpublished);
        } else {
            hub.lend(&mut graph);
        }
        result
    }

    /// Takes the removed vertices out, computes any new query, and reports what that changed.
    fn catch_up(&mut self, node: &mut Node) {
        let intake = &self.front.intake;
        let deaths = intake.departures.iter().map(|departure| departure.slot).collect();
        node.apply(&Step {
            flows: intake.names.flows(),
            vertices: intake.names.count() as u64,
            deaths,
            ..Step::default()
        });
        self.pending.count(node.delta.tally);
        self.front.planner.lose_track(node.delta.tally.changed());
        node.solve();
        self.front.intake.release_departed();
        if node.tracking {
            let changed = self.front.take_changed(node);
            node.check_triggers(changed.iter().copied(), Some(self.front.position));
            note_unpublished(node, &changed, &mut self.unpublished);
        }
    }

    pub fn changes(&mut self, hub: &Hub) -> Vec<Change> {
        hub.take_unpublished(&mut self.unpublished);
        let mut vertices = std::mem::take(&mut self.unpublished);
        vertices.sort_unstable();
        vertices.dedup();
        let Front { feed, intake, .. } = &mut self.front;
        feed.as_mut().map_or_else(Vec::new, |feed| feed.publish(&hub.graph.read().node, intake, &vertices))
    }

    /// Repairs, if that is wanted and the stream has run for long enough since the last time.
    pub fn repair_if_due(&mut self, hub: &Hub) {
        if hub.is_repair_wanted() && Instant::now() >= self.next_repair {
            self.pause(hub, false, |_, _| {});
        }
    }

    pub fn report(&mut self, hub: &Hub) -> Report {
        if self.repairs_at_reports {
            self.repair_if_due(hub);
        }
        let tally = hub.tally();
        self.pending.count(tally - std::mem::replace(&mut self.reported, tally));
        self.front.batch += 1;
        let pending = std::mem::take(&mut self.pending);
        Report {
            batch: self.front.batch,
            ignored: pending.ignored + std::mem::take(&mut self.front.intake.ignored),
            vertices: self.front.intake.names.count() as u64,
            edges: hub.graph.read().node.store.edges + tally.added - tally.removed,
            ..pending
        }
    }
}
