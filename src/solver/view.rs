//! What an analysis sees of the live graph.

use super::logged::{Batches, Entry, Id, Logged};
use crate::Name;
use crate::store::{Block, NameTable, Shape, SharedBlock, SharedFlow, SharedStore, Side, Slot, VACANT};
use smallvec::SmallVec;
use std::sync::Arc;

/// Fewer rows than this have too few misses to repay taking their locks again.
const PREFETCH_FROM: usize = 4;

/// The live graph, during one round.
///
/// The vertices are those at the round's start, and stay so. The edges among them are read as they are
/// at that moment, so two reads of one edge, from either end, may disagree. An analysis is valid if it
/// reads each edge once, or can account for the difference.
pub struct View {
    shared: Arc<SharedStore>,
    flows: Vec<Arc<SharedFlow>>,
    pub(crate) name_table: Arc<NameTable>,
    /// Each slot's place in vertex order.
    order: Vec<u64>,
    count: usize,
    position: u64,
    log: Option<Batches>,
    /// Called before each read of the graph, so that tests can change it at chosen points.
    probe: Option<Box<dyn Fn() + Send>>,
}

impl View {
    pub(crate) fn new(shared: Arc<SharedStore>, probe: Option<Box<dyn Fn() + Send>>) -> View {
        let name_table = shared.name_table.clone();
        View {
            shared,
            flows: Vec::new(),
            name_table,
            order: Vec::new(),
            count: 0,
            position: 0,
            log: None,
            probe,
        }
    }

    /// Moves on to the vertices at `position`, and tells `departed` the names of those that have left.
    pub(crate) fn advance(
        &mut self,
        position: u64,
        log: Option<Batches>,
        mut departed: impl FnMut(u64, Name),
    ) {
        self.shared.grow(0, &mut self.flows);
        self.order.resize(self.flows.len() << self.shape().shift, VACANT);
        let mut place = |slot: usize, order: u64| {
            let before = std::mem::replace(&mut self.order[slot], order);
            if before != VACANT && before != order {
                departed(before, self.name_table.name(before));
            }
            self.count = self.count + usize::from(order != VACANT) - usize::from(before != VACANT);
        };
        for entry in log.iter().flatten().flat_map(|batch| batch.iter()) {
            match entry.change {
                Logged::VertexAdded(id) => place(id.index(), entry.detail),
                Logged::VertexRemoved(id) => place(id.index(), VACANT),
                _ => {}
            }
        }
        for (flow, shared_flow) in self.flows.iter().enumerate().filter(|_| log.is_none()) {
            let lives = shared_flow.lives.lock().clone();
            for (slot, life) in self.shared.shape.slots(flow).zip(lives) {
                place(
                    slot as usize,
                    if (life.born..life.died).contains(&position) { life.order } else { VACANT },
                );
            }
        }
        (self.log, self.position) = (log, position);
    }

    /// The stream position at the round's start.
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    pub(crate) fn begun(&self) -> u64 {
        self.shared.begun.load(std::sync::atomic::Ordering::SeqCst)
    }

    pub(crate) fn shape(&self) -> Shape {
        self.shared.shape
    }

    pub(crate) fn flows(&self) -> usize {
        self.flows.len()
    }

    #[inline]
    pub(crate) fn order(&self, slot: Slot) -> u64 {
        self.order.get(slot as usize).copied().unwrap_or(VACANT)
    }

    pub(crate) fn entries(&self) -> Option<impl Iterator<Item = &Entry>> {
        self.log.as_ref().map(|batches| batches.iter().flat_map(|batch| batch.iter()))
    }

    /// Reads one side of one flow. Ingest waits for this if it needs the same block, so it must be brief.
    #[inline]
    pub(crate) fn read<T>(&self, side: Side, flow: usize, read: impl FnOnce(&SharedBlock) -> T) -> T {
        if let Some(probe) = &self.probe {
            probe();
        }
        read(&self.flows[flow].sides[side as usize].read())
    }

    /// Visits one row, as it is at one instant, without holding up ingest meanwhile. Returns its length.
    #[inline]
    pub(crate) fn row(&self, side: Side, vertex: Slot, mut visit: impl FnMut(Slot, f64)) -> u64 {
        let mut edges = SmallVec::<[(Slot, f64); 64]>::new();
        self.read(side, self.shape().flow(vertex), |shared_block| {
            shared_block
                .block
                .row(self.shape().offset(vertex))
                .for_each(|other, weight| edges.push((other, weight)));
        });
        let present = edges.iter().filter(|&&(other, _)| self.contains(Id(other)));
        present.for_each(|&(other, weight)| visit(other, weight));
        edges.len() as u64
    }

    /// Appends the rows of `vertices`, each as it is at one instant, as (vertex, other end, weight). The other
    /// end need not be in this round. The rows are prefetched first, so that their cache misses overlap.
    pub(crate) fn rows(&self, side: Side, vertices: &[Slot], edges: &mut Vec<(Slot, Slot, f64)>) {
        let shape = self.shape();
        let runs = || vertices.chunk_by(|&a, &b| shape.flow(a) == shape.flow(b));
        if vertices.len() >= PREFETCH_FROM {
            for prefetch in [Block::prefetch_header, Block::prefetch_row] {
                for run in runs() {
                    if let Some(shared) = self.flows[shape.flow(run[0])].sides[side as usize].try_read() {
                        run.iter().for_each(|&vertex| prefetch(&shared.block, shape.offset(vertex)));
                    }
                }
            }
        }
        for run in runs() {
            self.read(side, shape.flow(run[0]), |shared| {
                for &vertex in run {
                    let row = shared.block.row(shape.offset(vertex));
                    row.for_each(|other, weight| edges.push((vertex, other, weight)));
                }
            });
        }
    }

    /// One more than the greatest [`Id::index`]. It never shrinks.
    pub fn bound(&self) -> usize {
        self.order.len()
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.count
    }

    /// The vertices, in the order that is quickest to read.
    pub fn vertices(&self) -> impl Iterator<Item = Id> + '_ {
        (0..self.order.len() as Slot).map(Id).filter(|&vertex| self.contains(vertex))
    }

    /// Whether a vertex is in this round.
    #[inline]
    pub fn contains(&self, vertex: Id) -> bool {
        self.order(vertex.0) != VACANT
    }

    /// The name of a vertex that is in this round.
    pub fn name(&self, vertex: Id) -> Option<Name> {
        self.contains(vertex).then(|| self.name_table.name(self.order(vertex.0)))
    }

    /// Visits the target and weight of each edge from a vertex, as they all are at one instant.
    pub fn out_edges(&self, vertex: Id, visit: impl FnMut(Id, f64)) {
        self.edges(Side::Out, vertex, visit);
    }

    /// Visits the source and weight of each edge to a vertex, as they all are at one instant.
    pub fn in_edges(&self, vertex: Id, visit: impl FnMut(Id, f64)) {
        self.edges(self.shape().incoming(), vertex, visit);
    }

    fn edges(&self, side: Side, vertex: Id, mut visit: impl FnMut(Id, f64)) {
        if self.contains(vertex) {
            self.row(side, vertex.0, |other, weight| visit(Id(other), weight));
        }
    }

    /// The changes between the start of the last round and the start of this one, in order for each edge.
    /// None in the first round, and when there were too many to keep: the analysis must then start afresh.
    pub fn log(&self) -> Option<impl Iterator<Item = Logged> + '_> {
        Some(self.entries()?.map(|entry| entry.change))
    }
}
