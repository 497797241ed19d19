//! Edges, vertices or updates that are yet to be read.

use crate::arrays::{self, Array};
use crate::background::interruptible;
use crate::convert::from_name;
use crate::error::{caught, messages};
use crate::reading::{Reading, keywords};
use crate::tuples::{self, Items};
use graphfly::Batch;
use graphfly::io::{Reader, Stop};
use graphfly::verify::Rules;
use parking_lot::Mutex;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::path::PathBuf;
use std::sync::Arc;

/// What errors call a table.
pub const TABLE: &str = "table";

pub enum Origin {
    File(PathBuf),
    VertexFile(PathBuf),
    Table(arrays::Batches),
    Rows(Batch),
}

pub struct Input {
    pub origin: Origin,
    pub reader: Reader,
}

impl Input {
    /// Has it read as a graph with these rules needs.
    pub fn suit(mut self, rules: &Rules) -> Input {
        self.reader = self.reader.multi(rules.multi).times(rules.window.is_some());
        self.reader.reading.undirected = rules.undirected;
        self
    }
}

/// The remarks of readers on any thread, until they can become warnings.
#[derive(Clone, Default)]
pub struct Notes(Arc<Mutex<Vec<String>>>);

impl Notes {
    pub fn add(&self, note: impl Into<String>) {
        self.0.lock().push(note.into());
    }

    pub fn warn(&self, py: Python<'_>) -> PyResult<()> {
        let notes = std::mem::take(&mut *self.0.lock());
        notes.iter().try_for_each(|note| messages(py, "warn", note).map(drop))
    }
}

#[pyclass(frozen, module = "graphfly._core")]
pub struct Source(Mutex<Option<Input>>);

impl Source {
    fn new(origin: Origin, reading: &str) -> PyResult<Source> {
        let reader = caught(|| keywords::<Reading>(reading)?.reader())?;
        Ok(Source(Mutex::new(Some(Input { origin, reader }))))
    }

    pub fn take(&self, notes: &Notes, stop: &Stop) -> PyResult<Input> {
        let input = self.0.lock().take();
        let mut input = input.ok_or_else(|| PyValueError::new_err("a source can be read only once"))?;
        let notes = notes.clone();
        // Python rewords the flags that a note names, so it is not taken through `Reader::notes`.
        input.reader.reading.notes = Some(Arc::new(move |note| notes.add(note)));
        input.reader.reading.warnings.clone_from(&input.reader.reading.notes);
        input.reader.reading.stop = stop.clone();
        Ok(input)
    }
}

/// `reading` is a [`Reading`] as JSON.
#[pymethods]
impl Source {
    #[staticmethod]
    fn file(path: PathBuf, reading: &str) -> PyResult<Source> {
        Source::new(Origin::File(path), reading)
    }

    #[staticmethod]
    fn vertex_file(path: PathBuf, reading: &str) -> PyResult<Source> {
        Source::new(Origin::VertexFile(path), reading)
    }

    #[staticmethod]
    fn arrow(capsule: &Bound<'_, PyCapsule>, reading: &str) -> PyResult<Source> {
        Source::new(Origin::Table(arrays::import_stream(capsule)?), reading)
    }

    #[staticmethod]
    fn columns(columns: Vec<(String, Bound<'_, Array>)>, reading: &str) -> PyResult<Source> {
        let columns = columns.into_iter().map(|(name, array)| (name, array.get().0.clone())).collect();
        Source::new(Origin::Table(arrays::one_batch(columns)?), reading)
    }

    #[staticmethod]
    fn vertices(rows: &Bound<'_, PyAny>) -> PyResult<Source> {
        Source::new(Origin::Rows(tuples::read(rows, Items::Vertices, 1)?), "{}")
    }

    #[staticmethod]
    fn edges(rows: &Bound<'_, PyAny>) -> PyResult<Source> {
        Source::new(Origin::Rows(tuples::read(rows, Items::Edges, 1)?), "{}")
    }

    #[staticmethod]
    fn updates(rows: &Bound<'_, PyAny>, first: u64) -> PyResult<Source> {
        Source::new(Origin::Rows(tuples::read(rows, Items::Updates, first)?), "{}")
    }
}

/// The rows `vertex label` of a file.
#[pyfunction]
pub fn read_seeds(py: Python<'_>, path: PathBuf) -> PyResult<Vec<(Bound<'_, PyAny>, String)>> {
    let (notes, stop) = (Notes::default(), Stop::default());
    let reader = Source::file(path.clone(), "{}")?.take(&notes, &stop)?.reader;
    let seeds =
        interruptible(py, &stop, move || graphfly::io::read_seeds(&path, &reader.reading), || Ok(()))?;
    notes.warn(py)?;
    seeds.into_iter().map(|(seed, label)| Ok((from_name(py, &seed)?, label))).collect()
}
