//! Resolving a batch through the sliding window.

use super::{AHEAD, Resolved, Resolver};
use crate::checkpoint::ensure;
use crate::store::{Edit, NIL, Slot, Store};
use crate::window::Window;
use crate::{Batch, Op, Result};

impl Resolver {
    /// Gives an empty window the store's vertices.
    pub fn start_window(&mut self, store: &Store) {
        let Some(window) = &mut self.window else { return };
        (0..store.slots() as Slot).for_each(|slot| window.add_vertex(slot, store.order.get(slot)));
    }

    /// Then gives it edges that the store has already.
    pub fn refill_window(&mut self, edges: &Batch) -> Result<()> {
        let Some(window) = &mut self.window else { return Ok(()) };
        for edge in edges.iter().filter(|update| update.op == Op::Add) {
            let ends = [&edge.from, &edge.to].map(|name| self.names.slot(name).unwrap_or(NIL));
            ensure(!ends.contains(&NIL), "its window holds an unknown vertex")?;
            window.add(ends, edge.weight.unwrap_or(1.0), edge.time);
        }
        Ok(())
    }

    /// Replaces the edits by those that have an effect, among the deletions that the passing of time implies.
    pub(super) fn resolve_in_window(&mut self, batch: &Batch, window: &mut Window, resolved: &mut Resolved) {
        let edits = std::mem::replace(&mut resolved.mutation.edits, std::mem::take(&mut self.looked_up));
        for (at, (row, &edit)) in batch.rows.iter().zip(&edits).enumerate() {
            edits.get(at + AHEAD / 2).into_iter().for_each(|next| window.prefetch(next));
            window.advance(batch.time(at), &mut resolved.mutation.edits);
            self.remove_for(window, resolved);
            let (time, mutation) = (batch.time(at).or(window.clock), &mut resolved.mutation);
            let born = mutation.births.len();
            let is_past = row.op == Op::Add && window.is_past(time);
            let [from, to] = if is_past { [NIL; 2] } else { self.ends(batch, row, edit, mutation) };
            mutation.births[born..].iter().for_each(|birth| window.add_vertex(birth.slot, birth.order));
            match row.op {
                _ if from == NIL || to == NIL => resolved.ignored += 1,
                Op::Add => {
                    window.add([from, to], edit.weight, time);
                    mutation.edits.push(Edit { from, to, ..edit });
                }
                Op::Delete => match window.delete(Edit { from, to, ..edit }) {
                    Some(deletion) => mutation.edits.push(deletion),
                    None => resolved.ignored += 1,
                },
                Op::AddVertex => {}
                Op::RemoveVertex => window.remove_vertex(from),
            }
            self.remove_for(window, resolved);
        }
        self.looked_up = edits;
        self.looked_up.clear();
    }

    #[inline(always)]
    fn remove_for(&mut self, window: &mut Window, resolved: &mut Resolved) {
        while let Some((slot, order)) = window.removed.pop() {
            self.remove(slot, order, resolved);
        }
    }
}
