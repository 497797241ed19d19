//! The threads that read what other ranks send in event mode.

use super::in_flight::{Label, Pack};
use super::remote::Message;
use super::shared::EventRuntime;
use super::waves::Reply;
use crate::Result;
use crate::cluster::read_part;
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
                Some(Message::Reply) => drop(self.remote.replies.0.send(message.one())),
                Some(Message::Repair) => self.want_repair(),
                Some(Message::Changed) => _ = self.note_changes(),
                Some(Message::SnapshotRows) => {
                    if let Some(collecting) = &mut self.graph.write().collecting {
                        *collecting.overlap.get_mut() += message.one::<u64>();
                        read_part(&mut collecting.snapshot, message.0);
                    }
                }
                _ => return,
            }
        }
    }

    /// A Worker's loop, until the Manager asks for a pause.
    pub(super) fn follow_manager(&self) -> Result<()> {
        let remote = &self.remote;
        let mut early: Vec<VecDeque<(u64, Pack)>> =
            (0..remote.ranks.count()).map(|_| VecDeque::new()).collect();
        loop {
            let (from, message) = remote.ranks.receive_event();
            let mut message = Unpacker(&message);
            match Message::from_integer(message.one()) {
                Some(Message::Visit) => self.receive_visit()?,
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
                _ => return Ok(()),
            }
            let followed = remote.announcements.load(SeqCst);
            for packs in &mut early {
                while packs.front().is_some_and(|&(announcements, _)| announcements <= followed) {
                    packs.pop_front().into_iter().for_each(|(_, pack)| self.sort_to_threads(pack));
                }
            }
        }
    }

    fn reply(&self, reply: Reply) {
        self.remote.tell(MANAGER, Message::Reply, |message| pack(message, &[reply]));
    }

    fn sort_to_threads(&self, Pack { events, label }: Pack) {
        let (mut by_thread, graph) = (vec![Vec::<Event>::new(); self.shards.len()], self.graph.read());
        events.iter().for_each(|event| by_thread[graph.workers.local.store.route(event.at)].push(*event));
        drop(graph);
        for (address, events) in self.addresses.iter().zip(by_thread).filter(|(_, events)| !events.is_empty())
        {
            self.deliver(&address.peers, Pack { events, label });
        }
        self.remote.received[label.class()].fetch_add(1, SeqCst);
    }

    fn send_snapshot(&self) {
        if let Some(collecting) = self.end_collecting() {
            self.graph.read().workers.write_parts(&collecting.snapshot, |part| {
                self.remote.tell(MANAGER, Message::SnapshotRows, |message| {
                    pack(message, &[collecting.overlap.swap(0, SeqCst)]);
                    message.extend_from_slice(part);
                });
            });
        }
        self.reply(Reply::default());
    }
}
