//! The Manager's part of event mode: the short pauses for repairs, and reporting.

mod intake;

use crate::cluster::Workers;
use crate::manager::{Departure, Manager};
use crate::runtime::event::{EventRuntime, note_unpublished};
use crate::store::{Slot, Store, Tally};
use crate::worker::Mutation;
use crate::{Batch, Change, Report, Result};
use std::sync::atomic::Ordering::SeqCst;
use std::time::Instant;

/// After a repair the stream runs on for this many times as long, before the next may hold it up.
const RUN_PER_REPAIR: u32 = 3;
/// Across ranks, the stream pauses for adaptation once there has been an update for every so many edges.
const EDGES_PER_UPDATE: u64 = 16;

/// Whoever holds this decides what enters the stream next.
pub(super) struct EventCoordinator {
    pub manager: Manager,
    /// Whether an update since the last pause may have cut a key edge or removed a vertex.
    pub may_need_repair: bool,
    /// The earliest time for a repair that nobody has asked for.
    next_repair: Instant,
    /// The same for having the Workers' changes checked by the triggers.
    next_check: Instant,
    /// Whether those wait for the next report.
    pub repairs_at_reports: bool,
    /// The removed vertices, which stay in the store until the next pause.
    departures: Vec<Departure>,
    /// Across ranks, what the Workers have resolved and are to apply in the next pause.
    dealt: Option<Mutation>,
    /// Vertices that the feed is yet to look at.
    unpublished: Vec<Slot>,
    /// What the next report will say, apart from what the threads have counted since the last pause.
    unreported: Report,
    /// The part of that count which has been reported.
    reported: Tally,
    slice: Batch,
    /// The position from which the next pause also adapts.
    adapts_at: u64,
}

impl EventCoordinator {
    pub fn new(mut manager: Manager) -> Self {
        manager.publisher.is_live = true;
        let (may_need_repair, repairs_at_reports, departures, unpublished, unreported, reported, slice) =
            Default::default();
        let next_repair = Instant::now();
        Self {
            manager,
            may_need_repair,
            next_repair,
            next_check: next_repair,
            dealt: None,
            repairs_at_reports,
            departures,
            unpublished,
            unreported,
            reported,
            slice,
            adapts_at: 0,
        }
    }

    fn report_later(&mut self, report: Report) {
        self.unreported = report.plus(std::mem::take(&mut self.unreported));
    }

    fn is_adaptation_due(&self) -> bool {
        self.manager.placement.is_some() && self.manager.position > self.adapts_at
    }

    pub fn checkpoint(&mut self, runtime: &EventRuntime) -> Result<()> {
        if self.manager.journal.is_none() {
            return Ok(());
        }
        self.pause(runtime, false, |manager, workers| {
            manager.checkpoint(workers, manager.publisher.feed.is_none())
        })
    }

    /// Waits for quiescence, makes every result exact, and runs `work` on the whole graph. The threads
    /// then get their flows back, unless this `is_last`.
    pub fn pause<T>(
        &mut self,
        runtime: &EventRuntime,
        is_last: bool,
        work: impl FnOnce(&mut Manager, &mut Workers) -> T,
    ) -> T {
        let asked = Instant::now();
        let (mut graph, tally, event_work) = runtime.reclaim();
        let (started, workers) = (Instant::now(), &mut graph.workers);
        self.manager.lose_track(tally.changed());
        self.may_need_repair = false;
        if workers.are_local() {
            // The repair's budget and method go by the graph's size, and the threads do not count vertices.
            workers.local.store.vertices = self.vertices(&workers.local.store) + self.departures.len() as u64;
        }
        let report = Report { work: event_work, ..Report::of(tally - std::mem::take(&mut self.reported)) };
        let report = self.manager.take_outcome(workers.finish(), report, started).report;
        self.report_later(report);
        self.catch_up(workers);
        if self.manager.publisher.paced_snapshots().is_some() {
            self.take_unpublished(runtime, &workers.local.store);
        }
        let result = work(&mut self.manager, workers);
        if workers.local.has_unsolved() || (workers.local.tracking && self.manager.publisher.all_changed) {
            self.catch_up(workers);
        }
        let has_feed = self.manager.publisher.feed.is_some();
        let adapts = self.is_adaptation_due() && !is_last;
        if adapts {
            let store = &workers.local.store;
            self.adapts_at =
                self.manager.position + store.edges / EDGES_PER_UPDATE + 4 * store.shape.flow_size() as u64;
        }
        if ((adapts && self.manager.adapt(workers)) | self.manager.close_gaps(workers)) && workers.are_local()
        {
            runtime.take_unpublished(&mut self.unpublished);
            self.unpublished = (0..workers.local.store.slots() as Slot).filter(|_| has_feed).collect();
        }
        self.unreported.compute_time += started.elapsed();
        self.next_repair = Instant::now() + asked.elapsed() * RUN_PER_REPAIR;
        if is_last {
            let publisher = &mut self.manager.publisher;
            (publisher.is_live, publisher.has_instalment_elsewhere) = (false, false);
            runtime.take_unpublished(&mut self.unpublished);
            publisher.note_changed(std::mem::take(&mut self.unpublished), false);
        } else {
            graph.lists_changes = has_feed || self.manager.publisher.paced_snapshots().is_some();
            runtime.lend(&mut graph);
        }
        result
    }

