//! Conditions tested on published results: which vertices have come to meet one since the batch before.

use super::sink::BatchResult;
use crate::pipeline::condition::Condition;
use crate::pipeline::config::Pipeline;
use crate::registry::Kind;
use crate::{Engine, Name, Value};
use hashbrown::HashSet;

pub struct BatchTriggers {
    armed: Vec<Armed>,
    /// Empty if all are.
    watched: HashSet<Name>,
}

struct Armed {
    condition: Condition,
    column: usize,
    met: HashSet<Name>,
}

impl BatchTriggers {
    pub fn new(pipeline: &Pipeline, conditions: &[Condition]) -> Self {
        let columns = pipeline.column_names();
        let arm = |condition: &Condition| {
            let column = columns.iter().position(|column| *column == condition.column.name)?;
            Some(Armed { condition: condition.clone(), column, met: HashSet::new() })
        };
        let watched = pipeline.watch.iter().map(Name::from).collect();
        BatchTriggers { armed: conditions.iter().filter_map(arm).collect(), watched }
    }

    /// Calls `fire` with the vertex, the column and the value of each alert.
    pub fn check(&mut self, result: &BatchResult, mut fire: impl FnMut(&Name, &str, &Value)) {
        for part in result.parts() {
            part.iter().for_each(|change| self.look_at(&change.vertex, change.values.as_deref(), &mut fire));
        }
        // A rank can cross a limit by too little to count as a change.
        if let Some(exact) = result.exact
            && self.armed.iter().any(|armed| armed.condition.column.kind == Kind::Approximate)
        {
            exact.all().for_each(|(vertex, row)| self.look_at(&vertex, Some(&row), &mut fire));
        }
    }

    /// As [`Self::check`], where it is not known what has changed.
    pub fn catch_up(&mut self, engine: &Engine, mut fire: impl FnMut(&Name, &str, &Value)) {
        self.armed.iter_mut().for_each(|armed| armed.met.retain(|vertex| engine.contains(vertex)));
        engine.rows().for_each(|(vertex, row)| self.look_at(&vertex, Some(&row), &mut fire));
    }

    fn look_at(&mut self, vertex: &Name, row: Option<&[Value]>, fire: &mut impl FnMut(&Name, &str, &Value)) {
        if !self.watched.is_empty() && !self.watched.contains(vertex) {
            return;
        }
        for Armed { condition, column, met } in &mut self.armed {
            match row.map(|row| &row[*column]).filter(|value| condition.holds(value)) {
                Some(value) if met.insert(vertex.clone()) => fire(vertex, &condition.column.name, value),
                Some(_) => {}
                None => drop(met.remove(vertex)),
            }
        }
    }
}
