//! Degrees, counted edge by edge.

use crate::solver::{Handler, Outbox, Visit};
use crate::store::{EdgeChange, Effect, Side, Slot};
use std::sync::atomic::Ordering::Relaxed;

/// Keeps the in-degree and the out-degree in one table.
pub(crate) struct Counting;

impl Handler for Counting {
    fn init(&self, _: Visit, _: Slot, _: &mut Outbox) {}

    fn change(&self, visit: Visit, change: &EdgeChange, outbox: &mut Outbox) {
        let sign = match change.effect {
            Effect::Added => 1,
            Effect::Removed => -1,
            _ => return,
        };
        let sides = [visit.store.shape.incoming(), Side::Out];
        for (count, _) in
            visit.data.tables[0].words(change.at).iter().zip(sides).filter(|pair| pair.1 == change.side)
        {
            count.store(count.load(Relaxed).wrapping_add_signed(sign), Relaxed);
        }
        outbox.changed.push(change.at);
    }
}
