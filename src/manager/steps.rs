//! The steps of a batch.

use super::layout::LayoutPlanner;
use super::publisher::Publisher;
use super::relayout;
use super::report::Report;
use super::resolver::{Departure, Resolved, Resolver};
use super::scheduler::Scheduler;
use crate::checkpoint::Journal;
use crate::cluster::{Loading, PlacementPolicy, Spread, Workers};
use crate::solver::{FlowSchedule, Outcome};
use crate::store::Delta;
use crate::worker::Mutation;
use crate::{Batch, Change, Error, Result};
use std::time::{Duration, Instant};

pub(crate) struct Manager {
    pub resolver: Resolver,
    pub layout: LayoutPlanner,
    pub scheduler: Scheduler,
    pub publisher: Publisher,
    /// Across ranks, decides which flows move.
    pub placement: Option<Box<PlacementPolicy>>,
    /// Where the engine keeps its state, if it does.
    pub journal: Option<Box<Journal>>,
    /// The stream updates taken in.
    pub position: u64,
    /// The number of the last batch.
    pub batch: u64,
}

/// A computation whose results are yet to be published.
pub(crate) struct Solved {
    pub report: Report,
    /// Why an algorithm has no result.
    pub failure: Option<String>,
    /// From when on the time is still to be counted as computing.
    pub since: Instant,
}

impl Solved {
    pub fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), |reason| Err(Error::Algorithm(reason)))
    }
}

impl Manager {
    pub fn new(resolver: Resolver, workers: &Workers) -> Self {
        let placement = (!workers.are_local()).then(Box::default);
        let (layout, scheduler, publisher) = Default::default();
        Manager { resolver, layout, scheduler, publisher, placement, journal: None, position: 0, batch: 0 }
    }

    /// Applies a batch, and returns what it did and the changes for the feed.
    #[inline]
    pub fn apply(&mut self, workers: &mut Workers, batch: &Batch) -> Result<(Report, Vec<Change>)> {
        let solved = self.advance(workers, batch)?;
        self.publish(workers, solved, false)
    }

    /// All of a batch but publishing. Nothing has changed if it fails.
    #[inline]
    pub fn advance(&mut self, workers: &mut Workers, batch: &Batch) -> Result<Solved> {
        let started = Instant::now();
        let mut solved = workers.awake_for(batch.len(), |workers| {
            let (delta, schedule, ignored, departures);
            if workers.are_local() {
                let mutation;
                Resolved { mutation, departures, ignored } = self.resolve(workers, batch, true)?;
                schedule = self.scheduler.follow(workers, &mutation);
                delta = self.mutate(workers, mutation);
            } else {
                ((delta, schedule, ignored), departures) =
                    (self.deal_and_mutate(workers, batch)?, Vec::new());
            }
            let mut solved = self.solve(workers, delta, schedule.as_ref(), &departures);
            solved.report.ignored += ignored;
            Ok::<_, Error>(solved)
        })?;
        solved.report.update_time = solved.since - started;
        self.batch += 1;
        self.position += batch.len() as u64;
        Ok(solved)
    }

    /// Takes in a part of the initial graph, and leaves the results to be computed from scratch. While there
    /// is a `bulk` and nothing is deleted, the edges only go there.
    pub fn load(
        &mut self,
        workers: &mut Workers,
        batch: &Batch,
        bulk: &mut Option<Loading>,
    ) -> Result<Report> {
        let started = Instant::now();
        let (shape, mut report) = (workers.local.store.shape, Report::default());
        let edges = bulk.as_mut().filter(|_| self.resolver.only_adds(batch));
        if !workers.are_local() {
            let is_bulk = edges.is_some();
            report = self.build(workers, bulk.take_if(|_| !is_bulk));
            report = report.plus(self.load_dealt(workers, batch, is_bulk)?);
            return Ok(Report { update_time: started.elapsed(), ..report });
        }
        let Resolved { mutation, departures, ignored } = match edges {
            Some(Loading::Here(edges)) => {
                let resolved = self
                    .resolver
                    .resolve_additions(batch, |from, to, weight| edges.add(shape, from, to, weight))?;
                self.publisher.note_vertices(&workers.local, &resolved);
                resolved
            }
            _ => {
                report = self.build(workers, bulk.take());
                self.resolve(workers, batch, true)?
            }
        };
        report.ignored += ignored;
        let delta = self.mutate(workers, mutation);
        report = report.plus(Report::of(delta.tally));
        self.lose_track(delta.tally.changed());
        workers.invalidate(delta);
        self.outrun_state();
        self.release(&departures);
        Ok(Report { update_time: started.elapsed(), ..report })
    }

    /// Puts the edges that [`Manager::load`] has gathered into the store.
    pub fn build(&mut self, workers: &mut Workers, bulk: Option<Loading>) -> Report {
        let Some(bulk) = bulk else { return Report::default() };
        let (started, tally) = (Instant::now(), bulk.build(workers));
        self.lose_track(tally.changed());
        Report { update_time: started.elapsed(), ..Report::of(tally) }
    }

    /// Looks up the names of a batch, on all threads if it `may_share` and is large.
    #[inline]
    pub fn resolve(&mut self, workers: &Workers, batch: &Batch, may_share: bool) -> Result<Resolved> {
        let thread_pool = (may_share && workers.is_large(batch.len())).then_some(&*workers.local.thread_pool);
        let resolved = self.resolver.resolve(batch, thread_pool)?;
        self.publisher.note_vertices(&workers.local, &resolved);
        Ok(resolved)
    }

