//! Moving edges between ranks: with their vertices to new owners, or to the Manager.
//!
//! Every rank makes each call.

use super::edge_codec;
use crate::parallel::{MANAGER, Ranks, Unpacker, pack};
use crate::store::{Block, BulkEdges, Edit, MmapVec, NIL, Shape, Side, Slot, Store, Table};
use crate::worker::{Worker, unpack_rows};
use smallvec::SmallVec;
use std::borrow::Borrow;

/// About the most edges that a rank sends in one exchange, which bounds the memory that moving takes.
const EDGES_PER_EXCHANGE: usize = 1 << 15;

/// Sends entries of rows to the ranks that they come with, a bounded number at a time, and has `take` visit those that come.
fn stream(ranks: &Ranks, entries: impl Iterator<Item = (usize, Edit)>, mut take: impl FnMut(Edit)) {
    let (mut entries, mut has_more) = (entries.peekable(), 1);
    while has_more > 0 {
        let mut parcels = vec![Vec::new(); ranks.count()];
        entries
            .by_ref()
            .take(EDGES_PER_EXCHANGE)
            .for_each(|(rank, entry)| edge_codec::push(&mut parcels[rank], entry));
        (parcels, has_more) = ranks.exchange_with(parcels, u8::from(entries.peek().is_some()), u8::max);
        parcels.iter().flat_map(|parcel| edge_codec::read(parcel)).for_each(&mut take);
    }
}

/// The entries of one of a flow's blocks, each from the row's own vertex.
fn entries_of(shape: Shape, flow: usize, block: impl Borrow<Block>) -> impl Iterator<Item = Edit> {
    let (mut offset, mut at) = (0, 0);
    std::iter::from_fn(move || {
        while offset < shape.flow_size() {
            let row = block.borrow().row(offset);
            while at < row.span() {
                let (to, place) = (row.target(at), at);
                at += 1;
                if to != NIL {
                    return Some(Edit {
                        from: shape.slots(flow).start + offset as Slot,
                        to,
                        weight: row.weight(place),
                        delete: 0,
                    });
                }
            }
            (offset, at) = (offset + 1, 0);
        }
        None
    })
}

pub(super) fn out_entries(store: &Store) -> impl Iterator<Item = Edit> {
    store.local_flows().flat_map(|flow| entries_of(store.shape, flow, &store.blocks[flow * 2]))
}

/// Has the Manager visit every edge once.
pub(super) fn edges_to_manager(local: &Worker, mut visit: impl FnMut(Slot, Slot, f64)) {
    let edges =
        out_entries(&local.store).filter(|edge| !local.store.shape.undirected || edge.from <= edge.to);
    stream(&local.ranks, edges.map(|edge| (MANAGER, edge)), |edge| visit(edge.from, edge.to, edge.weight));
}

/// Gives the Manager a row's other ends and weights: all, or only those of the edges to `other`.
pub(super) fn row_to_manager(local: &Worker, side: Side, at: Slot, other: Option<Slot>) -> Vec<(Slot, f64)> {
    let (block, offset) = (local.store.block(side, at), local.store.shape.offset(at));
    let mut by_rank = vec![Vec::new(); local.ranks.count()];
    let mut list = |other, weight| by_rank[MANAGER].push(Edit { from: at, to: other, weight, delete: 0 });
    match other {
        Some(other) => block.weights_to(offset, other).for_each(|weight| list(other, weight)),
        None => block.row(offset).for_each(list),
    }
    local.ranks.exchange_items(&by_rank).iter().map(|entry| (entry.to, entry.weight)).collect()
}

/// The new slots of a Worker's vertices and of their neighbours, by old slot.
pub(super) fn new_slots_of_share(Worker { store, ranks, .. }: &Worker, own: Vec<Slot>) -> MmapVec<Slot> {
    let (mut new_slots, mut last_told) = (MmapVec::sparse(), vec![NIL; ranks.count()]);
    new_slots.grow(store.slots());
    let moves = store.local_flows().flat_map(|flow| store.shape.slots(flow)).zip(own);
    let notices = moves.flat_map(|(from, to)| {
        let neighbours =
            [Side::Out, Side::In].into_iter().flat_map(|side| store.row(side, from).neighbours());
        let owners = neighbours.chain([from]).map(|other| store.owner(other));
        let owners: SmallVec<[usize; 8]> =
            owners.filter(|&rank| std::mem::replace(&mut last_told[rank], from) != from).collect();
        owners.into_iter().map(move |rank| (rank, Edit { from, to, ..Edit::default() }))
    });
    stream(ranks, notices, |notice| new_slots[notice.from as usize] = notice.to);
    new_slots
}

