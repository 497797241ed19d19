//! Changing a Worker's flows, and running the solvers on them.
//!
//! On ranks every Worker makes each of these calls at the same point, and they meet in the mail.

use super::mutation::Mutation;
use super::results::{QueryPlan, Results};
use crate::parallel::{Ranks, ThreadPool};
use crate::solver::Dependence;
use crate::solver::{Context, FlowSchedule, Instance, Outcome, VertexData};
use crate::store::{Delta, Draft, Edit, NIL, NameTable, Renumbering, Side, Slot, Store, Table, Tally};
use crate::tuning::Tuning;
use rayon::prelude::*;
use std::sync::Arc;

/// Roughly, with the gaps in rows and both directions.
const EDGES_IN_A_PAGE: u64 = 512;

pub(crate) struct Worker {
    pub store: Store,
    pub thread_pool: Arc<ThreadPool>,
    pub ranks: Ranks,
    pub tuning: Tuning,
    pub instances: Vec<Instance>,
    /// One for each instance.
    pub data: Vec<VertexData>,
    pub queries: Vec<QueryPlan>,
    pub name_table: Arc<NameTable>,
    /// Whether an [`Outcome`] is to list the vertices that changed.
    pub tracking: bool,
    /// Empty, and kept for its memory.
    spare: Option<Box<Delta>>,
}

impl Worker {
    pub fn new(
        store: Store,
        thread_pool: ThreadPool,
        ranks: Ranks,
        tuning: Tuning,
        name_table: Arc<NameTable>,
    ) -> Self {
        let (thread_pool, (instances, data, queries)) = (Arc::new(thread_pool), Default::default());
        Worker {
            store,
            thread_pool,
            ranks,
            tuning,
            instances,
            data,
            queries,
            name_table,
            tracking: false,
            spare: None,
        }
    }

