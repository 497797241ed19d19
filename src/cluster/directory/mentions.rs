//! The names in a slice, as questions to their homes, and a home's answers.

use super::homes::Homes;
use super::state::Directory;
use crate::name::{Name, Repr, TEXT};
use crate::store::{NIL, Slot};
use crate::{Batch, Op};
use hashbrown::HashMap;

/// In place of a slot: that this mention makes a vertex, and that an earlier one of the batch does.
pub(super) const FIRST: Slot = Slot::MAX;
pub(super) const LATER: Slot = Slot::MAX - 1;

/// How many questions ahead names are prefetched.
const AHEAD: usize = 48;

// A question is a word: what the row does, whether the name is a text, and its key or length. One that does not
// fit follows in full.
const FIND: u32 = 0;
const ADD: u32 = 1;
const REMOVE: u32 = 2;
const IS_TEXT: u32 = 4;
const WIDE: u64 = (1 << 29) - 1;

/// The names of each row, in order: its operation, and the name's code.
#[inline(always)]
pub(super) fn for_each_mention(slice: &Batch, mut visit: impl FnMut(Op, u64)) {
    for row in &slice.rows {
        visit(row.op, row.from);
        if matches!(row.op, Op::Add | Op::Delete) {
            visit(row.op, row.to);
        }
    }
}

/// Writes a question for each mention, and returns their homes.
pub(super) fn ask(homes: Homes, slice: &Batch, questions: &mut [Vec<u8>]) -> Vec<u16> {
    let mut asked = Vec::with_capacity(slice.len() * 2);
    for_each_mention(slice, |op, code| {
        let kind = match op {
            Op::Add | Op::AddVertex => ADD,
            Op::Delete => FIND,
            Op::RemoveVertex => REMOVE,
        };
        let home = if code < TEXT {
            let (home, key) = homes.of_integer(code);
            push(&mut questions[home], kind, key);
            home
        } else {
            let text = slice.text(code);
            let home = homes.of_text(text);
            push(&mut questions[home], kind | IS_TEXT, text.len() as u64);
            questions[home].extend_from_slice(text.as_bytes());
            home
        };
        asked.push(home as u16);
    });
    asked
}

#[inline(always)]
fn push(message: &mut Vec<u8>, flags: u32, number: u64) {
    message.extend_from_slice(&(flags | (number.min(WIDE) as u32) << 3).to_ne_bytes());
    if number >= WIDE {
        message.extend_from_slice(&number.to_ne_bytes());
    }
}

/// A name that a batch brings, while it waits for a slot.
pub(super) struct Newcomer {
    pub key: Name,
    /// The Worker with its first mention.
    pub maker: usize,
    pub has_left: bool,
}

/// What the questions of one batch do at a home.
#[derive(Default)]
pub(super) struct Answering {
    pub newcomers: Vec<Newcomer>,
    /// The index of each that has not left.
    waiting: HashMap<Name, u32>,
    /// The answers that are owed: to which Worker, and of which newcomer.
    pub owed: Vec<(u16, u32)>,
    /// The older vertices that have been removed: key, slot and place in vertex order.
    pub removed: Vec<(Name, Slot, u64)>,
}

impl Answering {
    /// Answers one Worker's questions. The slices must come in their order.
    pub fn answer(&mut self, directory: &mut Directory, asker: usize, mut questions: &[u8]) -> Vec<u8> {
        let mut answers = Vec::with_capacity(questions.len());
        while let Some((word, rest)) = questions.split_first_chunk() {
            let word = u32::from_ne_bytes(*word);
            let (mut number, kind) = (u64::from(word >> 3), word & 3);
            questions = rest;
            // Among texts this is no question, which does no harm.
            if let Some(next) = rest.get(4 * AHEAD..).and_then(<[u8]>::first_chunk) {
                directory.names.prefetch((u32::from_ne_bytes(*next) >> 3).into());
            }
            if number == WIDE {
                (number, questions) = (bytemuck::pod_read_unaligned(&rest[..8]), &rest[8..]);
            }
            let (mut slot, mut text) = (NIL, None);
            if word & IS_TEXT == 0 {
                slot = directory.names.integer(number);
            } else {
                let bytes;
                (bytes, questions) = questions.split_at(number as usize);
                directory.names.texts(|_| bytes, std::slice::from_mut(&mut slot));
                text = Some(bytes);
            }
            if slot == NIL || kind == REMOVE {
                let key = text
                    .map_or(Repr::Integer(number), |text| Repr::Text(String::from_utf8_lossy(text).into()));
                slot = self.change(directory, asker, kind, Name(key), slot);
            }
            answers.extend_from_slice(&slot.to_ne_bytes());
        }
        answers
    }

    /// Answers for a name that is removed, or else has no slot.
    fn change(&mut self, directory: &mut Directory, asker: usize, kind: u32, key: Name, slot: Slot) -> Slot {
        if let Some(order) = directory.names.order(&key).filter(|_| slot != NIL) {
            directory.names.forget(order);
            self.removed.push((key, slot, order));
            return slot;
        }
        match self.waiting.get(&key) {
            Some(&index) => {
                if kind == REMOVE {
                    self.waiting.remove(&key);
                    self.newcomers[index as usize].has_left = true;
                }
                self.owed.push((asker as u16, index));
                LATER
            }
            None if kind == ADD => {
                self.waiting.insert(key.clone(), self.newcomers.len() as u32);
                self.newcomers.push(Newcomer { key, maker: asker, has_left: false });
                FIRST
            }
            None => NIL,
        }
    }
}
