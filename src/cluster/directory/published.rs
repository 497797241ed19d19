//! What the feed and the triggers have reported of the names at one home.

use crate::{Change, Name, Value};
use hashbrown::{HashMap, HashSet};

#[derive(Default)]
pub(super) struct Published {
    /// Tells one feed from the next, which starts over.
    feed: u64,
    pub rows: HashMap<Name, Vec<Value>>,
    /// Those of `rows` that have been removed since, with their places in vertex order. They may be back.
    departed: HashMap<Name, u64>,
    /// The last instalment, in vertex order, for the Manager to fetch.
    pub changes: Vec<(u64, Change)>,
    /// For each trigger, the names that met its condition when they were last looked at.
    pub met: HashMap<u64, HashSet<Name>>,
}

impl Published {
    pub fn follow_feed(&mut self, feed: u64) {
        if std::mem::replace(&mut self.feed, feed) != feed {
            (self.rows, self.departed) = Default::default();
        }
    }

    /// A name that `is_back` by the end of its batch has, to a trigger, never left.
    pub fn note_removal(&mut self, order: u64, name: Name, is_back: bool) {
        if !is_back {
            self.met.values_mut().for_each(|met| _ = met.remove(&name));
        }
        if self.rows.contains_key(&name) {
            self.departed.entry(name).or_insert(order);
        }
    }

    /// Starts an instalment with the removals.
    pub fn begin(&mut self, is_vertex: impl Fn(&Name) -> bool) {
        self.changes = Vec::new();
        for (vertex, order) in std::mem::take(&mut self.departed) {
            if !is_vertex(&vertex) && self.rows.remove(&vertex).is_some() {
                self.changes.push((order, Change { vertex, values: None }));
            }
        }
    }

    /// Publishes a row, unless each value is within its column's threshold of the last.
    pub fn offer(&mut self, order: u64, vertex: Name, row: Vec<Value>, thresholds: &[f64]) {
        let is_same = |old: &Vec<Value>| {
            let mut values = old.iter().zip(&row).zip(thresholds);
            old.len() == row.len() && values.all(|((old, new), &threshold)| old.is_within(threshold, new))
        };
        if !self.rows.get(&vertex).is_some_and(is_same) {
            self.rows.insert(vertex.clone(), row.clone());
            self.changes.push((order, Change { vertex, values: Some(row) }));
        }
    }

    /// Takes a change to have been published by an earlier run. Unless it is known to have been delivered, its
    /// vertex will be published again.
    pub fn recall(&mut self, Change { vertex, values }: Change, is_vertex: bool, is_delivered: bool) {
        match values {
            Some(row) => {
                // No result is NaN on purpose, and NaN equals nothing.
                let unknown = vec![Value::Real(f64::NAN); row.len()];
                self.rows.insert(vertex.clone(), if is_delivered { row } else { unknown });
                if !is_vertex {
                    self.departed.insert(vertex.clone(), vertex.as_integer().unwrap_or(u64::MAX));
                }
            }
            None if is_delivered && !is_vertex => drop(self.rows.remove(&vertex)),
            None => {}
        }
    }
}