    fn vertices(&self, store: &Store) -> u64 {
        if store.keeps_share() { store.vertices } else { self.manager.resolver.names.count() as u64 }
    }

    /// Takes the removed vertices out, computes any new query, and reports what that changed.
    fn catch_up(&mut self, workers: &mut Workers) {
        let (departures, store) = (std::mem::take(&mut self.departures), &workers.local.store);
        let deaths = departures.iter().map(|departure| departure.slot).collect();
        let (flows, vertices) = (store.flows(), self.vertices(store));
        let delta = match self.dealt.take() {
            Some(mutation) => workers.apply_dealt(mutation, false),
            None => workers.mutate(&Mutation { flows, vertices, deaths, ..Mutation::default() }),
        };
        self.manager.lose_track(delta.tally.changed());
        let report = self.manager.solve(workers, delta, None, &departures).report;
        self.report_later(report);
        let publisher = &mut self.manager.publisher;
        if workers.local.tracking {
            let changed = publisher.check_triggers(workers, Some(self.manager.position));
            if publisher.feed.is_some() {
                note_unpublished(&workers.local.store, &changed, &mut self.unpublished);
            }
        }
    }

    /// Passes the vertices that the threads have changed on to the snapshots and the feed.
    fn take_unpublished(&mut self, runtime: &EventRuntime, store: &Store) {
        let (publisher, mut changed) = (&mut self.manager.publisher, Vec::new());
        runtime.take_unpublished(&mut changed);
        publisher.paced_snapshots().into_iter().for_each(|snapshots| snapshots.note(changed.iter().copied()));
        if publisher.feed.is_some() {
            note_unpublished(store, &changed, &mut self.unpublished);
        }
    }

    /// Makes the feed's next instalment, and returns it unless the Workers hold it.
    pub fn publish(&mut self, runtime: &EventRuntime) -> Result<Vec<Change>> {
        let manager = &mut self.manager;
        if runtime.is_cluster() && manager.publisher.feed.is_some() {
            return runtime.visit(|workers| {
                manager.publisher.publish_on_workers(workers, manager.position);
                manager.log_instalment(workers, &[]).map(|()| Vec::new())
            });
        }
        self.take_unpublished(runtime, &runtime.graph.read().workers.local.store);
        let Some(feed) = &mut self.manager.publisher.feed else { return Ok(Vec::new()) };
        let mut vertices = std::mem::take(&mut self.unpublished);
        vertices.sort_unstable();
        vertices.dedup();
        let names = &self.manager.resolver.names;
        let changes =
            feed.publish(&runtime.graph.read().workers.local, names, &vertices, !self.departures.is_empty());
        self.manager.log_changes(&changes).map(|()| changes)
    }

    /// The instalment that the Workers hold, a bounded part at a time.
    pub fn fetch_changes<'a>(
        &self,
        runtime: &'a EventRuntime,
    ) -> impl Iterator<Item = Vec<Change>> + use<'a> {
        self.manager.publisher.fetch_instalment(|from| runtime.visit(|workers| workers.fetch_changes(from)))
    }

    /// Repairs, and has the triggers see what the Workers have changed, if that is wanted and the stream has run
    /// for long enough since the last time. Returns when anything that is still wanted will be due.
    pub fn do_what_is_due(&mut self, runtime: &EventRuntime) -> Option<Instant> {
        if runtime.is_repair_wanted() && Instant::now() >= self.next_repair {
            self.pause(runtime, false, |_, _| {});
        }
        let (Manager { publisher, position, .. }, started) = (&mut self.manager, Instant::now());
        if (started >= self.next_check || self.repairs_at_reports)
            && runtime.has_changes.swap(false, SeqCst)
            && !publisher.triggers.read().armed.is_empty()
        {
            runtime.visit(|workers| publisher.check_triggers(workers, Some(*position)));
            self.next_check = Instant::now() + started.elapsed() * RUN_PER_REPAIR;
        }
        let check = runtime.has_changes.load(SeqCst).then_some(self.next_check);
        runtime.is_repair_wanted().then_some(self.next_repair).into_iter().chain(check).min()
    }

    pub fn report(&mut self, runtime: &EventRuntime) -> Report {
        if self.repairs_at_reports {
            self.do_what_is_due(runtime);
        }
        let tally = runtime.tally();
        let report = Report::of(tally - std::mem::replace(&mut self.reported, tally));
        let store = &runtime.graph.read().workers.local.store;
        self.manager.batch += 1;
        Report {
            batch: self.manager.batch,
            vertices: self.vertices(store),
            edges: store.edges + tally.added - tally.removed,
            ..report.plus(std::mem::take(&mut self.unreported))
        }
    }
}
