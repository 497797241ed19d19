//! A reader of change feeds.

use graphfly::{Change, Name, Value};
use std::collections::HashMap;

pub type Table = HashMap<Name, Vec<Value>>;

/// Applies one instalment of a feed, and returns how many of its rows changed nothing.
#[must_use]
pub fn replay(table: &mut Table, changes: &[Change]) -> usize {
    let is_idle = |Change { vertex, values, .. }: &&Change| match values {
        Some(values) => table.insert(vertex.clone(), values.clone()).as_ref() == Some(values),
        None => table.remove(vertex).is_none(),
    };
    changes.iter().filter(is_idle).count()
}
