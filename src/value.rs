//! One cell of a result, and one row of the change feed.

use crate::Name;
use std::fmt;
use std::sync::Arc;

/// A vertex's result in one column.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// No result, such as the label of a vertex that no seed reaches.
    #[default]
    Empty,
    /// A whole number: a level, a degree or a colour.
    Count(u64),
    /// A real number. Whatever is unreachable by `bfs` or `sssp` is infinite.
    Real(f64),
    /// A vertex that stands for a component or community.
    Vertex(Name),
    /// A label.
    Text(Arc<str>),
    /// A set of vertices, such as the sources that reach this one.
    Vertices(Arc<[Name]>),
}

impl Value {
    /// The value as a number, if it is one.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Value::Count(count) => Some(count as f64),
            Value::Real(real) => Some(real),
            _ => None,
        }
    }

    /// Whether two values are equal, or reals that differ by at most the share `relative` of either.
    pub(crate) fn is_within(&self, relative: f64, other: &Value) -> bool {
        match (self, other) {
            (Value::Real(a), Value::Real(b)) => a == b || (a - b).abs() <= relative * a.abs().min(b.abs()),
            _ => self == other,
        }
    }
}

/// A vertex whose result has changed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// The vertex.
    pub vertex: Name,
    /// Its new results, one for each column. None if it has been removed.
    pub values: Option<Vec<Value>>,
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Empty => Ok(()),
            Value::Count(count) => count.fmt(f),
            Value::Real(real) => real.fmt(f),
            Value::Vertex(name) => name.fmt(f),
            Value::Text(text) => text.fmt(f),
            Value::Vertices(names) => names
                .iter()
                .enumerate()
                .try_for_each(|(at, name)| write!(f, "{}{name}", if at > 0 { "," } else { "" })),
        }
    }
}
