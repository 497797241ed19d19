//! From an algorithm's data to the values that users see.

use super::VertexData;
use crate::Value;
use crate::algorithm::{Accumulative, Keyed, Selective, UNREACHED, Word};
use crate::store::{NameTable, Slot};
use smallvec::SmallVec;
use std::marker::PhantomData;
use std::sync::Arc;

/// How a query's columns are read.
#[derive(Clone)]
pub(crate) enum Reading {
    /// By the reader of its one instance.
    Own(Arc<dyn ColumnReader>),
    /// As the sources of those instances that reach the vertex.
    Sources,
}

pub(crate) trait ColumnReader: Send + Sync {
    /// Appends the results of the vertex in `slot`, whose place in vertex order is `order`.
    fn read(&self, data: &VertexData, slot: Slot, order: u64, name_table: &NameTable, row: &mut Vec<Value>);
}

pub(crate) struct SelectiveReader<A>(pub Arc<A>);

impl<A: Selective> ColumnReader for SelectiveReader<A> {
    fn read(&self, data: &VertexData, slot: Slot, _: u64, name_table: &NameTable, row: &mut Vec<Value>) {
        row.push(match data.tables[0].get(slot) {
            UNREACHED => self.0.unreached(),
            key => A::value_of(key).show(&|id| id.name(name_table)),
        });
    }
}

pub(crate) struct LaneReader<A>(pub Arc<A>);

impl<A: Accumulative> ColumnReader for LaneReader<A> {
    fn read(&self, data: &VertexData, slot: Slot, order: u64, _: &NameTable, row: &mut Vec<Value>) {
        let lanes: SmallVec<[f64; 8]> = data.tables[0].read(slot).map(f64::from_bits).collect();
        self.0.show(data.sources.vertex(order), &lanes, data.total, row);
    }
}

/// Each word of the first table, as a count in its low half.
pub(crate) struct CountReader;

impl ColumnReader for CountReader {
    fn read(&self, data: &VertexData, slot: Slot, _: u64, _: &NameTable, row: &mut Vec<Value>) {
        row.extend(data.tables[0].read(slot).map(|word| Value::Count((word as u32).into())));
    }
}

/// The first table, as values of type `T`.
pub(crate) struct ScalarReader<T>(pub PhantomData<T>);

impl<T: Word> ColumnReader for ScalarReader<T> {
    fn read(&self, data: &VertexData, slot: Slot, _: u64, name_table: &NameTable, row: &mut Vec<Value>) {
        row.push(T::from_word(data.tables[0].get(slot)).show(&|id| id.name(name_table)));
    }
}
