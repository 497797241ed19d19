//! From an algorithm's data to the values that users see.

use super::VertexData;
use crate::Value;
use crate::algorithm::{Accumulative, Array, Keyed, Selective, UNREACHED, VertexProgram, Word};
use crate::store::{NameTable, Slot};
use smallvec::SmallVec;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// Appends the results of the vertex in a slot, given its place in vertex order.
type Read = dyn Fn(&VertexData, Slot, u64, &NameTable, &mut Vec<Value>) + Send + Sync;

/// How a query's columns are read.
#[derive(Clone)]
pub(crate) enum Reading {
    /// From the data of its one instance.
    Own(Arc<Read>),
    /// As the sources of those instances that reach the vertex.
    Sources,
}

impl Reading {
    pub fn selective<A: Selective>(algorithm: Arc<A>) -> Reading {
        Reading::Own(Arc::new(move |data, slot, _, name_table, row| match data.tables[0].get(slot) {
            UNREACHED => row.push(algorithm.unreached()),
            key => row.push(A::value_of(key).show(&|id| id.name(name_table))),
        }))
    }

    pub fn lanes(algorithm: Arc<impl Accumulative>) -> Reading {
        Reading::Own(Arc::new(move |data, slot, order, _, row| {
            let lanes: SmallVec<[f64; 8]> = data.tables[0].read(slot).map(f64::from_bits).collect();
            algorithm.show(data.sources.vertex(order), &lanes, data.total, row);
        }))
    }

    pub fn program<A: VertexProgram>(program: Arc<A>) -> Reading {
        Reading::Own(Arc::new(move |data, slot, _, name_table, row| {
            let value = A::Value::from_words(|at| data.tables[0].words(slot)[at].load(Relaxed));
            program.show(value, &|id| id.name(name_table), row);
        }))
    }

    /// Each word of the first table, as a count in its low half.
    pub fn counts() -> Reading {
        Reading::Own(Arc::new(|data, slot, _, _, row| {
            row.extend(data.tables[0].read(slot).map(|word| Value::Count((word as u32).into())));
        }))
    }

    /// The first table, as values of type `T`.
    pub fn scalar<T: Word>() -> Reading {
        Reading::Own(Arc::new(|data, slot, _, name_table, row| {
            row.push(T::from_word(data.tables[0].get(slot)).show(&|id| id.name(name_table)));
        }))
    }
}
