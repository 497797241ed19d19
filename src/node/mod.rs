//! What every rank holds and runs: a store, the algorithms on it, and its threads.
//!
//! One process is a cluster of one. With more, the Manager announces each call before it makes it,
//! and the Workers make the same call in [`Node::serve`].

mod commands;
mod mirror;
mod results;
mod shipping;
mod survey;
mod triggers;

pub(crate) use commands::{Command, Served};
pub(crate) use mirror::{kept_tables, pack_rows, unpack_rows};
pub(crate) use results::{QueryPlan, Reading, Results};
pub(crate) use survey::{INSIDE, Survey, vertices_column};
pub use triggers::{Alert, Trigger};
pub(crate) use triggers::{Armed, Returns};

use crate::parallel::{Crew, MANAGER, Ranks};
use crate::query::{Context, Member, Outcome, State};
use crate::store::{Birth, Delta, Edit, Slot, Spelling, Store, Table, Tally, VACANT};
use crate::tuning::Tuning;
use bytemuck::{Pod, Zeroable};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Says that a source of a member has appeared.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Mark {
    pub order: u64,
    pub member: u32,
    pub source: u32,
}

/// A batch whose names have been looked up.
#[derive(Default)]
pub(crate) struct Step {
    /// How many flows and vertices there are after it.
    pub flows: usize,
    pub vertices: u64,
    pub births: Vec<Birth>,
    pub marks: Vec<Mark>,
    pub edits: Vec<Edit>,
    /// No later edit mentions a vertex that has died, so their edges can all go at the end.
    pub deaths: Vec<Slot>,
}

pub(crate) struct Node {
    pub store: Store,
    pub crew: Arc<Crew>,
    pub ranks: Ranks,
    pub tuning: Tuning,
    pub members: Vec<Member>,
    /// One for each member.
    pub states: Vec<State>,
    pub queries: Vec<QueryPlan>,
    pub triggers: Vec<Armed>,
    pub returns: parking_lot::RwLock<Returns>,
    pub spelling: Arc<Spelling>,
    pub delta: Delta,
    pub outcome: Outcome,
    /// Whether the vertices that change are wanted after every batch.
    pub tracking: bool,
    /// Whether they are wanted for a change feed, and not only for triggers.
    pub feeds: bool,
    /// What a Worker holds until the initial graph has been computed and laid out.
    pub while_loading: Option<Box<dyn Send + Sync>>,
    /// Whether the Manager's copy of the results is up to date.
    mirrored: AtomicBool,
    /// Whether its key edges are too. They can change while no result does, so tracking misses some.
    key_edges_mirrored: AtomicBool,
}

impl Node {
    pub fn new(store: Store, crew: Crew, ranks: Ranks, tuning: Tuning, spelling: Arc<Spelling>) -> Self {
        Node {
            store,
            crew: Arc::new(crew),
            ranks,
            tuning,
            members: Vec::new(),
            states: Vec::new(),
            queries: Vec::new(),
            triggers: Vec::new(),
            returns: Default::default(),
            spelling,
            delta: Delta::default(),
            outcome: Outcome::default(),
            tracking: false,
            feeds: false,
            while_loading: None,
            mirrored: AtomicBool::new(false),
            key_edges_mirrored: AtomicBool::new(false),
        }
    }

    /// Whether this is the Manager of several ranks.
    #[inline]
    pub fn manages(&self) -> bool {
        self.ranks.is_cluster() && self.ranks.rank == MANAGER
    }

    pub fn tables_mut(&mut self) -> impl Iterator<Item = &mut Table> {
        let states = self.states.iter_mut().flat_map(|state| &mut state.tables);
        states.chain(self.triggers.iter_mut().map(|trigger| &mut trigger.met))
    }

    /// Whether [`Node::make_room`] has anything to do.
    #[inline]
    pub fn needs_room(&self, step: &Step) -> bool {
        step.flows > self.store.flows() || !step.marks.is_empty()
    }

    /// Adds the flows that a step needs, and tells the members of their sources.
    pub fn make_room(&mut self, step: &Step) {
        self.store.grow(step.flows);
        let slots = self.store.slots();
        self.tables_mut().for_each(|table| table.resize(slots));
        for mark in &step.marks {
            Arc::make_mut(&mut self.states[mark.member as usize].sources)
                .place(mark.source as usize, mark.order);
        }
    }

    /// Applies a step to the store, and leaves in `delta` what it did.
    pub fn apply(&mut self, step: &Step) {
        if self.needs_room(step) {
            self.make_room(step);
        }
        self.announce_step(step);
        self.delta.clear();
        self.store.vertices = step.vertices;
        for birth in &step.births {
            self.store.order.set(birth.slot, birth.order);
            self.delta.born.push(birth.slot);
        }
        if !self.manages() {
            self.edit(&step.edits);
        }
        if !step.deaths.is_empty() {
            let edits = self.store.edges_of_dying(&step.deaths, |block| &self.store.blocks[block]);
            let edits =
                if self.ranks.is_cluster() { self.ranks.exchange_items(&self.route(&edits)) } else { edits };
            self.edit(&edits);
            self.delta.died_orders.extend(step.deaths.iter().map(|&slot| self.store.order.get(slot)));
            step.deaths.iter().for_each(|&slot| self.store.order.set(slot, VACANT));
            self.delta.died.extend_from_slice(&step.deaths);
        }
        self.delta.tally = self.count_edges(self.delta.tally);
    }

