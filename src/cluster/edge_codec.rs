//! Edges in messages: ten bytes each, and eight more for a weight that is no small whole number.

use crate::store::{Edit, Slot, Store, as_byte};

/// In place of a weight: that there is none, and that it follows.
const NONE: u8 = u8::MAX - 1;
const WIDE: u8 = u8::MAX;

#[inline(always)]
pub(super) fn push(message: &mut Vec<u8>, Edit { from, to, weight, delete }: Edit) {
    let code =
        as_byte(weight).filter(|&byte| byte < NONE).unwrap_or(if weight.is_nan() { NONE } else { WIDE });
    let mut bytes = [0, 0, 0, 0, 0, 0, 0, 0, delete as u8, code];
    bytes[..8].copy_from_slice(bytemuck::bytes_of(&[from, to]));
    message.extend_from_slice(&bytes);
    if code == WIDE {
        message.extend_from_slice(&weight.to_ne_bytes());
    }
}

/// Puts an edit into the message of each rank that owns an end.
#[inline(always)]
pub(super) fn push_to_owners(store: &Store, messages: &mut [Vec<u8>], edit: Edit) {
    let (first, second) = (store.owner(edit.from), store.owner(edit.to));
    push(&mut messages[first], edit);
    // A branch on whether both ends have one owner mispredicts, so the second copy is written and then undone.
    let (before, message) = (messages[second].len(), &mut messages[second]);
    push(message, edit);
    message.truncate(std::hint::select_unpredictable(first == second, before, message.len()));
}

/// Puts an edge's entries of out-rows into the messages of their owners.
#[inline(always)]
pub(super) fn push_entries(store: &Store, messages: &mut [Vec<u8>], edge: Edit) {
    push(&mut messages[store.owner(edge.from)], edge);
    if store.shape.undirected && edge.from != edge.to {
        push(&mut messages[store.owner(edge.to)], Edit { from: edge.to, to: edge.from, ..edge });
    }
}

pub(super) fn read(mut message: &[u8]) -> impl Iterator<Item = Edit> {
    std::iter::from_fn(move || {
        let (&[ends @ .., delete, code], rest) = message.split_first_chunk::<10>()?;
        let [from, to]: [Slot; 2] = bytemuck::cast(ends);
        let weight;
        (weight, message) = match code {
            WIDE => rest.split_first_chunk().map(|(bytes, rest)| (f64::from_ne_bytes(*bytes), rest))?,
            _ => (if code == NONE { f64::NAN } else { code.into() }, rest),
        };
        Some(Edit { from, to, weight, delete: delete.into() })
    })
}

#[test]
fn every_kind_of_weight_comes_back() {
    let weights = [0.0, 1.0, 253.0, 254.0, 255.0, 256.0, 0.1, -3.0, f64::INFINITY, f64::NAN];
    let edits = Vec::from_iter((0..).zip(weights).map(|(at, weight)| Edit {
        from: at,
        to: !at,
        weight,
        delete: (at % 2).into(),
    }));
    let mut message = Vec::new();
    edits.iter().for_each(|&edit| push(&mut message, edit));
    assert_eq!(format!("{:?}", Vec::from_iter(read(&message))), format!("{edits:?}"));
}
