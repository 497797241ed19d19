//! All Workers, as the Manager sees them.
//!
//! One process has one Worker, with all the flows. Across ranks each call is announced, every rank then
//! makes it, and the results are collected. The Worker on the Manager's rank owns no flow. It holds a
//! replica of the results only where they are needed in one place. Otherwise the Workers keep a directory.

use super::directory::Directory;
use super::flow_counts::FlowCounts;
use super::migration::{self, Plan};
use super::protocol::{Command, announce, announce_each, announce_mutation};
use super::replica::{receive_results, send_results};
use crate::parallel::{Unpacker, pack};
use crate::solver::{FlowSchedule, Outcome};
use crate::store::{Delta, Renumbering, Side, Slot};
use crate::worker::{Mutation, Results, Worker};
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(crate) struct Workers {
    /// The one in this process.
    pub local: Worker,
    /// This rank's part. Readers of results share the Manager's.
    pub(super) directory: Box<Mutex<Directory>>,
    /// What another rank holds until the initial graph has been computed and laid out.
    pub while_loading: Option<Box<dyn Send + Sync>>,
    /// Whether the replica is up to date.
    has_results: AtomicBool,
    /// Whether its key edges are too. They can change while no result does, so tracking misses some.
    has_key_edges: AtomicBool,
}

impl Workers {
    pub fn new(local: Worker, directory: Directory) -> Self {
        let (directory, (has_results, has_key_edges)) = (Box::new(directory.into()), Default::default());
        Workers { local, directory, while_loading: None, has_results, has_key_edges }
    }

    /// Whether every vertex's name and result is in this process.
    #[inline]
    pub fn has_replica(&self) -> bool {
        self.local.store.is_replicated
    }

    /// To be called once the local Worker has every vertex.
    pub fn start_replica(&mut self) {
        self.local.store.is_replicated = true;
        (self.has_results, self.has_key_edges) = Default::default();
    }

    /// Whether the edges are in this process.
    #[inline]
    pub fn are_local(&self) -> bool {
        !self.local.ranks.is_cluster()
    }

    /// Whether a batch of this many updates is worth waking the threads for.
    #[inline]
    pub fn is_large(&self, updates: usize) -> bool {
        updates >= self.local.tuning.parallel_from
    }

    /// Runs the steps of a batch, and for a large one keeps the threads awake from each to the next.
    #[inline]
    pub fn awake_for<T: Send>(&mut self, updates: usize, steps: impl FnOnce(&mut Self) -> T + Send) -> T {
        // A transport may only be used from the thread that made it.
        match self.is_large(updates) && self.are_local() {
            true => self.local.thread_pool.clone().keep_awake(|| steps(self)),
            false => steps(self),
        }
    }

    #[inline]
    pub fn mutate(&mut self, mutation: &Mutation) -> Box<Delta> {
        if self.are_local() {
            return self.local.mutate(mutation, &mutation.edits);
        }
        self.local.make_room(mutation);
        announce_mutation(&self.local, mutation);
        self.local.mutate(mutation, &[])
    }

    /// Brings every instance up to date with a delta. `beside` reads that too: at the same time, if `in_parallel`.
    #[inline]
    pub fn solve(
        &mut self,
        delta: Box<Delta>,
        schedule: Option<&FlowSchedule>,
        in_parallel: bool,
        beside: impl FnOnce(&Delta) + Send,
    ) -> Outcome {
        announce(&self.local, Command::Solve, |message| {
            schedule.into_iter().for_each(|schedule| schedule.pack(message))
        });
        let outcome = if in_parallel && self.are_local() {
            let thread_pool = self.local.thread_pool.clone();
            thread_pool.install(|| rayon::join(|| self.local.solve(&delta, schedule), || beside(&delta)).0)
        } else {
            beside(&delta);
            self.local.solve(&delta, schedule)
        };
        self.local.discard(delta);
        self.collect(outcome)
    }

    /// Leaves a delta unsolved, so that the next computation starts from scratch.
    pub fn invalidate(&mut self, delta: Box<Delta>) {
        announce(&self.local, Command::Invalidate, |_| {});
        self.local.invalidate(delta);
    }

    /// Completes what event mode has left.
    pub fn finish(&mut self) -> Outcome {
        announce(&self.local, Command::Finish, |_| {});
        let outcome =
            self.local.each_instance(|instance, cx, data, outcome| instance.finish(cx, data, outcome));
        self.collect(outcome)
    }

    /// Carries on from results that were put into the local Worker's tables.
    pub fn resume(&mut self) -> Outcome {
        announce(&self.local, Command::Resume, |_| {});
        let store = &self.local.store;
        for rank in self.local.ranks.managed().filter(|_| self.has_replica()) {
            let owned = self.slots_of(rank).filter(|&slot| store.is_vertex(slot));
            send_results(&self.local, rank, &owned.collect::<Vec<_>>());
        }
        let outcome =
            self.local.each_instance(|instance, cx, data, outcome| instance.resume(cx, data, outcome));
        self.collect(Outcome { all_changed: true, ..outcome })
    }

