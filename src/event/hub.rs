//! What one rank's threads share in event mode.
//!
//! The store's blocks are lent to the threads that own their flows, and taken back, at quiescence,
//! for whatever needs the whole graph. Nothing is copied either way.

use super::abroad::Abroad;
use super::courier::{Address, Courier};
use super::flight::{ALL, Flight, Label, Pack};
use super::past::Past;
use super::shard::Shard;
use crate::node::{Command, Node, Step};
use crate::query::{Context, Event};
use crate::store::{Block, NIL, Slot, Tally};
use crate::{Error, Result};
use crossbeam_channel::{Receiver, Sender, bounded};
use parking_lot::{Mutex, RwLock, RwLockWriteGuard};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::JoinHandle;

/// A thread holds this for reading while it handles a pack.
pub(crate) struct Graph {
    pub node: Node,
    /// How many snapshots have been started since the blocks were lent.
    pub(super) epoch: u64,
    /// The one that is being collected.
    pub(super) past: Option<Past>,
}

pub(crate) struct Hub {
    pub graph: RwLock<Graph>,
    pub(super) shards: Vec<Mutex<Shard>>,
    pub(super) addresses: Vec<Address>,
    pub(super) flight: Flight,
    pub(super) abroad: Abroad,
    /// Held by whoever is waiting for packs to land in order to act on it.
    pub(super) watching: Mutex<()>,
    /// Set while a cut key edge, deferred work or a removed vertex awaits repair.
    is_repair_wanted: AtomicBool,
    repair_wanted: Sender<()>,
}

/// A hub with its threads running.
pub(crate) struct Running {
    pub hub: Arc<Hub>,
    /// Gets a message when a repair comes to be wanted.
    pub repair_wanted: Receiver<()>,
    threads: Vec<JoinHandle<()>>,
}

impl Running {
    /// Starts the threads, or gives the node back. It still has its blocks: see [`Hub::lend`].
    pub fn start(node: Node) -> Result<Running, (Box<Node>, Error)> {
        let (lanes, ranks, seed) = (node.crew.threads(), node.ranks.clone(), node.tuning.scheduler_seed);
        let (addresses, couriers): (_, Vec<_>) =
            (0..lanes).map(|lane| Courier::new(lane, lanes, ranks.count())).unzip();
        let (wants_repair, repair_wanted) = bounded(1);
        let manages = node.manages();
        let hub = Arc::new(Hub {
            graph: RwLock::new(Graph { node, epoch: 0, past: None }),
            shards: (0..lanes).map(|_| Mutex::default()).collect(),
            addresses,
            flight: Flight::default(),
            abroad: Abroad::new(ranks),
            watching: Mutex::new(()),
            is_repair_wanted: AtomicBool::new(false),
            repair_wanted: wants_repair,
        });
        let mut running = Running { hub, repair_wanted, threads: Vec::new() };
        let started = match seed {
            Some(seed) => running.spawn(move |hub| Courier::run_all(couriers, hub, seed)),
            None => couriers.into_iter().try_for_each(|courier| running.spawn(|hub| courier.run(hub))),
        };
        match started.and_then(|()| if manages { running.spawn(Hub::listen_to_workers) } else { Ok(()) }) {
            Ok(()) => Ok(running),
            Err(error) => {
                let hub = running.hub.clone();
                drop(running);
                Err((Box::new(hub.into_node()), error))
            }
        }
    }

