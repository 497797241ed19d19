//! Counting every triangle.

use super::{Triangles, add};
use crate::parallel::{Unpacker, pack};
use crate::solver::boundary::Boundary;
use crate::solver::context::each_flow;
use crate::solver::simple::{Ways, row_length};
use crate::solver::{Call, Context};
use crate::store::{MmapVec, Slot, Store, Table, prefetch};
use std::sync::atomic::Ordering::Relaxed;

/// About the most edges that a rank sends in one exchange.
const EDGES_PER_EXCHANGE: usize = 1 << 18;
/// What listing an edge, directing it and adding up its count cost together.
const EDGE_COST: u64 = 12;

/// One flow's edges that lead to a vertex of higher degree.
#[derive(Clone, Default)]
struct Upward {
    starts: Vec<u32>,
    targets: Vec<Slot>,
    ways: Vec<Ways>,
}

type Row<'a> = (&'a [Slot], &'a [Ways]);

struct Counter<'a> {
    store: &'a Store,
    table: &'a Table,
    flows: Vec<Upward>,
    /// What every triangle is worth, unless that depends on its edges.
    worth: Option<u64>,
}

impl Triangles {
    pub(super) fn count_all(&self, call: &mut Call) {
        call.data.tables[0].reset_all();
        let (cx, table) = (call.cx, &call.data.tables[0]);
        let (store, flows) = (cx.store, Vec::from_iter(cx.store.local_flows()));
        let worth = (store.shape.undirected || !self.counts_ways).then(|| self.worth(2).into());
        let counter = Counter { store, table, flows: self.direct(cx, table, &flows), worth };
        let close_flow = |flow| {
            self.buffers.with(|(_, places)| {
                let mut counts = Vec::new();
                let close = |vertex| counter.close(vertex, counter.row(vertex), places, &mut counts);
                store.shape.slots(flow).map(close).sum::<u64>()
            })
        };
        let mut work: u64 = each_flow(cx, &flows, close_flow).iter().sum();
        if !cx.owns_all_flows() {
            work += self.buffers.with(|(_, places)| counter.close_across_ranks(cx, places));
        }
        call.budget.spend_shared(cx.ranks.sum(work) + (store.edges + store.vertices) * EDGE_COST);
        call.outcome.swept(store);
    }

    /// Records each vertex's degree, and returns the upward edges by flow.
    fn direct(&self, cx: Context, table: &Table, flows: &[usize]) -> Vec<Upward> {
        let (store, heights) = (cx.store, cx.store.new_table(1));
        let height = |vertex| row_length(store, vertex).min(u32::MAX.into()) << 32 | u64::from(vertex);
        each_flow(cx, flows, |flow| store.shape.slots(flow).for_each(|slot| heights.set(slot, height(slot))));
        Boundary::default().share_all(cx, &heights, true);
        let direct_flow = |flow| {
            let mut upward = Upward { starts: vec![0], ..Upward::default() };
            self.buffers.with(|(lister, _)| {
                for vertex in store.shape.slots(flow) {
                    let ((neighbours, ways), own) = (lister.with_ways(store, vertex), heights.get(vertex));
                    table.words(vertex)[1].store(neighbours.len() as u64, Relaxed);
                    let mut end = upward.targets.len();
                    upward.targets.extend_from_slice(neighbours);
                    upward.ways.extend_from_slice(ways);
                    for (&other, &ways) in neighbours.iter().zip(ways) {
                        (upward.targets[end], upward.ways[end]) = (other, ways);
                        end += usize::from(heights.get(other) > own);
                    }
                    upward.targets.truncate(end);
                    upward.ways.truncate(end);
                    upward.starts.push(end as u32);
                }
            });
            (flow, upward)
        };
        let mut by_flow = vec![Upward::default(); store.flows()];
        each_flow(cx, flows, direct_flow).into_iter().for_each(|(flow, upward)| by_flow[flow] = upward);
        by_flow
    }
}