    #[inline]
    fn mutate(&mut self, workers: &mut Workers, mutation: Mutation) -> Box<Delta> {
        let delta = workers.mutate(&mutation);
        self.resolver.recycle(mutation);
        delta
    }

    /// Has the Workers solve, while any layout under way follows the same delta.
    #[inline]
    pub fn solve(
        &mut self,
        workers: &mut Workers,
        delta: Box<Delta>,
        schedule: Option<&FlowSchedule>,
        departures: &[Departure],
    ) -> Solved {
        let (since, report, mut layout_time) = (Instant::now(), Report::of(delta.tally), Duration::ZERO);
        let follows = self.layout.count(&delta);
        let in_parallel = follows && workers.is_large(delta.tally.changed() as usize);
        let outcome = workers.solve(delta, schedule, in_parallel, |delta| {
            if follows {
                layout_time = self.layout.follow(delta);
            }
        });
        self.release(departures);
        self.layout.count_work(outcome.work);
        self.publisher.has_changes_elsewhere = !workers.are_local();
        self.take_outcome(outcome, Report { layout_time, ..report }, since)
    }

    /// Computes whatever has been loaded or attached.
    pub fn solve_unsolved(&mut self, workers: &mut Workers) -> Solved {
        let delta = workers.local.new_delta();
        self.solve(workers, delta, None, &[])
    }

    /// Keeps what an outcome changed for publishing, and adds what it cost to `report`.
    #[inline]
    pub fn take_outcome(&mut self, outcome: Outcome, report: Report, since: Instant) -> Solved {
        let Outcome { changed, all_changed, flows_run, restarted, work, failure } = outcome;
        self.publisher.note_changed(changed, all_changed);
        Solved {
            report: report.plus(Report { flows_run, restarted, work, ..Report::default() }),
            failure,
            since,
        }
    }

    /// Frees the slots of removed vertices, whose edges and data are gone.
    #[inline]
    pub fn release(&mut self, departures: &[Departure]) {
        if !departures.is_empty() {
            self.publisher.note_released(departures);
            departures
                .iter()
                .for_each(|departure| self.resolver.names.release(departure.slot, departure.order));
        }
    }

    /// Fires the triggers and fills the feed. Then, with every result up to date and no message on its
    /// way, works on the layout and on the flows' places.
    #[inline]
    pub fn publish(
        &mut self,
        workers: &mut Workers,
        solved: Solved,
        is_first: bool,
    ) -> Result<(Report, Vec<Change>)> {
        solved.check()?;
        let Solved { mut report, since, .. } = solved;
        let changes = self.publisher.publish(workers, &self.resolver.names, self.position, self.batch);
        let published = Instant::now();
        report.compute_time += published - since;
        let is_laid_out = self.tend_layout(workers, is_first);
        if is_laid_out {
            report.layout_time += published.elapsed();
            report.update_time += published.elapsed();
        }
        if self.placement.is_some() {
            let started = Instant::now();
            report.spread = self.place(workers, is_laid_out);
            report.update_time += started.elapsed();
        }
        let store = &workers.local.store;
        report.modularity = workers.local.data.iter().find_map(|data| data.modularity);
        Ok((Report { batch: self.batch, vertices: store.vertices, edges: store.edges, ..report }, changes))
    }

    /// Across ranks, moves flows, and hurries the next layout if the traffic calls for one.
    fn place(&mut self, workers: &mut Workers, is_laid_out: bool) -> Option<Spread> {
        let placement = self.placement.as_mut()?;
        let spread = placement.after_batch(workers, is_laid_out);
        self.layout.is_hurried = placement.wants_layout(&workers.local);
        Some(spread)
    }

    /// The same in a pause of event mode, which makes no other layouts. Says whether it has made one.
    pub fn adapt(&mut self, workers: &mut Workers) -> bool {
        self.place(workers, false);
        let is_laid_out = self.layout.is_hurried && self.tend_layout(workers, false);
        if is_laid_out {
            self.place(workers, true);
        }
        is_laid_out
    }

    /// Works on the layout if that is due, and says whether it was.
    #[inline]
    pub fn tend_layout(&mut self, workers: &mut Workers, is_first: bool) -> bool {
        relayout::tend(self.parts_with_slots(), workers, is_first)
    }

    /// Gives back the slots of removed vertices if they are most of all, and says whether they were.
    pub fn close_gaps(&mut self, workers: &mut Workers) -> bool {
        self.parts_with_slots().close_gaps(workers)
    }

    #[inline]
    fn parts_with_slots(&mut self) -> relayout::Relayout<'_> {
        relayout::Relayout {
            planner: &mut self.layout,
            resolver: &mut self.resolver,
            scheduler: &mut self.scheduler,
            publisher: &mut self.publisher,
        }
    }

    /// Takes note of this many changes to edges that were made outside a batch.
    pub fn lose_track(&mut self, changed: u64) {
        self.layout.lose_track(changed);
        self.scheduler.lose_track();
    }

    /// Takes note of a change that only a checkpoint can record.
    pub fn outrun_state(&mut self) {
        self.journal.iter_mut().for_each(|journal| journal.fall_behind());
    }
}
