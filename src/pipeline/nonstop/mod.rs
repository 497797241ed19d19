//! A run in non-stop mode: this thread ingests, and the analysis's thread feeds the sinks after each round.

mod backlog;

use super::result::Rows;
use super::session::Session;
use super::sinks::{BatchResult, Sink};
use crate::io::{Stop, Stream};
use crate::nonstop::Round;
use crate::{Batch, BuiltIn, Engine, NonStop, Report, Result};
use backlog::{Backlog, Ingested};
use parking_lot::Mutex;
use std::sync::Arc;

/// Gives the session back in batch mode, with the outcome of following the stream. The final result is
/// that of the `last_round`.
pub(super) fn run<'a>(
    mut session: Session<'a>,
    stream: Option<&mut Stream>,
    last_round: &mut Option<Round>,
) -> Result<(Session<'a>, Result<()>)> {
    let pipeline = session.pipeline;
    let wants_changes = pipeline.changes.is_some() || !pipeline.when.is_empty();
    let writer = Arc::new(Mutex::new(RoundWriter {
        sinks: std::mem::take(&mut session.sinks),
        min_change: wants_changes.then_some(pipeline.min_change),
        stop: pipeline.reader.reading.stop.clone(),
        outcome: Ok(()),
    }));
    let backlog = Arc::new(Backlog::default());
    // Only the idle query has run so far, and its flows are no work of the first round.
    let report = Report { flows_run: 0, ..session.compute()? };
    backlog.record(Ingested { report, read_time: session.loaded.time, ..Ingested::default() });

    let mut session = session.switch(Engine::into_nonstop)?;
    let analysis = session.engine.attach(BuiltIn::analysis(&pipeline.algorithms)?, {
        let (writer, backlog) = (writer.clone(), backlog.clone());
        move |round| writer.lock().publish(round, backlog.take(round.start()))
    })?;
    let outcome = stream.map_or(Ok(()), |stream| ingest(&mut session, stream, &backlog));
    let has_failed = writer.lock().outcome.is_err();
    *last_round = Some(if has_failed { analysis.detach() } else { analysis.finish() });

    let mut writer = writer.lock();
    session.sinks = std::mem::take(&mut writer.sinks);
    let outcome = std::mem::replace(&mut writer.outcome, Ok(())).and(outcome);
    Ok((session.switch(|ingest| Ok(ingest.into_batch()))?, outcome))
}

fn ingest(session: &mut Session<NonStop>, stream: &mut Stream, backlog: &Backlog) -> Result<()> {
    session.host.reading("streaming", stream.progress());
    let (mut batch, mut position) = (Batch::new(), 0);
    while let Some(read_time) = stream.next(&mut batch)? {
        let report = session.engine.submit(&batch)?;
        position += batch.len() as u64;
        session.count(&report, batch.len());
        let updates = session.pipeline.verify.then(|| batch.clone()).into_iter().collect();
        backlog.record(Ingested { position, report, read_time, updates });
    }
    Ok(())
}

struct RoundWriter {
    sinks: Vec<Box<dyn Sink>>,
    /// None if no sink looks at changes.
    min_change: Option<f64>,
    /// Ends ingest when a sink fails.
    stop: Stop,
    outcome: Result<()>,
}

impl RoundWriter {
    /// `ingested` is what happened between the start of the round before and that of this one.
    fn publish(&mut self, round: &mut Round, ingested: Ingested) {
        if self.outcome.is_err() {
            return;
        }
        let Ingested { mut report, read_time, updates, .. } = ingested;
        for batch in &updates {
            self.sinks.iter_mut().for_each(|sink| sink.applied(batch));
        }
        (report.batch, report.compute_time) = (round.number(), round.duration());
        let changes = self.min_change.map_or_else(Vec::new, |min_change| round.changes(min_change));
        let exact = round.is_exact().then_some(&*round as &dyn Rows);
        let (changes, report, position) = (&changes, &report, round.end());
        let result =
            BatchResult { changes, engine: None, exact, report, read_time, position, round: Some(round) };
        self.outcome = round.check().and_then(|()| result.publish(&mut self.sinks));
        if self.outcome.is_err() {
            self.stop.request();
        }
    }
}
