//! Synchronous rounds, kept up to date: a fixed number, or as many as it takes for one to change nothing.
//!
//! What every vertex sent in every round is remembered. A batch redoes a vertex's round only if its
//! edges changed or something that it reads did, and switches to whole rounds once that is cheaper.

use super::history::History;
use super::in_edges::InEdges;
use super::kernels::{Kernel, RoundInput};
use crate::solver::accumulative::gather::load;
use crate::solver::boundary::{Boundary, share};
use crate::solver::context::each_flow;
use crate::solver::{Call, Context, FlowCount, OverBudget, Solver, VertexData};
use crate::store::{Delta, Effect, Side, Slot, Store, Table};
use parking_lot::Mutex;
use rayon::prelude::*;

/// At least this many rounds are remembered whole. So are more while over one value in `SETTLED` differs
/// from two rounds before, until they hold `MOST_WORDS`. The late rounds after that go into the [`History`].
const EARLY_ROUNDS: usize = 32;
const SETTLED: usize = 64;
const MOST_WORDS: usize = 1 << 27;
/// What an edge costs when its vertex is picked out, against in a whole round.
const SPARSE_COST: u64 = 4;
/// The fewest rounds that are added at once, as the last must be run again for that.
const MORE_ROUNDS: usize = 4;
/// What a vertex costs, in edges.
const VERTEX_COST: u64 = 6;

pub(crate) struct Rounds<K> {
    kernel: K,
    count: usize,
    /// If the rounds go on until one changes nothing, the most that there may be. `count` then grows as needed.
    most: Option<usize>,
    pooled: bool,
    /// What was sent in each early round, and then three tables that the late rounds use in turn.
    /// Pooled rounds are not remembered, and have only two.
    sent: Vec<Table>,
    first_late: usize,
    late: History,
    /// Whether every round is remembered, for the present slots.
    remembers: bool,
    /// By flow. Kept between batches only for their memory.
    in_edges: Vec<Mutex<InEdges>>,
    boundary: Boundary,
    flows: FlowCount,
}

impl<K: Kernel> Rounds<K> {
    pub fn new(kernel: K, count: usize, pooled: bool) -> Self {
        Rounds {
            kernel,
            count,
            most: None,
            pooled,
            sent: Vec::new(),
            first_late: count,
            late: History::default(),
            remembers: false,
            in_edges: Vec::new(),
            boundary: Boundary::default(),
            flows: FlowCount::default(),
        }
    }

    /// Makes the count of rounds the most that there may be.
    pub fn until_stable(self) -> Self {
        Rounds { most: Some(self.count), ..self }
    }

    /// Adds rounds until the last changes nothing. So far only `suspects` can have changed in it, or if that is
    /// None any vertex.
    fn stabilise(&mut self, call: &mut Call, mut suspects: Option<Vec<Slot>>) {
        while let Some(most) = self.most {
            let (last, before) = (&call.data.tables[0], self.table(self.count - 1));
            let vertices = suspects.take().unwrap_or_else(|| call.cx.store.local_vertices().collect());
            let has_changed = vertices.into_iter().any(|vertex| !last.read(vertex).eq(before.read(vertex)));
            if call.cx.ranks.sum(has_changed.into()) == 0 {
                return;
            } else if self.count == most {
                return call.outcome.failure =
                    Some(format!("a vertex program's values still change after {most} rounds"));
            }
            let first = self.count;
            self.count = (first + MORE_ROUNDS.max(first / 4)).min(most);
            self.first_late = if self.first_late == first { self.count } else { self.first_late };
            self.run_dense(call, first);
        }
    }

    /// The index in `sent` of a round's table.
    fn index(&self, round: usize) -> usize {
        match round.checked_sub(self.first_late) {
            _ if self.pooled => round % 2,
            Some(late) => self.first_late + late % 3,
            None => round,
        }
    }

    fn table(&self, round: usize) -> &Table {
        &self.sent[self.index(round)]
    }

    /// Readies the table of a whole round that is not the last.
    fn open_round(&mut self, round: usize, store: &Store) {
        let (index, slots) = (self.index(round), store.slots());
        self.sent.resize_with(self.sent.len().max(index + 1), || store.new_table(self.kernel.lanes()));
        self.sent[index].resize(slots);
        if round >= EARLY_ROUNDS - 1 && !self.pooled {
            // What no round writes, such as an empty slot, must not count as a difference.
            (0..slots as Slot)
                .for_each(|slot| self.table(round).revise(slot, self.table(round - 2).read(slot)));
        }
    }

    /// Records it if it is late, or else sees whether the next can be.
    fn close_round(&mut self, round: usize) {
        if round < EARLY_ROUNDS - 1 || self.pooled {
            return;
        }
        let [table, earlier] = [&self.sent[self.index(round)], &self.sent[self.index(round - 2)]];
        if self.is_late(round) {
            let earlier = self.is_late(round - 2).then_some(earlier);
            return self.late.record(round, table, earlier);
        }
        let words = table.cells().iter().zip(earlier.cells());
        let differing = words.filter(|(new, old)| load(new).to_bits() != load(old).to_bits()).count();
        if differing * SETTLED <= table.cells().len() || table.cells().len() * round > MOST_WORDS {
            self.first_late = round + 1;
            self.sent.truncate(round + 4);
        }
    }

