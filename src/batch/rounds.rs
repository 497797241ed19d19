//! A fixed number of synchronous rounds, kept up to date.
//!
//! What every vertex sent in every round is remembered. A batch redoes a vertex's round only if its
//! edges changed or something that it reads did, and switches to whole rounds once that is cheaper.

use super::boundary::{Boundary, share};
use super::gather::load;
use super::in_edges::InEdges;
use super::sweep;
use crate::algorithm::Sources;
use crate::query::{Context, FlowCount, Outcome, Solver, State};
use crate::store::{Delta, Effect, Side, Slot, Store, Table};
use parking_lot::Mutex;
use rayon::prelude::*;

/// Past this many rounds a change has reached everything, and remembering them only costs memory.
const MOST_REMEMBERED: usize = 32;
/// What an edge costs when its vertex is picked out, against in a whole round.
const SPARSE_COST: u64 = 4;
/// What a vertex costs, in edges.
const VERTEX_COST: u64 = 6;

/// What a round reads.
pub(crate) struct Step<'a> {
    pub store: &'a Store,
    pub sources: &'a Sources,
    /// What was sent in the round before. None for the starting values.
    pub before: Option<&'a Table>,
    pub is_last: bool,
    pub pool: &'a [f64],
    pub vertices: usize,
}

pub(crate) trait Kernel: Send + Sync {
    type Scratch: Send;
    const BOTH_WAYS: bool;
    const WEIGHTED: bool;

    fn lanes(&self) -> usize;

    /// Fills `words` with what the vertex sends, or in the last round with its result.
    fn compute(&self, step: &Step, vertex: Slot, scratch: &mut Vec<Self::Scratch>, words: &mut [u64]);

    /// Gets a flow ready for the whole rounds of a batch.
    fn prepare(&self, _: &Store, _flow: usize, _: &mut InEdges) {}

    /// Does the same as [`Kernel::compute`] for every vertex of a flow, into `table`.
    fn compute_flow(&self, step: &Step, flow: usize, _: &InEdges, table: &Table) {
        let (mut scratch, mut words) = (Vec::new(), vec![0; self.lanes()]);
        for vertex in step.store.vertices_of(flow) {
            self.compute(step, vertex, &mut scratch, &mut words);
            table.write(vertex, words.iter().copied());
        }
    }
}

pub(crate) struct Rounds<K> {
    kernel: K,
    count: usize,
    pooled: bool,
    /// What was sent in each round but the last, or only in the latest two.
    sent: Vec<Table>,
    /// Whether `sent` holds every round, for the present slots.
    remembers: bool,
    /// By flow. Kept between batches only for their memory.
    in_edges: Vec<Mutex<InEdges>>,
    boundary: Boundary,
    flows: FlowCount,
}

impl<K: Kernel> Rounds<K> {
    pub fn new(kernel: K, count: usize, pooled: bool) -> Self {
        let tables = if pooled || count > MOST_REMEMBERED { count.min(2) } else { count };
        let sent = (0..tables).map(|_| Table::new(kernel.lanes(), 0)).collect();
        Rounds {
            kernel,
            count,
            pooled,
            sent,
            remembers: false,
            in_edges: Vec::new(),
            boundary: Boundary::default(),
            flows: FlowCount::default(),
        }
    }

