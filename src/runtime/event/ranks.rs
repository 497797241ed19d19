//! The threads that read what other ranks send in event mode.

use super::in_flight::{Label, Pack};
use super::remote::Message;
use super::shared::EventRuntime;
use super::waves::Reply;
use crate::cluster::{VERTICES_PER_MESSAGE, pack_rows, result_tables, unpack_rows, unpack_vertices};
use crate::parallel::{MANAGER, Unpacker, pack};
use crate::solver::Event;
use bytemuck::Contiguous;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::SeqCst;

impl EventRuntime {
    /// The Manager's thread for what the Workers send.
    pub(super) fn listen_to_workers(&self) {
        loop {
            let (_, message) = self.remote.ranks.receive_event();
            let mut message = Unpacker(&message);
            match Message::from_integer(message.one()) {
                Some(Message::Taken) => drop(self.remote.untaken.1.try_recv()),
                Some(Message::Reply) => drop(self.remote.replies.0.send(message.one())),
                Some(Message::Repair) => self.want_repair(),
                Some(Message::Changed) => {
                    let graph = self.graph.read();
                    let changed = unpack_rows(&mut message, result_tables(&graph.workers.local));
                    self.publish(&graph, &changed, message.one(), &mut self.shards[0].lock().unpublished);
                }
                Some(Message::SnapshotRows) => {
                    let graph = self.graph.read();
                    if let Some(collecting) = &graph.collecting {
                        unpack_rows(&mut message, collecting.snapshot.tables());
                        collecting.overlap.fetch_add(message.one(), SeqCst);
                    }
                }
                _ => return,
            }
        }
    }

    /// A Worker's loop, until the Manager asks for a pause.
    pub(super) fn follow_manager(&self) {
        let remote = &self.remote;
        let mut early: Vec<VecDeque<(u64, Pack)>> =
            (0..remote.ranks.count()).map(|_| VecDeque::new()).collect();
        loop {
            let (from, message) = remote.ranks.receive_event();
            let mut message = Unpacker(&message);
            match Message::from_integer(message.one()) {
                Some(Message::Births) => self.admit(&unpack_vertices(&mut message), message.one()),
                Some(Message::Split) => {
                    remote.announcements.fetch_add(1, SeqCst);
                    self.split(message.one(), 0, None);
                }
                Some(Message::Probe) => self.reply(remote.reply(&self.in_flight)),
                Some(Message::FetchSnapshot) => self.send_snapshot(),
                Some(Message::Pack) => {
                    let [announcements, epoch, for_snapshot, position]: [u64; 4] = message.one();
                    let label = Label { epoch, for_snapshot: for_snapshot != 0, position };
                    early[from].push_back((announcements, Pack { events: message.array(), label }));
                }
                _ => return,
            }
            let followed = remote.announcements.load(SeqCst);
            for (from, packs) in early.iter_mut().enumerate() {
                while packs.front().is_some_and(|&(announcements, _)| announcements <= followed) {
                    packs.pop_front().into_iter().for_each(|(_, pack)| self.sort_to_threads(from, pack));
                }
            }
        }
    }

    fn reply(&self, reply: Reply) {
        self.remote.tell(MANAGER, Message::Reply, |message| pack(message, &[reply]));
    }

    fn sort_to_threads(&self, from: usize, Pack { events, label }: Pack) {
        let (mut by_thread, graph) = (vec![Vec::<Event>::new(); self.shards.len()], self.graph.read());
        events.iter().for_each(|event| by_thread[graph.workers.local.store.route(event.at)].push(*event));
        drop(graph);
        for (address, events) in self.addresses.iter().zip(by_thread).filter(|(_, events)| !events.is_empty())
        {
            let mailbox = if from == MANAGER { &address.updates } else { &address.peers };
            self.deliver(mailbox, Pack { events, label });
        }
        self.remote.received[label.class()].fetch_add(1, SeqCst);
        if from == MANAGER {
            self.remote.tell(MANAGER, Message::Taken, |_| {});
        }
    }

    fn send_snapshot(&self) {
        if let Some(collecting) = self.end_collecting() {
            let vertices: Vec<_> = self.graph.read().workers.local.store.local_vertices().collect();
            for vertices in vertices.chunks(VERTICES_PER_MESSAGE) {
                self.remote.tell(MANAGER, Message::SnapshotRows, |message| {
                    pack_rows(message, collecting.snapshot.tables(), vertices);
                    pack(message, &[collecting.overlap.swap(0, SeqCst)]);
                });
            }
        }
        self.reply(Reply::default());
    }
}
