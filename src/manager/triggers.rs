//! Calling back when a vertex comes to meet a condition.

use super::resolver::{Departure, Resolved};
use crate::cluster::{ResultRow, Workers};
use crate::solver::Reading;
use crate::store::{Renumbering, Slot, Table};
use crate::worker::{Results, Worker};
use crate::{Error, Name, Query, Result, Value};
use hashbrown::{HashMap, HashSet};
use parking_lot::{Mutex, RwLock};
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
    id: TriggerId,
    column: String,
    condition: Box<dyn Fn(&Value) -> bool + Send + Sync>,
    watched: Option<HashSet<Name>>,
}

/// Stands for a [`Trigger`] that has been given to an engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TriggerId(u64);

impl Trigger {
    /// Holds for any vertex whose value in `column` meets `condition`.
    pub fn new(
        column: impl Into<String>,
        condition: impl Fn(&Value) -> bool + Send + Sync + 'static,
    ) -> Self {
        let id = TriggerId(crate::query::unique());
        Trigger { id, column: column.into(), condition: Box::new(condition), watched: None }
    }

    /// Narrows it to these vertices, which need not have appeared yet.
    pub fn watch(mut self, vertices: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        self.watched.get_or_insert_default().extend(vertices.into_iter().map(Into::into));
        self
    }

    /// What it can be [detached](crate::Engine::detach_trigger) by.
    pub fn id(&self) -> TriggerId {
        self.id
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
    /// Its path, by the first query that has [`paths`](crate::BuiltIn::paths). Empty if it has none.
    pub path: Option<Vec<Name>>,
}

pub(crate) type Callback = Box<dyn FnMut(&Alert) + Send>;

pub(crate) struct Armed {
    trigger: Trigger,
    pub query: Query,
    /// 1 for each vertex that met the condition when it was last looked at.
    pub met: Table,
    callback: Mutex<Callback>,
}

impl Armed {
    pub fn id(&self) -> u64 {
        self.trigger.id.0
    }

    fn watches(&self, vertex: impl FnOnce() -> Name) -> bool {
        self.trigger.watched.as_ref().is_none_or(|watched| watched.contains(&vertex()))
    }

    fn fire(&self, vertex: Name, value: Value, position: u64, path: Option<Vec<Name>>) {
        self.callback.lock()(&Alert { vertex, column: self.trigger.column.clone(), value, position, path });
    }
}

/// The instance whose paths alerts show.
fn with_paths(results: Results) -> Option<usize> {
    let plan = results.queries.iter().find(|plan| matches!(plan.reading, Reading::Paths { .. }))?;
    Some(plan.instances[0])
}

#[derive(Default)]
pub(crate) struct Triggers {
    pub armed: Vec<Armed>,
    /// The slot that each name had which has left since the results were last exact. To a trigger it is
    /// one vertex throughout, which has met a condition if it did so in any of its slots.
    first_slots: HashMap<Name, Slot>,
    /// From each later slot of such a name to its first.
    later_slots: HashMap<Slot, Slot>,
}

impl Triggers {
    pub fn arm(&mut self, worker: &Worker, trigger: Trigger, callback: Callback) -> Result<()> {
        let mut columns = worker.queries.iter().filter_map(|plan| {
            Some(plan.query.column(plan.columns.iter().position(|column| *column == trigger.column)?))
        });
        let Some(query) = columns.next() else {
            let known = worker.results().columns().join(", ");
            return Err(Error::Options(format!(
                "there is no column {:?}: the columns are {known}",
                trigger.column
            )));
        };
        self.armed.push(Armed { trigger, query, met: Table::new(1, 0), callback: Mutex::new(callback) });
        self.make_room(worker.store.slots());
        Ok(())
    }

    /// Says whether there was such a trigger.
    pub fn disarm(&mut self, id: TriggerId) -> bool {
        self.armed.extract_if(.., |armed| armed.trigger.id == id).count() > 0
    }

    pub fn columns(&self) -> Vec<String> {
        self.armed.iter().map(|armed| armed.trigger.column.clone()).collect()
    }

    pub fn make_room(&mut self, slots: usize) {
        self.armed.iter_mut().for_each(|armed| armed.met.resize(slots));
    }