    /// What round `round` reads, and the table that it writes.
    fn step<'a>(
        &'a self,
        store: &'a Store,
        state: &'a State,
        round: usize,
        pool: &'a [f64],
    ) -> (Step<'a>, &'a Table) {
        let sent = |round: usize| &self.sent[round % self.sent.len()];
        let (is_last, vertices) =
            (round == self.count, if self.pooled { store.vertices as usize } else { 0 });
        let step = Step {
            store,
            sources: &state.sources,
            before: round.checked_sub(1).map(sent),
            is_last,
            pool,
            vertices,
        };
        (step, if is_last { &state.tables[0] } else { sent(round) })
    }

    /// Runs whole rounds from `first` to the end.
    fn run_dense(&mut self, cx: Context, state: &State, first: usize, outcome: &mut Outcome) {
        let (store, flows) = (cx.store, cx.store.local_flows().collect::<Vec<_>>());
        let mut boundary = std::mem::take(&mut self.boundary);
        let mut pool = Vec::new();
        self.in_edges.resize_with(store.flows(), Mutex::default);
        for round in first..=self.count {
            let (step, table) = self.step(store, state, round, &pool);
            let pools = sweep(cx, &flows, |flow| self.run_flow(&step, flow, round == first, table));
            if round < self.count {
                boundary.share_all(cx, table, K::BOTH_WAYS);
                let lanes = if self.pooled { self.kernel.lanes() } else { 0 };
                let local = |lane: usize| pools.iter().map(|pool| pool[lane]).sum::<f64>();
                pool = (0..lanes).map(|lane| cx.ranks.gather(local(lane)).iter().sum()).collect();
            }
        }
        self.boundary = boundary;
        outcome.swept(store);
    }

    /// Runs one flow's round, and returns its part of the pool.
    fn run_flow(&self, step: &Step, flow: usize, is_first: bool, table: &Table) -> Vec<f64> {
        let edges = &mut self.in_edges[flow].lock();
        if is_first {
            self.kernel.prepare(step.store, flow, edges);
        }
        self.kernel.compute_flow(step, flow, edges, table);
        if !self.pooled {
            return Vec::new();
        }
        let mut pool = vec![0.0; self.kernel.lanes()];
        for sink in step.store.vertices_of(flow).filter(|&vertex| step.store.degree(Side::Out, vertex) == 0) {
            pool.iter_mut().zip(table.words(sink)).for_each(|(pool, cell)| *pool += load(cell));
        }
        pool
    }

    /// Redoes one round for some vertices, and returns those for which it came out differently.
    fn run_sparse(
        &self,
        cx: Context,
        state: &State,
        round: usize,
        vertices: &[Slot],
        cost: u64,
    ) -> Vec<Slot> {
        let (step, table) = self.step(cx.store, state, round, &[]);
        let redo = |vertices: &[Slot]| {
            let (mut scratch, mut words) = (Vec::new(), vec![0; self.kernel.lanes()]);
            let differs = |&vertex: &Slot| {
                self.kernel.compute(&step, vertex, &mut scratch, &mut words);
                let differs = !table.read(vertex).eq(words.iter().copied());
                table.write(vertex, words.iter().copied());
                differs
            };
            vertices.iter().copied().filter(differs).collect::<Vec<_>>()
        };
        if cx.is_worth_threads(cost) {
            cx.crew.install(|| vertices.par_chunks(64).flat_map_iter(redo).collect())
        } else {
            redo(vertices)
        }
    }

    /// The work of scanning some rows of `vertices`, if over all ranks that is well below a whole round.
    fn affordable(cx: Context, vertices: &[Slot], sides: &[Side], share: u64) -> Option<u64> {
        let store = cx.store;
        let cost = vertices.iter().map(|&vertex| VERTEX_COST + store.degree_over(sides, vertex) as u64).sum();
        let whole = store.arcs() * sides.len() as u64 + store.vertices * VERTEX_COST;
        (cx.tuning.never_restart || cx.ranks.sum(cost) * SPARSE_COST * share <= whole).then_some(cost)
    }
}

impl<K: Kernel> Solver for Rounds<K> {
    fn start(&mut self, cx: Context, state: &mut State, outcome: &mut Outcome) {
        self.sent.iter_mut().for_each(|table| table.resize(cx.store.slots()));
        self.run_dense(cx, state, 0, outcome);
        self.remembers = !self.pooled && self.sent.len() == self.count;
        outcome.restarted = true;
    }

    fn update(&mut self, cx: Context, state: &mut State, delta: &Delta, outcome: &mut Outcome) {
        let store = cx.store;
        if delta.tally.changed() == 0 && delta.born.is_empty() && delta.died.is_empty() {
            return;
        }
        // Each changed edge brings in the rows of both its ends, so a large batch leaves nothing out.
        let is_large = delta.tally.changed() * 8 * VERTEX_COST * SPARSE_COST
            > store.arcs() + store.vertices * VERTEX_COST;
        if !self.remembers || (is_large && !cx.tuning.never_restart) {
            return self.start(cx, state, outcome);
        }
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
            let Some(cost) = Self::affordable(cx, &due, if round == 0 { &[] } else { upstream }, 1) else {
                return self.run_dense(cx, state, round, outcome);
            };
            due.iter().for_each(|&vertex| self.flows.visit(store.shape, vertex));
            let changed = self.run_sparse(cx, state, round, &due, cost);
            if round == self.count {
                outcome.changed.extend(changed.iter().filter(|_| cx.tracking));
                break;
            }
            due = [&rewired[..], &changed].concat();
            // A rewired vertex may have a first neighbour on some rank, so it is sent even if unchanged.
            share(cx, &self.sent[round], &due, K::BOTH_WAYS);
            if Self::affordable(cx, &changed, downstream, 4).is_none() {
                return self.run_dense(cx, state, round + 1, outcome);
            }
            let mut abroad = vec![Vec::new(); cx.ranks.count()];
            for row in
                changed.iter().flat_map(|&vertex| downstream.iter().map(move |&side| store.row(side, vertex)))
            {
                row.neighbours().for_each(|next| abroad[store.owner(next)].push(next));
            }
            abroad.iter_mut().for_each(tidy);
            due.extend(cx.ranks.exchange_items(&abroad));
            tidy(&mut due);
        }
        outcome.flows_run += self.flows.take();
    }

    fn moved(&mut self, _: Context, _: &mut State) {
        self.remembers = false;
        self.in_edges.clear();
    }
}

fn tidy(vertices: &mut Vec<Slot>) {
    vertices.sort_unstable();
    vertices.dedup();
}
