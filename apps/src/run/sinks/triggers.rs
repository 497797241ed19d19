//! `--when` in non-stop mode: which vertices have come to meet a condition since the round before.

use super::Step;
use crate::condition::Condition;
use crate::plan::Plan;
use graphfly::{Name, Value};
use hashbrown::HashSet;

pub struct RoundTriggers {
    armed: Vec<Armed>,
    /// Empty if all are.
    watched: HashSet<Name>,
}

struct Armed {
    condition: Condition,
    column: usize,
    met: HashSet<Name>,
}

impl RoundTriggers {
    pub fn new(plan: &Plan) -> Self {
        let columns = plan.columns();
        let arm = |condition: &Condition| {
            let column = columns.iter().position(|column| column == condition.column)?;
            Some(Armed { condition: condition.clone(), column, met: HashSet::new() })
        };
        let watched = plan.options.outputs.watch.iter().map(Name::from).collect();
        RoundTriggers { armed: plan.conditions.iter().filter_map(arm).collect(), watched }
    }

    /// Calls `fire` with the vertex, the column and the value of each alert.
    pub fn check(&mut self, step: &Step, mut fire: impl FnMut(&Name, &str, &Value)) {
        for change in step.changes {
            self.look_at(&change.vertex, change.values.as_deref(), &mut fire);
        }
        // A rank can cross a limit by too little to count as a change.
        if let Some(exact) = step.exact
            && self.armed.iter().any(|armed| armed.condition.column == "rank")
        {
            exact.all().for_each(|(vertex, row)| self.look_at(&vertex, Some(&row), &mut fire));
        }
    }

    fn look_at(&mut self, vertex: &Name, row: Option<&[Value]>, fire: &mut impl FnMut(&Name, &str, &Value)) {
        if !self.watched.is_empty() && !self.watched.contains(vertex) {
            return;
        }
        for Armed { condition, column, met } in &mut self.armed {
            match row.map(|row| &row[*column]).filter(|value| condition.holds(value)) {
                Some(value) if met.insert(vertex.clone()) => fire(vertex, condition.column, value),
                Some(_) => {}
                None => drop(met.remove(vertex)),
            }
        }
    }
}
