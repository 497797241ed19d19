//! What one rank's threads share in event mode.
//!
//! The store's blocks are lent to the threads that own their flows, and taken back, at quiescence,
//! for whatever needs the whole graph. Nothing is copied either way.

use super::graph::{Collecting, Graph};
use super::in_flight::{ALL, InFlight, Label, Pack};
use super::mailbox::Address;
use super::remote::{Message, Remote};
use super::shard::Shard;
use crate::cluster::{Command, Workers, announce};
use crate::parallel::MANAGER;
use crate::solver::{Event, Undo};
use crate::store::{Block, NIL, Slot, Store, Tally};
use crate::worker::{Mutation, Results};
use crossbeam_channel::{Receiver, Sender, bounded};
use parking_lot::{Mutex, RwLock, RwLockWriteGuard};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// Is told of the vertices that have just changed, and of a stream position by which they had.
pub(super) type Observer = Box<dyn Fn(Results, &[Slot], u64) + Send + Sync>;

/// The whole graph, what the threads did to its edges while they had it, and their work.
type Reclaimed<'a> = (RwLockWriteGuard<'a, Graph>, Tally, u64);

pub(crate) struct EventRuntime {
    /// A thread holds this for reading while it handles a pack.
    pub graph: RwLock<Graph>,
    pub(super) shards: Vec<Mutex<Shard>>,
    pub(super) addresses: Vec<Address>,
    pub in_flight: InFlight,
    pub(super) remote: Remote,
    /// Held by whoever is waiting for quiescence in order to act on it.
    pub(super) watching: Mutex<()>,
    observer: Observer,
    /// Set while a cut key edge, deferred work or a removed vertex awaits repair.
    is_repair_wanted: AtomicBool,
    /// Across ranks, set while values have changed that the Manager has not asked for.
    pub has_changes: AtomicBool,
    /// Gets a message when either comes to be so.
    pub repair_wanted: (Sender<()>, Receiver<()>),
}

impl EventRuntime {
    pub(super) fn new(workers: Workers, addresses: Vec<Address>, observer: Observer) -> Self {
        EventRuntime {
            shards: addresses.iter().map(|_| Mutex::default()).collect(),
            remote: Remote::new(workers.local.ranks.clone()),
            graph: RwLock::new(Graph { workers, lists_changes: false, epoch: 0, collecting: None }),
            addresses,
            in_flight: InFlight::default(),
            watching: Mutex::new(()),
            observer,
            is_repair_wanted: AtomicBool::new(false),
            has_changes: AtomicBool::new(false),
            repair_wanted: bounded(1),
        }
    }

    /// Takes the Workers out, once the threads have ended.
    pub fn into_workers(mut self: Arc<Self>) -> Workers {
        // A snapshot that is being awaited holds the runtime for a moment more.
        loop {
            match Arc::try_unwrap(self) {
                Ok(only) => return only.graph.into_inner().workers,
                Err(shared) => self = shared,
            }
            std::thread::yield_now();
        }
    }

