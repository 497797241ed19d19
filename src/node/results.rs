//! Reading results, from a live node or from a snapshot.

use super::Node;
use crate::algorithm::UNREACHED;
use crate::query::{Reader, Recipe, State};
use crate::store::{Slot, Spelling, Table, in_vertex_order};
use crate::{Name, Value};
use std::sync::Arc;

/// How a query's columns come of its members.
#[derive(Clone)]
pub(crate) struct QueryPlan {
    pub columns: Vec<String>,
    pub members: Vec<usize>,
    pub reading: Reading,
    /// Whether its reals move a little with almost any update.
    pub approximate: bool,
    pub recipe: Recipe,
}

#[derive(Clone)]
pub(crate) enum Reading {
    /// By the reader of its one member.
    Own(Arc<dyn Reader>),
    /// As the sources of those members that reach the vertex.
    Sources,
}

#[derive(Clone, Copy)]
pub(crate) struct Results<'a> {
    pub queries: &'a [QueryPlan],
    pub states: &'a [State],
    pub order: &'a Table,
    pub spelling: &'a Spelling,
}

impl Node {
    pub fn results(&self) -> Results<'_> {
        Results {
            queries: &self.queries,
            states: &self.states,
            order: &self.store.order,
            spelling: &self.spelling,
        }
    }
}

impl<'a> Results<'a> {
    pub fn columns(self) -> Vec<String> {
        self.queries.iter().flat_map(|query| query.columns.iter().cloned()).collect()
    }

    pub fn name(self, slot: Slot) -> Name {
        self.spelling.name(self.order.get(slot))
    }

    /// Appends one query's results for a vertex: always one for each of its columns.
    pub fn append(self, query: &QueryPlan, slot: Slot, row: &mut Vec<Value>) {
        let end = row.len() + query.columns.len();
        match &query.reading {
            Reading::Own(reader) => {
                reader.read(&self.states[query.members[0]], slot, self.order.get(slot), self.spelling, row);
            }
            Reading::Sources => {
                let states = query.members.iter().map(|&member| &self.states[member]);
                let reaching = states.filter(|state| state.tables[0].get(slot) != UNREACHED);
                row.push(Value::Vertices(reaching.map(|state| state.sources.names[0].clone()).collect()));
            }
        }
        row.resize(end, Value::Empty);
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

    /// A query's first column.
    pub fn value(self, query: usize, slot: Slot) -> Option<Value> {
        let mut row = Vec::new();
        self.append(self.queries.get(query)?, slot, &mut row);
        row.into_iter().next()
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
                self.states.iter().take(4).for_each(|state| state.tables[0].prefetch(next));
            }
            self.fill(slot, &mut row);
            visit(&self.name(slot), &row)?;
        }
        Ok(())
    }
}
