//! The first steps of a batch across ranks, where the Workers resolve.

use super::report::Report;
use super::steps::Manager;
use crate::cluster::{Dealt, Needs, Rows, Workers};
use crate::solver::FlowSchedule;
use crate::store::Delta;
use crate::{Batch, Op, Result};

impl Manager {
    /// Has the Workers resolve a batch. One of the initial graph `needs` nothing.
    pub fn deal(&mut self, workers: &mut Workers, batch: &Batch, needs: Option<Needs>) -> Dealt {
        let resolver = &mut self.resolver;
        let rows = match &mut resolver.window {
            Some(window) => {
                resolver.has_seen_weights |= batch.rows.iter().any(|row| !row.weight.is_nan());
                Rows::Timed(batch, &mut window.clock)
            }
            None if needs.is_none() => Rows::Initial(batch),
            None => Rows::Plain(batch),
        };
        let dealt = workers.deal(rows, &mut resolver.names.next_text, needs.unwrap_or_default());
        resolver.note_dealt(&dealt, &workers.local);
        self.publisher
            .snapshots
            .iter_mut()
            .for_each(|snapshots| snapshots.note_deaths(&dealt.mutation.deaths));
        dealt
    }

    /// Resolves, schedules and mutates. Also returns how many updates were ignored. Nothing has changed if it fails.
    pub(super) fn deal_and_mutate(
        &mut self,
        workers: &mut Workers,
        batch: &Batch,
    ) -> Result<(Box<Delta>, Option<FlowSchedule>, u64)> {
        self.resolver.check(batch)?;
        let links = self.scheduler.is_needed(workers);
        let may_steal =
            self.placement.as_ref().is_some_and(|placement| placement.may_steal(workers, batch.len()));
        let dealt = self.deal(workers, batch, Some(Needs { touched: links || may_steal, links }));
        if let Some(placement) = self.placement.as_mut().filter(|_| may_steal) {
            placement.steal(workers, dealt.touched.iter().map(|&[flow, ends]| (flow as usize, ends.into())));
        }
        let schedule = self.scheduler.follow_dealt(workers, &dealt);
        Ok((workers.apply_dealt(dealt.mutation, false), schedule, dealt.ignored))
    }

    /// Takes in a part of the initial graph. If it `is_bulk`, the edges wait to be built into blocks.
    pub(super) fn load_dealt(
        &mut self,
        workers: &mut Workers,
        batch: &Batch,
        is_bulk: bool,
    ) -> Result<Report> {
        self.resolver.check(batch)?;
        let (count, flow_size) = (workers.local.ranks.count() - 1, workers.local.store.shape.flow_size());
        let (mut report, mut done, mut part) = (Report::default(), 0, Batch::new());
        while done < batch.len() {
            // A graph's hubs appear in its first edges. Short slices of those give each Worker some.
            let vertices = workers.local.store.vertices as usize;
            let is_early = vertices < count * flow_size && batch.rows[done].op == Op::Add;
            let end = if is_early {
                batch.len().min(done + (done.max(vertices) / 4).max(count))
            } else {
                batch.len()
            };
            let rows = if end - done == batch.len() {
                batch
            } else {
                part.clear();
                part.extend_from(batch, done..end);
                &part
            };
            let dealt = self.deal(workers, rows, None);
            (report, done) = (self.take_in(workers, dealt, is_bulk).plus(report), end);
        }
        Ok(report)
    }

    /// The same for the parts of a file that so many Workers have read.
    pub fn load_read(&mut self, workers: &mut Workers, parts: usize, is_bulk: bool) -> Report {
        let dealt = workers.deal(Rows::Read(parts), &mut self.resolver.names.next_text, Needs::default());
        self.resolver.note_dealt(&dealt, &workers.local);
        self.take_in(workers, dealt, is_bulk)
    }

    fn take_in(&mut self, workers: &mut Workers, dealt: Dealt, is_bulk: bool) -> Report {
        let delta = workers.apply_dealt(dealt.mutation, is_bulk);
        let report = Report::of(delta.tally);
        self.lose_track(delta.tally.changed());
        workers.invalidate(delta);
        self.outrun_state();
        Report { ignored: report.ignored + dealt.ignored, ..report }
    }
}
