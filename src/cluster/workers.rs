//! All Workers, as the Manager sees them.
//!
//! One process has one Worker, with all the flows. Across ranks each call is announced, every rank then
//! makes it, and the results are collected. The Worker on the Manager's rank owns no flow, and the
//! others keep a directory of the names.

use super::directory::Directory;
use super::flow_counts::FlowCounts;
use super::migration;
use super::protocol::{Command, announce, announce_mutation};
use crate::parallel::{Unpacker, pack};
use crate::solver::{FlowSchedule, Outcome};
use crate::store::{Delta, Side, Slot};
use crate::worker::{Mutation, Worker};
use parking_lot::Mutex;

pub(crate) struct Workers {
    /// The one in this process.
    pub local: Worker,
    /// This rank's part. Readers of results share the Manager's.
    pub(super) directory: Box<Mutex<Directory>>,
    /// What another rank holds until the initial graph has been computed and laid out.
    pub while_loading: Option<Box<dyn Send + Sync>>,
}

impl Workers {
    pub fn new(local: Worker, directory: Directory) -> Self {
        Workers { local, directory: Box::new(directory.into()), while_loading: None }
    }

    /// Whether the vertices and edges are in this process.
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
        let unlisted_births = mutation.unlisted_births + mutation.births.len() as u64;
        let Mutation { flows, vertices, .. } = *mutation;
        let deaths = mutation.deaths.clone();
        self.local.mutate(&Mutation { flows, vertices, unlisted_births, deaths, ..Mutation::default() }, &[])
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

    /// Carries on from results that were put into the tables.
    pub fn resume(&mut self) -> Outcome {
        announce(&self.local, Command::Resume, |_| {});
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
        }
        outcome
    }

    /// On another rank than the Manager's, takes note of vertices that event mode has changed.
    pub fn note_changed(&mut self, changed: &[Slot]) {
        self.directory.get_mut().note_changed(&self.local.store, changed);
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

    /// The pairs of flows that edges lead from and to.
    pub fn flow_edges(&self) -> Vec<[u32; 2]> {
        announce(&self.local, Command::SendFlowEdges, |_| {});
        let (ranks, mut pairs) = (&self.local.ranks, self.local.flow_edges());
        ranks.managed().for_each(|rank| pairs.extend(Unpacker(&ranks.receive(rank)).iter::<[u32; 2]>()));
        pairs
    }

    /// The other ends and the weights in one row: all, or only those of the edges to `other`.
    pub fn row(&self, side: Side, vertex: Slot, other: Option<Slot>) -> Vec<(Slot, f64)> {
        announce(&self.local, Command::SendRow, |message| {
            pack(message, &[[side as Slot, vertex, other.unwrap_or_default()]])
        });
        migration::row_to_manager(&self.local, side, vertex, other)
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
