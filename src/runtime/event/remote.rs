//! What a rank sends to the others in event mode. Packs go straight from Worker to Worker.

use super::in_flight::{Classes, InFlight, Pack};
use super::waves::{self, Reply};
use crate::parallel::{Ranks, pack, packed};
use bytemuck::Contiguous;
use crossbeam_channel::{Receiver, Sender, unbounded};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

const BETWEEN_PROBES: Duration = Duration::from_micros(200);

/// The kinds of message.
#[derive(Clone, Copy, Contiguous)]
#[repr(u8)]
pub(super) enum Message {
    // From the Manager.
    Visit,
    Split,
    Probe,
    FetchSnapshot,
    Pause,
    // From any rank.
    Pack,
    // To the Manager.
    Reply,
    Changed,
    SnapshotRows,
    Repair,
    Stop,
}

pub(super) struct Remote {
    pub ranks: Ranks,
    /// How many splits for snapshots this rank has announced or followed. A pack must not
    /// be opened before those that its sender knew of.
    pub announcements: AtomicU64,
    sent: [AtomicU64; 2],
    pub received: [AtomicU64; 2],
    pub replies: (Sender<Reply>, Receiver<Reply>),
}

impl Remote {
    pub fn new(ranks: Ranks) -> Self {
        let [sent, received] = Default::default();
        Remote { ranks, announcements: AtomicU64::new(0), sent, received, replies: unbounded() }
    }

    /// Sends one rank a message, whose arguments `body` packs.
    pub fn tell(&self, rank: usize, kind: Message, body: impl FnOnce(&mut Vec<u8>)) {
        let mut message = packed(&[kind as u8]);
        body(&mut message);
        self.ranks.send_event(rank, message);
    }

    pub fn tell_workers(&self, kind: Message, body: impl Fn(&mut Vec<u8>)) {
        self.ranks.managed().for_each(|rank| self.tell(rank, kind, &body));
    }

    /// The same, for what the Workers must follow before they open any later pack.
    pub fn announce(&self, kind: Message, body: impl Fn(&mut Vec<u8>)) {
        self.announcements.fetch_add(1, SeqCst);
        self.tell_workers(kind, body);
    }

    /// Sends a question to every Worker, and returns their replies in order of arrival.
    pub fn ask_workers(&self, kind: Message) -> Vec<Reply> {
        self.tell_workers(kind, |_| {});
        self.replies.1.iter().take(self.ranks.managed().len()).collect()
    }

    pub fn restart_counts(&self) {
        let counts = self.sent.iter().chain(&self.received).chain([&self.announcements]);
        counts.for_each(|count| count.store(0, SeqCst));
    }

    pub fn send(&self, rank: usize, Pack { events, label }: &Pack) {
        self.sent[label.class()].fetch_add(1, SeqCst);
        let header =
            [self.announcements.load(SeqCst), label.epoch, label.for_snapshot.into(), label.position];
        self.tell(rank, Message::Pack, |message| {
            pack(message, &[header]);
            pack(message, events);
        });
    }

    pub fn reply(&self, in_flight: &InFlight) -> Reply {
        waves::reply(in_flight, &self.sent, &self.received)
    }

    /// Waits until no rank has a pack of these classes, and none is on its way.
    pub fn wait(&self, in_flight: &InFlight, classes: Classes) {
        in_flight.wait(classes);
        if !self.ranks.managed().is_empty() {
            let wave = || [self.ask_workers(Message::Probe), vec![self.reply(in_flight)]].concat();
            waves::wait(classes, wave, || std::thread::sleep(BETWEEN_PROBES));
        }
    }
}
