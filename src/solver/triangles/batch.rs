//! Counting the triangles that a batch changes.
//!
//! For each changed pair, the end with the shorter rows lists its neighbours from before and after the batch, and
//! the other end looks them up. A triangle with several changed pairs is left to the least of them.

use super::{Triangles, add};
use crate::parallel::{Unpacker, pack};
use crate::solver::context::each_flow;
use crate::solver::simple::{PAIR_COST, PairChange, changed_pairs, changes_at, row_length, sides, ways};
use crate::solver::{Call, Context, FlowCount, OverBudget};
use crate::store::{Delta, MmapVec, Slot, Store, Table};
use hashbrown::HashMap;
use std::sync::atomic::Ordering::Relaxed;

/// What looking a vertex up in another's rows costs, against scanning past it.
const LOOKUP_COST: u64 = 12;
/// How much longer a repair takes for its work than counting from scratch does.
const REPAIR_COST: u64 = 2;
/// The pairs that a thread takes at a time.
const PAIRS_PER_TASK: usize = 32;
/// How many look-ups ahead the rows are prefetched.
const AHEAD: usize = 8;

/// A vertex, and what its edge to some other one is worth before and after the batch.
type Edge = [u32; 3];

struct Repair<'a> {
    solver: &'a Triangles,
    cx: Context<'a>,
    table: &'a Table,
    pairs: &'a [PairChange],
}

/// What a thread leaves to be sent or reported.
#[derive(Default)]
struct Leftover {
    /// For each rank, the lists of neighbours that it is to look up.
    parcels: Vec<Vec<u8>>,
    /// Vertices and amounts. Without tracking, only those for other ranks.
    counted: Vec<[u64; 2]>,
}

impl Triangles {
    pub(super) fn repair(&self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let (cx, store, table) = (call.cx, call.cx.store, &call.data.tables[0]);
        let listing = delta.tally.changed() * PAIR_COST * REPAIR_COST;
        match cx.owns_all_flows() {
            true => call.budget.afford_alone(listing)?,
            false => call.budget.afford(listing)?,
        }
        call.budget.spend(listing);
        let mut pairs = changed_pairs(store, delta);
        pairs
            .iter_mut()
            .for_each(|pair| (pair.before, pair.after) = (self.worth(pair.before), self.worth(pair.after)));
        pairs.retain(|pair| pair.before != pair.after);
        let (tasks, cost) = from_shorter_ends(cx, &pairs);
        let work = cx.ranks.sum(cost) * REPAIR_COST;
        call.budget.afford_all(work)?;
        call.budget.spend_shared(work);

        let repair = Repair { solver: self, cx, table, pairs: &pairs };
        let chunks: Vec<_> = tasks.chunks(PAIRS_PER_TASK).collect();
        let mut leftovers = match cx.is_worth_threads(cost) {
            true => each_flow(cx, &Vec::from_iter(0..chunks.len()), |chunk| repair.list(chunks[chunk])),
            false => vec![repair.list(&tasks)],
        };
        if !cx.owns_all_flows() {
            repair.exchange(&mut leftovers);
        }
        let mut flows = FlowCount::default();
        for pair in &pairs {
            table.words(pair.at)[1].fetch_add(i64::from(pair.sign()) as u64, Relaxed);
            flows.visit(store.shape, pair.at);
        }
        call.outcome.flows_run += flows.take();
        if cx.tracking {
            let counted =
                leftovers.iter().flat_map(|leftover| &leftover.counted).map(|count| count[0] as Slot);
            call.outcome.changed.extend(counted.chain(pairs.iter().map(|pair| pair.at)));
        }
        Ok(())
    }
}

/// Each pair as seen from the end with the shorter rows, and what intersecting them will cost.
fn from_shorter_ends(cx: Context, pairs: &[PairChange]) -> (Vec<PairChange>, u64) {
    let store = cx.store;
    let remote = pairs.iter().filter(|pair| !store.is_local(pair.other));
    let lengths = remote.map(|pair| [pair.other.into(), pair.at.into(), row_length(store, pair.at)]);
    let lengths = cx.ranks.scatter(lengths, |length| store.owner(length[0] as Slot));
    let lengths: HashMap<_, _> =
        lengths.into_iter().map(|[_, vertex, length]| (vertex as Slot, length)).collect();
    let length = |vertex| if store.is_local(vertex) { row_length(store, vertex) } else { lengths[&vertex] };
    let (mut tasks, mut cost) = (Vec::new(), 0);
    for &pair in pairs {
        let [own, other] = [pair.at, pair.other].map(length);
        if (own, pair.at) < (other, pair.other) {
            let listed = own + changes_at(pairs, pair.at).len() as u64;
            cost += PAIR_COST + 4 * listed + (listed * LOOKUP_COST).min(other + 2 * listed);
            tasks.push(pair);
        }
    }
    (tasks, cost)
}

