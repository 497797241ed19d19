//! The base class of Python's `Result`, so that a look-up runs no Python code.

use crate::convert::{from_name, from_names, from_value, from_values, name};
use crate::engine::{Engine, missing};
use crate::error::refuse;
use crate::graph::{Column, Graph};
use crate::table::Table;
use graphfly::{Name, Order, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use pyo3::{PyTraverseError, PyVisit};

type Pairs<'py> = Vec<(Bound<'py, PyAny>, Bound<'py, PyAny>)>;

/// Some columns of one algorithm.
#[pyclass(frozen, subclass, mapping, module = "graphfly._core")]
pub struct View {
    #[pyo3(get, name = "_engine")]
    engine: Py<Engine>,
    columns: Vec<Column>,
    /// The type of a vertex's values, if there are several.
    row: Py<PyAny>,
}

impl View {
    fn values(&self, graph: &Graph, vertex: &Name) -> Option<Vec<Value>> {
        self.columns.iter().map(|column| graph.engine.value(column.query, vertex)).collect()
    }

    fn wrap<'py>(&self, py: Python<'py>, values: &[Value]) -> PyResult<Bound<'py, PyAny>> {
        match values {
            [value] => from_value(py, value),
            _ => self.row.bind(py).call1(from_values(py, values)?),
        }
    }

    /// What `read` finds for a vertex. It finds nothing if that is absent, or the algorithm is gone.
    #[inline]
    fn look_up<T: Send>(
        &self,
        vertex: &Bound<'_, PyAny>,
        read: impl FnOnce(&Graph, Name) -> Option<T> + Send,
    ) -> PyResult<T> {
        let name = name(vertex).ok();
        let found = self.engine.get().graph.peek(vertex.py(), |graph| {
            match name.and_then(|name| read(graph, name)) {
                None => graph.position(&self.columns[0]).map(|_| None),
                found => Ok(found),
            }
        })?;
        found.ok_or_else(|| missing(vertex))
    }

    fn pairs<'py>(&self, py: Python<'py>, vertices: &[Name], values: &[Value]) -> PyResult<Pairs<'py>> {
        let rows = vertices.iter().zip(values.chunks(self.columns.len()));
        rows.map(|(vertex, row)| Ok((from_name(py, vertex)?, self.wrap(py, row)?))).collect()
    }
}

#[pymethods]
impl View {
    #[new]
    fn new(engine: Bound<'_, Engine>, columns: Vec<String>, row_type: &Bound<'_, PyAny>) -> PyResult<View> {
        let mut columns: Vec<Column> = engine.get().graph.peek(engine.py(), |graph| {
            let find = |name: &String| graph.columns().find(|column| column.name == *name).cloned();
            let found =
                columns.iter().map(find).collect::<Option<Vec<_>>>().filter(|found| !found.is_empty());
            found.map_or_else(|| refuse("the algorithm has been detached"), Ok)
        })?;
        // Among its own columns, none needs a number.
        columns.iter_mut().for_each(|column| column.name.clone_from(&column.engine_name));
        let names = PyTuple::new(engine.py(), columns.iter().map(|column| &column.name))?;
        Ok(View { row: row_type.call1((names,))?.unbind(), engine: engine.unbind(), columns })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.engine).and_then(|()| visit.call(&self.row))
    }

    fn __getitem__<'py>(&self, vertex: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        if let [column] = &self.columns[..] {
            let value = self.look_up(vertex, |graph, name| graph.engine.value(column.query, name))?;
            return from_value(vertex.py(), &value);
        }
        self.wrap(vertex.py(), &self.look_up(vertex, |graph, name| self.values(graph, &name))?)
    }

    fn __contains__(&self, vertex: &Bound<'_, PyAny>) -> PyResult<bool> {
        self.engine.get().contains(vertex)
    }

    /// The names of its columns.
    #[getter]
    fn columns(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// What the graph calls them.
    fn _names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.engine.get().graph.peek(py, |graph| {
            let names = Vec::from_iter(graph.columns().map(|column| &column.name));
            self.columns.iter().map(|column| Ok(names[graph.position(column)?].clone())).collect()
        })
    }

    fn _items<'py>(&self, py: Python<'py>, limit: Option<usize>) -> PyResult<Pairs<'py>> {
        let (vertices, values) = self.engine.get().graph.work(py, |graph| {
            let (mut vertices, mut values) = (Vec::new(), Vec::new());
            graph.for_each_row(&self.columns, limit, |vertex, row| {
                vertices.push(vertex.clone());
                values.extend(row);
            })?;
            Ok((vertices, values))
        })?;
        self.pairs(py, &vertices, &values)
    }

    fn _table(&self, py: Python<'_>, limit: Option<usize>) -> PyResult<Table> {
        self.engine.get().graph.work(py, |graph| Table::of_results(graph, &self.columns, limit))
    }

    fn _top<'py>(&self, py: Python<'py>, count: usize, ascending: bool) -> PyResult<Pairs<'py>> {
        let order = if ascending { Order::Ascending } else { Order::Descending };
        let (vertices, values) = self.engine.get().graph.work(py, |graph| {
            let Some(column) = self.columns.iter().find(|column| column.is_numeric) else {
                return refuse(format!("top needs a numeric column, and `{}` is none", self.columns[0].name));
            };
            graph.position(column)?;
            let top = graph.engine.top(column.query, count, order).into_iter().flatten();
            let vertices = Vec::from_iter(top.map(|(vertex, _)| vertex));
            let values =
                Vec::from_iter(vertices.iter().filter_map(|vertex| self.values(graph, vertex)).flatten());
            Ok((vertices, values))
        })?;
        self.pairs(py, &vertices, &values)
    }

    fn _path<'py>(&self, vertex: &Bound<'py, PyAny>) -> PyResult<Option<Vec<Bound<'py, PyAny>>>> {
        let Column { query, has_paths, name, .. } = &self.columns[0];
        if !has_paths {
            return Err(PyValueError::new_err(format!(
                "`{name}` has no paths: only a search from sources does"
            )));
        }
        let path = self.look_up(vertex, |Graph { engine, .. }, name| {
            engine.value(*query, &name).map(|_| engine.path(*query, name))
        })?;
        path.map(|path| from_names(vertex.py(), &path)).transpose()
    }

    fn _detach(&self, py: Python<'_>) -> PyResult<()> {
        self.engine.get().change(py, |graph| graph.detach(&self.columns[0]))
    }
}
