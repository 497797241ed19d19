//! Updates from Python's own values.

use crate::convert::{name, shown};
use graphfly::{Batch, Op};
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyFrozenSet, PySet, PyString};

/// What the items of an iterable are.
#[derive(Clone, Copy)]
pub enum Items {
    Vertices,
    Edges,
    Updates,
}

type Field<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

fn bad<T>(message: String) -> PyResult<T> {
    Err(PyValueError::new_err(message))
}

fn weight_of(object: &Bound<'_, PyAny>) -> PyResult<f64> {
    match object.extract::<f64>() {
        Ok(weight) if weight.is_finite() && weight >= 0.0 => Ok(weight.abs()),
        _ => bad(format!("the weight is {}: it must be a finite number of zero or more", shown(object))),
    }
}

/// Appends one update. Without `to` it is about a vertex.
#[inline]
pub fn push(
    batch: &mut Batch,
    op: Op,
    from: &Bound<'_, PyAny>,
    [to, weight, time]: [Field<'_, '_>; 3],
) -> PyResult<()> {
    let [weight, time] = [weight, time].map(|field| field.filter(|field| !field.is_none()));
    let micros = |time: &Bound<'_, PyAny>| {
        time.py().import("graphfly._times")?.call_method1("microseconds", (time,))?.extract::<i64>()
    };
    let (from, to) = (name(from)?, to.map(name).transpose()?);
    let (weight, time) = (weight.map(weight_of).transpose()?, time.map(micros).transpose()?);
    match (op, to, weight) {
        (Op::Add, Some(to), Some(weight)) => batch.add_weighted(from, to, weight),
        (Op::Add, Some(to), None) => batch.add(from, to),
        (_, Some(to), Some(weight)) => batch.delete_weighted(from, to, weight),
        (_, Some(to), None) => batch.delete(from, to),
        (Op::AddVertex, None, _) => batch.add_vertex(from),
        (_, None, _) => batch.remove_vertex(from),
    };
    time.into_iter().for_each(|time| _ = batch.at(time));
    Ok(())
}

pub fn operation(word: &str) -> Option<Op> {
    match word {
        "a" | "add" => Some(Op::Add),
        "d" | "delete" => Some(Op::Delete),
        "av" => Some(Op::AddVertex),
        "dv" => Some(Op::RemoveVertex),
        _ => None,
    }
}

fn push_item<'py>(
    batch: &mut Batch,
    items: Items,
    item: &Bound<'py, PyAny>,
    fields: &mut Vec<Bound<'py, PyAny>>,
) -> PyResult<()> {
    let form = match items {
        Items::Vertices => return push(batch, Op::AddVertex, item, [None; 3]),
        Items::Edges => "an edge is (u, v[, weight[, time]])",
        Items::Updates => "an update is ('a' or 'd', u, v[, weight[, time]]) or ('av' or 'dv', vertex)",
    };
    // These can be iterated over too, but not by fields in their order.
    let is_no_row = item.is_instance_of::<PyString>()
        || item.is_instance_of::<PyBytes>()
        || item.is_instance_of::<PyDict>()
        || item.is_instance_of::<PySet>()
        || item.is_instance_of::<PyFrozenSet>();
    fields.clear();
    for field in item.try_iter().ok().filter(|_| !is_no_row).into_iter().flatten().take(6) {
        fields.push(field?);
    }
    let (op, rest) = match (items, fields.split_first()) {
        (Items::Updates, Some((word, rest))) => (word.extract::<&str>().ok().and_then(operation), rest),
        _ => (Some(Op::Add), &fields[..]),
    };
    match (op, rest.len()) {
        (Some(op @ (Op::Add | Op::Delete)), 2..=4) | (Some(op @ (Op::AddVertex | Op::RemoveVertex)), 1) => {
            push(batch, op, &rest[0], [1, 2, 3].map(|at| rest.get(at)))
        }
        _ => bad(format!("{form}, not {}", shown(item))),
    }
}

/// All of `rows`. Errors call the first of them row `first`.
pub fn read(rows: &Bound<'_, PyAny>, items: Items, first: u64) -> PyResult<Batch> {
    let (py, mut batch, mut fields) = (rows.py(), Batch::new(), Vec::new());
    for (item, row) in rows.try_iter()?.zip(first..) {
        push_item(&mut batch, items, &item?, &mut fields).map_err(|error| {
            let is_the_rows = error.is_instance_of::<PyValueError>(py)
                || error.is_instance_of::<PyTypeError>(py)
                || error.is_instance_of::<PyOverflowError>(py);
            if is_the_rows { PyValueError::new_err(format!("row {row}: {}", error.value(py))) } else { error }
        })?;
        if row % (1 << 16) == 0 {
            // A list runs no Python code, which would let signal handlers and other threads have a turn.
            py.detach(|| ());
            py.check_signals()?;
        }
    }
    Ok(batch)
}
