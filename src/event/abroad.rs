//! Event mode across ranks.
//!
//! Packs go straight from Worker to Worker. The Manager knows of quiescence by [counting](waves).

use super::courier::MAILBOX_SIZE;
use super::flight::{Classes, Label, Pack};
use super::hub::{Hub, publish};
use super::waves::{self, Reply};
use crate::node::{Node, Step, kept_tables, pack_rows, unpack_rows};
use crate::parallel::{MANAGER, Ranks, Unpacker, pack};
use crate::query::Event;
use crate::store::Slot;
use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

// From the Manager.
const BIRTHS: u8 = 0;
const SPLIT: u8 = 1;
const PROBE: u8 = 2;
const FETCH_PAST: u8 = 3;
const PAUSE: u8 = 4;
// From any rank.
const PACK: u8 = 5;
// To the Manager.
const TAKEN: u8 = 6;
const REPLY: u8 = 7;
const CHANGED: u8 = 8;
const PAST_ROWS: u8 = 9;
const REPAIR: u8 = 10;
const STOP: u8 = 11;

const BETWEEN_PROBES: Duration = Duration::from_micros(200);
const VERTICES_PER_MESSAGE: usize = 1 << 16;

pub(super) struct Abroad {
    ranks: Ranks,
    /// How many announcements of births and splits this rank has made or followed. A pack must not
    /// be opened before those that its sender knew of.
    announcements: AtomicU64,
    sent: [AtomicU64; 2],
    received: [AtomicU64; 2],
    /// One message for each pack of updates that no Worker has taken in yet.
    untaken: (Sender<()>, Receiver<()>),
    replies: (Sender<Reply>, Receiver<Reply>),
}

fn message(kind: u8, body: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut message = Vec::new();
    pack(&mut message, &[kind]);
    body(&mut message);
    message
}

impl Abroad {
    pub fn new(ranks: Ranks) -> Self {
        let untaken = bounded(MAILBOX_SIZE * ranks.count());
        let [sent, received] = Default::default();
        Abroad { ranks, announcements: AtomicU64::new(0), sent, received, untaken, replies: unbounded() }
    }

    pub fn is_cluster(&self) -> bool {
        self.ranks.is_cluster()
    }

    fn manages(&self) -> bool {
        self.is_cluster() && self.ranks.rank == MANAGER
    }

    fn tell_workers(&self, kind: u8, body: impl FnOnce(&mut Vec<u8>)) {
        if self.manages() {
            let message = message(kind, body);
            self.ranks.workers().for_each(|worker| self.ranks.send_event(worker, message.clone()));
        }
    }

    fn tell_manager(&self, kind: u8, body: impl FnOnce(&mut Vec<u8>)) {
        if self.is_cluster() {
            self.ranks.send_event(MANAGER, message(kind, body));
        }
    }

    /// Sends a question to every Worker, and returns their replies in order of arrival.
    fn ask_workers(&self, kind: u8) -> Vec<Reply> {
        self.tell_workers(kind, |_| {});
        self.replies.1.iter().take(self.ranks.workers().len()).collect()
    }

    pub fn restart_counts(&self) {
        self.sent
            .iter()
            .chain(&self.received)
            .chain([&self.announcements])
            .for_each(|count| count.store(0, SeqCst));
    }

    pub fn announce_births(&self, step: &Step, position: u64) {
        self.announcements.fetch_add(1, SeqCst);
        self.tell_workers(BIRTHS, |message| {
            step.pack_vertices(message);
            pack(message, &[position]);
        });
    }

    pub fn announce_split(&self, position: u64) {
        self.announcements.fetch_add(1, SeqCst);
        self.tell_workers(SPLIT, |message| pack(message, &[position]));
    }

    pub fn fetch_past(&self) {
        self.ask_workers(FETCH_PAST);
    }

    pub fn ask_to_pause(&self) {
        self.tell_workers(PAUSE, |_| {});
    }

    pub fn want_repair(&self) {
        self.tell_manager(REPAIR, |_| {});
    }

    pub fn stop_listening(&self) {
        if self.manages() {
            self.tell_manager(STOP, |_| {});
        }
    }

    pub fn send_changed(&self, node: &Node, changed: &mut Vec<Slot>, position: u64) {
        changed.sort_unstable();
        changed.dedup();
        if !changed.is_empty() {
            self.tell_manager(CHANGED, |message| {
                pack_rows(message, kept_tables(&node.members, &node.states), changed);
                pack(message, &[position]);
            });
        }
    }
}

impl Hub {
    pub(super) fn send_abroad(&self, rank: usize, Pack { events, label }: &Pack) {
        let abroad = &self.abroad;
        abroad.sent[label.class()].fetch_add(1, SeqCst);
        let header = [abroad.announcements.load(SeqCst), label.epoch, label.has_past.into(), label.position];
        let body = |message: &mut Vec<u8>| {
            pack(message, &[header]);
            pack(message, events);
        };
        abroad.ranks.send_event(rank, message(PACK, body));
    }