impl Repair<'_> {
    fn list(&self, tasks: &[PairChange]) -> Leftover {
        let store = self.cx.store;
        let mut leftover = Leftover { parcels: vec![Vec::new(); self.cx.ranks.count()], counted: Vec::new() };
        let (mut edges, mut listed) = (Vec::<Edge>::new(), None);
        self.solver.buffers.with(|(lister, places)| {
            for (at, pair) in tasks.iter().enumerate() {
                if let Some(next) = tasks.get(at + 2) {
                    [next.at, next.other].into_iter().for_each(|end| prefetch_rows(store, end));
                }
                if listed.replace(pair.at) != Some(pair.at) {
                    let ((neighbours, ways), changes) =
                        (lister.with_ways(store, pair.at), changes_at(self.pairs, pair.at));
                    let edge = |(&other, &ways)| edge_to(other, self.solver.worth(ways), changes);
                    edges.clear();
                    edges.extend(neighbours.iter().zip(ways).map(edge));
                    edges.extend(lost(changes).map(|other| edge_to(other, 0, changes)));
                }
                let own = [pair.at, pair.before.into(), pair.after.into()];
                if store.is_local(pair.other) {
                    self.look_up(pair.other, own, &edges, places, &mut leftover);
                } else {
                    let parcel = &mut leftover.parcels[store.owner(pair.other)];
                    pack(parcel, &[pair.other]);
                    pack(parcel, &[own]);
                    pack(parcel, &edges);
                }
            }
        });
        leftover
    }

    /// Counts the triangles on the pair of `vertex` and the end of `pair`, whose `edges` these are.
    fn look_up(
        &self,
        vertex: Slot,
        pair: Edge,
        edges: &[Edge],
        places: &mut MmapVec<u32>,
        leftover: &mut Leftover,
    ) {
        let (store, changes) = (self.cx.store, changes_at(self.pairs, vertex));
        let is_scanned = row_length(store, vertex) < edges.len() as u64 * LOOKUP_COST;
        let common = if is_scanned { common(store, vertex, changes, edges, places) } else { Vec::new() };
        let (edges, mut sums) = (if is_scanned { &common } else { edges }, [0, 0]);
        let key = |a: Slot, b: Slot| (a.min(b), a.max(b));
        let comes_first =
            |end, [third, before, after]: Edge| before != after && key(end, third) < key(vertex, pair[0]);
        for (at, &far) in edges.iter().enumerate().filter(|(_, far)| far[0] != vertex) {
            if let Some(next) = edges.get(at + AHEAD).filter(|_| !is_scanned) {
                let offset = store.shape.offset(vertex);
                sides(store)
                    .iter()
                    .for_each(|&side| store.block(side, vertex).prefetch_entry(offset, next[0]));
            }
            let near = edge_to(far[0], self.solver.worth(ways(store, vertex, far[0])), changes);
            if near[1] + near[2] == 0 || comes_first(vertex, near) || comes_first(pair[0], far) {
                continue;
            }
            let is_whole = |when: usize| i64::from(pair[when] * near[when] * far[when] > 0);
            let gain =
                |opposite: Edge| i64::from(opposite[2]) * is_whole(2) - i64::from(opposite[1]) * is_whole(1);
            sums = [sums[0] + gain(far), sums[1] + gain(near)];
            self.count(far[0], gain(pair) as u64, leftover);
        }
        self.count(vertex, sums[0] as u64, leftover);
        self.count(pair[0], sums[1] as u64, leftover);
    }

    #[inline]
    fn count(&self, vertex: Slot, amount: u64, leftover: &mut Leftover) {
        let is_local = self.cx.store.is_local(vertex);
        if amount != 0 && is_local {
            add(self.table, vertex, amount);
        }
        if amount != 0 && (self.cx.tracking || !is_local) {
            leftover.counted.push([vertex.into(), amount]);
        }
    }

    /// Has the other ranks do their look-ups, and then gives each count to its vertex's owner.
    fn exchange(&self, leftovers: &mut Vec<Leftover>) {
        let (store, ranks, mut own) = (self.cx.store, self.cx.ranks, Leftover::default());
        let parcel = |rank| leftovers.iter().flat_map(|leftover| &leftover.parcels[rank]).copied().collect();
        for parcel in ranks.exchange((0..ranks.count()).map(|rank: usize| parcel(rank)).collect()) {
            let mut parcel = Unpacker(&parcel);
            while !parcel.0.is_empty() {
                let (vertex, pair, edges) = (parcel.one(), parcel.one(), parcel.array());
                self.solver.buffers.with(|(_, places)| self.look_up(vertex, pair, &edges, places, &mut own));
            }
        }
        leftovers.push(std::mem::take(&mut own));
        let counted = leftovers.iter().flat_map(|leftover| &leftover.counted).copied();
        let owed = counted.filter(|count| !store.is_local(count[0] as Slot));
        for [vertex, amount] in ranks.scatter(owed, |count| store.owner(count[0] as Slot)) {
            self.count(vertex as Slot, amount, &mut own);
        }
        leftovers.push(own);
    }
}

fn prefetch_rows(store: &Store, vertex: Slot) {
    sides(store).iter().for_each(|&side| store.block(side, vertex).prefetch_row(store.shape.offset(vertex)));
}

/// The edge to `other`, which is now `worth` this much, from the vertex whose `changes` these are.
#[inline]
fn edge_to(other: Slot, worth: u8, changes: &[PairChange]) -> Edge {
    let before =
        changes.binary_search_by_key(&other, |change| change.other).map_or(worth, |at| changes[at].before);
    [other, before.into(), worth.into()]
}

fn lost(changes: &[PairChange]) -> impl Iterator<Item = Slot> {
    changes.iter().filter(|change| change.after == 0).map(|change| change.other)
}

/// Those of `edges` that lead to a neighbour which `vertex` has or had.
fn common(
    store: &Store,
    vertex: Slot,
    changes: &[PairChange],
    edges: &[Edge],
    places: &mut MmapVec<u32>,
) -> Vec<Edge> {
    store.fit(places);
    let places = &mut places[..];
    (1..).zip(edges).for_each(|(place, edge)| places[edge[0] as usize] = place);
    let mut found = Vec::new();
    let mut look = |other: Slot| {
        if places[other as usize] > 0 {
            found.push(edges[std::mem::take(&mut places[other as usize]) as usize - 1]);
        }
    };
    sides(store).iter().for_each(|&side| store.row(side, vertex).padded().for_each(&mut look));
    lost(changes).for_each(look);
    edges.iter().for_each(|edge| places[edge[0] as usize] = 0);
    found
}
