//! A JSON line whenever a vertex comes to meet a condition.

use super::sink::{BatchResult, Sink};
use super::triggers::BatchTriggers;
use crate::io::{Output, write_json, write_json_name};
use crate::pipeline::config::Pipeline;
use crate::pipeline::resume::{Outputs, Written};
use crate::pipeline::service::Service;
use crate::registry::Mode;
use crate::{Alert, Change, Engine, Name, Result, Trigger, Value};
use parking_lot::Mutex;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub struct Alerts {
    lines: Arc<Mutex<Lines>>,
    /// For the conditions that the engine does not test.
    by_batch: Option<BatchTriggers>,
    /// Whether the first have been delivered, by this run or an earlier one.
    has_alerted: Arc<AtomicBool>,
}

struct Lines {
    pending: Vec<u8>,
    /// Whether each is written at once, and not when the batch ends.
    is_urgent: bool,
    /// Standard error if there is none.
    output: Option<Output>,
    /// Those that an earlier run wrote after its checkpoint.
    written: Written,
    service: Option<Service>,
    /// The engine's callbacks cannot fail, so an error waits here for the batch to end.
    error: Option<io::Error>,
}

impl Alerts {
    pub fn open(pipeline: &Pipeline, engine: &mut Engine, outputs: &Outputs, live: bool) -> Result<Self> {
        let (output, written) =
            pipeline.alerts.as_deref().map(|path| outputs.alerts(pipeline, path)).transpose()?.unzip();
        let (is_urgent, written) = (live && pipeline.mode == Mode::Event, written.unwrap_or_default());
        let service = pipeline.service.clone();
        let lines = Arc::new(Mutex::new(Lines {
            pending: Vec::new(),
            is_urgent,
            output,
            written,
            service,
            error: None,
        }));
        // In event mode a passing value could meet a condition that does not last, so it waits for a batch's end.
        let (by_engine, by_batch): (Vec<_>, Vec<_>) =
            pipeline.conditions()?.into_iter().partition(|condition| {
                pipeline.mode == Mode::Batch || (pipeline.mode == Mode::Event && condition.is_lasting())
            });
        let by_batch = (!by_batch.is_empty()).then(|| BatchTriggers::new(pipeline, &by_batch));
        if by_batch.is_some() && pipeline.mode == Mode::Event {
            engine.track_changes(pipeline.min_change);
        }
        for condition in by_engine {
            let mut trigger =
                Trigger::new(&condition.column.name, move |value: &Value| condition.holds(value));
            if !pipeline.watch.is_empty() {
                trigger = trigger.watch(&pipeline.watch);
            }
            let lines = lines.clone();
            engine.alert(trigger, move |alert: &Alert| {
                lines.lock().add(
                    &alert.vertex,
                    &alert.column,
                    &alert.value,
                    alert.path.as_deref(),
                    alert.position,
                );
            })?;
        }
        Ok(Alerts { lines, by_batch, has_alerted: outputs.has_alerted.clone() })
    }

    /// Alerts whatever has come to meet a condition that the engine does not test.
    fn catch_up(&mut self, engine: &Engine) -> Result<()> {
        let mut lines = self.lines.lock();
        if let Some(triggers) = &mut self.by_batch {
            triggers.catch_up(engine, |vertex, column, value| {
                lines.add(vertex, column, value, None, engine.position())
            });
        }
        Ok(lines.deliver().map(|()| self.has_alerted.store(true, Relaxed))?)
    }
}

impl Lines {
    fn add(&mut self, vertex: &Name, column: &str, value: &Value, path: Option<&[Name]>, position: u64) {
        let (start, line) = (self.pending.len(), &mut self.pending);
        line.extend_from_slice(b"{\"vertex\":");
        write_json_name(line, vertex);
        let _ = write!(line, ",\"{column}\":");
        write_json(line, value);
        if let Some(path) = path {
            line.extend_from_slice(b",\"path\":");
            write_json(line, &Value::Vertices(path.into()));
        }
        let _ = writeln!(line, ",\"position\":{position}}}");
        if self.written.take(&line[start..]) {
            line.truncate(start);
        } else if self.is_urgent {
            self.error = self.deliver().err();
        }
    }

    fn deliver(&mut self) -> io::Result<()> {
        let outcome = match (self.error.take(), &mut self.output) {
            (Some(error), _) => Err(error),
            _ if self.pending.is_empty() => Ok(()),
            (None, Some(output)) => output.write_all(&self.pending).and_then(|()| output.flush()),
            (None, None) => io::stderr().write_all(&self.pending),
        };
        self.service.iter().for_each(|service| service.add_alerts(&self.pending));
        self.pending.clear();
        outcome
    }
}

impl Sink for Alerts {
    fn batch(&mut self, result: &BatchResult) -> Result<()> {
        // The engine's callbacks take the lock too, and fetching changes waits for them.
        if let Some(triggers) = &mut self.by_batch {
            triggers.check(result, |vertex, column, value| {
                self.lines.lock().add(vertex, column, value, None, result.position)
            });
        }
        Ok(self.lines.lock().deliver().map(|()| self.has_alerted.store(true, Relaxed))?)
    }

    fn restored(&mut self, engine: &Engine) {
        if let Some(triggers) = self.by_batch.as_mut().filter(|_| self.has_alerted.load(Relaxed)) {
            triggers.catch_up(engine, |_, _, _| {});
        }
    }

    fn replay_ended(&mut self, engine: &Engine) -> Result<()> {
        if self.has_alerted.load(Relaxed) { self.catch_up(engine) } else { Ok(()) }
    }

    fn resumed(&mut self, engine: &Engine, _: &BatchResult) -> Result<()> {
        self.catch_up(engine).map(|()| self.lines.lock().written.forget_until(engine.position()))
    }

    fn replayed(&mut self, _: u64, _: &[Change]) -> Result<()> {
        Ok(self.lines.lock().deliver()?)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(self.lines.lock().output.take().map_or(Ok(()), Output::finish)?)
    }
}
