//! A rank's threads, which use the real counts in the order that `worker.rs`, `runtime.rs` and
//! `abroad.rs` do. An event here does nothing but cause others.

use crate::in_flight::{Classes, InFlight, Label, Pack};
use crate::solver::Event;
use crate::sync::AtomicU64;
use crate::waves::{self, Reply};
use crate::{Fault, has_fault};
use shuttle::rand::{Rng, thread_rng};
use shuttle::sync::mpsc::{Receiver, Sender, channel};
use shuttle::sync::{Condvar, Mutex, RwLock};
use shuttle::thread::{self, JoinHandle};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

/// The least, so that mailboxes are often full.
const MAILBOX_SIZE: usize = 1;
/// In steps of the scheduler.
const LONGEST_DELAY: usize = 40;

/// Under Shuttle no time passes.
fn let_others_run() {
    thread::sleep(Default::default());
}

/// A rank, and one of its threads.
pub type Address = (usize, usize);

enum Message {
    Pack { from: usize, thread: usize, pack: Pack },
    Split,
    Probe,
    Stop,
}

#[derive(Default)]
struct Mailboxes {
    updates: VecDeque<Pack>,
    peers: VecDeque<Pack>,
    is_dismissed: bool,
}

pub struct Rank {
    number: usize,
    pub in_flight: InFlight,
    /// A thread holds this for reading while it handles a pack.
    epoch: RwLock<u64>,
    mailboxes: Mutex<Vec<Mailboxes>>,
    mail_moved: Condvar,
    sent: [AtomicU64; 2],
    received: [AtomicU64; 2],
    network: Vec<Sender<Message>>,
    /// For each epoch, the events that its updates are yet to cause. The scheduler does not see these.
    unhandled: Arc<[AtomicUsize; 3]>,
}

impl Rank {
    fn move_mail<T>(
        &self,
        is_ready: impl Fn(&[Mailboxes]) -> bool,
        act: impl FnOnce(&mut [Mailboxes]) -> T,
    ) -> T {
        let mailboxes = self.mailboxes.lock().unwrap();
        let mut mailboxes = self.mail_moved.wait_while(mailboxes, |mailboxes| !is_ready(mailboxes)).unwrap();
        let outcome = act(&mut mailboxes);
        self.mail_moved.notify_all();
        outcome
    }

    /// As `Runtime::deliver`: waits while the mailbox is full.
    fn deliver(&self, thread: usize, is_update: bool, pack: Pack) {
        self.in_flight.begin(pack.label.class());
        let has_room = |all: &[Mailboxes]| {
            MAILBOX_SIZE > if is_update { all[thread].updates.len() } else { all[thread].peers.len() }
        };
        self.move_mail(has_room, |all| match is_update {
            true => all[thread].updates.push_back(pack),
            false => all[thread].peers.push_back(pack),
        });
    }

    fn send_to_rank(&self, (rank, thread): Address, pack: Pack) {
        self.sent[pack.label.class()].fetch_add(1, SeqCst);
        self.network[rank].send(Message::Pack { from: self.number, thread, pack }).unwrap();
    }

    /// As `EventWorker::run`: a pack that finds a mailbox full is kept, and holds back only new updates.
    fn run_thread(&self, me: usize) {
        let mut waiting = VecDeque::<(usize, Pack)>::new();
        loop {
            let takes_updates = waiting.len() < MAILBOX_SIZE;
            let targets: Vec<usize> = waiting.iter().map(|&(to, _)| to).collect();
            let sendable = |all: &[Mailboxes]| {
                targets.iter().position(|&to| to == me || all[to].peers.len() < MAILBOX_SIZE)
            };
            let is_ready = |all: &[Mailboxes]| {
                let Mailboxes { updates, peers, is_dismissed } = &all[me];
                *is_dismissed
                    || !peers.is_empty()
                    || (takes_updates && !updates.is_empty())
                    || sendable(all).is_some()
            };
            let mail = self.move_mail(is_ready, |all| {
                let mut mail = Vec::new();
                match sendable(all).and_then(|at| waiting.remove(at)) {
                    Some((to, pack)) if to == me => mail.push(pack),
                    Some((to, pack)) => all[to].peers.push_back(pack),
                    None => {}
                }
                mail.extend(all[me].peers.pop_front());
                mail.extend(takes_updates.then(|| all[me].updates.pop_front()).flatten());
                (!all[me].is_dismissed).then_some(mail)
            });
            let Some(mail) = mail else { return };
            mail.into_iter().for_each(|pack| self.open(pack, &mut waiting));
        }
    }

    /// As `EventWorker::open`.
    fn open(&self, Pack { events, label }: Pack, waiting: &mut VecDeque<(usize, Pack)>) {
        let (epoch, lands_first) = (self.epoch.read().unwrap(), has_fault(Fault::LandsFirst));
        if lands_first {
            self.in_flight.end(label.class());
        }
        for event in events {
            for next in event.causes {
                let (to, for_snapshot) = (next.at, next.epoch < *epoch);
                let pack = Pack { events: vec![next], label: Label { epoch: *epoch, for_snapshot, ..label } };
                if to.0 == self.number {
                    self.in_flight.begin(pack.label.class());
                    waiting.push_back((to.1, pack));
                } else {
                    self.send_to_rank(to, pack);
                }
            }
            let_others_run();
            self.unhandled[event.epoch as usize].fetch_sub(1, SeqCst);
        }
        if !lands_first {
            self.in_flight.end(label.class());
        }
    }

