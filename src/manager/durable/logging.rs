//! Logging batches before their results can be seen, and writing checkpoints.

use super::save;
use crate::checkpoint::Journal;
use crate::cluster::Workers;
use crate::manager::report::Report;
use crate::manager::resolver::has_bad_weight;
use crate::manager::steps::{Manager, Solved};
use crate::{Batch, Change, Result};
use std::time::Instant;

/// From this many updates on, it pays to start a thread that logs them while they are applied.
const OVERLAP_FROM: usize = 256;

impl Manager {
    /// As [`Manager::apply`], with the batch and its changes logged. The state must not be behind.
    pub fn apply_durably(&mut self, workers: &mut Workers, batch: &Batch) -> Result<(Report, Vec<Change>)> {
        let began = Instant::now();
        // Only now is the caller known to have dealt with the last batch's changes.
        if self.is_checkpoint_due() {
            self.checkpoint(workers, self.publisher.is_up_to_date(&workers.local))?;
        }
        let (started, mut journal) = (Instant::now(), self.journal.take().expect("the engine has a state"));
        let published = self.log_and_advance(workers, &mut journal, batch).and_then(|mut solved| {
            solved.report.update_time = solved.since - began;
            self.publish(workers, solved, false)
        });
        journal.work += started.elapsed();
        self.journal = Some(journal);
        self.log_published(workers, published?)
    }

    fn log_and_advance(
        &mut self,
        workers: &mut Workers,
        journal: &mut Journal,
        batch: &Batch,
    ) -> Result<Solved> {
        let (number, checks_weights) = (self.batch + 1, self.resolver.checks_weights);
        if batch.len() < OVERLAP_FROM {
            self.resolver.check(batch)?;
            journal.log_updates(number, None, batch)?;
            return self.advance(workers, batch);
        }
        self.resolver.check_room(batch)?;
        // A batch that is about to be refused stays out of the log.
        let log = || match checks_weights && batch.rows.iter().any(has_bad_weight) {
            true => Ok(()),
            false => journal.log_updates(number, None, batch),
        };
        std::thread::scope(|scope| {
            let logging = std::thread::Builder::new().name("graphfly-log".into()).spawn_scoped(scope, log)?;
            let advanced = self.advance(workers, batch);
            logging.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(advanced)
        })
    }

    /// Records the changes that come with a report, or else withholds them.
    pub fn log_published(
        &mut self,
        workers: &Workers,
        (mut report, changes): (Report, Vec<Change>),
    ) -> Result<(Report, Vec<Change>)> {
        let started = Instant::now();
        self.log_instalment(workers, &changes)?;
        report.compute_time += started.elapsed();
        Ok((report, changes))
    }

    /// Computes and checkpoints what has been loaded or attached, which no log records. None if the
    /// state is not behind.
    pub fn catch_up_state(&mut self, workers: &mut Workers) -> Result<Option<Report>> {
        self.journal.as_ref().map_or(Ok(()), |journal| journal.check())?;
        if !self.journal.as_ref().is_some_and(|journal| journal.is_behind()) {
            return Ok(None);
        }
        let solved = self.solve_unsolved(workers);
        solved.check()?;
        let (mut report, computed) = (solved.report, Instant::now());
        if self.tend_layout(workers, self.batch == 0) {
            report.layout_time += computed.elapsed();
        }
        self.checkpoint(workers, !workers.local.tracking)?;
        Ok(Some(Report { compute_time: computed - solved.since, update_time: computed.elapsed(), ..report }))
    }

    pub fn is_checkpoint_due(&self) -> bool {
        self.journal.as_ref().is_some_and(|journal| journal.is_behind() || journal.is_checkpoint_due())
    }

    /// Every result must be exact. `is_reported` says that the feed and the triggers have seen them all.
    pub fn checkpoint(&mut self, workers: &Workers, is_reported: bool) -> Result<()> {
        let Some(mut journal) = self.journal.take_if(|journal| !journal.is_current) else { return Ok(()) };
        let outcome = save::checkpoint(self, workers, is_reported, &mut journal);
        self.journal = Some(journal);
        outcome
    }

    /// Logs `changes`, or those that the Workers hold in their place.
    pub fn log_instalment(&mut self, workers: &Workers, changes: &[Change]) -> Result<()> {
        if self.journal.is_some() {
            let mut parts = self.publisher.fetch_instalment(|from| workers.fetch_changes(from));
            parts.try_for_each(|part| self.log_changes(&part))?;
        }
        self.log_changes(changes)
    }

    pub fn log_changes(&mut self, changes: &[Change]) -> Result<()> {
        let Some(journal) = self.journal.as_mut().filter(|_| !changes.is_empty()) else { return Ok(()) };
        journal.log_changes(self.batch, changes)
    }
}
