//! From an algorithm's data to the values that users see.

use super::VertexData;
use super::strong::SourceLists;
use crate::algorithm::{Accumulative, Array, Keyed, Selective, UNREACHED, VertexId, Word};
use crate::store::{NameTable, Slot};
use crate::{Name, Value};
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
    /// As the sources in its one instance's set.
    SourceSets(Arc<SourceLists>),
    /// As `own`, then the vertex before on its path, and then for any of `targets` the whole path.
    Paths { own: Box<Reading>, targets: Arc<hashbrown::HashSet<Name>> },
}

impl Reading {
    pub fn own(
        read: impl Fn(&VertexData, Slot, u64, &NameTable, &mut Vec<Value>) + Send + Sync + 'static,
    ) -> Reading {
        Reading::Own(Arc::new(read))
    }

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

    /// The first table's words, as a value that `show` appends.
    pub fn scalars<V: Array>(
        show: impl Fn(V, &dyn Fn(VertexId) -> Name, &mut Vec<Value>) + Send + Sync + 'static,
    ) -> Reading {
        Reading::own(move |data, slot, _, name_table, row| {
            let value = V::from_words(|at| data.tables[0].words(slot)[at].load(Relaxed));
            show(value, &|id| id.name(name_table), row);
        })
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
