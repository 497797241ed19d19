//! The Manager's announcements, and the Workers' loop that follows them.

use super::survey::Counter;
use super::{Node, Step};
use crate::parallel::{MANAGER, Unpacker, pack};
use crate::store::{Edit, NIL, Renumbering};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Command {
    Apply,
    Solve,
    PutOff,
    Repair,
    Resume,
    Mirror,
    SendEdges,
    Migrate,
    Renumber,
    Survey,
    RunEvents,
    Stop,
}

const COMMANDS: [Command; 12] = {
    use Command::*;
    [Apply, Solve, PutOff, Repair, Resume, Mirror, SendEdges, Migrate, Renumber, Survey, RunEvents, Stop]
};

/// Why a Worker has stopped following commands.
#[derive(PartialEq, Eq)]
pub(crate) enum Served {
    RunEvents,
    Stop,
}

impl Node {
    /// On the Manager of a cluster, tells each Worker of a call. `body` packs its arguments for one rank.
    #[inline]
    pub fn announce(&self, command: Command, mut body: impl FnMut(usize, &mut Vec<u8>)) {
        if !self.manages() {
            return;
        }
        for rank in self.ranks.workers() {
            let mut message = self.heading(command);
            body(rank, &mut message);
            self.ranks.send(rank, message);
        }
    }

    fn heading(&self, command: Command) -> Vec<u8> {
        let mut message = Vec::new();
        pack(&mut message, &[[command as u8, self.tracking.into()]]);
        message
    }

    #[inline]
    pub(super) fn announce_step(&self, step: &Step) {
        if !self.manages() {
            return;
        }
        // The Workers wait while this runs, so edits are written straight into the messages.
        let (ranks, mut head) = (self.ranks.count(), self.heading(Command::Apply));
        step.pack_vertices(&mut head);
        let room = head.len() + size_of_val(&step.edits[..]) * 2 / (ranks - 1).max(2);
        let mut messages: Vec<Vec<u8>> =
            (0..ranks).map(|rank| Vec::with_capacity(room * rank.min(1))).collect();
        messages[1..].iter_mut().for_each(|message| message.extend_from_slice(&head));
        for edit in step.edits.iter().filter(|edit| edit.from != NIL) {
            let (first, second) = (self.store.owner(edit.from), self.store.owner(edit.to));
            messages[first].extend_from_slice(bytemuck::bytes_of(edit));
            // Whether the ends have one owner is a coin toss, so the copy is taken back, not skipped.
            let message = &mut messages[second];
            message.extend_from_slice(bytemuck::bytes_of(edit));
            message.truncate(message.len() - usize::from(first == second) * size_of::<Edit>());
        }
        messages.into_iter().enumerate().skip(1).for_each(|(rank, message)| self.ranks.send(rank, message));
    }

    /// On a Worker, makes each call that the Manager announces.
    pub fn serve(&mut self) -> Served {
        // Event mode and a new layout change the flows unseen, so counting starts again after either.
        let mut counter: Option<Counter> = None;
        loop {
            let bytes = self.ranks.receive(MANAGER);
            let mut message = Unpacker(&bytes);
            let [command, tracking]: [u8; 2] = message.one();
            self.tracking = tracking != 0;
            match COMMANDS[usize::from(command)] {
                Command::Apply => {
                    let vertices = Step::unpack_vertices(&mut message);
                    let edits = message.0.chunks_exact(size_of::<Edit>()).map(bytemuck::pod_read_unaligned);
                    self.apply(&Step { edits: edits.collect(), ..vertices });
                    counter.iter_mut().for_each(|counter| counter.follow(&self.store, &self.delta));
                }
                Command::Solve => self.solve(),
                Command::PutOff => self.put_off(),
                Command::Repair => self.repair(),
                Command::Resume => self.resume(),
                Command::Mirror => self.mirror(),
                Command::SendEdges => self.for_each_edge(|_, _, _| {}),
                Command::Migrate => {
                    let owners = message.array();
                    counter.iter_mut().for_each(|counter| counter.foresee(&self.store, &owners));
                    self.migrate(owners);
                }
                Command::Renumber => {
                    counter = None;
                    let (old_slots, owners) = (message.array(), message.array());
                    drop(bytes);
                    let slots = self.store.slots();
                    self.renumber_across_ranks(|| Renumbering::new(old_slots, slots), owners);
                }
                Command::Survey => {
                    self.while_loading = None;
                    self.answer_survey(&mut counter);
                }
                Command::RunEvents => return Served::RunEvents,
                Command::Stop => return Served::Stop,
            }
        }
    }
}

impl Step {
    /// Packs all but the edits, which is what every rank needs.
    pub fn pack_vertices(&self, message: &mut Vec<u8>) {
        pack(message, &[[self.flows as u64, self.vertices]]);
        pack(message, &self.births);
        pack(message, &self.marks);
        pack(message, &self.deaths);
    }

    pub fn unpack_vertices(message: &mut Unpacker) -> Step {
        let [flows, vertices]: [u64; 2] = message.one();
        let (births, marks, deaths) = (message.array(), message.array(), message.array());
        Step { flows: flows as usize, vertices, births, marks, deaths, edits: Vec::new() }
    }
}
