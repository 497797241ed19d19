//! A stream that a thread reads ahead, and that Python applies a batch at a time.

use crate::background::{interruptible, receive, spawn};
use crate::batches::{Batches, cut, whole};
use crate::convert::{from_name, from_values};
use crate::engine::Engine;
use crate::error::{Failure, caught};
use crate::fork::ProcessLocal;
use crate::graph::Column;
use crate::reading::{duration, keywords};
use crate::report::Report;
use crate::source::{Notes, Source};
use crate::table::Table;
use crossbeam_channel::{Receiver, bounded};
use graphfly::io::{Stop, StreamOptions};
use graphfly::{Batch, Change, Value};
use parking_lot::Mutex;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{PyTraverseError, PyVisit};
use serde::Deserialize;
use std::sync::Arc;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    batch: Option<usize>,
    batch_time: Option<String>,
    max_wait: Option<String>,
    /// None if no changes are wanted.
    min_change: Option<f64>,
    resume: bool,
}

impl Settings {
    fn batching(&self) -> graphfly::Result<StreamOptions> {
        let (usual, batch_time) =
            (StreamOptions::default(), duration("batch_time", self.batch_time.as_deref())?);
        Ok(StreamOptions {
            batch: self.batch.unwrap_or(if batch_time.is_some() { usize::MAX } else { usual.batch }),
            max_wait: duration("max_wait", self.max_wait.as_deref())?.or(usual.max_wait),
            batch_time,
            ..usual
        })
    }
}

type Parsed = Receiver<Result<Batch, Failure>>;

fn read_ahead(mut batches: Batches) -> PyResult<Parsed> {
    let (sender, parsed) = bounded(1);
    spawn(move || {
        while let Some(batch) = caught(|| batches.next().transpose()).transpose() {
            let has_failed = batch.is_err();
            if sender.send(batch).is_err() || has_failed {
                break;
            }
        }
    })?;
    Ok(parsed)
}

struct Running {
    /// None if Python hands over each batch itself.
    parsed: Option<Parsed>,
    stop: Stop,
    subscription: Option<Arc<()>>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.stop.request();
    }
}

#[pyclass(frozen, module = "graphfly._core")]
pub struct Stream {
    engine: Py<Engine>,
    notes: Notes,
    stop: Stop,
    /// None once it has ended.
    running: ProcessLocal<Mutex<Option<Running>>>,
}

#[pymethods]
impl Stream {
    #[new]
    fn new(py: Python<'_>, engine: Py<Engine>, source: Option<&Source>, settings: &str) -> PyResult<Stream> {
        let settings: Settings = caught(|| keywords(settings))?;
        let (notes, stop, own) = (Notes::default(), Stop::default(), engine.get());
        let held = own.graph.peek(py, |graph| Ok(graph.engine.held()))?;
        let (held, batching) =
            (if settings.resume { held } else { Default::default() }, caught(|| settings.batching())?);
        let mut running = Running { parsed: None, stop: stop.clone(), subscription: None };
        if let Some(source) = source {
            let mut input = source.take(&notes, &stop)?.suit(&own.rules);
            input.reader.batching = batching;
            running.parsed =
                Some(read_ahead(interruptible(py, &stop, move || cut(input, held), || Ok(()))?)?);
        }
        let subscribe = |min_change| own.change(py, |graph| graph.subscribe(min_change));
        running.subscription = settings.min_change.map(subscribe).transpose()?;
        Ok(Stream { engine, notes, stop, running: ProcessLocal::new(Mutex::new(Some(running))) })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.engine)
    }

    /// Applies the next batch, or the one `given`. After Ctrl-C or a callback's exception it can go on.
    fn step(&self, py: Python<'_>, given: Option<&Source>) -> PyResult<Option<(Report, u64, Option<Feed>)>> {
        let busy = || PyValueError::new_err("the stream is already being read");
        let mut slot = self.running.get()?.try_lock().ok_or_else(busy)?;
        let Some(Running { parsed, subscription, .. }) = &*slot else { return Ok(None) };
        let received = match (parsed, given) {
            (Some(parsed), _) => receive(py, parsed, || self.notes.warn(py))?,
            (_, Some(given)) => {
                Some(given.take(&self.notes, &self.stop)?).map(|input| caught(|| whole(input)))
            }
            _ => None,
        };
        // A batch that is not applied ends the stream, as those after it must not be.
        let (has_feed, mut running) = (subscription.is_some(), slot.take());
        self.notes.warn(py)?;
        let batch = received.filter(|_| !self.stop.is_requested()).transpose()?;
        let Some(batch) = batch.filter(|batch| !batch.is_empty()) else { return Ok(None) };
        let (slot, running) = (&mut *slot, &mut running);
        self.engine.get().change(py, |graph| {
            let report = graph.apply(&batch)?;
            *slot = running.take();
            let feed =
                || Feed { columns: graph.columns().cloned().collect(), rows: graph.engine.changes().into() };
            Ok(Some((report.into(), graph.engine.position(), has_feed.then(feed))))
        })
    }

    /// A step that another thread is waiting for ends too.
    fn close(&self) {
        self.stop.request();
        if let Some(mut running) = self.running.get().ok().and_then(Mutex::try_lock) {
            *running = None;
        }
    }
}

/// The rows that one batch has changed.
#[pyclass(frozen, module = "graphfly._core")]
pub struct Feed {
    columns: Vec<Column>,
    rows: Vec<Change>,
}

#[pymethods]
impl Feed {
    fn __len__(&self) -> usize {
        self.rows.len()
    }

    fn columns(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// From each vertex to what `row` makes of its values, or to `None` if it was removed.
    fn rows<'py>(&self, row: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let (py, rows) = (row.py(), PyDict::new(row.py()));
        for Change { vertex, values, .. } in &self.rows {
            let values = values.as_ref().map(|values| row.call1(from_values(py, values)?)).transpose()?;
            rows.set_item(from_name(py, vertex)?, values)?;
        }
        Ok(rows)
    }

    fn table(&self, py: Python<'_>, limit: Option<usize>) -> Table {
        py.detach(|| {
            let mut table = Table::with(&self.columns);
            for Change { vertex, values, .. } in self.rows.iter().take(limit.unwrap_or(usize::MAX)) {
                table.push(
                    vertex.clone(),
                    values.iter().flatten().cloned().chain(std::iter::repeat(Value::Empty)),
                );
            }
            table
        })
    }
}
