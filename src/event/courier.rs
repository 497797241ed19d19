//! A thread's mailboxes, and its loop over them.
//!
//! Mailboxes are bounded, yet two threads never wait for each other: one whose send would block keeps
//! the pack, goes on reading its peers' mail, and only stops taking in new updates.

use super::flight::{Label, Pack};
use super::hub::Hub;
use crate::query::{Event, Version};
use crossbeam_channel::{Receiver, Select, Sender, TrySendError, bounded, unbounded};
use std::collections::VecDeque;

/// The packs that one mailbox holds.
pub(super) const MAILBOX_SIZE: usize = 8;

/// The sending ends of a thread's mailboxes.
pub(super) struct Address {
    /// New vertices, which go before all other mail. None ends the thread.
    pub urgent: Sender<Option<Pack>>,
    pub updates: Sender<Pack>,
    pub peers: Sender<Pack>,
}

pub(super) struct Courier {
    lane: usize,
    urgent: Receiver<Option<Pack>>,
    updates: Receiver<Pack>,
    peers: Receiver<Pack>,
    /// For each thread, this one too, the packs that are yet to go to it.
    waiting: Vec<VecDeque<Pack>>,
    /// For each lane, the events of the pack that is being made.
    sorting: Vec<Vec<Event>>,
    is_dismissed: bool,
}

impl Courier {
    pub fn new(lane: usize, threads: usize, ranks: usize) -> (Address, Courier) {
        let (urgent, updates, peers) = (unbounded(), bounded(MAILBOX_SIZE), bounded(MAILBOX_SIZE));
        let courier = Courier {
            lane,
            urgent: urgent.1,
            updates: updates.1,
            peers: peers.1,
            waiting: (0..threads).map(|_| VecDeque::new()).collect(),
            sorting: vec![Vec::new(); threads + ranks],
            is_dismissed: false,
        };
        (Address { urgent: urgent.0, updates: updates.0, peers: peers.0 }, courier)
    }

    pub fn run(mut self, hub: &Hub) {
        while !self.is_dismissed && !hub.flight.has_failed() {
            self.post_waiting(hub);
            let takes_updates = self.waiting.iter().map(VecDeque::len).sum::<usize>() < MAILBOX_SIZE;
            let mail = [
                self.waiting[self.lane].pop_front(),
                self.peers.try_recv().ok(),
                takes_updates.then(|| self.updates.try_recv().ok()).flatten(),
            ];
            let is_idle = mail.iter().all(Option::is_none) & !self.open_urgent(hub);
            for pack in mail.into_iter().flatten() {
                self.open(hub, pack);
                self.post_waiting(hub);
            }
            if is_idle {
                let mut select = Select::new();
                self.listen(&mut select, takes_updates);
                for (address, _) in
                    hub.addresses.iter().zip(&self.waiting).filter(|(_, packs)| !packs.is_empty())
                {
                    select.send(&address.peers);
                }
                select.ready();
            }
        }
    }

    fn listen<'a>(&'a self, select: &mut Select<'a>, takes_updates: bool) {
        select.recv(&self.urgent);
        select.recv(&self.peers);
        if takes_updates {
            select.recv(&self.updates);
        }
    }

    fn post_waiting(&mut self, hub: &Hub) {
        for (lane, packs) in self.waiting.iter_mut().enumerate().filter(|&(lane, _)| lane != self.lane) {
            while let Some(pack) = packs.pop_front() {
                if let Err(TrySendError::Full(pack)) = hub.addresses[lane].peers.try_send(pack) {
                    packs.push_front(pack);
                    break;
                }
            }
        }
    }

    /// A vertex is announced before any update that names it, so doing this after taking a pack and
    /// before opening it puts its `init` first.
    fn open_urgent(&mut self, hub: &Hub) -> bool {
        let mut any = false;
        while let Ok(pack) = self.urgent.try_recv() {
            any = true;
            match pack {
                Some(pack) => self.open(hub, pack),
                None => self.is_dismissed = true,
            }
        }
        any
    }

    fn open(&mut self, hub: &Hub, pack: Pack) {
        let graph = hub.graph.read();
        let mut shard = hub.shards[self.lane].lock();
        hub.count_overlap(&graph, pack.label, pack.events.len());
        let needed_repair = shard.sink.needs_repair();
        shard.handle(&graph, &pack);
        hub.report(&graph, &mut shard, needed_repair);

        let (store, size) = (&graph.node.store, graph.node.tuning.pack_size);
        let label = Label { epoch: graph.epoch, has_past: false, position: shard.position };
        let mut seal = |lane: usize, events: Vec<Event>| {
            let has_past =
                graph.past.is_some() && events.iter().any(|event| event.version() != Version::Present);
            let pack = Pack { events, label: Label { has_past, ..label } };
            if let Some(waiting) = self.waiting.get_mut(lane) {
                hub.flight.launch(pack.label.class());
                waiting.push_back(pack);
            } else {
                hub.send_abroad(lane - hub.shards.len(), &pack);
            }
        };
        let expected = (shard.sink.events.len() * 3 / 2 / hub.shards.len()).min(size);
        for event in shard.sink.events.drain(..) {
            let lane = store.lane(event.at);
            let events = &mut self.sorting[lane];
            if events.is_empty() {
                events.reserve(expected);
            }
            events.push(event);
            if events.len() == size {
                seal(lane, std::mem::take(events));
            }
        }
        for (lane, events) in self.sorting.iter_mut().enumerate().filter(|(_, events)| !events.is_empty()) {
            seal(lane, std::mem::take(events));
        }
        hub.flight.land(pack.label.class());
    }

    /// Does the work of all the threads on this one, taking each pack from a mailbox drawn at random.
    /// Every order that real threads could deliver in can come of some seed.
    pub fn run_all(mut couriers: Vec<Courier>, hub: &Hub, seed: u64) {
        let (threads, mut draws) = (couriers.len(), seed << 32);
        while !couriers.iter().any(|courier| courier.is_dismissed) {
            let has_mail = |&(to, from): &(usize, usize)| match from.checked_sub(threads) {
                None => !couriers[from].waiting[to].is_empty(),
                Some(0) => !couriers[to].updates.is_empty(),
                Some(_) => !couriers[to].peers.is_empty() || !couriers[to].urgent.is_empty(),
            };
            let mailboxes = (0..threads).flat_map(|to| (0..threads + 2).map(move |from| (to, from)));
            let ready: Vec<_> = mailboxes.filter(has_mail).collect();
            if ready.is_empty() {
                let mut select = Select::new();
                couriers.iter().for_each(|courier| courier.listen(&mut select, true));
                select.ready();
                continue;
            }
            draws += 1;
            let (to, from) = ready[(crate::algorithm::scramble(draws) >> 32) as usize % ready.len()];
            let pack = match from.checked_sub(threads) {
                None => couriers[from].waiting[to].pop_front(),
                Some(0) => couriers[to].updates.try_recv().ok(),
                Some(_) => couriers[to].peers.try_recv().ok(),
            };
            couriers[to].open_urgent(hub);
            pack.into_iter().for_each(|pack| couriers[to].open(hub, pack));
        }
    }
}