    /// Whether what is sent in this round is kept in the history.
    fn is_late(&self, round: usize) -> bool {
        (self.first_late..self.count).contains(&round) && !self.pooled
    }

    /// Puts what `vertices` sent in a round into that round's table, unless it is there.
    fn recall(&self, round: usize, vertices: impl Iterator<Item = Slot>) {
        if self.is_late(round) {
            vertices.for_each(|vertex| self.late.recall(round, vertex, self.table(round)));
        }
    }

    /// Has the history take what `vertices` sent in a round from that round's table, if it is late.
    fn remember(&mut self, round: usize, vertices: &[Slot]) {
        if self.is_late(round) {
            let table = &self.sent[self.index(round)];
            vertices.iter().for_each(|&vertex| self.late.revise(round, vertex, table));
        }
    }

    /// What round `round` reads, and the table that it writes.
    fn input<'a>(
        &'a self,
        store: &'a Store,
        data: &'a VertexData,
        round: usize,
        pool: &'a [f64],
    ) -> (RoundInput<'a>, &'a Table) {
        let sent = |round: usize| self.table(round);
        let (is_last, vertices) =
            (round == self.count, if self.pooled { store.vertices as usize } else { 0 });
        let input = RoundInput {
            store,
            sources: &data.sources,
            before: round.checked_sub(1).map(sent),
            is_last,
            pool,
            vertices,
        };
        (input, if is_last { &data.tables[0] } else { sent(round) })
    }

    /// Runs whole rounds from `first` to the end.
    fn run_dense(&mut self, call: &mut Call, first: usize) {
        let (cx, data) = (call.cx, &*call.data);
        let (store, flows) = (cx.store, cx.store.local_flows().collect::<Vec<_>>());
        let mut boundary = std::mem::take(&mut self.boundary);
        let mut pool = Vec::new();
        self.in_edges.resize_with(store.flows(), Mutex::default);
        (first.saturating_sub(2)..first).for_each(|round| self.recall(round, 0..store.slots() as Slot));
        self.late.truncate(first);
        if first < self.first_late {
            self.first_late = self.count;
        }
        for round in first..=self.count {
            call.budget.spend_shared(Self::whole(cx, store.shape.upstream(K::BOTH_WAYS)));
            if round < self.count {
                self.open_round(round, store);
            }
            let (input, table) = self.input(store, data, round, &pool);
            let pools = each_flow(cx, &flows, |flow| self.run_flow(&input, flow, round == first, table));
            if round < self.count {
                boundary.share_all(cx, table, K::BOTH_WAYS);
                self.close_round(round);
                let lanes = if self.pooled { self.kernel.lanes() } else { 0 };
                let local = |lane: usize| pools.iter().map(|pool| pool[lane]).sum::<f64>();
                pool = (0..lanes).map(|lane| cx.ranks.reduce(local(lane), |a, b| a + b)).collect();
            }
        }
        self.remembers = !self.pooled && cx.ranks.sum(self.late.is_lost.into()) == 0;
        self.boundary = boundary;
        call.outcome.swept(store);
    }

    /// Runs one flow's round, and returns its part of the pool.
    fn run_flow(&self, input: &RoundInput, flow: usize, is_first: bool, table: &Table) -> Vec<f64> {
        let edges = &mut self.in_edges[flow].lock();
        if is_first {
            self.kernel.prepare(input.store, flow, edges);
        }
        self.kernel.compute_flow(input, flow, edges, table);
        if !self.pooled {
            return Vec::new();
        }
        let mut pool = vec![0.0; self.kernel.lanes()];
        for sink in input.store.vertices_of(flow).filter(|&vertex| input.store.degree(Side::Out, vertex) == 0)
        {
            pool.iter_mut().zip(table.words(sink)).for_each(|(pool, cell)| *pool += load(cell));
        }
        pool
    }

    /// Redoes one round for some vertices, and returns those for which it came out differently.
    fn run_sparse(
        &self,
        cx: Context,
        data: &VertexData,
        round: usize,
        vertices: &[Slot],
        cost: u64,
    ) -> Vec<Slot> {
        let (input, table) = self.input(cx.store, data, round, &[]);
        let redo = |vertices: &[Slot]| {
            let (mut scratch, mut words) = (Default::default(), vec![0; self.kernel.lanes()]);
            let differs = |&vertex: &Slot| {
                self.kernel.compute(&input, vertex, &mut scratch, &mut words);
                let differs = !table.read(vertex).eq(words.iter().copied());
                table.write(vertex, words.iter().copied());
                differs
            };
            vertices.iter().copied().filter(differs).collect::<Vec<_>>()
        };
        if cx.is_worth_threads(cost) {
            cx.thread_pool.install(|| vertices.par_chunks(64).flat_map_iter(redo).collect())
        } else {
            redo(vertices)
        }
    }

    fn whole(cx: Context, sides: &[Side]) -> u64 {
        cx.store.arcs() * sides.len() as u64 + cx.store.vertices * VERTEX_COST
    }

    /// The work over all ranks of scanning some rows of `vertices`, if that is well below a whole round.
    fn sparse_cost(cx: Context, vertices: &[Slot], sides: &[Side], weight: u64) -> Option<u64> {
        let own =
            vertices.iter().map(|&vertex| VERTEX_COST + cx.store.degree_over(sides, vertex) as u64).sum();
        let cost = cx.ranks.sum(own);
        (cx.tuning.never_restart || cost * SPARSE_COST * weight <= Self::whole(cx, sides)).then_some(cost)
    }
}