    /// Waits while the Workers are too far behind.
    pub(super) fn send_updates_abroad(&self, rank: usize, pack: &Pack) {
        while self.abroad.untaken.0.send_timeout((), Duration::from_millis(100)).is_err() {
            self.flight.pass_on_failure();
        }
        self.send_abroad(rank, pack);
    }

    fn reply(&self) -> Reply {
        waves::reply(&self.flight, &self.abroad.sent, &self.abroad.received)
    }

    /// Waits until no rank has a pack of these classes, and none is on its way.
    pub(super) fn wait(&self, classes: Classes) {
        self.flight.wait(classes);
        if self.abroad.manages() {
            let wave = || {
                let mut replies = self.abroad.ask_workers(PROBE);
                replies.push(self.reply());
                replies
            };
            waves::wait(classes, wave, || std::thread::sleep(BETWEEN_PROBES));
        }
    }

    /// The Manager's thread for what the Workers send.
    pub(super) fn listen_to_workers(&self) {
        loop {
            let (_, message) = self.abroad.ranks.receive_event();
            let mut message = Unpacker(&message);
            match message.one() {
                TAKEN => drop(self.abroad.untaken.1.try_recv()),
                REPLY => drop(self.abroad.replies.0.send(message.one())),
                REPAIR => self.want_repair(),
                CHANGED => {
                    let node = &self.graph.read().node;
                    let changed = unpack_rows(&mut message, kept_tables(&node.members, &node.states));
                    publish(node, &changed, message.one(), &mut self.shards[0].lock().unpublished);
                }
                PAST_ROWS => {
                    let graph = self.graph.read();
                    if let Some(past) = &graph.past {
                        unpack_rows(&mut message, kept_tables(&graph.node.members, &past.states));
                        past.overlap.fetch_add(message.one(), SeqCst);
                    }
                }
                _ => return,
            }
        }
    }

    /// A Worker's loop, until the Manager asks for a pause.
    pub(super) fn follow_manager(&self) {
        let abroad = &self.abroad;
        let mut early: Vec<VecDeque<(u64, Pack)>> =
            (0..abroad.ranks.count()).map(|_| VecDeque::new()).collect();
        loop {
            let (from, message) = abroad.ranks.receive_event();
            let mut message = Unpacker(&message);
            match message.one() {
                BIRTHS => self.admit(&Step::unpack_vertices(&mut message), message.one()),
                SPLIT => {
                    abroad.announcements.fetch_add(1, SeqCst);
                    self.split(message.one(), None);
                }
                PROBE => abroad.tell_manager(REPLY, |message| pack(message, &[self.reply()])),
                FETCH_PAST => self.send_past(),
                PACK => {
                    let [announcements, epoch, has_past, position]: [u64; 4] = message.one();
                    let label = Label { epoch, has_past: has_past != 0, position };
                    early[from].push_back((announcements, Pack { events: message.array(), label }));
                }
                _ => return,
            }
            let followed = abroad.announcements.load(SeqCst);
            for (from, packs) in early.iter_mut().enumerate() {
                while packs.front().is_some_and(|&(announcements, _)| announcements <= followed) {
                    packs.pop_front().into_iter().for_each(|(_, pack)| self.sort_to_threads(from, pack));
                }
            }
        }
    }

    fn sort_to_threads(&self, from: usize, Pack { events, label }: Pack) {
        let mut by_lane = vec![Vec::<Event>::new(); self.shards.len()];
        let graph = self.graph.read();
        events.iter().for_each(|event| by_lane[graph.node.store.lane(event.at)].push(*event));
        drop(graph);
        for (address, events) in self.addresses.iter().zip(by_lane).filter(|(_, events)| !events.is_empty()) {
            self.deliver(
                if from == MANAGER { &address.updates } else { &address.peers },
                Pack { events, label },
            );
        }
        self.abroad.received[label.class()].fetch_add(1, SeqCst);
        if from == MANAGER {
            self.abroad.tell_manager(TAKEN, |_| {});
        }
    }

    fn send_past(&self) {
        if let Some(past) = self.take_past() {
            let node = &self.graph.read().node;
            for vertices in node.store.local_vertices().collect::<Vec<_>>().chunks(VERTICES_PER_MESSAGE) {
                self.abroad.tell_manager(PAST_ROWS, |message| {
                    pack_rows(message, kept_tables(&node.members, &past.states), vertices);
                    pack(message, &[past.overlap.swap(0, SeqCst)]);
                });
            }
        }
        self.abroad.tell_manager(REPLY, |message| pack(message, &[Reply::default()]));
    }
}
