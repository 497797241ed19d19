//! A run in non-stop mode: this thread ingests, and the analysis's thread feeds the sinks after each round.

mod ledger;

use super::rows::Rows;
use super::sinks::{Sink, Step};
use super::{Ended, Session, Setup, Task, first_batch};
use crate::failure::{Failure, Result};
use crate::interrupt;
use crate::plan::Plan;
use graphfly::algorithm::{Bfs, Components, Degree, PageRank, Sssp};
use graphfly::io::Stream;
use graphfly::nonstop::{Round, Together};
use graphfly::{Batch, Engine, NonStop};
use ledger::{Entry, Ledger};
use parking_lot::Mutex;
use std::sync::Arc;

pub(super) fn run(
    plan: &Plan,
    setup: &Setup,
    mut session: Session,
    stream: Option<&mut Stream>,
) -> Result<Ended> {
    let outputs = &plan.options.outputs;
    let wants_changes = outputs.changes.is_some() || !plan.conditions.is_empty();
    let publisher = Arc::new(Mutex::new(Publisher {
        sinks: std::mem::take(&mut session.sinks),
        min_change: wants_changes.then_some(outputs.min_change),
        outcome: Ok(()),
    }));
    let ledger = Arc::new(Ledger::default());
    let report = first_batch(plan, &mut session)?;
    ledger.record(Entry { report, read_time: session.parsed.time, ..Entry::default() });

    let mut session = session.switch(Engine::into_nonstop)?;
    let analysis = session.engine.attach(analyses(setup)?, {
        let (publisher, ledger) = (publisher.clone(), ledger.clone());
        move |round| publisher.lock().publish(round, ledger.take(round.start()))
    })?;
    let verifies = plan.options.running.verify;
    let outcome = stream.map_or(Ok(()), |stream| ingest(&mut session, stream, &ledger, verifies));
    let has_failed = publisher.lock().outcome.is_err();
    let last_round = if has_failed { analysis.detach() } else { analysis.finish() };

    let mut publisher = publisher.lock();
    session.sinks = std::mem::take(&mut publisher.sinks);
    Ok(Ended {
        session: session.switch(|ingest| Ok(ingest.into_batch()))?,
        outcome: std::mem::replace(&mut publisher.outcome, Ok(())).and(outcome),
        last_round: Some(last_round),
    })
}

fn analyses(setup: &Setup) -> Result<Together> {
    setup.tasks.iter().cloned().try_fold(Together::new(), |all, task| {
        Ok(match task {
            Task::Bfs(sources) => all.with(Bfs::new(sources)),
            Task::Sssp(sources) => all.with(Sssp::new(sources)),
            Task::Components => all.with(Components),
            Task::Degree => all.with(Degree),
            Task::PageRank { damping, tolerance } => {
                all.with(PageRank::new().damping(damping).tolerance(tolerance))
            }
            other => return Failure::usage(format!("--mode nonstop cannot run {other:?}: use --mode batch")),
        }?)
    })
}

fn ingest(session: &mut Session<NonStop>, stream: &mut Stream, ledger: &Ledger, verifies: bool) -> Result {
    session.console.follow("streaming", stream.progress());
    let (mut batch, mut position) = (Batch::new(), 0);
    while let Some(read_time) = stream.next(&mut batch)? {
        let report = session.engine.submit(&batch)?;
        position += batch.len() as u64;
        session.count(&report, batch.len());
        let updates = verifies.then(|| batch.clone()).into_iter().collect();
        ledger.record(Entry { position, report, read_time, updates });
    }
    Ok(())
}

struct Publisher {
    sinks: Vec<Box<dyn Sink>>,
    /// None if no sink looks at changes.
    min_change: Option<f64>,
    outcome: Result,
}

impl Publisher {
    /// `ingested` is what happened between the start of the round before and that of this one.
    fn publish(&mut self, round: &mut Round, ingested: Entry) {
        if self.outcome.is_err() {
            return;
        }
        let Entry { mut report, read_time, updates, .. } = ingested;
        for batch in &updates {
            self.sinks.iter_mut().for_each(|sink| sink.applied(batch));
        }
        (report.batch, report.compute_time) = (round.number(), round.duration());
        let changes = self.min_change.map_or_else(Vec::new, |min_change| round.changes(min_change));
        let exact = round.is_exact().then_some(&*round as &dyn Rows);
        let step = Step {
            changes: &changes,
            exact,
            report: &report,
            read_time,
            position: round.end(),
            round: Some(round),
        };
        let checked = round.check().map_err(Failure::from);
        self.outcome = checked.and_then(|()| self.sinks.iter_mut().try_for_each(|sink| sink.batch(&step)));
        if self.outcome.is_err() {
            interrupt::stop().request();
        }
    }
}