/// As in one process, the old in-rows go first, and the new ones are made from the new out-rows.
/// `own` has the new slots of this rank's flows, one after another.
pub(super) fn renumber(local: &mut Worker, own: Vec<Slot>, owners: Vec<u16>) {
    local.free_deltas();
    let known = new_slots_of_share(local, own);
    let new = |old: Slot| known[old as usize];
    let (shape, parcels) =
        (local.store.shape, pack_vertices(local, local.store.local_vertices(), new, &owners));
    let empty = std::iter::repeat_with(Block::default).take(owners.len() * 2).collect();
    let old = std::mem::replace(&mut local.store.blocks, empty);
    // An allocator reuses a block's memory soonest if the threads that made it also free it.
    let outs: Vec<Block> = local.thread_pool.install(|| old.into_iter().step_by(2).collect());

    local.all_tables_mut().for_each(|table| table.start_sparse(owners.len() << shape.shift));
    local.store.set_owners(owners);
    send_vertices(local, parcels);

    let blocks = outs.into_iter().enumerate().filter(|(_, block)| block.entries() > 0);
    let entries = blocks.flat_map(|(flow, block)| entries_of(shape, flow, block));
    let arrived =
        send_entries(local, entries.map(|entry| Edit { from: new(entry.from), to: new(entry.to), ..entry }));
    drop(known);
    build(local, Side::Out, arrived);
    make_in_rows(local);
    local.tell_solvers();
}

/// Makes all ranks' in-rows from their out-rows.
pub(super) fn make_in_rows(local: &mut Worker) {
    if !local.store.shape.undirected {
        let reversed =
            out_entries(&local.store).map(|entry| Edit { from: entry.to, to: entry.from, ..entry });
        let arrived = send_entries(local, reversed);
        build(local, Side::In, arrived);
    }
}

/// Gives each flow to the rank that `owners` names. It happens between batches, when no message
/// is on its way to the old owner.
pub(super) fn migrate(local: &mut Worker, owners: Vec<u16>) {
    let flows: Vec<usize> =
        local.store.local_flows().filter(|&flow| usize::from(owners[flow]) != local.ranks.rank).collect();
    let vertices = flows.iter().flat_map(|&flow| local.store.vertices_of(flow));
    let (shape, parcels) = (local.store.shape, pack_vertices(local, vertices, |slot| slot, &owners));
    local
        .all_tables_mut()
        .for_each(|table| flows.iter().for_each(|&flow| table.reset_range(shape.slots(flow))));
    local.store.set_owners(owners);
    send_vertices(local, parcels);
    for side in [Side::Out, Side::In] {
        let take = |&flow: &usize| (flow, std::mem::take(&mut local.store.blocks[flow * 2 + side as usize]));
        let leaving: Vec<_> = flows.iter().map(take).collect();
        let arrived =
            send_entries(local, leaving.into_iter().flat_map(|(flow, block)| entries_of(shape, flow, block)));
        build(local, side, arrived);
    }
    local.tell_solvers();
}

fn tables(local: &Worker) -> impl Iterator<Item = &Table> {
    local.data.iter().flat_map(|data| &data.tables).chain([&local.store.order])
}

/// For each rank, those of `vertices` that it is to own, under their `new` slots.
fn pack_vertices(
    local: &Worker,
    vertices: impl Iterator<Item = Slot>,
    new: impl Fn(Slot) -> Slot + Copy,
    owners: &[u16],
) -> Vec<Vec<u8>> {
    let (store, mut by_rank) = (&local.store, vec![Vec::new(); local.ranks.count()]);
    vertices.for_each(|vertex| by_rank[usize::from(owners[store.shape.flow(new(vertex))])].push(vertex));
    let parcel = |theirs: Vec<Slot>| {
        let (mut parcel, each) = (Vec::new(), || theirs.iter().copied());
        if !theirs.is_empty() {
            pack(&mut parcel, &Vec::from_iter(each().map(new)));
            for table in tables(local) {
                pack(
                    &mut parcel,
                    &Vec::from_iter(each().flat_map(|vertex| table.read_renumbered(vertex, new))),
                );
            }
        }
        parcel
    };
    by_rank.into_iter().map(parcel).collect()
}

/// Exchanges the vertices, and writes the data of those that come into the tables.
fn send_vertices(local: &Worker, parcels: Vec<Vec<u8>>) {
    for parcel in local.ranks.exchange(parcels).into_iter().filter(|parcel| !parcel.is_empty()) {
        unpack_rows(&mut Unpacker(&parcel), tables(local));
    }
}

/// Sends entries to the owners of their rows, and returns those that came.
fn send_entries(local: &Worker, entries: impl Iterator<Item = Edit>) -> BulkEdges {
    let (store, mut arrived) = (&local.store, BulkEdges::new(local.store.shape));
    let take = |entry: Edit| arrived.add_entry(store.shape, entry.from, entry.to, entry.weight);
    stream(&local.ranks, entries.map(|entry| (store.owner(entry.from), entry)), take);
    arrived
}

fn build(local: &mut Worker, side: Side, entries: BulkEdges) {
    let may_repeat = local.store.shape.multi;
    local.thread_pool.install(|| local.store.build_side(side, entries, may_repeat));
}
