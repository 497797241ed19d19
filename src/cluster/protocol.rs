//! The Manager's commands to the other ranks.

use super::edge_codec;
use crate::parallel::{Unpacker, pack, packed};
use crate::store::{Birth, NIL};
use crate::worker::{Mutation, Worker};
use bytemuck::Contiguous;

#[derive(Clone, Copy, Debug, PartialEq, Contiguous)]
#[repr(u8)]
pub(crate) enum Command {
    Mutate,
    Load,
    Build,
    Solve,
    Invalidate,
    Finish,
    Resume,
    SendResults,
    SendEdges,
    SendSample,
    SendDegrees,
    SendFlowEdges,
    SendRow,
    Migrate,
    Renumber,
    CountFlows,
    RunEvents,
    Stop,
}

impl Command {
    /// The start of a message.
    fn pack(self, tracking: bool) -> Vec<u8> {
        packed(&[[self as u8, tracking.into()]])
    }

    /// The command, and whether changes are tracked.
    pub fn unpack(message: &mut Unpacker) -> (Command, bool) {
        let [command, tracking]: [u8; 2] = message.one();
        (Command::from_integer(command).expect("all ranks run one binary"), tracking != 0)
    }
}

/// Sends a command to every rank that this one manages. `body` packs its arguments.
#[inline]
pub(crate) fn announce(local: &Worker, command: Command, body: impl Fn(&mut Vec<u8>)) {
    announce_each(local, command, |_, message| body(message));
}

/// The same, with arguments of its own for each rank.
#[inline]
pub(super) fn announce_each(local: &Worker, command: Command, body: impl Fn(usize, &mut Vec<u8>)) {
    for rank in local.ranks.managed() {
        let mut message = command.pack(local.tracking);
        body(rank, &mut message);
        local.ranks.send(rank, message);
    }
}

/// Sends each rank the vertices of a mutation that it is to know of, and the edits that touch its flows.
pub(super) fn announce_mutation(local: &Worker, mutation: &Mutation) {
    let (store, ranks) = (&local.store, local.ranks.count());
    let mut births = vec![Vec::new(); if local.allows_shares() { ranks } else { 0 }];
    if !births.is_empty() {
        mutation.births.iter().for_each(|&birth| births[store.owner(birth.slot)].push(birth));
    }
    // The Workers wait while this runs, so edits are written straight into the messages.
    let start = |rank: usize| {
        let mut message = Command::Mutate.pack(local.tracking);
        pack_vertices_with(mutation, births.get(rank).unwrap_or(&mutation.births), &mut message);
        message.reserve(mutation.edits.len() * 24 / (ranks - 1).max(2));
        message
    };
    let mut messages = Vec::from_iter([Vec::new()].into_iter().chain((1..ranks).map(start)));
    for &edit in mutation.edits.iter().filter(|edit| edit.from != NIL) {
        let (first, second) = (store.owner(edit.from), store.owner(edit.to));
        edge_codec::push(&mut messages[first], edit);
        // A branch on whether both ends have one owner mispredicts, so the second copy is written and then
        // undone.
        let (before, message) = (messages[second].len(), &mut messages[second]);
        edge_codec::push(message, edit);
        message.truncate(std::hint::select_unpredictable(first == second, before, message.len()));
    }
    messages.into_iter().enumerate().skip(1).for_each(|(rank, message)| local.ranks.send(rank, message));
}

/// Packs all of a mutation but the edits.
pub(crate) fn pack_vertices(mutation: &Mutation, message: &mut Vec<u8>) {
    pack_vertices_with(mutation, &mutation.births, message);
}

fn pack_vertices_with(mutation: &Mutation, births: &[Birth], message: &mut Vec<u8>) {
    pack(
        message,
        &[[mutation.flows as u64, mutation.vertices, (mutation.births.len() - births.len()) as u64]],
    );
    pack(message, births);
    pack(message, &mutation.marks);
    pack(message, &mutation.deaths);
}

pub(crate) fn unpack_vertices(message: &mut Unpacker) -> Mutation {
    let [flows, vertices, unlisted_births]: [u64; 3] = message.one();
    let (births, marks, deaths) = (message.array(), message.array(), message.array());
    Mutation { flows: flows as usize, vertices, births, unlisted_births, marks, deaths, edits: Vec::new() }
}
