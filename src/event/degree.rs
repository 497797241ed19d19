//! Degrees, counted edge by edge.

use crate::query::{Handler, Sink, Visit};
use crate::store::{Change, Effect, Side, Slot};
use std::sync::atomic::Ordering::Relaxed;

/// Keeps the in-degree and the out-degree in one table.
pub(crate) struct Counting;

impl Handler for Counting {
    fn init(&self, _: Visit, _: Slot, _: &mut Sink) {}

    fn change(&self, visit: Visit, change: &Change, sink: &mut Sink) {
        let step = match change.effect {
            Effect::Added => 1,
            Effect::Removed => -1,
            _ => return,
        };
        let sides = [visit.store.shape.incoming(), Side::Out];
        for (count, _) in
            visit.state.tables[0].words(change.at).iter().zip(sides).filter(|pair| pair.1 == change.side)
        {
            count.store(count.load(Relaxed).wrapping_add_signed(step), Relaxed);
        }
        sink.changed.push(change.at);
    }
}
