//! The class behind Python's `Graph`.

use crate::alerts::deliver;
use crate::background::interruptible;
use crate::convert::{from_name, from_names, name};
use crate::error::{caught, refuse};
use crate::graph::Graph;
use crate::open::{Loading, open};
use crate::reading::keywords;
use crate::report::Report;
use crate::shared::Shared;
use crate::source::{Notes, Origin, Source};
use crate::table::Table;
use crate::{batches, tuples};
use graphfly::Batch;
use graphfly::io::Stop;
use graphfly::verify::Rules;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{PyTraverseError, PyVisit};
use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const MOST_SPARE_ROWS: usize = 1 << 18;

thread_local! {
    /// The last batch that this thread applied.
    static SPARE: Cell<graphfly::Batch> = Cell::default();
}

#[pyclass(frozen, module = "graphfly._core")]
pub struct Engine {
    pub graph: Shared,
    pub rules: Rules,
    /// By the keys of their triggers. Python's collector can break a cycle that runs through a dict.
    callbacks: Py<PyDict>,
}

/// As a dict would raise it, also for a key that is a tuple or `None`.
pub fn missing(vertex: &Bound<'_, PyAny>) -> PyErr {
    PyKeyError::new_err((vertex.clone().unbind(),))
}

impl Engine {
    /// Runs work that may raise alerts, and then delivers those.
    #[inline]
    pub fn change<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Graph) -> graphfly::Result<T> + Send,
    ) -> PyResult<T> {
        let (outcome, raised) = self.graph.work(py, |graph| Ok((work(graph), graph.take_alerts())))?;
        deliver(self.callbacks.bind(py), raised)?;
        Ok(caught(|| outcome)?)
    }
}

