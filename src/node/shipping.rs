//! Moving vertices to new slots or new owners, with their edges and their state.

use super::mirror::VERTICES_PER_MESSAGE;
use super::{Command, Node, pack_rows, unpack_rows};
use crate::parallel::{MANAGER, Unpacker, pack};
use crate::store::{Block, Delta, Draft, Renumbering, Shape, Side, Slot};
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
struct Passenger {
    slot: Slot,
    /// By side.
    degrees: [u32; 2],
}

/// For each flow, the degrees of its passengers by offset. Empty if it has received none.
type Arrivals = Vec<Vec<[u32; 2]>>;

impl Node {
    /// Visits every edge once. In a cluster they pass through the Manager a few flows at a time.
    pub fn for_each_edge(&self, mut visit: impl FnMut(Slot, Slot, f64)) {
        self.announce(Command::SendEdges, |_, _| {});
        if !self.ranks.is_cluster() {
            return self.store.local_flows().for_each(|flow| self.store.for_each_edge_of(flow, &mut visit));
        }
        let mut flows = self.store.local_flows().peekable();
        while self.ranks.sum(flows.peek().is_some().into()) > 0 {
            let mut by_rank = vec![Vec::new(); self.ranks.count()];
            while let Some(flow) = flows.next_if(|_| by_rank[MANAGER].len() < EDGES_PER_EXCHANGE) {
                self.store.for_each_edge_of(flow, |at, other, weight| {
                    by_rank[MANAGER].push(Entry { at, other, weight })
                });
            }
            self.ranks
                .exchange_items(&by_rank)
                .iter()
                .for_each(|edge| visit(edge.at, edge.other, edge.weight));
        }
    }

    /// Lays the store out again. In a cluster, `owners` has the rank of each new flow.
    pub fn renumber(&mut self, renumbering: &Renumbering, owners: Vec<u16>) {
        // The Manager's copy may still hold key edges that event mode cut, which have no new slot.
        self.mirror_key_edges();
        self.announce(Command::Renumber, |_, message| {
            pack(message, renumbering.old_slots());
            pack(message, &owners);
        });
        if self.ranks.is_cluster() {
            return self.renumber_across_ranks(|| renumbering, owners);
        }
        self.crew.install(|| self.store.renumber(renumbering));
        self.tables_mut().for_each(|table| table.renumber(renumbering));
        self.tell_solvers();
    }

    /// As in one process, the old in-rows go first, and the new ones are made from the new out-rows.
    /// A Worker's memory is at its peak here, so it has the `plan` only while it has no in-rows.
    pub(super) fn renumber_across_ranks<R: Borrow<Renumbering>>(
        &mut self,
        plan: impl FnOnce() -> R,
        owners: Vec<u16>,
    ) {
        self.delta = Delta::default();
        let mut passengers: Vec<_> =
            self.store.local_vertices().map(|vertex| self.passenger(vertex)).collect();
        let empty = std::iter::repeat_with(Block::default).take(owners.len() * 2).collect();
        let old = std::mem::replace(&mut self.store.blocks, empty);
        // An allocator reuses a block's memory soonest if the threads that made it also free it.
        let outs: Vec<Block> = self.crew.install(|| old.into_iter().step_by(2).collect());

        let plan = plan();
        let (shape, renumbering) = (self.store.shape, plan.borrow());
        let new = |old| renumbering.new_slot(old);
        passengers.iter_mut().for_each(|passenger| passenger.slot = new(passenger.slot));
        self.store.order.renumber(renumbering);
        self.store.set_owners(owners);
        self.tables_mut().for_each(|table| table.renumber(renumbering));
        let arrivals = self.ship_state(passengers);

        let entries = outs.into_iter().enumerate().filter(|(_, block)| block.entries() > 0).flat_map(
            |(flow, block)| {
                let entries = entries_of(shape, flow, &block);
                self.crew.install(|| drop(block));
                entries
            },
        );
        let renamed = entries.map(|entry| Entry { at: new(entry.at), other: new(entry.other), ..entry });
        self.install(Side::Out, self.ship_rows(Side::Out, &arrivals, renamed));
        drop(plan);

        if !shape.undirected {
            let flows = self.store.local_flows();
            let entries = flows.flat_map(|flow| entries_of(shape, flow, &self.store.blocks[flow * 2]));
            let reversed = entries.map(|entry| Entry { at: entry.other, other: entry.at, ..entry });
            self.install(Side::In, self.ship_rows(Side::In, &arrivals, reversed));
        }
        self.tell_solvers();
    }

    /// Switches one process to a layout that has been made beside the batches.
    pub fn adopt(&mut self, draft: Draft) -> Renumbering {
        let renumbering = self.store.adopt(draft);
        let crew = self.crew.clone();
        crew.each(true, &mut self.tables_mut().collect::<Vec<_>>(), |table| table.renumber(&renumbering));
        self.tell_solvers();
        renumbering
    }