    /// Runs a thread's work. If that panics, whoever waits on the runtime panics too, rather than hang.
    pub fn guard(&self, work: impl FnOnce()) {
        if std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).is_err() {
            self.in_flight.fail();
            self.dismiss();
        }
    }

    pub(super) fn dismiss(&self) {
        self.addresses.iter().for_each(|address| drop(address.urgent.send(None)));
    }

    /// Gives each thread the blocks of its flows, and its credit.
    pub fn lend(&self, graph: &mut Graph) {
        let local = &mut graph.workers.local;
        announce(local, Command::RunEvents, |_| {});
        self.swap_blocks(&mut local.store);
        let scale = local.context().scale();
        let allowance = local.instances.iter().map(|instance| instance.budget.event_allowance(scale)).sum();
        for mut shard in self.shards.iter().map(Mutex::lock) {
            (shard.allowance, shard.outbox.credit) =
                (allowance, if scale.never_restart { u64::MAX } else { allowance });
        }
        // Workers cannot tell a pause from a new start of event mode, so all ranks count anew after either.
        self.remote.restart_counts();
        graph.epoch = 0;
    }

    /// Waits for quiescence, and takes the blocks back. The caller must hold back new updates, and repair.
    pub fn reclaim(&self) -> Reclaimed<'_> {
        let _watching = self.watching.lock();
        self.remote.wait(&self.in_flight, ALL);
        self.hand_over_snapshot();
        self.remote.tell_workers(Message::Pause, |_| {});
        self.is_repair_wanted.store(false, SeqCst);
        self.take_back()
    }

    pub(super) fn take_back(&self) -> Reclaimed<'_> {
        let mut graph = self.graph.write();
        let (local, mut tally, mut work) = (&mut graph.workers.local, Tally::default(), 0);
        self.swap_blocks(&mut local.store);
        for mut shard in self.shards.iter().map(Mutex::lock) {
            tally = tally + std::mem::take(&mut shard.tally);
            for (instance, at) in shard.outbox.orphans.drain(..) {
                local.instances[instance].unfinished.orphans.push(at);
            }
            for (instance, at) in shard.outbox.deferred.drain(..) {
                local.instances[instance].unfinished.deferred.push(at);
            }
            work += std::mem::take(&mut shard.outbox.work);
        }
        let tally = local.count_edges(tally);
        (graph, tally, work)
    }

    fn swap_blocks(&self, store: &mut Store) {
        for (thread, mut shard) in self.shards.iter().map(Mutex::lock).enumerate() {
            shard.blocks.resize_with(store.blocks.len(), Block::default);
            for flow in store.thread_flows(thread).collect::<Vec<_>>() {
                shard.blocks[flow * 2..][..2].swap_with_slice(&mut store.blocks[flow * 2..][..2]);
            }
        }
    }

    /// Gives the snapshot, if one is being collected, to whoever asked for it. No event for it may be on its way.
    pub(super) fn hand_over_snapshot(&self) {
        if self.graph.read().collecting.is_none() {
            return;
        }
        self.remote.ask_workers(Message::FetchSnapshot);
        if let Some(Collecting { mut snapshot, overlap, recipient: Some(recipient) }) = self.end_collecting()
        {
            snapshot.overlap = overlap.into_inner();
            // The receiver may have been dropped.
            drop(recipient.send(snapshot));
        }
    }

    pub(super) fn end_collecting(&self) -> Option<Collecting> {
        let mut graph = self.graph.write();
        self.shards.iter().for_each(|shard| shard.lock().undo = Undo::default());
        graph.collecting.take()
    }

    /// What this rank's threads have done to the edges since they were lent.
    pub fn tally(&self) -> Tally {
        self.shards.iter().fold(Tally::default(), |sum, shard| sum + shard.lock().tally)
    }

    /// The vertices that have changed since this was last called, if there is a feed.
    pub fn take_unpublished(&self, vertices: &mut Vec<Slot>) {
        self.shards.iter().for_each(|shard| vertices.append(&mut shard.lock().unpublished));
    }

    pub fn want_repair(&self) {
        if !self.is_repair_wanted.swap(true, SeqCst) {
            // A full channel means that a repair has been requested already.
            let _ = self.repair_wanted.0.try_send(());
        }
    }

    /// Says whether that is news.
    pub(super) fn note_changes(&self) -> bool {
        let is_news = !self.has_changes.swap(true, SeqCst);
        if is_news {
            let _ = self.repair_wanted.0.try_send(());
        }
        is_news
    }

    pub fn is_repair_wanted(&self) -> bool {
        self.is_repair_wanted.load(SeqCst)
    }

    /// Sends a mutation's new vertices and edits to this rank's threads. Waits while the mailboxes are full.
    pub fn submit(&self, mutation: &Mutation, position: u64) {
        self.in_flight.pass_on_failure();
        self.admit(mutation, position);
        let graph = self.graph.read();
        let (local, label) = (&graph.workers.local, graph.label(position));
        let (store, threads) = (&local.store, self.shards.len());
        let mut by_thread =
            Vec::from_iter((0..threads).map(|_| Vec::with_capacity(mutation.edits.len() * 5 / 4 / threads)));
        for edit in mutation.edits.iter().filter(|edit| edit.from != NIL) {
            // Every update of one pair must take the same route, or one could overtake another.
            let swaps = store.shape.undirected && edit.to < edit.from;
            let (first, second) = if swaps { (edit.to, edit.from) } else { (edit.from, edit.to) };
            if let Some(events) = by_thread.get_mut(store.route(first)) {
                events.push(Event::edge(first, second, edit.weight, edit.delete != 0));
            }
        }
        drop(graph);
        for (address, events) in self.addresses.iter().zip(by_thread).filter(|(_, events)| !events.is_empty())
        {
            self.deliver(&address.updates, Pack { events, label });
        }
    }

    pub(super) fn deliver(&self, mailbox: &Sender<Pack>, pack: Pack) {
        self.in_flight.begin(pack.label.class());
        if mailbox.send(pack).is_err() {
            self.in_flight.wait(ALL);
        }
    }

    /// Gives each thread its events, to be handled before any other mail.
    pub(super) fn deliver_urgently(&self, by_thread: impl Iterator<Item = Vec<Event>>, label: Label) {
        for (address, events) in self.addresses.iter().zip(by_thread).filter(|(_, events)| !events.is_empty())
        {
            self.in_flight.begin(label.class());
            drop(address.urgent.send(Some(Pack { events, label })));
        }
    }

    /// Makes a mutation's new vertices known, and has their owners start them.
    fn admit(&self, mutation: &Mutation, position: u64) {
        if mutation.births.is_empty() {
            return;
        }
        if self.graph.read().workers.local.needs_room(mutation) {
            let graph = &mut *self.graph.write();
            graph.workers.local.make_room(mutation);
            self.make_room(graph);
        }
        let graph = self.graph.read();
        let (store, mut by_thread) = (&graph.workers.local.store, vec![Vec::new(); self.shards.len()]);
        for birth in &mutation.births {
            store.order.set(birth.slot, birth.order);
            by_thread[store.route(birth.slot)].push(Event::init(birth.slot));
        }
        self.deliver_urgently(by_thread.into_iter(), graph.label(position));
    }

    /// Follows the store in the flows that it has gained.
    pub(super) fn make_room(&self, Graph { workers, collecting, .. }: &mut Graph) {
        let store = &workers.local.store;
        // Later vertices are not in a snapshot, but handlers may still look at their slots.
        collecting.iter_mut().for_each(|collecting| collecting.snapshot.resize(store.slots()));
        self.shards
            .iter()
            .for_each(|shard| shard.lock().blocks.resize_with(store.blocks.len(), Block::default));
    }

    /// Passes on what a pack has changed: to the observer and the feed, or across ranks to the next visit.
    pub(super) fn report(&self, graph: &Graph, shard: &mut Shard, needed_repair: bool) {
        let (local, Shard { outbox, position, unpublished, .. }) = (&graph.workers.local, shard);
        if !needed_repair && outbox.needs_repair() {
            self.want_repair();
            if local.ranks.rank != MANAGER {
                self.remote.tell(MANAGER, Message::Repair, |_| {});
            }
        }
        let changed = &mut outbox.changed;
        if local.tracking && !changed.is_empty() {
            if graph.workers.are_local() {
                (self.observer)(local.results(), changed, *position);
            } else if self.note_changes() {
                self.remote.tell(MANAGER, Message::Changed, |_| {});
            }
            if graph.lists_changes || !graph.workers.are_local() {
                note_unpublished(&local.store, changed, unpublished);
            }
        }
        changed.clear();
    }
}

/// Adds to a list of vertices for the feed, which stays bounded even if nobody reads the feed.
pub(crate) fn note_unpublished(store: &Store, changed: &[Slot], unpublished: &mut Vec<Slot>) {
    unpublished.extend_from_slice(changed);
    if unpublished.len() > 2 * store.slots() {
        unpublished.sort_unstable();
        unpublished.dedup();
    }
}