    /// Takes note of the names that leave and come back. It waits for the threads that are checking
    /// triggers only if there is something to note.
    pub fn note_vertices(
        this: &RwLock<Self>,
        worker: &Worker,
        Resolved { mutation, departures, .. }: &Resolved,
    ) {
        let (triggers, slots) = (this.read(), mutation.flows << worker.store.shape.shift);
        let Some(first) = triggers.armed.first() else { return };
        if first.met.slots() >= slots && departures.is_empty() && triggers.first_slots.is_empty() {
            return;
        }
        drop(triggers);
        let triggers = &mut *this.write();
        triggers.make_room(slots);
        for departure in departures {
            triggers.first_slots.entry(departure.name.clone()).or_insert(departure.slot);
        }
        for birth in &mutation.births {
            let first = triggers.first_slots.get(&worker.name_table.name(birth.order));
            triggers
                .later_slots
                .extend(first.filter(|&&first| first != birth.slot).map(|&first| (birth.slot, first)));
        }
    }

    /// Forgets the removed vertices. A name that has come back takes what is known of it to its new slot,
    /// which is returned to be looked at again.
    pub fn release(&mut self, departures: &[Departure]) -> Vec<Slot> {
        self.first_slots = HashMap::new();
        let later_slots = std::mem::take(&mut self.later_slots);
        for Armed { met, .. } in &self.armed {
            later_slots.iter().for_each(|(&slot, &first)| met.set(slot, met.get(first)));
            departures.iter().for_each(|departure| met.reset(departure.slot));
        }
        later_slots.into_keys().collect()
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.armed.iter_mut().for_each(|armed| armed.met.renumber(renumbering));
    }

    /// Looks at some vertices, whose values no other thread is changing. Without a position it only takes note.
    pub fn check(&self, results: Results, vertices: &[Slot], position: Option<u64>) {
        let mut readers: Vec<_> =
            self.armed.iter().filter_map(|armed| Some((armed, results.reader(armed.query)?))).collect();
        let with_paths = with_paths(results);
        for &slot in vertices.iter().filter(|&&slot| results.is_vertex(slot)) {
            for (armed, read) in readers.iter_mut().filter(|(armed, _)| armed.watches(|| results.name(slot)))
            {
                let value = read(slot);
                let meets = (armed.trigger.condition)(&value);
                let did_meet = match self.later_slots.get(&slot) {
                    // Its value starts over, so it may be about to meet the condition again.
                    Some(&first) => armed.met.words(first)[0].fetch_or(meets.into(), Relaxed),
                    None => armed.met.words(slot)[0].swap(meets.into(), Relaxed),
                };
                if let Some(position) = position.filter(|_| meets && did_meet == 0) {
                    let path = with_paths.map(|instance| results.path(instance, slot).unwrap_or_default());
                    armed.fire(results.name(slot), value, position, path);
                }
            }
        }
    }

    /// The same for rows that the Workers have sent. The names' homes know which met a condition before.
    pub fn check_rows(&self, workers: &Workers, rows: &[ResultRow], position: Option<u64>) {
        let (results, mut due) = (workers.local.results(), Vec::new());
        for (number, armed) in self.armed.iter().enumerate() {
            let Some(column) = results.column_of(armed.query) else { continue };
            let watched = rows.iter().enumerate().filter(|(_, row)| armed.watches(|| row.name.clone()));
            let tested =
                Vec::from_iter(watched.map(|(at, row)| (at, (armed.trigger.condition)(&row.values[column]))));
            let did_meet =
                workers.swap_met(armed.id(), tested.iter().map(|&(at, meets)| (&rows[at].name, meets)));
            let new = tested.into_iter().zip(did_meet).filter(|&((_, meets), did_meet)| meets && !did_meet);
            due.extend(new.map(|((at, _), _)| (at, number, column)));
        }
        let Some(position) = position.filter(|_| !due.is_empty()) else { return };
        due.sort_unstable();
        let ends = Vec::from_iter(due.iter().map(|&(at, ..)| rows[at].slot));
        let mut paths =
            with_paths(results).into_iter().flat_map(|instance| workers.find_paths(instance, &ends));
        for (at, number, column) in due {
            let (ResultRow { name, values, .. }, path) =
                (&rows[at], paths.next().map(Option::unwrap_or_default));
            self.armed[number].fire(name.clone(), values[column].clone(), position, path);
        }
    }
}