    pub fn results(&self) -> Results<'_> {
        Results {
            queries: &self.queries,
            data: &self.data,
            order: &self.store.order,
            name_table: &self.name_table,
        }
    }

    pub fn tables_mut(&mut self) -> impl Iterator<Item = &mut Table> {
        self.data.iter_mut().flat_map(|data| &mut data.tables)
    }

    /// Those and the vertex order.
    pub fn all_tables_mut(&mut self) -> impl Iterator<Item = &mut Table> {
        self.data.iter_mut().flat_map(|data| &mut data.tables).chain([&mut self.store.order])
    }

    /// Whether some instance has no result yet.
    pub fn has_unsolved(&self) -> bool {
        self.instances.iter().any(|instance| instance.fresh)
    }

    /// Whether [`Worker::make_room`] has anything to do.
    #[inline]
    pub fn needs_room(&self, mutation: &Mutation) -> bool {
        mutation.flows > self.store.flows() || !mutation.marks.is_empty()
    }

    /// Adds the flows that a mutation needs, and tells the instances of their sources.
    #[inline]
    pub fn make_room(&mut self, mutation: &Mutation) {
        if !self.needs_room(mutation) {
            return;
        }
        if self.store.flows() == 1 && self.store.keeps_share() {
            let slots = self.store.slots();
            self.all_tables_mut().for_each(|table| table.start_sparse(slots));
        }
        self.store.grow(mutation.flows);
        let slots = self.store.slots();
        self.tables_mut().for_each(|table| table.resize(slots));
        for mark in &mutation.marks {
            Arc::make_mut(&mut self.data[mark.instance as usize].sources)
                .place(mark.source as usize, mark.order);
        }
    }

    /// Takes in a mutation's new vertices. `edits` are those that touch this Worker's flows.
    #[inline]
    pub fn admit(&mut self, mutation: &Mutation, edits: &[Edit]) {
        self.make_room(mutation);
        self.store.vertices = mutation.vertices;
        mutation.births.iter().for_each(|birth| self.store.order.set(birth.slot, birth.order));
        if self.store.keeps_share() {
            let additions = edits.iter().filter(|edit| edit.delete == 0 && edit.from != NIL);
            self.introduce(additions.flat_map(|edit| [[edit.from, edit.to], [edit.to, edit.from]]));
        }
    }

    /// An empty delta, with the memory of the last.
    #[inline]
    pub fn new_delta(&mut self) -> Box<Delta> {
        self.spare.take().unwrap_or_default()
    }

    /// Applies a mutation, of which `edits` are those that touch this Worker's flows, and returns what it did.
    pub fn mutate(&mut self, mutation: &Mutation, edits: &[Edit]) -> Box<Delta> {
        if let Some(spill) = &self.store.spill {
            let sweeps = self.instances.iter().any(|instance| instance.dependence == Dependence::AllEdges);
            spill.expect_random(!sweeps && (edits.len() as u64) < self.store.edges / EDGES_IN_A_PAGE);
        }
        self.admit(mutation, edits);
        let mut delta = self.new_delta();
        delta.unlisted_births = mutation.unlisted_births;
        delta.born.extend(mutation.births.iter().map(|birth| birth.slot));
        self.edit(edits, &mut delta);
        if !mutation.deaths.is_empty() {
            let mut by_rank = vec![Vec::new(); self.ranks.count()];
            let edits = self.store.edges_of_dying(&mutation.deaths, |block| &self.store.blocks[block]);
            for edit in edits.into_iter().filter(|edit| edit.from != NIL) {
                let owners = [edit.from, edit.to].map(|end| self.store.owner(end));
                owners[..1 + usize::from(owners[0] != owners[1])]
                    .iter()
                    .for_each(|&rank| by_rank[rank].push(edit));
            }
            self.edit(&self.ranks.exchange_items(&by_rank), &mut delta);
            delta.died_orders.extend(mutation.deaths.iter().map(|&slot| self.store.order.get(slot)));
            mutation.deaths.iter().for_each(|&slot| self.store.order.reset(slot));
            delta.died.extend_from_slice(&mutation.deaths);
        }
        delta.tally = self.count_edges(delta.tally);
        delta
    }

    /// Adds up what every rank has done to its edges.
    pub fn count_edges(&mut self, local: Tally) -> Tally {
        let tally = self.ranks.reduce(local, |a, b| a + b);
        self.store.edges = self.store.edges + tally.added - tally.removed;
        self.store.version += 1;
        tally
    }

    fn edit(&mut self, edits: &[Edit], delta: &mut Delta) {
        // Grouping walks over all the flows, so it has to be shared among enough edits.
        let enough =
            self.tuning.parallel_from.max(self.store.flows() * usize::from(self.tuning.parallel_from > 0));
        if edits.len() >= enough.max(1) {
            return self.thread_pool.install(|| self.store.apply_parallel(edits, delta));
        }
        // With few edits the time is all latency, so the values are fetched along with the rows.
        for (edit, data) in
            edits.iter().take(8).flat_map(|edit| self.data.iter().take(4).map(move |data| (edit, data)))
        {
            data.tables[0].prefetch(edit.from);
            data.tables.iter().take(1 + edit.delete as usize).for_each(|table| table.prefetch(edit.to));
        }
        self.store.apply_serial(edits, delta);
    }

    #[inline]
    pub fn context(&self) -> Context<'_> {
        let Worker { store, thread_pool, ranks, tuning, tracking, .. } = self;
        Context { store, thread_pool, ranks, tuning, tracking: *tracking, schedule: None }
    }

    /// Calls `work` for each instance, and returns what they did together.
    #[inline]
    pub fn each_instance(
        &mut self,
        mut work: impl FnMut(&mut Instance, Context, &mut VertexData, &mut Outcome),
    ) -> Outcome {
        let Worker { store, thread_pool, ranks, tuning, tracking, .. } = self;
        let (cx, mut outcome) = (
            Context { store, thread_pool, ranks, tuning, tracking: *tracking, schedule: None },
            Outcome::default(),
        );
        self.instances
            .iter_mut()
            .zip(&mut self.data)
            .for_each(|(instance, data)| work(instance, cx, data, &mut outcome));
        outcome
    }

    /// Brings every instance up to date with a delta.
    #[inline]
    pub fn solve(&mut self, delta: &Delta, schedule: Option<&FlowSchedule>) -> Outcome {
        let mut outcome = self.each_instance(|instance, cx, data, outcome| {
            instance.solve(Context { schedule, ..cx }, data, delta, outcome)
        });
        if self.tracking {
            outcome.changed.extend_from_slice(&delta.born);
        }
        outcome
    }

    /// The pairs of flows that this Worker's edges lead from and to.
    pub fn flow_edges(&self) -> Vec<[u32; 2]> {
        let store = &self.store;
        let of_flow = |from: usize| {
            let mut is_fed = vec![false; store.flows()];
            for vertex in store.shape.slots(from) {
                store.row(Side::Out, vertex).padded().for_each(|to| is_fed[store.shape.flow(to)] = true);
            }
            (1..store.flows()).filter(move |&to| is_fed[to]).map(move |to| [from as u32, to as u32])
        };
        let flows: Vec<_> = store.local_flows().collect();
        self.thread_pool.install(|| flows.into_par_iter().flat_map_iter(of_flow).collect())
    }

    /// Leaves a delta unsolved, so that the next computation starts from scratch.
    pub fn invalidate(&mut self, delta: Box<Delta>) {
        self.instances.iter_mut().for_each(|instance| instance.fresh = true);
        self.discard(delta);
    }

    /// Takes back a delta that has been dealt with.
    #[inline]
    pub fn discard(&mut self, mut delta: Box<Delta>) {
        if !delta.died.is_empty() {
            self.forget_vertices(&delta.died);
        }
        delta.clear();
        self.spare = Some(delta);
    }

    /// Clears the data of removed vertices. The edges of all that have been removed must be gone.
    pub fn forget_vertices(&mut self, removed: &[Slot]) {
        self.tables_mut().for_each(|table| removed.iter().for_each(|&slot| table.reset(slot)));
        for data in self.data.iter_mut().filter(|data| data.sources.has_former()) {
            Arc::make_mut(&mut data.sources).forget_former();
        }
    }

    /// Frees the memory of deltas, and returns what [`Worker::reserve_deltas`] needs to get it back.
    pub fn free_deltas(&mut self) -> Vec<usize> {
        self.new_delta().room()
    }

    pub fn reserve_deltas(&mut self, room: &[usize]) {
        self.spare = Some(Box::new(Delta::with_room(room)));
    }

    /// Lays the store out again. All flows must be this Worker's.
    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.thread_pool.install(|| self.store.renumber(renumbering));
        self.tables_mut().for_each(|table| table.renumber(renumbering));
        self.tell_solvers();
    }

    /// Switches to a layout that has been made beside the batches. All flows must be this Worker's.
    pub fn adopt(&mut self, draft: Draft) -> Renumbering {
        let (renumbering, thread_pool) = (self.store.adopt(draft), self.thread_pool.clone());
        thread_pool
            .each(true, &mut self.tables_mut().collect::<Vec<_>>(), |table| table.renumber(&renumbering));
        self.tell_solvers();
        renumbering
    }

    /// To be called when vertices have new slots or owners.
    pub fn tell_solvers(&mut self) {
        self.introduce_all();
        self.each_instance(|instance, cx, data, _| instance.solver.moved(cx, data));
    }
}
