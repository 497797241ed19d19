//! A thread's loop over its mailboxes.
//!
//! Mailboxes are bounded, yet two threads never wait for each other: one whose send would block keeps
//! the pack, goes on reading its peers' mail, and only stops taking in new updates.

use super::in_flight::{Label, Pack};
use super::mailbox::{MAILBOX_SIZE, Mailboxes};
use super::shared::EventRuntime;
use crate::solver::{Event, Version};
use crossbeam_channel::{Select, TrySendError};
use std::collections::VecDeque;

pub(super) struct EventWorker {
    thread: usize,
    inbox: Mailboxes,
    /// For each thread, this one too, the packs that are yet to go to it.
    waiting: Vec<VecDeque<Pack>>,
    /// For each route, the events of the pack that is being made.
    sorting: Vec<Vec<Event>>,
    is_dismissed: bool,
}

impl EventWorker {
    pub fn new(thread: usize, inbox: Mailboxes, threads: usize, ranks: usize) -> Self {
        let (waiting, sorting) =
            ((0..threads).map(|_| VecDeque::new()).collect(), vec![Vec::new(); threads + ranks]);
        EventWorker { thread, inbox, waiting, sorting, is_dismissed: false }
    }

    pub fn run(mut self, runtime: &EventRuntime) {
        while !self.is_dismissed && !runtime.in_flight.has_failed() {
            self.post_waiting(runtime);
            let takes_updates = self.waiting.iter().map(VecDeque::len).sum::<usize>() < MAILBOX_SIZE;
            let mail = [
                self.waiting[self.thread].pop_front(),
                self.inbox.peers.try_recv().ok(),
                takes_updates.then(|| self.inbox.updates.try_recv().ok()).flatten(),
            ];
            let is_idle = mail.iter().all(Option::is_none) & !self.open_urgent(runtime);
            for pack in mail.into_iter().flatten() {
                self.open(runtime, pack);
                self.post_waiting(runtime);
            }
            if is_idle {
                let mut select = Select::new();
                self.listen(&mut select, takes_updates);
                for (address, _) in
                    runtime.addresses.iter().zip(&self.waiting).filter(|(_, packs)| !packs.is_empty())
                {
                    select.send(&address.peers);
                }
                select.ready();
            }
        }
    }

    fn listen<'a>(&'a self, select: &mut Select<'a>, takes_updates: bool) {
        select.recv(&self.inbox.urgent);
        select.recv(&self.inbox.peers);
        if takes_updates {
            select.recv(&self.inbox.updates);
        }
    }

    fn post_waiting(&mut self, runtime: &EventRuntime) {
        for (thread, packs) in
            self.waiting.iter_mut().enumerate().filter(|&(thread, _)| thread != self.thread)
        {
            while let Some(pack) = packs.pop_front() {
                if let Err(TrySendError::Full(pack)) = runtime.addresses[thread].peers.try_send(pack) {
                    packs.push_front(pack);
                    break;
                }
            }
        }
    }

    /// A vertex is announced before any update that names it, so doing this after taking a pack and
    /// before opening it puts its `init` first.
    fn open_urgent(&mut self, runtime: &EventRuntime) -> bool {
        let mut any = false;
        while let Ok(pack) = self.inbox.urgent.try_recv() {
            any = true;
            match pack {
                Some(pack) => self.open(runtime, pack),
                None => self.is_dismissed = true,
            }
        }
        any
    }

    fn open(&mut self, runtime: &EventRuntime, pack: Pack) {
        let graph = runtime.graph.read();
        let mut shard = runtime.shards[self.thread].lock();
        runtime.count_overlap(&graph, pack.label, pack.events.len());
        let needed_repair = shard.outbox.needs_repair();
        shard.handle(&graph, &pack);
        runtime.report(&graph, &mut shard, needed_repair);

        let (store, size) = (&graph.workers.local.store, graph.workers.local.tuning.pack_size);
        let label = graph.label(shard.position);
        let mut seal = |route: usize, events: Vec<Event>| {
            let for_snapshot =
                graph.collecting.is_some() && events.iter().any(|event| event.version() != Version::Current);
            let pack = Pack { events, label: Label { for_snapshot, ..label } };
            if let Some(waiting) = self.waiting.get_mut(route) {
                runtime.in_flight.begin(pack.label.class());
                waiting.push_back(pack);
            } else {
                runtime.remote.send(route - runtime.shards.len(), &pack);
            }
        };
        let expected = (shard.outbox.events.len() * 3 / 2 / runtime.shards.len()).min(size);
        for event in shard.outbox.events.drain(..) {
            let route = store.route(event.at);
            let events = &mut self.sorting[route];
            if events.is_empty() {
                events.reserve(expected);
            }
            events.push(event);
            if events.len() == size {
                seal(route, std::mem::take(events));
            }
        }
        for (route, events) in self.sorting.iter_mut().enumerate().filter(|(_, events)| !events.is_empty()) {
            seal(route, std::mem::take(events));
        }
        runtime.in_flight.end(pack.label.class());
    }

    /// Does the work of all the threads on this one, taking each pack from a mailbox drawn at random.
    /// Every order that real threads could deliver in can come of some seed.
    pub fn run_all(mut workers: Vec<EventWorker>, runtime: &EventRuntime, seed: u64) {
        let (threads, mut draws) = (workers.len(), seed << 32);
        while !workers.iter().any(|worker| worker.is_dismissed) {
            let has_mail = |&(to, from): &(usize, usize)| match from.checked_sub(threads) {
                None => !workers[from].waiting[to].is_empty(),
                Some(0) => !workers[to].inbox.updates.is_empty(),
                Some(_) => !workers[to].inbox.peers.is_empty() || !workers[to].inbox.urgent.is_empty(),
            };
            let mailboxes = (0..threads).flat_map(|to| (0..threads + 2).map(move |from| (to, from)));
            let ready: Vec<_> = mailboxes.filter(has_mail).collect();
            if ready.is_empty() {
                let mut select = Select::new();
                workers.iter().for_each(|worker| worker.listen(&mut select, true));
                select.ready();
                continue;
            }
            draws += 1;
            let (to, from) = ready[(crate::algorithm::scramble(draws) >> 32) as usize % ready.len()];
            let pack = match from.checked_sub(threads) {
                None => workers[from].waiting[to].pop_front(),
                Some(0) => workers[to].inbox.updates.try_recv().ok(),
                Some(_) => workers[to].inbox.peers.try_recv().ok(),
            };
            workers[to].open_urgent(runtime);
            pack.into_iter().for_each(|pack| workers[to].open(runtime, pack));
        }
    }
}
