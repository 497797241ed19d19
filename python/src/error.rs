//! The library's errors and panics, as exceptions.

use graphfly::Error;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Why work without the GIL has failed.
pub enum Failure {
    Library(Error),
    Panic(String),
    Closed,
}

pub fn refuse<T>(message: impl Into<String>) -> graphfly::Result<T> {
    Err(Error::Options(message.into()))
}

/// Runs `work`. Whatever it was changing must not be used after a [`Failure::Panic`].
#[inline]
pub fn caught<T>(work: impl FnOnce() -> graphfly::Result<T>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(Failure::Library),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
            Err(Failure::Panic(text.unwrap_or("no message").into()))
        }
    }
}

/// Calls a function of the module that words messages for Python.
pub fn messages<'py>(py: Python<'py>, function: &str, text: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("graphfly._messages")?.call_method1(function, (text,))
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> PyErr {
        let (function, text) = match failure {
            Failure::Closed => return PyValueError::new_err("the graph is closed"),
            Failure::Panic(text) => {
                let cure = "this graph is of no further use, but its state, if any, is whole";
                return PyRuntimeError::new_err(format!("GraphFly has met a bug ({text}): {cure}"));
            }
            Failure::Library(Error::Io(error)) => return error.into(),
            Failure::Library(Error::Algorithm(text) | Error::Mismatch(text)) => ("runtime_error", text),
            Failure::Library(Error::State(text)) => ("state_error", text),
            Failure::Library(error) => ("value_error", error.to_string()),
        };
        Python::attach(|py| messages(py, function, &text).map_or_else(|error| error, PyErr::from_value))
    }
}