impl Counter<'_> {
    /// Empty for another rank's vertex.
    #[inline]
    fn row(&self, vertex: Slot) -> Row<'_> {
        let (flow, offset) = (&self.flows[self.store.shape.flow(vertex)], self.store.shape.offset(vertex));
        let Some(&[start, end]) = flow.starts.get(offset..offset + 2) else { return (&[], &[]) };
        (&flow.targets[start as usize..end as usize], &flow.ways[start as usize..end as usize])
    }

    /// Counts the triangles whose lowest vertex has this row, and whose middle one is local. Returns the work.
    fn close(
        &self,
        lowest: Slot,
        (targets, ways): Row,
        places: &mut MmapVec<u32>,
        counts: &mut Vec<u32>,
    ) -> u64 {
        if targets.len() < 2 {
            return 0;
        }
        self.store.fit(places);
        let places = &mut places[..];
        for (place, &target) in (1..).zip(targets) {
            places[target as usize] = place;
            prefetch(self.row(target).0, 0);
        }
        counts.clear();
        counts.resize(targets.len(), 0);
        let (mut own, mut work) = (0, 0);
        for (at, &middle) in targets.iter().enumerate() {
            let ((tops, top_ways), mut found) = (self.row(middle), 0);
            work += tops.len() as u64;
            if self.worth.is_some() {
                for &top in tops {
                    if let Some(count) = counts.get_mut((places[top as usize] as usize).wrapping_sub(1)) {
                        *count += 1;
                        found += 1;
                    }
                }
                own += u64::from(found);
            } else {
                for (&top, &top_ways) in tops.iter().zip(top_ways) {
                    if let Some(place) = (places[top as usize] as usize).checked_sub(1) {
                        counts[place] += u32::from(ways[at]);
                        found += u32::from(ways[place]);
                        own += u64::from(top_ways);
                    }
                }
            }
            counts[at] += found;
        }
        targets.iter().for_each(|&target| places[target as usize] = 0);
        let all = targets.iter().copied().zip(counts.iter().map(|&count| u64::from(count)));
        for (vertex, count) in all.chain([(lowest, own)]).filter(|&(_, count)| count > 0) {
            add(self.table, vertex, count * self.worth.unwrap_or(1));
        }
        work
    }

    /// Sends each row to the other ranks that own a vertex in it, and then the counts to their owners.
    fn close_across_ranks(&self, cx: Context, places: &mut MmapVec<u32>) -> u64 {
        let (store, ranks, mut counts, mut work) = (self.store, cx.ranks, Vec::new(), 0);
        let mut vertices = store.local_vertices().filter(|&vertex| self.row(vertex).0.len() > 1).peekable();
        while ranks.sum(vertices.peek().is_some().into()) > 0 {
            let (mut parcels, mut sent) = (vec![Vec::new(); ranks.count()], 0);
            while let Some(vertex) = vertices.next_if(|_| sent < EDGES_PER_EXCHANGE) {
                let (targets, ways) = self.row(vertex);
                let mut owners: Vec<_> = targets.iter().map(|&target| store.owner(target)).collect();
                owners.sort_unstable();
                owners.dedup();
                for owner in owners.into_iter().filter(|&owner| owner != ranks.rank) {
                    pack(&mut parcels[owner], &[vertex]);
                    pack(&mut parcels[owner], targets);
                    pack(&mut parcels[owner], ways);
                    sent += targets.len();
                }
            }
            for parcel in ranks.exchange(parcels) {
                let mut parcel = Unpacker(&parcel);
                while !parcel.0.is_empty() {
                    let (vertex, targets, ways) = (parcel.one(), parcel.array(), parcel.array());
                    work += self.close(vertex, (&targets, &ways), places, &mut counts);
                }
            }
        }
        let count = |slot| &self.table.words(slot)[0];
        let remote =
            (0..store.slots() as Slot).filter(|&slot| !store.is_local(slot) && count(slot).load(Relaxed) > 0);
        let owed = remote.map(|slot| [slot.into(), count(slot).swap(0, Relaxed)]);
        for [vertex, count] in ranks.scatter(owed, |owed| store.owner(owed[0] as Slot)) {
            add(self.table, vertex as Slot, count);
        }
        work
    }
}