    /// Adds up what every rank has done to its edges.
    pub fn count_edges(&mut self, local: Tally) -> Tally {
        let tally = self.ranks.gather(local).into_iter().fold(Tally::default(), |sum, rank| sum + rank);
        self.store.edges = self.store.edges + tally.added - tally.removed;
        self.store.version += 1;
        tally
    }

    fn edit(&mut self, edits: &[Edit]) {
        // Grouping walks over all the flows, so it has to be shared among enough edits.
        let enough =
            self.tuning.parallel_from.max(self.store.flows() * usize::from(self.tuning.parallel_from > 0));
        if edits.len() < enough {
            // With few edits the time is all latency, so the values are fetched along with the rows.
            for (edit, state) in edits
                .iter()
                .take(8)
                .flat_map(|edit| self.states.iter().take(4).map(move |state| (edit, state)))
            {
                state.tables[0].prefetch(edit.from);
                state.tables.iter().take(1 + edit.delete as usize).for_each(|table| table.prefetch(edit.to));
            }
            self.store.apply_serial(edits, &mut self.delta);
        } else {
            self.crew.install(|| self.store.apply_parallel(edits, &mut self.delta));
        }
    }

    /// For each rank, the edits with an end in its flows.
    fn route(&self, edits: &[Edit]) -> Vec<Vec<Edit>> {
        let mut by_rank = vec![Vec::new(); self.ranks.count()];
        for edit in edits.iter().filter(|edit| edit.from != crate::store::NIL) {
            let (first, second) = (self.store.owner(edit.from), self.store.owner(edit.to));
            by_rank[first].push(*edit);
            if second != first {
                by_rank[second].push(*edit);
            }
        }
        by_rank
    }

    /// Calls `work` for each member.
    fn each_member(&mut self, mut work: impl FnMut(&mut Member, &mut State, Context, &mut Outcome)) {
        let Node { store, crew, ranks, tuning, tracking, .. } = self;
        let cx = Context { store, crew, ranks, tuning, tracking: *tracking };
        for (member, state) in self.members.iter_mut().zip(&mut self.states) {
            work(member, state, cx, &mut self.outcome);
        }
    }

    /// Brings every member up to date with the last step.
    #[inline]
    pub fn solve(&mut self) {
        self.solve_beside(false, |_| {});
    }

    /// The same, with another task that reads the step: at the same time, if `in_parallel`.
    #[inline]
    pub fn solve_beside(&mut self, in_parallel: bool, task: impl FnOnce(&Delta) + Send) {
        self.announce(Command::Solve, |_, _| {});
        self.outcome.failure = None;
        let Node { store, crew, ranks, tuning, tracking, delta, outcome, members, states, .. } = self;
        let cx = Context { store, crew, ranks, tuning, tracking: *tracking };
        let mut solve = || {
            for (member, state) in members.iter_mut().zip(states.iter_mut()) {
                member.solve(cx, state, delta, outcome);
            }
        };
        if in_parallel && !ranks.is_cluster() {
            crew.install(|| rayon::join(solve, || task(delta)));
        } else {
            task(delta);
            solve();
        }
        if self.tracking {
            self.outcome.changed.extend_from_slice(&self.delta.born);
        }
        self.forget_step();
        self.conclude();
    }

    /// Fails if the last computation has left an algorithm without a result.
    #[inline]
    pub fn check_solved(&self) -> crate::Result<()> {
        self.outcome.failure.clone().map_or(Ok(()), |reason| Err(crate::Error::Algorithm(reason)))
    }

    /// Leaves the last step unsolved, so that the next computation starts from scratch.
    pub fn put_off(&mut self) {
        self.announce(Command::PutOff, |_, _| {});
        self.members.iter_mut().for_each(|member| member.fresh = true);
        self.forget_step();
    }

    fn forget_step(&mut self) {
        if !self.delta.died.is_empty() {
            let died = std::mem::take(&mut self.delta.died);
            self.carry_over_alerts();
            self.tables_mut().for_each(|table| died.iter().for_each(|&slot| table.reset(slot)));
            self.forget_former_sources();
        }
        self.delta.clear();
    }

    /// To be called once the edges of all removed vertices are gone.
    pub fn forget_former_sources(&mut self) {
        for state in self.states.iter_mut().filter(|state| state.sources.has_former()) {
            Arc::make_mut(&mut state.sources).forget_former();
        }
    }

    /// Completes what event mode has left.
    pub fn repair(&mut self) {
        self.announce(Command::Repair, |_, _| {});
        self.each_member(|member, state, cx, outcome| member.finish(cx, state, outcome));
        self.conclude();
    }

    /// Has the members carry on from results that were put into their tables.
    pub fn resume(&mut self) {
        self.announce(Command::Resume, |_, _| {});
        self.scatter();
        self.each_member(|member, state, cx, outcome| member.resume(cx, state, outcome));
        self.outcome.all_changed = true;
        self.conclude();
    }
}
