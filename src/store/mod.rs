//! The graph, cut into flows: the GraphFly paper's flow-local storage. Every mode works on this one store.
//!
//! A vertex is addressed by its [`Slot`]: its flow in the high bits and its offset in the low ones.
//! Each flow has a [`Block`] of edges for each direction, and one owner at a time.

mod array;
mod bins;
mod block;
mod bulk;
mod delta;
mod draft;
mod edges;
mod entries;
mod hash_index;
mod memory;
mod mmap_vec;
mod mutate;
mod names;
mod pages;
mod renumber;
mod row;
mod shape;
mod shared;
mod size;
mod spill;
mod table;
mod texts;
mod vacancies;

pub(crate) use array::Array;
pub(crate) use block::{Applied, Block};
pub(crate) use bulk::BulkEdges;
pub(crate) use delta::{Delta, EdgeChange, Edit, Effect, Tally};
pub(crate) use draft::Draft;
pub(crate) use edges::{Edges, prefetch};
pub(crate) use entries::as_byte;
pub(crate) use mmap_vec::MmapVec;
pub(crate) use mutate::{ENTRY_AHEAD, HEADER_AHEAD};
pub(crate) use names::{Birth, Names};
pub(crate) use renumber::Renumbering;
pub(crate) use shape::{NIL, Shape, Side, Slot, VACANT};
pub(crate) use shared::{SharedBlock, SharedFlow, SharedStore};
pub(crate) use spill::{Spill, Storage};
pub(crate) use table::Table;
pub(crate) use texts::NameTable;

/// The flows that this rank owns, and the owners of all.
pub(crate) struct Store {
    pub shape: Shape,
    /// Two for each flow: out, then in.
    pub blocks: Vec<Block>,
    /// Each slot's place in vertex order: an integer name itself, or `TEXT` plus a serial number.
    pub order: Table,
    /// Vertices and edges of the whole graph, on every rank.
    pub vertices: u64,
    pub edges: u64,
    /// Grows with every change of edges or owners, so that what is derived from them can be cached.
    pub version: u64,
    /// Whether it may ask for huge pages on the heap, which it shares with the rest of the program.
    pub wants_huge_pages: bool,
    /// Owns the files of `shape.storage`.
    pub spill: Option<Spill>,
    rank: usize,
    ranks: usize,
    threads: usize,
    owners: Vec<u16>,
    routes: Vec<u32>,
}

impl Store {
    pub fn new(shape: Shape, threads: usize, rank: usize, ranks: usize) -> Self {
        let mut store = Store {
            shape,
            blocks: Vec::new(),
            order: Table::new(1, VACANT),
            vertices: 0,
            edges: 0,
            version: 0,
            wants_huge_pages: false,
            spill: None,
            rank,
            ranks,
            threads,
            owners: Vec::new(),
            routes: Vec::new(),
        };
        store.grow(1);
        store
    }

    /// Fails once the disk has had no room for a block.
    #[inline]
    pub fn check_spill(&self) -> std::io::Result<()> {
        self.spill.as_ref().map_or(Ok(()), Spill::check)
    }

    /// Says that whole blocks are about to be read, so that spilled ones come back in long reads.
    pub fn expect_pass(&self) {
        self.spill.iter().for_each(|spill| spill.expect_random(false));
    }

    pub fn flows(&self) -> usize {
        self.owners.len()
    }

    pub fn slots(&self) -> usize {
        self.flows() << self.shape.shift
    }

    /// The edges as algorithms see them: an undirected edge is two arcs.
    pub fn arcs(&self) -> u64 {
        self.edges << u32::from(self.shape.undirected)
    }

    /// Adds empty flows, dealt in turn to the Workers, until there are `flows`.
    pub fn grow(&mut self, flows: usize) {
        if flows <= self.flows() {
            return;
        }
        for flow in self.flows()..flows {
            let owner = if self.ranks == 1 { 0 } else { 1 + flow % (self.ranks - 1) };
            self.owners.push(owner as u16);
            self.routes.push(self.choose_route(flow));
        }
        self.blocks.resize_with(flows * 2, Block::default);
        self.order.resize(self.slots());
    }

    pub fn owners(&self) -> &[u16] {
        &self.owners
    }

    pub fn set_owners(&mut self, owners: Vec<u16>) {
        self.owners = owners;
        self.routes = (0..self.flows()).map(|flow| self.choose_route(flow)).collect();
        self.version += 1;
    }

    /// For a flow that has nothing yet.
    pub fn set_owner(&mut self, flow: usize, owner: u16) {
        self.owners[flow] = owner;
        self.routes[flow] = self.choose_route(flow);
    }

    fn choose_route(&self, flow: usize) -> u32 {
        let owner = usize::from(self.owners[flow]);
        if owner != self.rank {
            return (self.threads + owner) as u32;
        }
        // Flows are dealt to ranks in turn, so a rank's own may all share a remainder.
        (flow / (self.ranks - 1).max(1) % self.threads) as u32
    }

    /// Where a vertex's mail goes: a thread of this rank, or `threads` plus the number of another rank.
    #[inline]
    pub fn route(&self, slot: Slot) -> usize {
        self.routes[self.shape.flow(slot)] as usize
    }

