//! The Manager's commands to the other ranks.

use super::edge_codec;
use crate::parallel::{Unpacker, pack, packed};
use crate::store::{Birth, NIL};
use crate::worker::{Mutation, Worker};
use bytemuck::Contiguous;

#[derive(Clone, Copy, Debug, PartialEq, Contiguous)]
#[repr(u8)]
pub(crate) enum Command {
    Directory,
    Route,
    RouteEvents,
    Mutate,
    Build,
    Solve,
    Invalidate,
    Finish,
    Resume,
    SendEdges,
    SendFlowEdges,
    SendRow,
    Migrate,
    CountFlows,
    RunEvents,
    Stop,
}

impl Command {
    /// The start of a message.
    fn pack(self, local: &Worker) -> Vec<u8> {
        packed(&[[self as u8, local.tracking.into()]])
    }

    /// Also takes over whether changes are tracked.
    pub fn unpack(message: &mut Unpacker, local: &mut Worker) -> Command {
        let [command, tracking]: [u8; 2] = message.one();
        local.tracking = tracking != 0;
        Command::from_integer(command).expect("all ranks run one binary")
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
        let mut message = command.pack(local);
        body(rank, &mut message);
        local.ranks.send(rank, message);
    }
}

/// Sends each rank its new vertices, and the edits that touch its flows.
pub(super) fn announce_mutation(local: &Worker, mutation: &Mutation) {
    let (store, ranks) = (&local.store, local.ranks.count());
    let mut births = vec![Vec::new(); ranks];
    mutation.births.iter().for_each(|&birth| births[store.owner(birth.slot)].push(birth));
    // The Workers wait while this runs, so edits are written straight into the messages.
    let start = |rank: usize| {
        let mut message = Command::Mutate.pack(local);
        pack_vertices_with(mutation, &births[rank], &mut message);
        message.reserve(mutation.edits.len() * 24 / (ranks - 1).max(2));
        message
    };
    let mut messages = Vec::from_iter([Vec::new()].into_iter().chain((1..ranks).map(start)));
    for &edit in mutation.edits.iter().filter(|edit| edit.from != NIL) {
        edge_codec::push_to_owners(store, &mut messages, edit);
    }
    messages.into_iter().enumerate().skip(1).for_each(|(rank, message)| local.ranks.send(rank, message));
}

/// Packs all of a mutation but the edits.
pub(super) fn pack_vertices(mutation: &Mutation, message: &mut Vec<u8>) {
    pack_vertices_with(mutation, &mutation.births, message);
}

fn pack_vertices_with(mutation: &Mutation, births: &[Birth], message: &mut Vec<u8>) {
    let unlisted = mutation.unlisted_births + (mutation.births.len() - births.len()) as u64;
    pack(message, &[[mutation.flows as u64, mutation.vertices, unlisted]]);
    pack(message, births);
    pack(message, &mutation.marks);
    pack(message, &mutation.deaths);
}

pub(super) fn unpack_vertices(message: &mut Unpacker) -> Mutation {
    let [flows, vertices, unlisted_births]: [u64; 3] = message.one();
    let (births, marks, deaths) = (message.array(), message.array(), message.array());
    Mutation { flows: flows as usize, vertices, births, unlisted_births, marks, deaths, edits: Vec::new() }
}