#[pymethods]
impl Engine {
    /// While it loads, `progress` is told the rows so far and the share of a file that is read.
    #[new]
    fn new(
        py: Python<'_>,
        settings: &str,
        state: Option<PathBuf>,
        spill: Option<PathBuf>,
        sources: Vec<Bound<'_, Source>>,
        progress: &Bound<'_, PyAny>,
    ) -> PyResult<Engine> {
        let (settings, loading) = (caught(|| keywords(settings))?, Arc::new(Loading::default()));
        let take = |source: &Bound<'_, Source>| source.get().take(&loading.notes, &loading.stop);
        let (inputs, own) = (sources.iter().map(take).collect::<PyResult<_>>()?, loading.clone());
        let tick = || {
            let file = loading.file.lock().clone();
            let share = file.total().map(|total| file.bytes() as f64 / total.max(1) as f64);
            progress.call1((loading.rows.load(Relaxed), share)).map(drop)
        };
        let graph =
            interruptible(py, &loading.stop, move || open(settings, state, spill, inputs, &own), tick)?;
        loading.notes.warn(py)?;
        let (rules, callbacks) = (graph.rules.clone(), PyDict::new(py).unbind());
        Ok(Engine { graph: Shared::new(graph), rules, callbacks })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.callbacks)
    }

    /// Whether it is undirected, whether it has parallel edges, and its window in microseconds.
    fn rules(&self) -> (bool, bool, Option<u128>) {
        (self.rules.undirected, self.rules.multi, self.rules.window.map(|span| span.as_micros()))
    }

    /// Its vertices, its edges, and the updates applied.
    fn counts(&self, py: Python<'_>) -> PyResult<(u64, u64, u64)> {
        self.graph.peek(py, |Graph { engine, .. }| {
            Ok((engine.vertex_count(), engine.edge_count(), engine.position()))
        })
    }

    fn columns(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.graph.peek(py, |graph| Ok(graph.columns().map(|column| column.name.clone()).collect()))
    }

    pub fn contains(&self, vertex: &Bound<'_, PyAny>) -> PyResult<bool> {
        let name = name(vertex).ok();
        self.graph.peek(vertex.py(), |graph| Ok(name.is_some_and(|name| graph.engine.contains(name))))
    }

    /// Returns the names of the algorithm's columns. `parameters` are JSON.
    fn attach(&self, py: Python<'_>, algorithm: &str, parameters: &str) -> PyResult<Vec<String>> {
        let columns = self.change(py, |graph| graph.attach(algorithm, keywords(parameters)?))?;
        Ok(columns.into_iter().map(|column| column.name).collect())
    }

    /// A batch of one.
    fn update(
        &self,
        op: &str,
        first: &Bound<'_, PyAny>,
        second: &Bound<'_, PyAny>,
        weight: &Bound<'_, PyAny>,
        time: &Bound<'_, PyAny>,
    ) -> PyResult<Report> {
        let op = caught(|| tuples::operation(op).map_or_else(|| refuse("no such operation"), Ok))?;
        let (mut batch, is_edge) = (Batch::new(), matches!(op, graphfly::Op::Add | graphfly::Op::Delete));
        tuples::push(&mut batch, op, first, [is_edge.then_some(second), Some(weight), Some(time)])?;
        self.change(first.py(), |graph| graph.apply(&batch)).map(Report::from)
    }

    /// Reads all of `source` before it applies any of it.
    fn apply(&self, py: Python<'_>, source: &Source) -> PyResult<Report> {
        let (notes, stop) = (Notes::default(), Stop::default());
        let input = source.take(&notes, &stop)?.suit(&self.rules);
        let batch = match input.origin {
            Origin::File(_) => interruptible(py, &stop, move || batches::whole(input), || Ok(()))?,
            _ => py.detach(|| caught(|| batches::refilled(SPARE.take(), input)))?,
        };
        notes.warn(py)?;
        py.check_signals()?;
        let report = self.change(py, |graph| graph.apply(&batch)).map(Report::from);
        if batch.len() <= MOST_SPARE_ROWS {
            SPARE.set(batch);
        }
        report
    }

    /// Arms a trigger, and returns its key.
    fn when(
        &self,
        condition: &str,
        watch: Option<Vec<Bound<'_, PyAny>>>,
        initial: bool,
        callback: &Bound<'_, PyAny>,
    ) -> PyResult<u64> {
        static KEYS: AtomicU64 = AtomicU64::new(0);
        let (py, key) = (callback.py(), KEYS.fetch_add(1, Relaxed));
        let watch = watch.map(|vertices| vertices.iter().map(name).collect::<PyResult<_>>()).transpose()?;
        self.callbacks.bind(py).set_item(key, callback)?;
        let armed = self.change(py, |graph| graph.when(key, condition, watch, initial));
        // The caller gets no key to cancel it by.
        armed.map(|()| key).inspect_err(|_| drop(self.cancel(py, key)))
    }

    fn cancel(&self, py: Python<'_>, key: u64) -> PyResult<()> {
        self.callbacks.bind(py).call_method1("pop", (key, py.None()))?;
        self.graph.work(py, |graph| {
            graph.cancel(key);
            Ok(())
        })
    }

    fn results(&self, py: Python<'_>, limit: Option<usize>) -> PyResult<Table> {
        self.graph
            .work(py, |graph| Table::of_results(graph, &Vec::from_iter(graph.columns().cloned()), limit))
    }

    fn vertices(&self, py: Python<'_>) -> PyResult<Table> {
        self.graph.work(py, |graph| Table::of_results(graph, &[], None))
    }

    fn edges(&self, py: Python<'_>) -> PyResult<Table> {
        self.graph.work(py, |graph| Ok(Table::of_edges(graph)))
    }

    /// The results and the edges, as of one batch.
    fn contents(&self, py: Python<'_>) -> PyResult<(Table, Table)> {
        self.graph.work(py, |graph| {
            let columns = Vec::from_iter(graph.columns().cloned());
            Ok((Table::of_results(graph, &columns, None)?, Table::of_edges(graph)))
        })
    }

    fn weight(&self, source: &Bound<'_, PyAny>, target: &Bound<'_, PyAny>) -> PyResult<Option<f64>> {
        let ends = name(source).ok().zip(name(target).ok());
        self.graph.peek(source.py(), |graph| Ok(ends.and_then(|(from, to)| graph.engine.weight(from, to))))
    }

    fn neighbours<'py>(
        &self,
        vertex: &Bound<'py, PyAny>,
        out: bool,
    ) -> PyResult<Vec<(Bound<'py, PyAny>, f64)>> {
        let (py, name) = (vertex.py(), name(vertex).map_err(|_| missing(vertex))?);
        let edges = self.graph.work(py, |Graph { engine, .. }| {
            Ok(if out { engine.out_edges(name) } else { engine.in_edges(name) })
        })?;
        let edges = edges.ok_or_else(|| missing(vertex))?;
        edges.iter().map(|(other, weight)| Ok((from_name(py, other)?, *weight))).collect()
    }

    fn missing_sources<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        from_names(py, &self.graph.peek(py, |graph| Ok(graph.engine.missing_sources()))?)
    }

    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        self.graph.work(py, |graph| graph.verify())
    }

    fn checkpoint(&self, py: Python<'_>) -> PyResult<()> {
        self.graph.work(py, Graph::checkpoint)
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        self.callbacks.bind(py).clear();
        self.graph.close(py)
    }

    /// Lets a test see what becomes of a panic, as no input is known to cause one.
    fn panic(&self, py: Python<'_>) -> PyResult<()> {
        self.graph.work(py, |_| panic!("a test has asked for this"))
    }
}
