//! What a feed promises its reader.

use crate::Verdict;
use crate::algorithms::{Rows, is_approximate};
use crate::common::{Table, replay};
use graphfly::{Change, Value};
use proptest::prelude::*;
use std::collections::HashSet;

pub struct FeedReader {
    table: Table,
    /// For each column, by what share the feed may lag.
    slack: Vec<f64>,
}

impl FeedReader {
    pub fn new(columns: &[&str], min_change: f64) -> Self {
        let slack = |column: &&str| if is_approximate(column) { min_change * 1.000_001 } else { 0.0 };
        FeedReader { table: Table::new(), slack: columns.iter().map(slack).collect() }
    }

    /// Replays an instalment. Each row must change something, and name a vertex that no other does.
    pub fn read(&mut self, changes: &[Change]) -> Verdict {
        let mut seen = HashSet::new();
        for change in changes {
            prop_assert!(seen.insert(&change.vertex), "the feed lists {} twice at once", change.vertex);
            let idle_rows = replay(&mut self.table, std::slice::from_ref(change));
            prop_assert!(idle_rows == 0, "the feed has a row that changes nothing: {change:?}");
        }
        Ok(())
    }

    /// Replays an instalment that may repeat the last.
    pub fn read_again(&mut self, changes: &[Change]) {
        _ = replay(&mut self.table, changes);
    }

    pub fn compare(&self, rows: &Rows) -> Verdict {
        let agrees = |((replayed, right), &slack): ((&Value, &Value), &f64)| match (replayed, right) {
            (Value::Real(a), Value::Real(b)) => a == b || (a - b).abs() <= slack * a.max(*b),
            _ => replayed == right,
        };
        for (vertex, row) in rows {
            let replayed = self.table.get(vertex);
            let is_right = replayed.is_some_and(|replayed| {
                replayed.len() == row.len() && replayed.iter().zip(row).zip(&self.slack).all(agrees)
            });
            prop_assert!(is_right, "the feed replays {vertex} as {replayed:?}, but it is {row:?}");
        }
        let present: HashSet<_> = rows.iter().map(|(vertex, _)| vertex).collect();
        let stale = self.table.keys().find(|vertex| !present.contains(vertex));
        prop_assert!(stale.is_none(), "the feed never removed {stale:?}");
        Ok(())
    }
}
