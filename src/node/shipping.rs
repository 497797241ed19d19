//! Moving vertices to new slots or new owners, with their edges and their state.

use super::mirror::VERTICES_PER_MESSAGE;
use super::{Command, Node, pack_rows, unpack_rows};
use crate::parallel::{MANAGER, Unpacker, pack};
use crate::store::{Block, Draft, Renumbering, Side, Slot};
use bytemuck::{Pod, Zeroable};

/// About the most edges that a rank sends in one exchange, which bounds the memory that moving takes.
const EDGES_PER_EXCHANGE: usize = 1 << 17;

/// One entry of a row.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    at: Slot,
    other: Slot,
    weight: f64,
}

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
        self.announce(Command::Renumber, |_, message| {
            pack(message, renumbering.old_slots());
            pack(message, &owners);
        });
        if self.ranks.is_cluster() {
            let held: Vec<Slot> = self.store.local_vertices().map(|old| renumbering.new_slot(old)).collect();
            let empty = std::iter::repeat_with(Block::default).take(owners.len() * 2).collect();
            let leaving = std::mem::replace(&mut self.store.blocks, empty).into_iter().enumerate().collect();
            self.store.order.renumber(renumbering);
            self.store.set_owners(owners);
            self.tables_mut().for_each(|table| table.renumber(renumbering));
            self.ship(held, leaving, |old| renumbering.new_slot(old));
        } else {
            self.crew.install(|| self.store.renumber(renumbering));
            self.tables_mut().for_each(|table| table.renumber(renumbering));
        }
        self.each_member(|_, member, state, cx, _| member.solver.moved(cx, state));
    }

    /// Switches one process to a layout that has been made beside the batches.
    pub fn adopt(&mut self, draft: Draft) -> Renumbering {
        let renumbering = self.store.adopt(draft);
        let crew = self.crew.clone();
        crew.each(true, &mut self.tables_mut().collect::<Vec<_>>(), |table| table.renumber(&renumbering));
        self.each_member(|_, member, state, cx, _| member.solver.moved(cx, state));
        renumbering
    }

    /// Gives each flow to the rank that `owners` names. It happens between batches, when no message
    /// is on its way to the old owner.
    pub fn migrate(&mut self, owners: Vec<u16>) {
        self.announce(Command::Migrate, |_, message| pack(message, &owners));
        let flows: Vec<usize> =
            self.store.local_flows().filter(|&flow| usize::from(owners[flow]) != self.ranks.rank).collect();
        let held = flows.iter().flat_map(|&flow| self.store.vertices_of(flow)).collect();
        let blocks = flows.iter().flat_map(|flow| [flow * 2, flow * 2 + 1]);
        let leaving = blocks.map(|block| (block, std::mem::take(&mut self.store.blocks[block]))).collect();
        self.store.set_owners(owners);
        self.ship(held, leaving, |slot| slot);
        self.each_member(|_, member, state, cx, _| member.solver.moved(cx, state));
    }

    /// Sends the state of `vertices`, and the rows of some blocks that have been taken out of the
    /// store, to whoever owns them now.
    fn ship(
        &mut self,
        mut vertices: Vec<Slot>,
        blocks: Vec<(usize, Block)>,
        new_slot: impl Fn(Slot) -> Slot,
    ) {
        let (shape, ranks) = (self.store.shape, self.ranks.clone());
        vertices.retain(|&vertex| !self.store.is_local(vertex));
        let mut parts = vertices.chunks(VERTICES_PER_MESSAGE).peekable();
        let mut blocks = blocks.into_iter().filter(|(_, block)| block.entries() > 0).peekable();
        while ranks.sum((parts.peek().is_some() || blocks.peek().is_some()).into()) > 0 {
            let mut entries = vec![[Vec::new(), Vec::new()]; ranks.count()];
            let mut count = 0;
            while let Some((index, block)) = blocks.next_if(|_| count < EDGES_PER_EXCHANGE) {
                count += block.entries();
                for (offset, old) in
                    shape.slots(index / 2).enumerate().filter(|&(offset, _)| block.degree(offset) > 0)
                {
                    let at = new_slot(old);
                    let entries = &mut entries[self.store.owner(at)][index % 2];
                    block
                        .row(offset)
                        .for_each(|other, weight| entries.push(Entry { at, other: new_slot(other), weight }));
                }
            }
            let part = parts.next().unwrap_or_default();
            let tables = || self.states.iter().flat_map(|state| &state.tables);
            let parcel = |(rank, sides): (usize, [Vec<Entry>; 2])| {
                let mut parcel = Vec::new();
                let theirs: Vec<Slot> =
                    part.iter().copied().filter(|&vertex| self.store.owner(vertex) == rank).collect();
                pack_rows(&mut parcel, tables(), &theirs);
                sides.iter().for_each(|entries| pack(&mut parcel, entries));
                parcel
            };
            for parcel in ranks.exchange(entries.into_iter().enumerate().map(parcel).collect()) {
                let mut parcel = Unpacker(&parcel);
                unpack_rows(&mut parcel, tables());
                for side in [Side::Out, Side::In] {
                    for row in parcel.array::<Entry>().chunk_by(|a, b| a.at == b.at) {
                        let edges = row.iter().map(|entry| (entry.other, entry.weight));
                        self.store.blocks[shape.block(side, row[0].at)].insert_row(
                            shape,
                            shape.offset(row[0].at),
                            edges,
                        );
                    }
                }
            }
        }
    }
}
