//! The change feed: which results differ from what was last published.

use super::resolver::Departure;
use crate::cluster::Workers;
use crate::store::{Names, Renumbering, Slot};
use crate::worker::{Results, Worker};
use crate::{Change, Name, Value};

/// Stands for a value that is to be published again: no result is NaN on purpose, and NaN equals nothing.
const UNKNOWN: Value = Value::Real(f64::NAN);

pub(crate) struct Feed {
    /// By this the Workers know it, where they keep its rows.
    pub id: u64,
    /// The relative change below which an approximate real is not published again.
    pub threshold: f64,
    /// For each column, whether it is approximate.
    approximate: Vec<bool>,
    /// A row for each slot, which counts only where `is_published` says so.
    published: Vec<Value>,
    is_published: Vec<bool>,
    /// Published vertices that have left, with their place in vertex order and their last row.
    departed: Vec<(u64, Name, Vec<Value>)>,
}

impl Feed {
    pub fn new(threshold: f64) -> Self {
        let id = crate::query::unique();
        Feed { id, threshold, approximate: vec![], published: vec![], is_published: vec![], departed: vec![] }
    }

    /// Has every row published again, as the columns have changed.
    pub fn forget_columns(&mut self) {
        self.published.fill(UNKNOWN);
        self.departed.iter_mut().for_each(|(_, _, row)| row.fill(UNKNOWN));
    }

    /// Makes room for every slot and column.
    fn fit(&mut self, worker: &Worker) {
        self.approximate.clear();
        for plan in &worker.queries {
            self.approximate.extend(plan.columns.iter().map(|_| plan.descriptor.is_approximate()));
        }
        self.is_published.resize(worker.store.slots(), false);
        self.published.resize(worker.store.slots() * self.approximate.len(), UNKNOWN);
    }

    fn row_mut(&mut self, slot: Slot) -> &mut [Value] {
        let width = self.approximate.len();
        &mut self.published[slot as usize * width..][..width]
    }

    /// What was last published for a vertex.
    pub fn row(&self, slot: Slot) -> Option<&[Value]> {
        let width = self.approximate.len();
        (self.is_published.get(slot as usize) == Some(&true))
            .then(|| &self.published[slot as usize * width..][..width])
    }

    /// The vertices whose removal is still to be published, with their last rows.
    pub fn departed(&self) -> impl Iterator<Item = (&Name, &[Value])> {
        self.departed.iter().map(|(_, vertex, row)| (vertex, &row[..]))
    }

    /// Takes `changes` to have been published by an earlier run. Unless they are known to have been
    /// delivered, their vertices will be published again.
    pub fn recall(&mut self, workers: &Workers, names: &Names, changes: Vec<Change>, is_delivered: bool) {
        match workers.are_local() {
            true => self.recall_here(&workers.local, names, changes, is_delivered),
            false => workers.recall(self.id, &changes, is_delivered),
        }
    }

    fn recall_here(&mut self, worker: &Worker, names: &Names, changes: Vec<Change>, is_delivered: bool) {
        self.fit(worker);
        if !self.departed.is_empty() {
            let named = changes.iter().filter(|change| is_delivered || change.values.is_some());
            let named: hashbrown::HashSet<&Name> = named.map(|change| &change.vertex).collect();
            self.departed.retain(|(_, vertex, _)| !named.contains(vertex));
        }
        for Change { vertex, values } in changes {
            let Some(mut row) = values else { continue };
            if !is_delivered || row.len() != self.approximate.len() {
                row = vec![UNKNOWN; self.approximate.len()];
            }
            self.put_back(names, (vertex.as_integer().unwrap_or(u64::MAX), vertex, row));
        }
    }

    /// Takes note of removed vertices. Doing so before their names can return and be published again
    /// keeps one row for each name: the one that the feed's reader has.
    pub fn note_removals(&mut self, departures: &[Departure]) {
        for departure in departures {
            if self.is_published.get_mut(departure.slot as usize).is_some_and(std::mem::take) {
                let row = self.row_mut(departure.slot).iter_mut().map(std::mem::take).collect();
                self.departed.push((departure.order, departure.name.clone(), row));
            }
        }
    }

    /// A name that is back before its removal was published has, to the feed's reader, never left.
    pub fn note_returns(&mut self, worker: &Worker, names: &Names) {
        self.fit(worker);
        std::mem::take(&mut self.departed).into_iter().for_each(|departed| self.put_back(names, departed));
    }

    /// Keeps a published row with its vertex, or else among the departed.
    fn put_back(&mut self, names: &Names, (order, vertex, mut row): (u64, Name, Vec<Value>)) {
        let Some(slot) = names.slot(&vertex) else { return self.departed.push((order, vertex, row)) };
        // A row of other columns is unknown throughout, so that it is replaced.
        row.resize(self.approximate.len(), UNKNOWN);
        self.row_mut(slot).swap_with_slice(&mut row);
        self.is_published[slot as usize] = true;
    }

    /// Compares `vertices` with what was published, and returns the differences in vertex order.
    /// If it `has_leaving` vertices, which event mode has removed but not yet taken out, they are passed over.
    pub fn publish(
        &mut self,
        worker: &Worker,
        names: &Names,
        vertices: &[Slot],
        has_leaving: bool,
    ) -> Vec<Change> {
        self.note_returns(worker, names);
        let removal = |(order, vertex, _)| (order, Change { vertex, values: None });
        let mut changes: Vec<_> = std::mem::take(&mut self.departed).into_iter().map(removal).collect();
        let (results, mut row) = (worker.results(), Vec::new());
        let is_leaving = |slot| has_leaving && names.slot(&results.name(slot)) != Some(slot);
        for &slot in vertices.iter().filter(|&&slot| worker.store.is_vertex(slot) && !is_leaving(slot)) {
            if self.refresh(results, slot, &mut row) {
                let change = Change { vertex: results.name(slot), values: Some(row.clone()) };
                changes.push((results.order.get(slot), change));
            }
        }
        changes.sort_unstable_by_key(|&(order, _)| order);
        changes.into_iter().map(|(_, change)| change).collect()
    }

    /// Publishes a vertex's row if it has changed enough, and says whether it has.
    fn refresh(&mut self, results: Results, slot: Slot, row: &mut Vec<Value>) -> bool {
        results.fill(slot, row);
        let old = &self.published[slot as usize * row.len()..][..row.len()];
        let is_same = |((old, new), &approximate): ((&Value, &Value), &bool)| {
            old.is_within(if approximate { self.threshold } else { 0.0 }, new)
        };
        if self.is_published[slot as usize] && old.iter().zip(row.iter()).zip(&self.approximate).all(is_same)
        {
            return false;
        }
        self.row_mut(slot).clone_from_slice(row);
        self.is_published[slot as usize] = true;
        true
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let width = self.approximate.len();
        let mut published = vec![Value::Empty; renumbering.slots() * width];
        let mut is_published = vec![false; renumbering.slots()];
        for (old, new) in renumbering.moves() {
            if self.is_published.get(old as usize) == Some(&true) {
                published[new as usize * width..][..width].swap_with_slice(self.row_mut(old));
                is_published[new as usize] = true;
            }
        }
        (self.published, self.is_published) = (published, is_published);
    }
}