    #[inline]
    pub fn owner(&self, slot: Slot) -> usize {
        usize::from(self.owners[self.shape.flow(slot)])
    }

    #[inline]
    pub fn is_local(&self, slot: Slot) -> bool {
        self.ranks == 1 || self.owner(slot) == self.rank
    }

    pub fn is_local_flow(&self, flow: usize) -> bool {
        usize::from(self.owners[flow]) == self.rank
    }

    /// The flows that this rank owns.
    pub fn local_flows(&self) -> impl Iterator<Item = usize> + '_ {
        (1..self.flows()).filter(|&flow| self.is_local_flow(flow))
    }

    /// The flows that one thread owns.
    pub fn thread_flows(&self, thread: usize) -> impl Iterator<Item = usize> + '_ {
        (1..self.flows()).filter(move |&flow| self.routes[flow] as usize == thread)
    }

    /// Whether tables hold only this rank's vertices, and what it has been told of others.
    #[inline]
    pub fn keeps_share(&self) -> bool {
        self.ranks > 1
    }

    /// A table of zeros for every slot.
    pub fn new_table(&self, width: usize) -> Table {
        let mut table = Table::new(width, 0);
        if self.keeps_share() {
            table.start_sparse(self.slots())
        } else {
            table.resize(self.slots())
        }
        table
    }

    /// Makes an array of zeros long enough for every slot.
    #[inline]
    pub fn fit<T: bytemuck::Zeroable>(&self, items: &mut MmapVec<T>) {
        if items.len() < self.slots() {
            if items.is_empty() && self.keeps_share() {
                *items = MmapVec::sparse();
            }
            items.grow(self.slots());
        }
    }

    #[inline]
    pub fn is_vertex(&self, slot: Slot) -> bool {
        self.order.get(slot) != VACANT
    }

    pub fn vertices_of(&self, flow: usize) -> impl Iterator<Item = Slot> + '_ {
        self.shape.slots(flow).filter(|&slot| self.is_vertex(slot))
    }

    pub fn local_vertices(&self) -> impl Iterator<Item = Slot> + '_ {
        self.local_flows().flat_map(|flow| self.vertices_of(flow))
    }

    #[inline]
    pub fn block(&self, side: Side, slot: Slot) -> &Block {
        &self.blocks[self.shape.block(side, slot)]
    }

    #[inline(always)]
    pub fn row(&self, side: Side, slot: Slot) -> Edges<'_> {
        self.block(side, slot).row(self.shape.offset(slot))
    }

    #[inline]
    pub fn degree(&self, side: Side, slot: Slot) -> usize {
        self.block(side, slot).degree(self.shape.offset(slot))
    }

    /// The total length of some of a vertex's rows.
    #[inline]
    pub fn degree_over(&self, sides: &[Side], slot: Slot) -> usize {
        sides.iter().map(|&side| self.degree(side, slot)).sum()
    }

    /// About one in `stride` of this rank's edges.
    pub fn sample_edges(&self, stride: u64) -> Vec<[Slot; 2]> {
        // A fixed stride could hit only gaps, or the same edge of every row.
        let (mut edges, mut skip, mut draw) = (Vec::new(), 0, 0u64);
        for vertex in self.local_flows().flat_map(|flow| self.shape.slots(flow)) {
            let row = self.row(Side::Out, vertex);
            while skip < row.span() {
                edges.extend(Some(row.target(skip)).filter(|&to| to != NIL).map(|to| [vertex, to]));
                draw = draw.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(0x1405_7B7E_F767_814F);
                skip += 1 + ((draw >> 32) % (2 * stride - 1)) as usize;
            }
            skip -= row.span();
        }
        edges
    }

    /// The out- and in-degree of each slot of a flow.
    pub fn degrees_of(&self, flow: usize) -> impl Iterator<Item = [u32; 2]> {
        self.shape
            .slots(flow)
            .map(|slot| [Side::Out, self.shape.incoming()].map(|side| self.degree(side, slot) as u32))
    }

    /// Visits the edges kept by one flow, so that over all flows each edge is visited once.
    pub fn for_each_edge_of(&self, flow: usize, visit: impl FnMut(Slot, Slot, f64)) {
        self.blocks[flow * 2].for_each_edge(self.shape, flow, visit);
    }
}

/// The vertices of an order table, in vertex order.
pub(crate) fn in_vertex_order(order: &Table) -> Vec<Slot> {
    let places = (0..order.slots() as Slot).map(|slot| (order.get(slot), slot));
    let mut places: Vec<_> = places.filter(|&(place, _)| place != VACANT).collect();
    let (least, most) =
        places.iter().fold((u64::MAX, 0), |(least, most), &(at, _)| (at.min(least), at.max(most)));
    // Places are usually dense, and then need no sorting.
    if let Some(span) = most.checked_sub(least).filter(|&span| span < 4 * places.len() as u64) {
        let mut slots = vec![NIL; span as usize + 1];
        places.iter().for_each(|&(place, slot)| slots[(place - least) as usize] = slot);
        slots.retain(|&slot| slot != NIL);
        return slots;
    }
    places.sort_unstable();
    places.iter().map(|&(_, slot)| slot).collect()
}