    fn reply(&self) -> Reply {
        waves::reply(&self.in_flight, &self.sent, &self.received)
    }

    /// As `Runtime::follow_manager`: a pack waits for the splits that its sender knew of.
    fn follow_manager(&self, messages: Receiver<Message>, replies: Sender<Reply>) {
        let (mut early, mut splits) = (Vec::new(), 0);
        loop {
            match messages.recv().unwrap() {
                Message::Pack { from, thread, pack } => early.push((from, thread, pack)),
                Message::Split => {
                    splits += 1;
                    *self.epoch.write().unwrap() = splits;
                }
                Message::Probe => replies.send(self.reply()).unwrap(),
                Message::Stop => return,
            }
            for (from, thread, pack) in early.extract_if(.., |(.., pack)| pack.label.epoch <= splits) {
                let class = pack.label.class();
                self.deliver(thread, from == 0, pack);
                self.received[class].fetch_add(1, SeqCst);
            }
        }
    }
}

/// All ranks, as the Manager sees them. It is rank 0, and has threads only if it is alone.
pub struct Cluster {
    ranks: Vec<Arc<Rank>>,
    replies: Mutex<Receiver<Reply>>,
    threads: Vec<JoinHandle<()>>,
}

impl Cluster {
    pub fn start(workers: usize, threads_each: usize) -> Cluster {
        let (network, inboxes): (Vec<_>, Vec<_>) = (0..=workers).map(|_| channel()).unzip();
        let ((reply_to, replies), unhandled) = (channel(), Arc::<[AtomicUsize; 3]>::default());
        let mut cluster = Cluster { ranks: Vec::new(), replies: Mutex::new(replies), threads: Vec::new() };
        for (number, inbox) in inboxes.into_iter().enumerate() {
            let threads = if number == 0 && workers > 0 { 0 } else { threads_each };
            let rank = Arc::new(Rank {
                number,
                in_flight: InFlight::default(),
                epoch: RwLock::new(0),
                mailboxes: Mutex::new((0..threads).map(|_| Mailboxes::default()).collect()),
                mail_moved: Condvar::new(),
                sent: Default::default(),
                received: Default::default(),
                network: network.clone(),
                unhandled: unhandled.clone(),
            });
            for (me, rank) in (0..threads).map(|me| (me, rank.clone())) {
                cluster.threads.push(thread::spawn(move || rank.run_thread(me)));
            }
            if number > 0 {
                let (rank, reply_to) = (rank.clone(), reply_to.clone());
                cluster.threads.push(thread::spawn(move || rank.follow_manager(inbox, reply_to)));
            }
            cluster.ranks.push(rank);
        }
        cluster
    }

    pub fn manager(&self) -> &Rank {
        &self.ranks[0]
    }

    fn tell_workers(&self, message: impl Fn() -> Message) {
        for worker in &self.manager().network[1..] {
            // The network may be slow to reach one.
            (0..thread_rng().gen_range(0..LONGEST_DELAY)).for_each(|_| let_others_run());
            worker.send(message()).unwrap();
        }
    }

    /// As `Runtime::submit`.
    pub fn submit(&self, event: Event) {
        let (manager, to, epoch) = (self.manager(), event.at, event.epoch);
        manager.unhandled[epoch as usize].fetch_add(event.count(), SeqCst);
        let pack = Pack { events: vec![event], label: Label { epoch, for_snapshot: false, position: 0 } };
        if to.0 == 0 { manager.deliver(to.1, true, pack) } else { manager.send_to_rank(to, pack) }
    }

    /// As `Runtime::start_snapshot`.
    pub fn split(&self) {
        *self.manager().epoch.write().unwrap() += 1;
        self.tell_workers(|| Message::Split);
    }

    /// As `Runtime::wait`. Then checks that the updates of `epochs` have had their full effect.
    pub fn wait(&self, classes: Classes, epochs: std::ops::Range<usize>) {
        self.manager().in_flight.wait(classes);
        if self.ranks.len() > 1 {
            let mut repeated = None;
            let wave = || {
                repeated.take().unwrap_or_else(|| {
                    let replies = self.wave();
                    repeated = has_fault(Fault::OneWave).then(|| replies.clone());
                    replies
                })
            };
            waves::wait(classes, wave, thread::yield_now);
        }
        let unhandled: usize = self.manager().unhandled[epochs].iter().map(|count| count.load(SeqCst)).sum();
        assert!(unhandled == 0, "quiescence came too early");
    }

    fn wave(&self) -> Vec<Reply> {
        let replies = self.replies.lock().unwrap();
        self.tell_workers(|| Message::Probe);
        replies.iter().take(self.ranks.len() - 1).chain([self.manager().reply()]).collect()
    }

    pub fn stop(self) {
        self.tell_workers(|| Message::Stop);
        for rank in &self.ranks {
            rank.move_mail(
                |_| true,
                |all| all.iter_mut().for_each(|mailboxes| mailboxes.is_dismissed = true),
            );
        }
        self.threads.into_iter().for_each(|thread| thread.join().unwrap());
    }
}
