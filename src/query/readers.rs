//! From an algorithm's state to the values that users see.

use super::State;
use crate::Value;
use crate::algorithm::{Accumulative, Keyed, Selective, UNREACHED, Word};
use crate::store::{Slot, Spelling};
use smallvec::SmallVec;
use std::marker::PhantomData;
use std::sync::Arc;

pub(crate) trait Reader: Send + Sync {
    /// Appends the results of the vertex in `slot`, whose place in vertex order is `order`.
    fn read(&self, state: &State, slot: Slot, order: u64, spelling: &Spelling, row: &mut Vec<Value>);
}

pub(crate) struct SelectiveReader<A>(pub Arc<A>);

impl<A: Selective> Reader for SelectiveReader<A> {
    fn read(&self, state: &State, slot: Slot, _: u64, spelling: &Spelling, row: &mut Vec<Value>) {
        row.push(match state.tables[0].get(slot) {
            UNREACHED => self.0.unreached(),
            key => A::value_of(key).show(&|id| id.name(spelling)),
        });
    }
}

pub(crate) struct LaneReader<A>(pub Arc<A>);

impl<A: Accumulative> Reader for LaneReader<A> {
    fn read(&self, state: &State, slot: Slot, order: u64, _: &Spelling, row: &mut Vec<Value>) {
        let lanes: SmallVec<[f64; 8]> = state.tables[0].read(slot).map(f64::from_bits).collect();
        self.0.show(state.sources.vertex(order), &lanes, state.total, row);
    }
}

/// Each word of the first table, as a count in its low half.
pub(crate) struct CountReader;

impl Reader for CountReader {
    fn read(&self, state: &State, slot: Slot, _: u64, _: &Spelling, row: &mut Vec<Value>) {
        row.extend(state.tables[0].read(slot).map(|word| Value::Count((word as u32).into())));
    }
}

/// The first table, as values of type `T`.
pub(crate) struct ScalarReader<T>(pub PhantomData<T>);

impl<T: Word> Reader for ScalarReader<T> {
    fn read(&self, state: &State, slot: Slot, _: u64, spelling: &Spelling, row: &mut Vec<Value>) {
        row.push(T::from_word(state.tables[0].get(slot)).show(&|id| id.name(spelling)));
    }
}
