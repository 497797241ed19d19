//! What a rank sends to the others in event mode. Packs go straight from Worker to Worker.

use super::in_flight::{Classes, InFlight, Pack};
use super::mailbox::MAILBOX_SIZE;
use super::waves::{self, Reply};
use crate::cluster::{pack_rows, pack_vertices, result_tables};
use crate::parallel::{MANAGER, Ranks, pack};
use crate::store::Slot;
use crate::worker::{Mutation, Worker};
use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

const BETWEEN_PROBES: Duration = Duration::from_micros(200);

/// The kinds of message.
pub(super) struct Message;

impl Message {
    // From the Manager.
    pub const BIRTHS: u8 = 0;
    pub const SPLIT: u8 = 1;
    pub const PROBE: u8 = 2;
    pub const FETCH_SNAPSHOT: u8 = 3;
    const PAUSE: u8 = 4;
    // From any rank.
    pub const PACK: u8 = 5;
    // To the Manager.
    pub const TAKEN: u8 = 6;
    pub const REPLY: u8 = 7;
    pub const CHANGED: u8 = 8;
    pub const SNAPSHOT_ROWS: u8 = 9;
    pub const REPAIR: u8 = 10;
    const STOP: u8 = 11;
}

pub(super) fn message(kind: u8, body: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut message = Vec::new();
    pack(&mut message, &[kind]);
    body(&mut message);
    message
}

pub(super) struct Remote {
    pub ranks: Ranks,
    /// How many announcements of births and splits this rank has made or followed. A pack must not
    /// be opened before those that its sender knew of.
    pub announcements: AtomicU64,
    sent: [AtomicU64; 2],
    pub received: [AtomicU64; 2],
    /// One message for each pack of updates that no Worker has taken in yet.
    pub untaken: (Sender<()>, Receiver<()>),
    pub replies: (Sender<Reply>, Receiver<Reply>),
}

impl Remote {
    pub fn new(ranks: Ranks) -> Self {
        let (untaken, [sent, received]) = (bounded(MAILBOX_SIZE * ranks.count()), Default::default());
        Remote { ranks, announcements: AtomicU64::new(0), sent, received, untaken, replies: unbounded() }
    }

    fn tell_workers(&self, kind: u8, body: impl Fn(&mut Vec<u8>)) {
        self.ranks.managed().for_each(|rank| self.ranks.send_event(rank, message(kind, &body)));
    }

    /// Sends a question to every Worker, and returns their replies in order of arrival.
    fn ask_workers(&self, kind: u8) -> Vec<Reply> {
        self.tell_workers(kind, |_| {});
        self.replies.1.iter().take(self.ranks.managed().len()).collect()
    }

    pub fn restart_counts(&self) {
        self.sent
            .iter()
            .chain(&self.received)
            .chain([&self.announcements])
            .for_each(|count| count.store(0, SeqCst));
    }

    pub fn announce_births(&self, mutation: &Mutation, position: u64) {
        self.announcements.fetch_add(1, SeqCst);
        self.tell_workers(Message::BIRTHS, |message| {
            pack_vertices(mutation, message);
            pack(message, &[position]);
        });
    }

    pub fn announce_split(&self, position: u64) {
        self.announcements.fetch_add(1, SeqCst);
        self.tell_workers(Message::SPLIT, |message| pack(message, &[position]));
    }

    pub fn fetch_snapshot(&self) {
        self.ask_workers(Message::FETCH_SNAPSHOT);
    }

    pub fn ask_to_pause(&self) {
        self.tell_workers(Message::PAUSE, |_| {});
    }

    pub fn want_repair(&self) {
        if self.ranks.rank != MANAGER {
            self.ranks.send_event(MANAGER, message(Message::REPAIR, |_| {}));
        }
    }

    pub fn stop_listening(&self) {
        if !self.ranks.managed().is_empty() {
            self.ranks.send_event(MANAGER, message(Message::STOP, |_| {}));
        }
    }

    pub fn send_changed(&self, local: &Worker, changed: &mut Vec<Slot>, position: u64) {
        changed.sort_unstable();
        changed.dedup();
        let body = |message: &mut Vec<u8>| {
            pack_rows(message, result_tables(local), changed);
            pack(message, &[position]);
        };
        self.ranks.send_event(MANAGER, message(Message::CHANGED, body));
    }

    pub fn send(&self, rank: usize, Pack { events, label }: &Pack) {
        self.sent[label.class()].fetch_add(1, SeqCst);
        let header =
            [self.announcements.load(SeqCst), label.epoch, label.for_snapshot.into(), label.position];
        let body = |message: &mut Vec<u8>| {
            pack(message, &[header]);
            pack(message, events);
        };
        self.ranks.send_event(rank, message(Message::PACK, body));
    }

    /// Waits while the Workers are too far behind.
    pub fn send_updates(&self, in_flight: &InFlight, rank: usize, pack: &Pack) {
        while self.untaken.0.send_timeout((), Duration::from_millis(100)).is_err() {
            in_flight.pass_on_failure();
        }
        self.send(rank, pack);
    }

    pub fn reply(&self, in_flight: &InFlight) -> Reply {
        waves::reply(in_flight, &self.sent, &self.received)
    }

    /// Waits until no rank has a pack of these classes, and none is on its way.
    pub fn wait(&self, in_flight: &InFlight, classes: Classes) {
        in_flight.wait(classes);
        if !self.ranks.managed().is_empty() {
            let wave = || [self.ask_workers(Message::PROBE), vec![self.reply(in_flight)]].concat();
            waves::wait(classes, wave, || std::thread::sleep(BETWEEN_PROBES));
        }
    }
}