    fn spawn(&mut self, work: impl FnOnce(&Hub) + Send + 'static) -> Result<()> {
        let hub = self.hub.clone();
        let thread = std::thread::Builder::new()
            .name("graphfly-event".into())
            .spawn(move || hub.guard(|| work(&hub)))?;
        self.threads.push(thread);
        Ok(())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.hub.dismiss();
        self.hub.abroad.stop_listening();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Hub {
    /// Takes the node out, once the threads have ended.
    pub fn into_node(mut self: Arc<Self>) -> Node {
        // A snapshot that is being awaited holds the hub for a moment more.
        loop {
            match Arc::try_unwrap(self) {
                Ok(only) => return only.graph.into_inner().node,
                Err(shared) => self = shared,
            }
            std::thread::yield_now();
        }
    }

    /// Runs a thread's work. If that panics, whoever waits on the hub panics too, rather than hang.
    pub fn guard(&self, work: impl FnOnce()) {
        if std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).is_err() {
            self.flight.fail();
            self.dismiss();
        }
    }

    pub fn has_failed(&self) -> bool {
        self.flight.has_failed()
    }

    pub fn pass_on_failure(&self) {
        self.flight.pass_on_failure();
    }

    fn dismiss(&self) {
        self.addresses.iter().for_each(|address| drop(address.urgent.send(None)));
    }

    /// Gives each thread the blocks of its flows.
    pub fn lend(&self, graph: &mut Graph) {
        graph.node.announce(Command::RunEvents, |_, _| {});
        self.swap_blocks(&mut graph.node);
        let Node { members, store, crew, ranks, tuning, .. } = &graph.node;
        let scale = Context { store, crew, ranks, tuning, tracking: false }.scale();
        let allowance = members.iter().map(|member| member.budget.event_allowance(scale)).sum();
        for mut shard in self.shards.iter().map(Mutex::lock) {
            (shard.allowance, shard.sink.credit) =
                (allowance, if tuning.never_restart { u64::MAX } else { allowance });
        }
        // Workers cannot tell a pause from a new start of event mode, so all ranks count anew after either.
        self.abroad.restart_counts();
        graph.epoch = 0;
    }

    /// Waits for quiescence, and takes the blocks back. The caller must hold back new updates.
    /// Returns what was done to the edges since they were lent.
    pub fn reclaim(&self) -> (RwLockWriteGuard<'_, Graph>, Tally) {
        let _watching = self.watching.lock();
        self.wait(ALL);
        self.hand_over_past();
        self.abroad.ask_to_pause();
        self.take_back()
    }

    pub(super) fn take_back(&self) -> (RwLockWriteGuard<'_, Graph>, Tally) {
        let mut graph = self.graph.write();
        self.swap_blocks(&mut graph.node);
        let mut tally = Tally::default();
        for mut shard in self.shards.iter().map(Mutex::lock) {
            tally = tally + std::mem::take(&mut shard.tally);
            let Node { members, outcome, .. } = &mut graph.node;
            shard.sink.orphans.drain(..).for_each(|(member, at)| members[member].unfinished.orphans.push(at));
            shard
                .sink
                .deferred
                .drain(..)
                .for_each(|(member, at)| members[member].unfinished.deferred.push(at));
            outcome.work += std::mem::take(&mut shard.sink.work);
        }
        let tally = graph.node.count_edges(tally);
        (graph, tally)
    }

    fn swap_blocks(&self, node: &mut Node) {
        for (lane, mut shard) in self.shards.iter().map(Mutex::lock).enumerate() {
            shard.blocks.resize_with(node.store.blocks.len(), Block::default);
            for flow in node.store.lane_flows(lane).collect::<Vec<_>>() {
                shard.blocks[flow * 2..][..2].swap_with_slice(&mut node.store.blocks[flow * 2..][..2]);
            }
        }
    }

    /// What this rank's threads have done to the edges since they were lent.
    pub fn tally(&self) -> Tally {
        self.shards.iter().fold(Tally::default(), |sum, shard| sum + shard.lock().tally)
    }

    /// The vertices that have changed since this was last called, if changes are tracked.
    pub fn take_unpublished(&self, vertices: &mut Vec<Slot>) {
        self.shards.iter().for_each(|shard| vertices.append(&mut shard.lock().unpublished));
    }

    pub fn want_repair(&self) {
        if !self.is_repair_wanted.swap(true, SeqCst) {
            // If the channel is full, the message is there already.
            let _ = self.repair_wanted.try_send(());
        }
    }

    pub fn is_repair_wanted(&self) -> bool {
        self.is_repair_wanted.load(SeqCst)
    }

    pub fn forget_wanted_repair(&self) {
        self.is_repair_wanted.store(false, SeqCst);
    }

    /// Sends a step's new vertices and edits on their way. Waits while the mailboxes are full.
    pub fn submit(&self, step: &Step, position: u64) {
        self.flight.pass_on_failure();
        self.admit(step, position);
        let graph = self.graph.read();
        let (store, label) = (&graph.node.store, Label { epoch: graph.epoch, has_past: false, position });
        let lanes = self.shards.len();
        let mut by_lane = vec![Vec::new(); lanes + graph.node.ranks.count()];
        by_lane.iter_mut().take(lanes).for_each(|events| events.reserve(step.edits.len() * 5 / 4 / lanes));
        for edit in step.edits.iter().filter(|edit| edit.from != NIL) {
            // Every update of one pair must take the same road, or one could overtake another.
            let swaps = store.shape.undirected && edit.to < edit.from;
            let (first, second) = if swaps { (edit.to, edit.from) } else { (edit.from, edit.to) };
            by_lane[store.lane(first)].push(Event::edge(first, second, edit.weight, edit.delete != 0));
        }
        drop(graph);
        for (lane, events) in by_lane.into_iter().enumerate().filter(|(_, events)| !events.is_empty()) {
            let pack = Pack { events, label };
            match self.addresses.get(lane) {
                Some(address) => self.deliver(&address.updates, pack),
                None => self.send_updates_abroad(lane - lanes, &pack),
            }
        }
    }

    pub(super) fn deliver(&self, mailbox: &Sender<Pack>, pack: Pack) {
        self.flight.launch(pack.label.class());
        if mailbox.send(pack).is_err() {
            self.flight.wait(ALL);
        }
    }

    /// Makes a step's new vertices known, and has their owners start them.
    pub(super) fn admit(&self, step: &Step, position: u64) {
        if step.births.is_empty() {
            return;
        }
        if self.graph.read().node.needs_room(step) {
            let graph = &mut *self.graph.write();
            graph.node.make_room(step);
            graph.past.iter_mut().for_each(|past| past.make_room(graph.node.store.slots()));
            let blocks = graph.node.store.blocks.len();
            self.shards.iter().for_each(|shard| shard.lock().blocks.resize_with(blocks, Block::default));
        }
        let graph = self.graph.read();
        step.births.iter().for_each(|birth| graph.node.store.order.set(birth.slot, birth.order));
        // Only now, as a Worker may answer at once with the new vertices' values.
        self.abroad.announce_births(step, position);
        let mut by_lane = vec![Vec::new(); self.shards.len()];
        for birth in &step.births {
            if let Some(events) = by_lane.get_mut(graph.node.store.lane(birth.slot)) {
                events.push(Event::init(birth.slot));
            }
        }
        for (address, events) in self.addresses.iter().zip(by_lane).filter(|(_, events)| !events.is_empty()) {
            let label = Label { epoch: graph.epoch, has_past: false, position };
            self.flight.launch(label.class());
            drop(address.urgent.send(Some(Pack { events, label })));
        }
    }

    /// Passes on what a pack has changed: to the triggers and the feed, or to the Manager.
    pub(super) fn report(&self, graph: &Graph, shard: &mut Shard, needed_repair: bool) {
        let node = &graph.node;
        if !needed_repair && shard.sink.needs_repair() {
            self.want_repair();
            self.abroad.want_repair();
        }
        if node.tracking {
            if node.ranks.is_cluster() {
                self.abroad.send_changed(node, &mut shard.sink.changed, shard.position);
            } else {
                publish(node, &shard.sink.changed, shard.position, &mut shard.unpublished);
            }
        }
        shard.sink.changed.clear();
    }
}

pub(super) fn publish(node: &Node, changed: &[Slot], position: u64, unpublished: &mut Vec<Slot>) {
    node.check_triggers(changed.iter().copied(), Some(position));
    note_unpublished(node, changed, unpublished);
}

/// Adds to a list of vertices for the feed, which stays bounded even if nobody reads the feed.
pub(crate) fn note_unpublished(node: &Node, changed: &[Slot], unpublished: &mut Vec<Slot>) {
    if node.feeds {
        unpublished.extend_from_slice(changed);
        if unpublished.len() > 2 * node.store.slots() {
            unpublished.sort_unstable();
            unpublished.dedup();
        }
    }
}
