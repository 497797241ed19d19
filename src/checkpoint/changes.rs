//! Rows of the change feed as bytes.

use super::codec::{Cursor, Put, malformed};
use crate::{Change, Name, Result, Value};

/// `values` is `None` for a vertex that has been removed.
pub(crate) fn write_row(out: &mut Vec<u8>, vertex: &Name, values: Option<&[Value]>) {
    out.name(vertex);
    out.number(values.map_or(0, |values| values.len() as u64 + 1));
    values.into_iter().flatten().for_each(|value| write_value(out, value));
}

fn write_value(out: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Empty => out.push(0),
        Value::Count(count) => {
            out.push(1);
            out.number(*count);
        }
        Value::Real(real) => {
            out.push(2);
            out.real(*real);
        }
        Value::Vertex(name) => {
            out.push(3);
            out.name(name);
        }
        Value::Text(text) => {
            out.push(4);
            out.text(text);
        }
        Value::Vertices(names) => {
            out.push(5);
            out.number(names.len() as u64);
            names.iter().for_each(|name| out.name(name));
        }
    }
}

/// Decodes the rows in the rest of `bytes`.
pub(crate) fn read_rows(mut bytes: Cursor) -> Result<Vec<Change>> {
    let mut rows = Vec::new();
    while bytes.has_more() {
        rows.push(read_row(&mut bytes)?);
    }
    Ok(rows)
}

pub(crate) fn read_row(bytes: &mut Cursor) -> Result<Change> {
    let (vertex, count) = (bytes.name()?, bytes.number()?.checked_sub(1));
    let values = count.map(|count| (0..count).map(|_| read_value(bytes)).collect());
    Ok(Change { vertex, values: values.transpose()? })
}

fn read_value(bytes: &mut Cursor) -> Result<Value> {
    Ok(match bytes.byte()? {
        0 => Value::Empty,
        1 => Value::Count(bytes.number()?),
        2 => Value::Real(bytes.real()?),
        3 => Value::Vertex(bytes.name()?),
        4 => Value::Text(bytes.text()?.into()),
        5 => Value::Vertices((0..bytes.number()?).map(|_| bytes.name()).collect::<Result<_>>()?),
        _ => return Err(malformed("a value is of no known kind")),
    })
}
