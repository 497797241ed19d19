//! Reading results, from a Worker or from a snapshot.

use crate::algorithm::UNREACHED;
use crate::solver::{Descriptor, Paths, Reading, VertexData};
use crate::store::{NIL, NameTable, Slot, Table, VACANT, in_vertex_order};
use crate::top::Top;
use crate::{Name, Order, Query, Value};

/// How a query's columns come of its instances.
#[derive(Clone)]
pub(crate) struct QueryPlan {
    pub query: Query,
    pub columns: Vec<String>,
    pub instances: Vec<usize>,
    pub reading: Reading,
    pub descriptor: Descriptor,
}

#[derive(Clone, Copy)]
pub(crate) struct Results<'a> {
    pub queries: &'a [QueryPlan],
    pub data: &'a [VertexData],
    pub order: &'a Table,
    pub name_table: &'a NameTable,
}

impl<'a> Results<'a> {
    pub fn columns(self) -> Vec<String> {
        self.queries.iter().flat_map(|query| query.columns.iter().cloned()).collect()
    }

    pub fn name(self, slot: Slot) -> Name {
        self.name_table.name(self.order.get(slot))
    }

    pub fn is_vertex(self, slot: Slot) -> bool {
        self.order.get(slot) != VACANT
    }

    /// None if the query is another engine's, has been detached, or has no such column.
    pub fn plan(self, query: Query) -> Option<&'a QueryPlan> {
        self.queries.iter().find(|plan| plan.query == query.column(0) && query.column < plan.columns.len())
    }

    /// Where in a row a query's column is.
    pub fn column_of(self, query: Query) -> Option<usize> {
        let own = self.plan(query)?.query;
        let before = self.queries.iter().take_while(|plan| plan.query != own);
        Some(before.map(|plan| plan.columns.len()).sum::<usize>() + query.column)
    }

    /// Appends one query's results for a vertex: always one for each of its columns.
    pub fn append(self, query: &QueryPlan, slot: Slot, row: &mut Vec<Value>) {
        let end = row.len() + query.columns.len();
        self.read(query, &query.reading, slot, row);
        row.resize(end, Value::Empty);
    }

    /// The vertices along an instance's key edges to `slot`, from the one where its value began.
    pub fn path(self, instance: usize, mut slot: Slot) -> Option<Vec<Name>> {
        let (paths, mut path) =
            (Some(Paths::of(&self.data[instance])).filter(|paths| paths.is_reached(slot))?, Vec::new());
        while slot != NIL {
            // Between `load` and `compute`, key edges may lead anywhere.
            if !self.is_vertex(slot) || path.len() >= self.order.slots() {
                return None;
            }
            path.push(self.name(slot));
            slot = paths.link(slot).parent;
        }
        path.reverse();
        Some(path)
    }

    #[inline]
    fn read(self, query: &QueryPlan, reading: &Reading, slot: Slot, row: &mut Vec<Value>) {
        match reading {
            Reading::Paths { own, targets } => {
                self.read(query, own, slot, row);
                let parent = Paths::of(&self.data[query.instances[0]]).link(slot).parent;
                row.push(if self.is_vertex(parent) {
                    Value::Vertex(self.name(parent))
                } else {
                    Value::Empty
                });
                if !targets.is_empty() && targets.contains(&self.name(slot)) {
                    row.extend(self.path(query.instances[0], slot).map(|path| Value::Vertices(path.into())));
                }
            }
            Reading::Own(read) => {
                read(&self.data[query.instances[0]], slot, self.order.get(slot), self.name_table, row);
            }
            Reading::SourceSets(lists) => row.push(lists.value(&self.data[query.instances[0]], slot)),
            Reading::Sources => {
                let searches = query.instances.iter().map(|&instance| &self.data[instance]);
                let reaching = searches.filter(|data| data.tables[0].get(slot) != UNREACHED);
                row.push(Value::Vertices(reaching.map(|data| data.sources.names[0].clone()).collect()));
            }
        }
    }

    /// Replaces `row` with all of a vertex's results.
    pub fn fill(self, slot: Slot, row: &mut Vec<Value>) {
        row.clear();
        self.queries.iter().for_each(|query| self.append(query, slot, row));
    }

    pub fn row(self, slot: Slot) -> Vec<Value> {
        let mut row = Vec::new();
        self.fill(slot, &mut row);
        row
    }

    /// What reads a query's column by slot.
    pub fn reader(self, query: Query) -> Option<impl FnMut(Slot) -> Value + 'a> {
        let (plan, mut row) = (self.plan(query)?, Vec::new());
        Some(move |slot| {
            row.clear();
            self.append(plan, slot, &mut row);
            row.swap_remove(query.column)
        })
    }

    pub fn column(self, query: Query) -> Option<(Vec<Name>, Vec<Value>)> {
        let mut read = self.reader(query)?;
        Some(in_vertex_order(self.order).into_iter().map(|slot| (self.name(slot), read(slot))).unzip())
    }

    pub fn top(self, query: Query, count: usize, order: Order) -> Option<Vec<(Name, Value)>> {
        let (mut read, mut top) = (self.reader(query)?, Top::new(count, order));
        in_vertex_order(self.order).into_iter().for_each(|slot| top.offer(&read(slot), || slot));
        Some(top.into_items().map(|slot| (self.name(slot), read(slot))).collect())
    }

    pub fn rows(self) -> impl Iterator<Item = (Name, Vec<Value>)> + 'a {
        in_vertex_order(self.order).into_iter().map(move |slot| (self.name(slot), self.row(slot)))
    }

    pub fn try_for_each_row<E>(
        self,
        mut visit: impl FnMut(&Name, &[Value]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (slots, mut row) = (in_vertex_order(self.order), Vec::new());
        for (index, &slot) in slots.iter().enumerate() {
            if let Some(&next) = slots.get(index + 8) {
                self.order.prefetch(next);
                self.data.iter().take(4).for_each(|data| data.tables[0].prefetch(next));
            }
            self.fill(slot, &mut row);
            visit(&self.name(slot), &row)?;
        }
        Ok(())
    }
}