impl<K: Kernel> Solver for Rounds<K> {
    fn start(&mut self, call: &mut Call) {
        self.count = self.most.map_or(self.count, |most| most.min(MORE_ROUNDS));
        self.run_dense(call, 0);
        self.stabilise(call, None);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let redone = self.repair(call, delta)?;
        self.stabilise(call, redone);
        Ok(())
    }

    fn moved(&mut self, cx: Context, _: &mut VertexData) {
        self.remembers = false;
        if cx.store.keeps_share() {
            self.sent.clear();
        }
        self.in_edges.clear();
    }
}

impl<K: Kernel> Rounds<K> {
    /// Returns the vertices whose last round was redone, unless it was run whole.
    fn repair(&mut self, call: &mut Call, delta: &Delta) -> Result<Option<Vec<Slot>>, OverBudget> {
        let (cx, store) = (call.cx, call.cx.store);
        // Each changed edge brings in the rows of both its ends, so a large batch leaves nothing out.
        let is_large = delta.tally.changed() * 8 * VERTEX_COST * SPARSE_COST
            > store.arcs() + store.vertices * VERTEX_COST;
        if !self.remembers || (is_large && !cx.tuning.never_restart) {
            return Err(OverBudget);
        }
        call.budget.afford(0)?;
        self.sent.iter_mut().for_each(|table| table.resize(store.slots()));
        let matters = |effect: Effect| {
            (effect.gains() || effect.loses()) && (K::WEIGHTED || effect != Effect::Reweighted)
        };
        let mut rewired: Vec<Slot> =
            delta.changes().filter(|change| matters(change.effect)).map(|change| change.at).collect();
        rewired.extend(delta.born.iter().filter(|&&vertex| store.is_local(vertex)));
        rewired.retain(|&vertex| store.is_vertex(vertex));
        tidy(&mut rewired);

        let (upstream, downstream) =
            (store.shape.upstream(K::BOTH_WAYS), store.shape.downstream(K::BOTH_WAYS));
        let mut due = rewired.clone();
        for round in 0..=self.count {
            // Looking a value up in the history is dearer than reading it from a table.
            let weight = if round > EARLY_ROUNDS { 2 } else { 1 };
            let cost = Self::sparse_cost(cx, &due, if round == 0 { &[] } else { upstream }, weight);
            let Some(cost) = cost.filter(|_| !call.budget.is_exceeded(|| round as f64 / self.count as f64))
            else {
                self.run_dense(call, round);
                return Ok(None);
            };
            call.budget.spend_shared(cost * SPARSE_COST * weight);
            due.iter().for_each(|&vertex| self.flows.visit(store.shape, vertex));
            let rows =
                due.iter().flat_map(|&vertex| upstream.iter().map(move |&side| store.row(side, vertex)));
            self.recall(
                round.saturating_sub(1),
                rows.flat_map(|row| row.neighbours()).chain(due.iter().copied()),
            );
            self.recall(round, due.iter().copied());
            let changed = self.run_sparse(cx, call.data, round, &due, cost);
            if round == self.count {
                call.outcome.changed.extend(changed.iter().filter(|_| cx.tracking));
                break;
            }
            due = [&rewired[..], &changed].concat();
            // A rewired vertex may have a first neighbour on some rank, so it is sent even if unchanged.
            let written = [share(cx, self.table(round), &due, K::BOTH_WAYS), changed.clone()].concat();
            self.remember(round, &written);
            if Self::sparse_cost(cx, &changed, downstream, 4).is_none() {
                self.run_dense(call, round + 1);
                return Ok(None);
            }
            let mut remote = vec![Vec::new(); cx.ranks.count()];
            for row in
                changed.iter().flat_map(|&vertex| downstream.iter().map(move |&side| store.row(side, vertex)))
            {
                row.neighbours().for_each(|next| remote[store.owner(next)].push(next));
            }
            remote.iter_mut().for_each(tidy);
            due.extend(cx.ranks.exchange_items(&remote));
            tidy(&mut due);
        }
        call.outcome.flows_run += self.flows.take();
        Ok(Some(due))
    }
}

fn tidy(vertices: &mut Vec<Slot>) {
    vertices.sort_unstable();
    vertices.dedup();
}