    /// Adds what the other ranks did to the local outcome.
    #[inline]
    fn collect(&mut self, mut outcome: Outcome) -> Outcome {
        for rank in self.local.ranks.managed() {
            let [flows_run, all_changed]: [u64; 2] = Unpacker(&self.local.ranks.receive(rank)).one();
            outcome.flows_run += flows_run;
            outcome.all_changed |= all_changed != 0;
            if self.local.tracking && self.has_replica() {
                outcome.changed.extend(receive_results(&self.local, rank));
            }
        }
        *self.has_results.get_mut() &= self.local.tracking;
        *self.has_key_edges.get_mut() = false;
        outcome
    }

    /// The replica. Across ranks, the first reading after a computation fetches it.
    #[inline]
    pub fn results(&self) -> Results<'_> {
        if !self.are_local() && self.has_replica() && !self.has_results.load(Relaxed) {
            announce(&self.local, Command::SendResults, |_| {});
            self.local.ranks.managed().for_each(|rank| drop(receive_results(&self.local, rank)));
            self.has_results.store(true, Relaxed);
        }
        self.local.results()
    }

    /// The same, for whoever will follow key edges.
    pub fn results_with_key_edges(&self) -> Results<'_> {
        if !self.has_key_edges.swap(true, Relaxed) {
            self.has_results.store(false, Relaxed);
        }
        self.results()
    }

    /// Visits every edge once. Across ranks they come a few flows at a time.
    pub fn for_each_edge(&self, mut visit: impl FnMut(Slot, Slot, f64)) {
        let store = &self.local.store;
        if self.are_local() {
            return store.local_flows().for_each(|flow| store.for_each_edge_of(flow, &mut visit));
        }
        announce(&self.local, Command::SendEdges, |_| {});
        migration::edges_to_manager(&self.local, visit);
    }

    /// About one edge in `stride`.
    pub fn sample_edges(&self, stride: u64) -> Vec<[Slot; 2]> {
        announce(&self.local, Command::SendSample, |message| pack(message, &[stride]));
        self.with_answers(self.local.store.sample_edges(stride))
    }

    /// The out- and in-degree of each slot.
    pub fn degrees(&self) -> Vec<[u32; 2]> {
        let store = &self.local.store;
        announce(&self.local, Command::SendDegrees, |_| {});
        let mut degrees = Vec::from_iter((0..store.flows()).flat_map(|flow| store.degrees_of(flow)));
        for rank in self.local.ranks.managed() {
            let message = self.local.ranks.receive(rank);
            let answers = self.slots_of(rank).zip(Unpacker(&message).iter());
            answers.for_each(|(slot, answer)| degrees[slot as usize] = answer);
        }
        degrees
    }

    /// The slots of a rank's flows.
    fn slots_of(&self, rank: usize) -> impl Iterator<Item = Slot> {
        let store = &self.local.store;
        let flows = (1..store.flows()).filter(move |&flow| usize::from(store.owners()[flow]) == rank);
        flows.flat_map(|flow| store.shape.slots(flow))
    }

    /// Appends what each other rank answers.
    fn with_answers(&self, mut pairs: Vec<[u32; 2]>) -> Vec<[u32; 2]> {
        let ranks = &self.local.ranks;
        ranks.managed().for_each(|rank| pairs.extend(Unpacker(&ranks.receive(rank)).iter::<[u32; 2]>()));
        pairs
    }

    /// The pairs of flows that edges lead from and to.
    pub fn flow_edges(&self) -> Vec<[u32; 2]> {
        announce(&self.local, Command::SendFlowEdges, |_| {});
        self.with_answers(self.local.flow_edges())
    }

    /// The other ends and the weights in one row: all, or only those of the edges to `other`.
    pub fn row(&self, side: Side, vertex: Slot, other: Option<Slot>) -> Vec<(Slot, f64)> {
        announce(&self.local, Command::SendRow, |message| {
            pack(message, &[[side as Slot, vertex, other.unwrap_or_default()]])
        });
        migration::row_to_manager(&self.local, side, vertex, other)
    }

    /// Lays the store out again. Across ranks, `owners` has the rank of each new flow.
    pub fn renumber(&mut self, renumbering: &Renumbering, owners: Vec<u16>) {
        if self.are_local() {
            return self.local.renumber(renumbering);
        }
        // The replica may still hold key edges that event mode cut, which have no new slot.
        self.results_with_key_edges();
        announce_each(&self.local, Command::Renumber, |rank, message| {
            pack(message, &owners);
            if self.local.allows_shares() {
                pack(message, &Vec::from_iter(self.slots_of(rank).map(|old| renumbering.new_slot(old))));
            } else {
                pack(message, renumbering.old_slots());
            }
        });
        migration::renumber(&mut self.local, Plan::Whole(renumbering), owners);
    }

    /// Gives each flow to the rank that `owners` names.
    pub fn migrate(&mut self, owners: Vec<u16>) {
        announce(&self.local, Command::Migrate, |message| pack(message, &owners));
        migration::migrate(&mut self.local, owners);
    }

    /// Asks the other ranks how their flows have changed.
    pub(super) fn count_flows(&self) -> FlowCounts {
        announce(&self.local, Command::CountFlows, |_| {});
        FlowCounts::receive(&self.local.ranks)
    }
}
