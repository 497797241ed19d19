//! Calling back when a vertex comes to meet a condition.

use super::Node;
use crate::store::{Slot, Table};
use crate::{Error, Name, Result, Value};
use hashbrown::{HashMap, HashSet};
use parking_lot::Mutex;
use std::sync::atomic::Ordering::Relaxed;

/// A condition on one result column.
///
/// ```
/// use graphfly::{Trigger, Value};
///
/// let is_near = |value: &Value| value.as_f64().is_some_and(|distance| distance < 10.0);
/// let near = Trigger::new("distance", is_near).watch(["depot"]);
/// ```
pub struct Trigger {
    column: String,
    condition: Box<dyn Fn(&Value) -> bool + Send + Sync>,
    watched: Option<HashSet<Name>>,
}

impl Trigger {
    /// Holds for any vertex whose value in `column` meets `condition`.
    pub fn new(
        column: impl Into<String>,
        condition: impl Fn(&Value) -> bool + Send + Sync + 'static,
    ) -> Self {
        Trigger { column: column.into(), condition: Box::new(condition), watched: None }
    }

    /// Narrows it to these vertices, which need not have appeared yet.
    pub fn watch(mut self, vertices: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        self.watched.get_or_insert_default().extend(vertices.into_iter().map(Into::into));
        self
    }
}

/// A vertex has come to meet a [`Trigger`]'s condition.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Alert {
    /// The vertex.
    pub vertex: Name,
    /// The trigger's column.
    pub column: String,
    /// The vertex's value in it.
    pub value: Value,
    /// The number of updates by which it had happened.
    pub position: u64,
}

type Callback = Box<dyn FnMut(&Alert) + Send>;

pub(crate) struct Armed {
    trigger: Trigger,
    query: usize,
    column: usize,
    /// 1 for each vertex that met the condition when it was last looked at.
    pub met: Table,
    callback: Mutex<Callback>,
}

impl Armed {
    pub fn column(&self) -> &str {
        &self.trigger.column
    }
}

/// The names that have left, and perhaps come back, since the results were last exact. To a trigger
/// such a name is one vertex throughout, which has met a condition if it did so in any of its slots.
#[derive(Default)]
pub(crate) struct Returns {
    /// The slot that each had first.
    pub first_slots: HashMap<Name, Slot>,
    /// From each later slot to the first.
    pub later_slots: HashMap<Slot, Slot>,
}

impl Node {
    /// Hands what the triggers know of each name that has come back on to its new slot.
    pub(super) fn carry_over_alerts(&mut self) {
        if self.triggers.is_empty() {
            return;
        }
        for (slot, first) in std::mem::take(self.returns.get_mut()).later_slots {
            self.triggers.iter().for_each(|armed| armed.met.set(slot, armed.met.get(first)));
            self.outcome.changed.push(slot);
        }
    }

    pub fn arm(&mut self, trigger: Trigger, callback: Callback) -> Result<()> {
        let mut columns = self.queries.iter().enumerate().filter_map(|(query, plan)| {
            Some((query, plan.columns.iter().position(|column| *column == trigger.column)?))
        });
        let Some((query, column)) = columns.next() else {
            let known = self.results().columns().join(", ");
            return Err(Error::Options(format!(
                "there is no column {:?}: the columns are {known}",
                trigger.column
            )));
        };
        let mut met = Table::new(1, 0);
        met.resize(self.store.slots());
        self.triggers.push(Armed { trigger, query, column, met, callback: Mutex::new(callback) });
        Ok(())
    }

    /// Looks at some vertices, of which the caller has charge. Without a position it only takes note.
    pub fn check_triggers(&self, vertices: impl Iterator<Item = Slot>, position: Option<u64>) {
        if self.triggers.is_empty() {
            return;
        }
        let (results, returns, mut row) = (self.results(), self.returns.read(), Vec::new());
        for slot in vertices.filter(|&slot| self.store.is_vertex(slot)) {
            for Armed { trigger, query, column, met, callback } in &self.triggers {
                if trigger.watched.as_ref().is_some_and(|watched| !watched.contains(&results.name(slot))) {
                    continue;
                }
                row.clear();
                results.append(&self.queries[*query], slot, &mut row);
                let meets = (trigger.condition)(&row[*column]);
                let did_meet = 0
                    != match returns.later_slots.get(&slot) {
                        // Its value starts over, so it may be about to meet the condition again.
                        Some(&first) => met.words(first)[0].fetch_or(meets.into(), Relaxed),
                        None => met.words(slot)[0].swap(meets.into(), Relaxed),
                    };
                if let Some(position) = position.filter(|_| meets && !did_meet) {
                    let (vertex, value) = (results.name(slot), row.swap_remove(*column));
                    callback.lock()(&Alert { vertex, column: trigger.column.clone(), value, position });
                }
            }
        }
    }
}
