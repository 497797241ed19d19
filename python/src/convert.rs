//! Vertices and values, between Python and the library.

use graphfly::{Name, Value};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyString, PyTuple};

/// The longest name that a file may hold, in bytes.
const MAX_NAME: usize = 4 << 10;
/// Above this, two ids may have become one float.
const EXACT_FLOATS: f64 = (1_u64 << 53) as f64;

/// A name, by the rules of a table's cells.
#[inline]
pub fn name(object: &Bound<'_, PyAny>) -> PyResult<Name> {
    if object.is_exact_instance_of::<PyInt>()
        && let Ok(number) = object.extract::<i64>()
    {
        return Ok(number.into());
    }
    let of_text = |text: &Bound<'_, PyString>| match text.to_str()? {
        "" => Err(PyValueError::new_err("a vertex's name is empty")),
        text if text.len() > MAX_NAME => {
            Err(PyValueError::new_err("a name is longer than the limit of 4 KiB"))
        }
        text => Ok(Name::from(text)),
    };
    if let Ok(text) = object.cast::<PyString>() {
        return of_text(text);
    }
    let real = object.cast::<PyFloat>().ok().map(|real| real.value());
    if let Some(whole) = real.filter(|real| real.fract() == 0.0 && real.abs() <= EXACT_FLOATS) {
        return Ok((whole as i64).into());
    }
    match object.call_method0(pyo3::intern!(object.py(), "__index__")) {
        Ok(number) if !object.is_instance_of::<PyBool>() => of_text(&number.str()?),
        _ => Err(PyValueError::new_err(format!("a vertex is an int or a str, not {}", shown(object)))),
    }
}

pub fn shown(object: &Bound<'_, PyAny>) -> String {
    object.repr().map_or_else(|_| "an object without a repr".into(), graphfly::io::shown)
}

#[inline]
pub fn from_name<'py>(py: Python<'py>, name: &Name) -> PyResult<Bound<'py, PyAny>> {
    match name.as_text() {
        Some(text) => text.into_bound_py_any(py),
        None => name.as_integer().into_bound_py_any(py),
    }
}

pub fn from_names<'py>(py: Python<'py>, names: &[Name]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    names.iter().map(|name| from_name(py, name)).collect()
}

#[inline]
pub fn from_value<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Empty => Ok(py.None().into_bound(py)),
        Value::Count(count) => count.into_bound_py_any(py),
        Value::Real(real) => real.into_bound_py_any(py),
        Value::Vertex(name) => from_name(py, name),
        Value::Vertices(names) => Ok(PyTuple::new(py, from_names(py, names)?)?.into_any()),
        text => text.to_string().into_bound_py_any(py),
    }
}

pub fn from_values<'py>(py: Python<'py>, values: &[Value]) -> PyResult<Bound<'py, PyTuple>> {
    PyTuple::new(py, values.iter().map(|value| from_value(py, value)).collect::<PyResult<Vec<_>>>()?)
}

/// A vertex as results show it: `"7"` is 7.
#[pyfunction]
pub fn vertex<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    from_name(object.py(), &name(object)?)
}
