//! Between the words in a member's tables, which may change with any release, and the stored values,
//! which may not.

use crate::Result;
use crate::algorithm::{UNREACHED, VertexId, Word};
use crate::checkpoint::{Cursor, Put, ensure};
use crate::node::Node;
use crate::query::{Link, Meaning, Paths, ScalarKind, State};
use crate::store::{NIL, Slot};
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

/// The members in the order in which they are stored, which is query by query.
pub(super) fn members(node: &Node) -> Vec<(usize, Meaning)> {
    let queries = node.queries.iter();
    queries.flat_map(|query| query.members.iter().map(|&member| (member, query.recipe.meaning))).collect()
}

impl Meaning {
    /// `indices` has each slot's index among the stored vertices.
    pub(super) fn write(self, state: &State, slot: Slot, indices: &[u32], out: &mut Vec<u8>) {
        match self {
            Meaning::Paths { scalar, flip } => {
                let paths = Paths::of(state);
                if !paths.is_reached(slot) {
                    return out.number(0);
                }
                let link = paths.link(slot);
                out.number(if link.parent == NIL { 1 } else { u64::from(indices[link.parent as usize]) + 2 });
                out.number(link.level.into());
                scalar.write(paths.key(slot) ^ flip, out);
            }
            Meaning::Lanes => state.tables[0].read(slot).for_each(|word| out.real(f64::from_bits(word))),
            Meaning::Scalar(scalar) => scalar.write(state.tables[0].get(slot), out),
            Meaning::Degrees => state.tables[0].read(slot).for_each(|degree| out.number(degree)),
            Meaning::Colour => {
                out.number((state.tables[0].get(slot) as u32).into());
                state.tables.iter().skip(1).for_each(|degrees| out.number(degrees.get(slot)));
            }
        }
    }

    /// `slots` has the slot of each stored vertex.
    #[inline]
    pub(super) fn read(self, state: &State, slot: Slot, slots: &[Slot], bytes: &mut Cursor) -> Result<()> {
        let first = &state.tables[0];
        let mut each_word = |read: fn(&mut Cursor) -> Result<u64>| {
            first.words(slot).iter().try_for_each(|cell| read(bytes).map(|word| cell.store(word, Relaxed)))
        };
        match self {
            Meaning::Lanes => each_word(|bytes| Ok(bytes.real()?.to_bits()))?,
            Meaning::Degrees => each_word(|bytes| bytes.number())?,
            Meaning::Paths { scalar, flip } => {
                let (key, link) = match bytes.index(slots.len() + 2)? {
                    0 => (UNREACHED, Link::ROOT),
                    parent => {
                        let parent = parent.checked_sub(2).map_or(NIL, |index| slots[index]);
                        let level = bytes.number()? as u32;
                        (scalar.read(bytes)? ^ flip, Link { parent, level })
                    }
                };
                Paths::of(state).set(slot, key, link);
            }
            Meaning::Scalar(scalar) => first.set(slot, scalar.read(bytes)?),
            Meaning::Colour => {
                let colour = bytes.number()?;
                ensure((1..=slots.len() as u64).contains(&colour), "a colour is out of range")?;
                first.set(slot, colour);
                for degrees in &state.tables[1..] {
                    degrees.set(slot, bytes.number()?);
                }
            }
        }
        Ok(())
    }
}

/// Whether the solvers can carry on from their tables: key edges must lead up to a root.
pub(super) fn are_sound(node: &Node, slots: &[Slot]) -> bool {
    let selective = members(node).into_iter().filter(|(_, meaning)| matches!(meaning, Meaning::Paths { .. }));
    selective.map(|(member, _)| Paths::of(&node.states[member])).all(|paths| {
        let rank = |slot| (paths.key(slot), paths.link(slot).level);
        slots.iter().all(|&slot| {
            let parent = paths.link(slot).parent;
            parent == NIL || paths.key(parent) < paths.key(slot) || rank(parent) < rank(slot)
        })
    })
}
