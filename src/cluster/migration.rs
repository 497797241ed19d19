//! Moving edges between ranks: with their vertices to new owners, or to the Manager.
//!
//! Every rank makes each call.

use super::replica::{VERTICES_PER_MESSAGE, pack_rows, unpack_rows};
use crate::parallel::{MANAGER, Unpacker, pack};
use crate::store::{Block, Renumbering, Shape, Side, Slot};
use crate::worker::Worker;
use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use std::borrow::Borrow;

/// About the most edges that a rank sends in one exchange, which bounds the memory that moving takes.
const EDGES_PER_EXCHANGE: usize = 1 << 14;

/// One entry of a row.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    at: Slot,
    other: Slot,
    weight: f64,
}

/// The entries of one of a flow's blocks.
fn entries_of(shape: Shape, flow: usize, block: &Block) -> Vec<Entry> {
    let mut entries = Vec::with_capacity(block.entries());
    for at in shape.slots(flow) {
        block.row(shape.offset(at)).for_each(|other, weight| entries.push(Entry { at, other, weight }));
    }
    entries
}

/// A vertex on its way to its owner. Its degrees go ahead of its rows, so that a block is made only once.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Migrant {
    slot: Slot,
    /// By side.
    degrees: [u32; 2],
}

/// For each flow, the degrees of its migrants by offset. Empty if it has received none.
type Degrees = Vec<Vec<[u32; 2]>>;

/// Has the Manager visit every edge once, a few flows at a time.
pub(super) fn edges_to_manager(local: &Worker, mut visit: impl FnMut(Slot, Slot, f64)) {
    let mut flows = local.store.local_flows().peekable();
    while local.ranks.sum(flows.peek().is_some().into()) > 0 {
        let mut edges = Vec::new();
        while let Some(flow) = flows.next_if(|_| edges.len() < EDGES_PER_EXCHANGE) {
            local.store.for_each_edge_of(flow, |at, other, weight| edges.push(Entry { at, other, weight }));
        }
        let edges = local.ranks.scatter(edges.into_iter(), |_| MANAGER);
        edges.iter().for_each(|edge| visit(edge.at, edge.other, edge.weight));
    }
}

/// Gives the Manager a row's other ends and weights: all, or only those of the edges to `other`.
pub(super) fn row_to_manager(local: &Worker, side: Side, at: Slot, other: Option<Slot>) -> Vec<(Slot, f64)> {
    let (block, offset) = (local.store.block(side, at), local.store.shape.offset(at));
    let mut by_rank = vec![Vec::new(); local.ranks.count()];
    let mut list = |other, weight| by_rank[MANAGER].push(Entry { at, other, weight });
    match other {
        Some(other) => block.weights_to(offset, other).for_each(|weight| list(other, weight)),
        None => block.row(offset).for_each(list),
    }
    local.ranks.exchange_items(&by_rank).iter().map(|entry| (entry.other, entry.weight)).collect()
}

/// As in one process, the old in-rows go first, and the new ones are made from the new out-rows.
/// A Worker's memory is at its peak here, so it has the `plan` only while it has no in-rows.
pub(super) fn renumber<R: Borrow<Renumbering>>(
    local: &mut Worker,
    plan: impl FnOnce() -> R,
    owners: Vec<u16>,
) {
    local.free_deltas();
    let mut migrants: Vec<_> = local.store.local_vertices().map(|vertex| migrant(local, vertex)).collect();
    let empty = std::iter::repeat_with(Block::default).take(owners.len() * 2).collect();
    let old = std::mem::replace(&mut local.store.blocks, empty);
    // An allocator reuses a block's memory soonest if the threads that made it also free it.
    let outs: Vec<Block> = local.thread_pool.install(|| old.into_iter().step_by(2).collect());

    let plan = plan();
    let (shape, renumbering) = (local.store.shape, plan.borrow());
    let new = |old| renumbering.new_slot(old);
    migrants.iter_mut().for_each(|migrant| migrant.slot = new(migrant.slot));
    local.store.order.renumber(renumbering);
    local.store.set_owners(owners);
    local.tables_mut().for_each(|table| table.renumber(renumbering));
    let arrived = send_vertices(local, migrants);

    let entries =
        outs.into_iter().enumerate().filter(|(_, block)| block.entries() > 0).flat_map(|(flow, block)| {
            let entries = entries_of(shape, flow, &block);
            local.thread_pool.install(|| drop(block));
            entries
        });
    let renamed = entries.map(|entry| Entry { at: new(entry.at), other: new(entry.other), ..entry });
    let blocks = send_rows(local, Side::Out, &arrived, renamed);
    install(local, Side::Out, blocks);
    drop(plan);

    if !shape.undirected {
        let flows = local.store.local_flows();
        let entries = flows.flat_map(|flow| entries_of(shape, flow, &local.store.blocks[flow * 2]));
        let reversed = entries.map(|entry| Entry { at: entry.other, other: entry.at, ..entry });
        let blocks = send_rows(local, Side::In, &arrived, reversed);
        install(local, Side::In, blocks);
    }
    local.tell_solvers();
}

