//! A copy of the results, apart from the graph.

use super::flows::Worker;
use super::results::{QueryPlan, Results};
use crate::solver::{Instance, VertexData};
use crate::store::{NameTable, Slot, Table, VACANT};
use crate::{Name, Order, Query, Value};
use hashbrown::HashMap;
use std::sync::OnceLock;

/// The exact results at one position in the stream. It is read as an [`Engine`](crate::Engine) is.
#[derive(Clone)]
pub struct Snapshot {
    queries: Vec<QueryPlan>,
    pub(crate) data: Vec<VertexData>,
    pub(crate) order: Table,
    pub(crate) name_table: NameTable,
    /// Made when the first vertex is looked up.
    slots: OnceLock<HashMap<Name, Slot>>,
    pub(crate) position: u64,
    pub(crate) batch: u64,
    pub(crate) overlap: u64,
}

impl Snapshot {
    /// A copy of the tables that hold a Worker's results.
    pub(crate) fn of(worker: &Worker, position: u64, batch: u64) -> Snapshot {
        let kept = |(data, instance): (&VertexData, &Instance)| {
            data.with_tables(data.tables[..instance.kept].to_vec())
        };
        Snapshot {
            queries: worker.queries.clone(),
            data: worker.data.iter().zip(&worker.instances).map(kept).collect(),
            order: worker.store.order.clone(),
            name_table: NameTable::clone(&worker.name_table),
            slots: OnceLock::new(),
            position,
            batch,
            overlap: 0,
        }
    }

    /// Catches up with results that have the same queries and layout, and differ only in these slots.
    pub(crate) fn refresh(&mut self, now: Results, changed: &[Slot]) {
        let slots = now.order.slots();
        self.order.resize(slots);
        for (own, data) in self.data.iter_mut().zip(now.data) {
            *own = data.with_tables(std::mem::take(&mut own.tables));
            for (own, table) in own.tables.iter_mut().zip(&data.tables) {
                own.resize(slots);
                changed.iter().for_each(|&slot| own.write(slot, table.read(slot)));
            }
        }
        // A name may have moved from one of the slots to another, so all go before any comes.
        let replaced: Vec<_> =
            changed.iter().filter(|&&slot| self.order.get(slot) != now.order.get(slot)).collect();
        for &&slot in replaced.iter().filter(|&&&slot| self.order.get(slot) != VACANT) {
            let name = self.name_table.name(self.order.get(slot));
            self.slots.get_mut().into_iter().for_each(|slots| _ = slots.remove(&name));
            self.name_table.remove(self.order.get(slot));
        }
        for &slot in replaced {
            self.order.set(slot, now.order.get(slot));
            if now.is_vertex(slot) {
                self.name_table.insert(now.order.get(slot), &now.name(slot));
                self.slots.get_mut().into_iter().for_each(|slots| _ = slots.insert(now.name(slot), slot));
            }
        }
    }

    /// Adds empty slots until there are at least `slots`.
    pub(crate) fn resize(&mut self, slots: usize) {
        let tables = self.data.iter_mut().flat_map(|data| &mut data.tables);
        tables.chain([&mut self.order]).for_each(|table| table.resize(slots));
    }

    pub(crate) fn results(&self) -> Results<'_> {
        Results { queries: &self.queries, data: &self.data, order: &self.order, name_table: &self.name_table }
    }

    pub(crate) fn slot(&self, vertex: Name) -> Option<Slot> {
        let vertices = (0..self.order.slots() as Slot).filter(|&slot| self.results().is_vertex(slot));
        let slots =
            self.slots.get_or_init(|| vertices.map(|slot| (self.results().name(slot), slot)).collect());
        slots.get(&vertex).copied()
    }

    /// The number of updates that the results are for.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The number of the last batch that had ended by then.
    pub fn batch(&self) -> u64 {
        self.batch
    }

    /// The result columns.
    pub fn columns(&self) -> Vec<String> {
        self.results().columns()
    }

    /// A vertex's value in a query's column. The first look-up takes a pass over the vertices.
    pub fn value(&self, query: Query, vertex: impl Into<Name>) -> Option<Value> {
        Some(self.results().reader(query)?(self.slot(vertex.into())?))
    }

    /// A vertex's value in every column.
    pub fn row(&self, vertex: impl Into<Name>) -> Option<Vec<Value>> {
        Some(self.results().row(self.slot(vertex.into())?))
    }

    /// As [`Engine::column`](crate::Engine::column).
    pub fn column(&self, query: Query) -> Option<(Vec<Name>, Vec<Value>)> {
        self.results().column(query)
    }

    /// As [`Engine::top`](crate::Engine::top).
    pub fn top(&self, query: Query, count: usize, order: Order) -> Option<Vec<(Name, Value)>> {
        self.results().top(query, count, order)
    }

    /// Every vertex with its values, in vertex order.
    pub fn rows(&self) -> impl Iterator<Item = (Name, Vec<Value>)> + '_ {
        self.results().rows()
    }

    /// Visits the [`rows`](Self::rows) without allocating for each, until `visit` fails.
    pub fn try_for_each_row<E>(&self, visit: impl FnMut(&Name, &[Value]) -> Result<(), E>) -> Result<(), E> {
        self.results().try_for_each_row(visit)
    }

    /// How many later events were handled while earlier ones were still on their way.
    #[doc(hidden)]
    pub fn overlap(&self) -> u64 {
        self.overlap
    }
}
