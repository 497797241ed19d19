//! Resolving the parts of an initial graph, which only add.

use super::{AHEAD, Resolved, Resolver};
use crate::store::{Edit, NIL, Slot};
use crate::worker::Mutation;
use crate::{Batch, Op, Result};

impl Resolver {
    /// Whether [`Resolver::resolve_additions`] can take a batch.
    pub fn only_adds(&self, batch: &Batch) -> bool {
        self.window.is_none() && batch.rows.iter().all(|row| matches!(row.op, Op::Add | Op::AddVertex))
    }

    /// Gives `add` each edge of a batch in one pass, and returns only the new vertices.
    pub fn resolve_additions(
        &mut self,
        batch: &Batch,
        mut add: impl FnMut(Slot, Slot, f64),
    ) -> Result<Resolved> {
        self.check(batch)?;
        let mut mutation = Mutation::default();
        self.text_slots.resize(batch.text_size().0, NIL);
        self.names.texts(|index| batch.text_bytes(index), &mut self.text_slots);
        for (at, row) in batch.rows.iter().enumerate() {
            if let Some(next) = batch.rows.get(at + AHEAD) {
                self.names.prefetch(next.from);
                self.names.prefetch(next.to);
            }
            let (mut from, mut to) = (self.earlier_slot(row.from), self.earlier_slot(row.to));
            if from == NIL || to == NIL {
                [from, to] = self.ends(batch, row, Edit { from, to, ..Edit::default() }, &mut mutation);
            }
            if row.op == Op::Add {
                self.has_seen_weights |= !row.weight.is_nan();
                add(from, to, self.default_weight.of_row(row));
            }
        }
        (mutation.flows, mutation.vertices) = (self.names.flows(), self.names.count() as u64);
        Ok(Resolved { mutation, ..Resolved::default() })
    }
}
