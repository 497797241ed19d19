//! Calls Python's callbacks, once their batch is whole and the graph is unlocked.

use crate::convert::{from_name, from_names, from_value};
use crate::graph::Raised;
use graphfly::Alert;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::cell::RefCell;
use std::collections::VecDeque;

/// An alert, the callbacks of its graph, and the key of its own.
type Due = (Alert, Py<PyDict>, u64);

thread_local! {
    /// There while this thread is delivering. The alerts of a callback's own updates wait in it, so that
    /// they keep their order and nothing recurses.
    static QUEUE: RefCell<Option<VecDeque<Due>>> = const { RefCell::new(None) };
}

fn call(py: Python<'_>, (alert, callbacks, key): Due) -> PyResult<()> {
    // An earlier callback may have cancelled the trigger.
    let Some(callback) = callbacks.bind(py).get_item(key)? else { return Ok(()) };
    let Alert { vertex, column, value, position, path, .. } = alert;
    let path = path.map(|path| from_names(py, &path)).transpose()?;
    callback.call1((from_name(py, &vertex)?, column, from_value(py, &value)?, position, path)).map(drop)
}

/// Delivers all of them, and then raises the first exception. One that is no `Exception` ends the delivery.
#[inline]
pub fn deliver(callbacks: &Bound<'_, PyDict>, raised: Raised) -> PyResult<()> {
    if raised.is_empty() {
        return Ok(());
    }
    let py = callbacks.py();
    let due = raised.into_iter().map(|(key, alert)| (alert, callbacks.clone().unbind(), key));
    let is_nested = QUEUE.with_borrow_mut(|queue| {
        let is_nested = queue.is_some();
        queue.get_or_insert_default().extend(due);
        is_nested
    });
    if is_nested {
        return Ok(());
    }
    // A Ctrl-C during the batch would otherwise be raised inside the first callback.
    let mut outcome = py.check_signals();
    while let Some(due) = QUEUE.with_borrow_mut(|queue| queue.as_mut()?.pop_front()) {
        match call(py, due) {
            Err(error) if !error.is_instance_of::<PyException>(py) => {
                outcome = Err(error);
                break;
            }
            called => outcome = outcome.and(called),
        }
    }
    drop(QUEUE.take());
    outcome
}
