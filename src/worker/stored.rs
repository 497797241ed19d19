//! Between the words in an instance's tables, which may change with any release, and the stored values,
//! which may not.

use super::flows::Worker;
use crate::Result;
use crate::algorithm::{UNREACHED, VertexId, Word};
use crate::checkpoint::{Cursor, Put, ensure};
use crate::name::TEXT;
use crate::solver::{Link, Paths, Reading, ScalarKind, ValueFormat, VertexData};
use crate::store::{NIL, NameTable, Slot};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

impl ScalarKind {
    fn write(self, word: u64, out: &mut Vec<u8>) {
        match self {
            ScalarKind::Count => out.number(u64::from_word(word)),
            ScalarKind::Real => out.real(f64::from_word(word)),
            ScalarKind::Vertex => out.number(VertexId::from_word(word).0),
        }
    }

    #[inline]
    fn read(self, bytes: &mut Cursor) -> Result<u64> {
        Ok(match self {
            ScalarKind::Count => bytes.number()?.to_word(),
            ScalarKind::Real => bytes.real()?.to_word(),
            ScalarKind::Vertex => VertexId(bytes.number()?).to_word(),
        })
    }
}

/// An instance as a state has it. A compact `reach` is one for each source, so that either form resumes the other.
pub(crate) struct Stored {
    pub instance: usize,
    /// Those of its sources that this stands for.
    pub sources: Range<usize>,
    /// None for a compact form.
    pub format: Option<ValueFormat>,
}

/// In the order in which they are stored, which is query by query.
pub(crate) fn instances(worker: &Worker) -> Vec<Stored> {
    let mut stored = Vec::new();
    for query in &worker.queries {
        for &instance in &query.instances {
            let format = (!worker.instances[instance].is_compact).then_some(query.descriptor.format);
            let (part, count) =
                (|sources| Stored { instance, sources, format }, worker.data[instance].sources.names.len());
            match query.reading {
                Reading::SourceSets(_) => stored.extend((0..count).map(|source| part(source..source + 1))),
                _ => stored.push(part(0..count)),
            }
        }
    }
    stored
}

impl ValueFormat {
    /// `indices` has each slot's index among the stored vertices.
    pub(crate) fn write(self, data: &VertexData, slot: Slot, indices: &[u32], out: &mut Vec<u8>) {
        match self {
            ValueFormat::Paths { scalar, flip } => {
                let paths = Paths::of(data);
                if !paths.is_reached(slot) {
                    return out.number(0);
                }
                let link = paths.link(slot);
                out.number(if link.parent == NIL { 1 } else { u64::from(indices[link.parent as usize]) + 2 });
                out.number(link.level.into());
                scalar.write(paths.key(slot) ^ flip, out);
            }
            ValueFormat::Lanes => data.tables[0].read(slot).for_each(|word| out.real(f64::from_bits(word))),
            ValueFormat::Scalar(scalar) => data.tables[0].read(slot).for_each(|word| scalar.write(word, out)),
            ValueFormat::Recomputed => out.number(0),
            ValueFormat::Degrees => data.tables[0].read(slot).for_each(|degree| out.number(degree)),
            ValueFormat::Colour => {
                out.number((data.tables[0].get(slot) as u32).into());
                data.tables.iter().skip(1).for_each(|degrees| out.number(degrees.get(slot)));
            }
        }
    }

    /// `slots` are those of the stored vertices.
    #[inline]
    pub(crate) fn read(
        self,
        data: &VertexData,
        slot: Slot,
        slots: &Range<Slot>,
        bytes: &mut Cursor,
    ) -> Result<()> {
        let first = &data.tables[0];
        let mut each_word = |read: &dyn Fn(&mut Cursor) -> Result<u64>| {
            first.words(slot).iter().try_for_each(|cell| read(bytes).map(|word| cell.store(word, Relaxed)))
        };
        match self {
            ValueFormat::Lanes => each_word(&|bytes| Ok(bytes.real()?.to_bits()))?,
            ValueFormat::Recomputed => _ = bytes.number()?,
            ValueFormat::Degrees => each_word(&|bytes| bytes.number())?,
            ValueFormat::Paths { scalar, flip } => {
                let (key, link) = match bytes.index(slots.len() + 2)? {
                    0 => (UNREACHED, Link::ROOT),
                    parent => {
                        let parent = parent.checked_sub(2).map_or(NIL, |index| slots.start + index as Slot);
                        let level = bytes.number()? as u32;
                        (scalar.read(bytes)? ^ flip, Link { parent, level })
                    }
                };
                Paths::of(data).set(slot, key, link);
            }
            ValueFormat::Scalar(scalar) => each_word(&|bytes| scalar.read(bytes))?,
            ValueFormat::Colour => {
                let colour = bytes.number()?;
                ensure((1..=slots.len() as u64).contains(&colour), "a colour is out of range")?;
                first.set(slot, colour);
                for degrees in &data.tables[1..] {
                    degrees.set(slot, bytes.number()?);
                }
            }
        }
        Ok(())
    }
}

/// The name at a place in vertex order, and for a text its serial number.
pub(crate) fn write_vertex(out: &mut Vec<u8>, name_table: &NameTable, order: u64) {
    out.name(&name_table.name(order));
    order.checked_sub(TEXT).into_iter().for_each(|serial| out.number(serial));
}

/// Those of the instances that store any.
pub(crate) fn key_edges(worker: &Worker) -> impl Iterator<Item = Paths<'_>> {
    let selective = instances(worker)
        .into_iter()
        .filter(|stored| matches!(stored.format, Some(ValueFormat::Paths { .. })));
    selective.map(|stored| Paths::of(&worker.data[stored.instance]))
}

/// Whether the solvers can carry on from their tables: key edges must lead up to a root.
pub(crate) fn are_sound(worker: &Worker, slots: impl Iterator<Item = Slot> + Clone) -> bool {
    key_edges(worker).all(|paths| {
        let rank = |slot| (paths.key(slot), paths.link(slot).level);
        slots.clone().all(|slot| {
            let parent = paths.link(slot).parent;
            parent == NIL || paths.key(parent) < paths.key(slot) || rank(parent) < rank(slot)
        })
    })
}
