//! Columns of results or edges, copied out of the engine for pandas or for Arrow.

use crate::arrays::one_batch;
use crate::convert::from_value;
use crate::graph::{Column, Graph};
use arrow_array::builder::{Int64Builder, LargeStringBuilder, ListBuilder};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{ArrayRef, Float64Array, Int64Array, LargeStringArray};
use arrow_buffer::ToByteSlice;
use graphfly::{Name, Result, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyCapsule, PyList};
use std::sync::Arc;

/// Plain numbers for as long as the values allow.
enum Cells {
    Integers(Vec<i64>),
    Reals(Vec<f64>),
    Values(Vec<Value>),
}

fn integer(value: &Value) -> Option<i64> {
    match value {
        Value::Count(count) => i64::try_from(*count).ok(),
        Value::Vertex(name) => name.as_integer().map(|number| number as i64),
        _ => None,
    }
}

impl Cells {
    #[inline]
    fn push(&mut self, value: Value) {
        match (&mut *self, integer(&value), value.as_f64()) {
            (Cells::Integers(numbers), Some(number), _) => numbers.push(number),
            (Cells::Reals(numbers), _, Some(number)) => numbers.push(number),
            (Cells::Values(values), ..) => values.push(value),
            (Cells::Integers(numbers), _, Some(number)) => {
                *self = Cells::Reals(numbers.iter().map(|&whole| whole as f64).chain([number]).collect());
            }
            (Cells::Integers(numbers), ..) => {
                *self =
                    Cells::Values(numbers.iter().map(|&n| Value::Count(n as u64)).chain([value]).collect());
            }
            (Cells::Reals(numbers), ..) => {
                *self = Cells::Values(numbers.iter().map(|&real| Value::Real(real)).chain([value]).collect());
            }
        }
    }

    fn arrow(&self) -> ArrayRef {
        let values = match self {
            Cells::Integers(numbers) => return Arc::new(Int64Array::from(numbers.clone())),
            Cells::Reals(numbers) => return Arc::new(Float64Array::from(numbers.clone())),
            Cells::Values(values) => values,
        };
        let present = || values.iter().filter(|value| **value != Value::Empty);
        if present().any(|value| matches!(value, Value::Vertices(_))) {
            lists(values)
        } else if present().all(|value| integer(value).is_some()) {
            Arc::new(Int64Array::from_iter(values.iter().map(integer)))
        } else if present().all(|value| value.as_f64().is_some()) {
            Arc::new(Float64Array::from_iter(values.iter().map(Value::as_f64)))
        } else {
            let text = |value: &Value| (*value != Value::Empty).then(|| value.to_string());
            Arc::new(LargeStringArray::from_iter(values.iter().map(text)))
        }
    }
}

fn lists(values: &[Value]) -> ArrayRef {
    let sets =
        values.iter().map(|value| if let Value::Vertices(names) = value { Some(names.iter()) } else { None });
    if sets.clone().flatten().flatten().all(|name| name.as_integer().is_some()) {
        let mut lists = ListBuilder::new(Int64Builder::new());
        lists.extend(sets.map(|set| Some(set?.map(|name| name.as_integer().map(|number| number as i64)))));
        Arc::new(lists.finish())
    } else {
        let mut lists = ListBuilder::new(LargeStringBuilder::new());
        lists.extend(sets.map(|set| Some(set?.map(|name| Some(name.to_string())))));
        Arc::new(lists.finish())
    }
}

#[pyclass(frozen, module = "graphfly._core")]
pub struct Table {
    #[pyo3(get)]
    names: Vec<String>,
    columns: Vec<Cells>,
}

impl Table {
    fn new<'a>(columns: impl IntoIterator<Item = (&'a str, bool)>) -> Table {
        let cells = |is_real| if is_real { Cells::Reals(Vec::new()) } else { Cells::Integers(Vec::new()) };
        let (names, columns) =
            columns.into_iter().map(|(name, is_real)| (name.into(), cells(is_real))).unzip();
        Table { names, columns }
    }

    /// An empty table of `vertex` and these columns.
    pub fn with(columns: &[Column]) -> Table {
        Table::new([("vertex", false)].into_iter().chain(columns.iter().map(|own| (&*own.name, own.is_real))))
    }

    #[inline]
    pub fn push(&mut self, vertex: Name, values: impl IntoIterator<Item = Value>) {
        self.columns[0].push(Value::Vertex(vertex));
        self.columns[1..].iter_mut().zip(values).for_each(|(cells, value)| cells.push(value));
    }

    /// The first `limit` vertices, with their values in `columns`.
    pub fn of_results(graph: &Graph, columns: &[Column], limit: Option<usize>) -> Result<Table> {
        let mut table = Table::with(columns);
        graph.for_each_row(columns, limit, |vertex, row| table.push(vertex.clone(), row))?;
        Ok(table)
    }

    pub fn of_edges(graph: &Graph) -> Table {
        let mut table = Table::new([("src", false), ("dst", false), ("weight", true)]);
        for (from, to, weight) in graph.engine.edges() {
            table.push(from, [Value::Vertex(to), Value::Real(weight)]);
        }
        table
    }
}

fn list<'py>(py: Python<'py>, cells: &Cells) -> PyResult<Bound<'py, PyList>> {
    match cells {
        Cells::Integers(numbers) => PyList::new(py, numbers),
        Cells::Reals(numbers) => PyList::new(py, numbers),
        Cells::Values(values) => {
            PyList::new(py, values.iter().map(|value| from_value(py, value)).collect::<PyResult<Vec<_>>>()?)
        }
    }
}

#[pymethods]
impl Table {
    fn __len__(&self) -> usize {
        match &self.columns[0] {
            Cells::Integers(numbers) => numbers.len(),
            Cells::Reals(numbers) => numbers.len(),
            Cells::Values(values) => values.len(),
        }
    }

    fn head(&self, limit: usize) -> Table {
        let limit = limit.min(self.__len__());
        let head = |cells: &Cells| match cells {
            Cells::Integers(numbers) => Cells::Integers(numbers[..limit].into()),
            Cells::Reals(numbers) => Cells::Reals(numbers[..limit].into()),
            Cells::Values(values) => Cells::Values(values[..limit].into()),
        };
        Table { names: self.names.clone(), columns: self.columns.iter().map(head).collect() }
    }

    fn lists<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyList>>> {
        self.columns.iter().map(|cells| list(py, cells)).collect()
    }

    /// Each column as a NumPy type with its bytes, or else as a list.
    fn buffers<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let typed = |kind: &str, bytes: &[u8]| (kind, PyByteArray::new(py, bytes)).into_bound_py_any(py);
        let buffer = |cells: &'_ Cells| match cells {
            Cells::Integers(numbers) => typed("int64", numbers.to_byte_slice()),
            Cells::Reals(numbers) => typed("float64", numbers.to_byte_slice()),
            Cells::Values(_) => Ok(list(py, cells)?.into_any()),
        };
        self.columns.iter().map(buffer).collect()
    }

    /// A capsule for `__arrow_c_stream__`.
    fn arrow<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let columns =
            py.detach(|| self.names.iter().cloned().zip(self.columns.iter().map(Cells::arrow)).collect());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(one_batch(columns)?), c"arrow_array_stream")
    }
}
