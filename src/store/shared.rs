//! The store's blocks, each behind a lock of its own while ingest and analyses share them.

use crate::store::{Block, NameTable, Shape, Slot, Store, VACANT};
use parking_lot::{Mutex, RwLock};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

#[derive(Default)]
pub(crate) struct SharedBlock {
    pub block: Block,
    /// How many times the block has been changed.
    pub version: u64,
}

/// A slot's vertex, and the stream positions by which it had come and gone.
#[derive(Clone, Copy)]
pub(crate) struct Life {
    pub order: u64,
    pub born: u64,
    pub died: u64,
}

pub(crate) struct SharedFlow {
    /// Out, then in.
    pub sides: [RwLock<SharedBlock>; 2],
    pub lives: Mutex<Box<[Life]>>,
}

pub(crate) struct SharedStore {
    pub shape: Shape,
    pub name_table: Arc<NameTable>,
    /// Only ever grows. Each thread works from its own copy of the list.
    flows: Mutex<Vec<Arc<SharedFlow>>>,
    /// The stream position of the end of the batch that ingest has last begun.
    pub begun: AtomicU64,
}

impl SharedStore {
    /// Takes the blocks out of a store, whose vertices count as there from the start.
    pub fn borrow(store: &mut Store, name_table: Arc<NameTable>, position: u64) -> Self {
        let shared =
            SharedStore { shape: store.shape, name_table, flows: Mutex::default(), begun: position.into() };
        let mut flows = Vec::new();
        shared.grow(store.flows(), &mut flows);
        Self::swap_blocks(&flows, store);
        for (index, flow) in flows.iter().enumerate() {
            let slots = store.shape.slots(index);
            flow.lives
                .lock()
                .iter_mut()
                .zip(slots)
                .for_each(|(life, slot)| life.order = store.order.get(slot));
        }
        shared
    }

    pub fn swap_blocks(flows: &[Arc<SharedFlow>], store: &mut Store) {
        for (shared_block, block) in flows.iter().flat_map(|flow| &flow.sides).zip(&mut store.blocks) {
            std::mem::swap(&mut shared_block.write().block, block);
        }
    }

    /// Makes sure that there are `count` flows, and brings a thread's list of them up to date.
    pub fn grow(&self, count: usize, known: &mut Vec<Arc<SharedFlow>>) {
        let mut flows = self.flows.lock();
        while flows.len() < count {
            let lives = vec![Life { order: VACANT, born: 0, died: u64::MAX }; self.shape.flow_size()];
            flows.push(Arc::new(SharedFlow { sides: Default::default(), lives: Mutex::new(lives.into()) }));
        }
        known.extend_from_slice(&flows[known.len()..]);
    }

    pub fn record_birth(&self, flows: &[Arc<SharedFlow>], slot: Slot, order: u64, position: u64) {
        flows[self.shape.flow(slot)].lives.lock()[self.shape.offset(slot)] =
            Life { order, born: position, died: u64::MAX };
    }

    pub fn record_death(&self, flows: &[Arc<SharedFlow>], slot: Slot, position: u64) {
        flows[self.shape.flow(slot)].lives.lock()[self.shape.offset(slot)].died = position;
    }
}