    /// Gives each flow to the rank that `owners` names. It happens between batches, when no message
    /// is on its way to the old owner.
    pub fn migrate(&mut self, owners: Vec<u16>) {
        self.announce(Command::Migrate, |_, message| pack(message, &owners));
        let flows: Vec<usize> =
            self.store.local_flows().filter(|&flow| usize::from(owners[flow]) != self.ranks.rank).collect();
        let vertices = flows.iter().flat_map(|&flow| self.store.vertices_of(flow));
        let passengers = vertices.map(|vertex| self.passenger(vertex)).collect();
        self.store.set_owners(owners);
        let (shape, arrivals) = (self.store.shape, self.ship_state(passengers));
        for side in [Side::Out, Side::In] {
            let take =
                |&flow: &usize| (flow, std::mem::take(&mut self.store.blocks[flow * 2 + side as usize]));
            let leaving: Vec<_> = flows.iter().map(take).collect();
            let entries = leaving.into_iter().flat_map(|(flow, block)| entries_of(shape, flow, &block));
            self.install(side, self.ship_rows(side, &arrivals, entries));
        }
        self.tell_solvers();
    }

    fn tell_solvers(&mut self) {
        self.each_member(|member, state, cx, _| member.solver.moved(cx, state));
    }

    fn passenger(&self, slot: Slot) -> Passenger {
        Passenger { slot, degrees: [Side::Out, Side::In].map(|side| self.store.degree(side, slot) as u32) }
    }

    /// Sends the passengers, with their state, to whoever owns them now.
    fn ship_state(&self, passengers: Vec<Passenger>) -> Arrivals {
        let (shape, mut arrivals) = (self.store.shape, vec![Vec::new(); self.store.flows()]);
        let tables = || self.states.iter().flat_map(|state| &state.tables);
        let mut parts = passengers.chunks(VERTICES_PER_MESSAGE).peekable();
        while self.ranks.sum(parts.peek().is_some().into()) > 0 {
            let parcel = |theirs: &Vec<Passenger>| {
                let mut parcel = Vec::new();
                pack_rows(&mut parcel, tables(), &theirs.iter().map(|one| one.slot).collect::<Vec<_>>());
                pack(&mut parcel, &theirs.iter().map(|one| one.degrees).collect::<Vec<_>>());
                parcel
            };
            let by_rank = self.by_owner(parts.next().unwrap_or_default().iter().copied(), |one| one.slot);
            for parcel in self.ranks.exchange(by_rank.iter().map(parcel).collect()) {
                let mut parcel = Unpacker(&parcel);
                for (slot, degrees) in unpack_rows(&mut parcel, tables()).into_iter().zip(parcel.iter()) {
                    let flow = &mut arrivals[shape.flow(slot)];
                    flow.resize(shape.flow_size(), [0; 2]);
                    flow[shape.offset(slot)] = degrees;
                }
            }
        }
        arrivals
    }

    /// Sends entries of one side to the owners of their rows. Returns, by flow, the blocks of those that came.
    fn ship_rows(&self, side: Side, arrivals: &Arrivals, entries: impl Iterator<Item = Entry>) -> Vec<Block> {
        let (shape, mut entries) = (self.store.shape, entries.peekable());
        let empty = |flow: &Vec<[u32; 2]>| {
            Block::with_degrees(
                &flow.iter().map(|degrees| degrees[side as usize] as usize).collect::<Vec<_>>(),
            )
        };
        let mut blocks: Vec<Block> = self.crew.install(|| arrivals.par_iter().map(empty).collect());
        while self.ranks.sum(entries.peek().is_some().into()) > 0 {
            let by_rank = self.by_owner(entries.by_ref().take(EDGES_PER_EXCHANGE), |entry| entry.at);
            for Entry { at, other, weight } in self.ranks.exchange_items(&by_rank) {
                blocks[shape.flow(at)].append(shape.offset(at), other, weight);
            }
        }
        blocks
    }

    fn by_owner<T: Clone>(&self, items: impl Iterator<Item = T>, slot: impl Fn(&T) -> Slot) -> Vec<Vec<T>> {
        let mut by_rank = vec![Vec::new(); self.ranks.count()];
        items.for_each(|item| by_rank[self.store.owner(slot(&item))].push(item));
        by_rank
    }

    fn install(&mut self, side: Side, blocks: Vec<Block>) {
        for (flow, block) in blocks.into_iter().enumerate().filter(|(_, block)| block.entries() > 0) {
            self.store.blocks[flow * 2 + side as usize] = block;
        }
    }
}
