//! Programs that read their neighbours' neighbours.
//!
//! A changed pair can matter to its ends and to their neighbours, or if only the edges among neighbours are read,
//! to their common neighbours. Those vertices are computed again. A rank fetches the rows that it lacks.

use super::context::each_flow;
use super::simple::{Buffers, Lister, PAIR_COST, changed_pairs, row_length, ways};
use super::{Call, Context, FlowCount, OverBudget, Solver, VertexData};
use crate::algorithm::{Array, TwoHopProgram, TwoHops, VertexId, Word};
use crate::parallel::{Unpacker, pack};
use crate::store::{Delta, Slot, Store};
use hashbrown::HashMap;
use std::sync::Arc;

/// The vertices that a thread takes at a time, and that a rank fetches rows for at a time.
const PER_TASK: usize = 16;
const PER_EXCHANGE: usize = 1024;
/// What looking a vertex up in another's rows costs, against scanning past it.
const LOOKUP_COST: u64 = 12;

pub(super) struct TwoHop<A> {
    program: Arc<A>,
    buffers: Buffers<(Lister, TwoHops)>,
    flows: FlowCount,
}

type Fetched = HashMap<Slot, Vec<u64>>;

impl<A: TwoHopProgram> TwoHop<A> {
    pub fn new(program: Arc<A>) -> Self {
        TwoHop { program, buffers: Buffers::default(), flows: FlowCount::default() }
    }

    fn compute(&self, call: &mut Call, vertices: &[Slot]) {
        let (cx, mut work) = (call.cx, 0);
        let mut parts =
            vertices.chunks(if cx.owns_all_flows() { usize::MAX } else { PER_EXCHANGE }).peekable();
        while cx.ranks.sum(parts.peek().is_some().into()) > 0 {
            let part = parts.next().unwrap_or_default();
            let (fetched, tasks) = (self.fetch(cx, part), Vec::from_iter(part.chunks(PER_TASK)));
            let run = |task: usize| {
                tasks[task]
                    .iter()
                    .map(|&vertex| self.compute_one(cx.store, call.data, &fetched, vertex))
                    .sum()
            };
            let indices = Vec::from_iter(0..tasks.len());
            work += match tasks.len() > 2 {
                true => each_flow(cx, &indices, run).iter().sum::<u64>(),
                false => indices.into_iter().map(run).sum(),
            };
        }
        call.budget.spend_shared(cx.ranks.sum(work));
    }

    /// The places in vertex order of the neighbours of those neighbours that are on other ranks.
    fn fetch(&self, cx: Context, vertices: &[Slot]) -> Fetched {
        let (store, mut fetched) = (cx.store, Fetched::new());
        if cx.owns_all_flows() {
            return fetched;
        }
        self.buffers.with(|(lister, _)| {
            let mut wanted = Vec::new();
            vertices.iter().for_each(|&vertex| {
                wanted.extend(lister.matching(store, vertex, |other| !store.is_local(other)))
            });
            wanted.sort_unstable();
            wanted.dedup();
            let (requests, mut parcels) = (
                wanted.into_iter().map(|vertex| [vertex, cx.ranks.rank as u32]),
                vec![Vec::new(); cx.ranks.count()],
            );
            for [vertex, rank] in cx.ranks.scatter(requests, |request| store.owner(request[0])) {
                pack(&mut parcels[rank as usize], &[vertex]);
                let orders = lister.all(store, vertex).iter().map(|&far| store.order.get(far));
                pack(&mut parcels[rank as usize], &Vec::from_iter(orders));
            }
            for parcel in cx.ranks.exchange(parcels) {
                let mut parcel = Unpacker(&parcel);
                while !parcel.0.is_empty() {
                    fetched.insert(parcel.one(), parcel.array());
                }
            }
        });
        fetched
    }

    /// Returns the work.
    fn compute_one(&self, store: &Store, data: &VertexData, fetched: &Fetched, vertex: Slot) -> u64 {
        self.buffers.with(|(lister, hops)| {
            let id = |slot: &Slot| VertexId(store.order.get(*slot));
            let (mut near, mut work) = (lister.all(store, vertex).to_vec(), 0);
            near.sort_unstable_by_key(id);
            let ids = Vec::from_iter(near.iter().map(id));
            hops.clear();
            for &neighbour in &near {
                let lookups = near.len() as u64 * LOOKUP_COST;
                if A::INDUCED && row_length(store, neighbour) > lookups {
                    work += lookups;
                    let joined =
                        near.iter().filter(|&&other| other != neighbour && ways(store, neighbour, other) > 0);
                    hops.add(id(&neighbour), joined.map(id));
                } else {
                    let is_read = |far: &VertexId| !A::INDUCED || ids.binary_search(far).is_ok();
                    let length = if let Some(far) = fetched.get(&neighbour) {
                        hops.add(id(&neighbour), far.iter().map(|&order| VertexId(order)).filter(is_read));
                        far.len()
                    } else {
                        let far = lister.all(store, neighbour);
                        hops.add(id(&neighbour), far.iter().map(id).filter(is_read));
                        far.len()
                    };
                    work += LOOKUP_COST + 4 * length as u64;
                }
            }
            let value = self.program.compute(data.sources.vertex(store.order.get(vertex)), hops);
            data.tables[0].write(vertex, value.scalars().iter().map(|scalar| scalar.to_word()));
            work + LOOKUP_COST
        })
    }
}

impl<A: TwoHopProgram> Solver for TwoHop<A> {
    fn start(&mut self, call: &mut Call) {
        self.compute(call, &Vec::from_iter(call.cx.store.local_vertices()));
        call.outcome.swept(call.cx.store);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let (store, work) = (call.cx.store, delta.tally.changed() * PAIR_COST);
        call.budget.afford(work)?;
        call.budget.spend(work);
        let mut pairs = changed_pairs(store, delta);
        pairs.retain(|pair| pair.sign() != 0);
        let mut affected =
            Vec::from_iter(delta.born.iter().copied().filter(|&vertex| store.is_local(vertex)));
        self.buffers.with(|(lister, _)| {
            for pairs in pairs.chunk_by(|a, b| a.at == b.at) {
                let (vertex, length) = (pairs[0].at, row_length(store, pairs[0].at));
                affected.push(vertex);
                // Where both ends are here, the one with the shorter rows finds the common neighbours.
                let is_narrow = A::INDUCED && pairs.iter().all(|pair| store.is_local(pair.other));
                let longer = Vec::from_iter(
                    pairs.iter().map(|pair| pair.other).filter(|&other| row_length(store, other) >= length),
                );
                if !is_narrow || !longer.is_empty() {
                    let is_common = |third| {
                        !is_narrow
                            || longer.len() > 4
                            || longer.iter().any(|&other| ways(store, other, third) > 0)
                    };
                    affected.extend(lister.all(store, vertex).iter().filter(|&&third| is_common(third)));
                }
            }
        });
        let mut affected = call.cx.ranks.scatter(affected.into_iter(), |&vertex| store.owner(vertex));
        affected.sort_unstable();
        affected.dedup();
        affected.retain(|&vertex| store.is_vertex(vertex));
        self.compute(call, &affected);
        affected.iter().for_each(|&vertex| self.flows.visit(store.shape, vertex));
        call.outcome.flows_run += self.flows.take();
        call.outcome.changed.extend(affected.into_iter().filter(|_| call.cx.tracking));
        Ok(())
    }

    fn introduces(&self) -> Option<usize> {
        Some(1)
    }
}
