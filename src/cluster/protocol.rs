//! The Manager's commands to the other ranks.

use crate::parallel::{Unpacker, pack, packed};
use crate::store::{Edit, NIL};
use crate::worker::{Mutation, Worker};
use bytemuck::Contiguous;

#[derive(Clone, Copy, Debug, PartialEq, Contiguous)]
#[repr(u8)]
pub(crate) enum Command {
    Mutate,
    Solve,
    Invalidate,
    Finish,
    Resume,
    SendResults,
    SendEdges,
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
    for rank in local.ranks.managed() {
        let mut message = command.pack(local.tracking);
        body(&mut message);
        local.ranks.send(rank, message);
    }
}

/// Sends each rank the vertices of a mutation, and the edits that touch its flows.
pub(super) fn announce_mutation(local: &Worker, mutation: &Mutation) {
    // The Workers wait while this runs, so edits are written straight into the messages.
    let (ranks, mut head) = (local.ranks.count(), Command::Mutate.pack(local.tracking));
    pack_vertices(mutation, &mut head);
    let room = head.len() + size_of_val(&mutation.edits[..]) * 2 / (ranks - 1).max(2);
    let mut messages: Vec<Vec<u8>> = (0..ranks).map(|rank| Vec::with_capacity(room * rank.min(1))).collect();
    messages[1..].iter_mut().for_each(|message| message.extend_from_slice(&head));
    for edit in mutation.edits.iter().filter(|edit| edit.from != NIL) {
        let (first, second) = (local.store.owner(edit.from), local.store.owner(edit.to));
        messages[first].extend_from_slice(bytemuck::bytes_of(edit));
        // A branch on whether both ends have one owner mispredicts, so the second copy is written and then
        // undone.
        let message = &mut messages[second];
        message.extend_from_slice(bytemuck::bytes_of(edit));
        message.truncate(message.len() - usize::from(first == second) * size_of::<Edit>());
    }
    messages.into_iter().enumerate().skip(1).for_each(|(rank, message)| local.ranks.send(rank, message));
}

/// Packs all of a mutation but the edits, which is what every rank needs.
pub(crate) fn pack_vertices(mutation: &Mutation, message: &mut Vec<u8>) {
    pack(message, &[[mutation.flows as u64, mutation.vertices]]);
    pack(message, &mutation.births);
    pack(message, &mutation.marks);
    pack(message, &mutation.deaths);
}

pub(crate) fn unpack_vertices(message: &mut Unpacker) -> Mutation {
    let [flows, vertices]: [u64; 2] = message.one();
    let (births, marks, deaths) = (message.array(), message.array(), message.array());
    Mutation { flows: flows as usize, vertices, births, marks, deaths, edits: Vec::new() }
}