/// Gives each flow to the rank that `owners` names. It happens between batches, when no message
/// is on its way to the old owner.
pub(super) fn migrate(local: &mut Worker, owners: Vec<u16>) {
    let flows: Vec<usize> =
        local.store.local_flows().filter(|&flow| usize::from(owners[flow]) != local.ranks.rank).collect();
    let vertices = flows.iter().flat_map(|&flow| local.store.vertices_of(flow));
    let migrants = vertices.map(|vertex| migrant(local, vertex)).collect();
    local.store.set_owners(owners);
    let (shape, arrived) = (local.store.shape, send_vertices(local, migrants));
    for side in [Side::Out, Side::In] {
        let take = |&flow: &usize| (flow, std::mem::take(&mut local.store.blocks[flow * 2 + side as usize]));
        let leaving: Vec<_> = flows.iter().map(take).collect();
        let entries = leaving.into_iter().flat_map(|(flow, block)| entries_of(shape, flow, &block));
        let blocks = send_rows(local, side, &arrived, entries);
        install(local, side, blocks);
    }
    local.tell_solvers();
}

fn migrant(local: &Worker, slot: Slot) -> Migrant {
    Migrant { slot, degrees: [Side::Out, Side::In].map(|side| local.store.degree(side, slot) as u32) }
}

/// Sends the migrants, with their data, to whoever owns them now.
fn send_vertices(local: &Worker, migrants: Vec<Migrant>) -> Degrees {
    let (shape, mut arrived) = (local.store.shape, vec![Vec::new(); local.store.flows()]);
    let tables = || local.data.iter().flat_map(|data| &data.tables);
    let mut parts = migrants.chunks(VERTICES_PER_MESSAGE).peekable();
    while local.ranks.sum(parts.peek().is_some().into()) > 0 {
        let parcel = |theirs: &Vec<Migrant>| {
            let mut parcel = Vec::new();
            pack_rows(&mut parcel, tables(), &theirs.iter().map(|one| one.slot).collect::<Vec<_>>());
            pack(&mut parcel, &theirs.iter().map(|one| one.degrees).collect::<Vec<_>>());
            parcel
        };
        let mut by_rank = vec![Vec::new(); local.ranks.count()];
        parts.next().into_iter().flatten().for_each(|one| by_rank[local.store.owner(one.slot)].push(*one));
        for parcel in local.ranks.exchange(by_rank.iter().map(parcel).collect()) {
            let mut parcel = Unpacker(&parcel);
            for (slot, degrees) in unpack_rows(&mut parcel, tables()).into_iter().zip(parcel.iter()) {
                let flow = &mut arrived[shape.flow(slot)];
                flow.resize(shape.flow_size(), [0; 2]);
                flow[shape.offset(slot)] = degrees;
            }
        }
    }
    arrived
}

/// Sends entries of one side to the owners of their rows. Returns, by flow, the blocks of those that came.
fn send_rows(
    local: &Worker,
    side: Side,
    arrived: &Degrees,
    entries: impl Iterator<Item = Entry>,
) -> Vec<Block> {
    let (shape, mut entries) = (local.store.shape, entries.peekable());
    let empty = |flow: &Vec<[u32; 2]>| {
        Block::with_degrees(
            shape,
            &flow.iter().map(|degrees| degrees[side as usize] as usize).collect::<Vec<_>>(),
        )
    };
    let mut blocks: Vec<Block> = local.thread_pool.install(|| arrived.par_iter().map(empty).collect());
    while local.ranks.sum(entries.peek().is_some().into()) > 0 {
        let part = entries.by_ref().take(EDGES_PER_EXCHANGE);
        for Entry { at, other, weight } in local.ranks.scatter(part, |entry| local.store.owner(entry.at)) {
            blocks[shape.flow(at)].append(shape.offset(at), other, weight);
        }
    }
    blocks
}

fn install(local: &mut Worker, side: Side, blocks: Vec<Block>) {
    for (flow, block) in blocks.into_iter().enumerate().filter(|(_, block)| block.entries() > 0) {
        local.store.blocks[flow * 2 + side as usize] = block;
    }
}
