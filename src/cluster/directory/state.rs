//! A Worker's part of the directory. The Manager has one too, which stays empty.

use super::homes::Homes;
use super::published::Published;
use super::window::WindowShare;
use crate::Batch;
use crate::io::PlainFile;
use crate::parallel::Ranks;
use crate::store::{Birth, Edit, MmapVec, NameTable, Names, Shape, Slot, Store};
use crate::worker::{DefaultWeight, SourceIndex};

pub(crate) struct Directory {
    pub(super) homes: Homes,
    pub(super) default_weight: DefaultWeight,
    /// The names whose home this is, by their keys.
    pub(super) names: Names,
    /// The texts at some places in vertex order.
    pub(super) texts: NameTable,
    pub(super) published: Published,
    pub(super) window: Option<WindowShare>,
    /// None until the first birth.
    pub(super) sources: Option<SourceIndex>,
    /// The free slots of this rank's flows, the next to be used last. None if they have to be listed again.
    pub(super) free: Option<Vec<Slot>>,
    /// What has been resolved, and is yet to be routed.
    pub(super) resolved: Resolved,
    /// The rows dealt so far, by which the Manager picks the first Worker for the next.
    pub(super) rows_dealt: u64,
    pub(super) file: Option<PlainFile>,
    /// The rows that are being resolved.
    pub(super) slice: Batch,
    /// The vertices whose results may have changed.
    pub(super) changed: Changed,
    /// In event mode, those that the triggers have seen and the feed has not.
    pub(super) unpublished: Changed,
    /// Those that are being published, in vertex order.
    pub(super) publishing: Vec<Slot>,
    /// All of this rank's vertices in vertex order, with the version of the store, while they are being read.
    pub(super) sorted: Option<(u64, Vec<Slot>)>,
    /// While a checkpoint is written, the stored index of each vertex and neighbour.
    pub(super) indices: MmapVec<u32>,
    /// While a layout is planned, each vertex's group in each grouping surveyed.
    pub(super) groups: [MmapVec<u32>; 3],
}

#[derive(Default)]
pub(super) struct Resolved {
    /// The Worker that has the first slice.
    pub first: usize,
    pub births: Vec<Birth>,
    pub edits: Vec<Edit>,
    /// The places in vertex order of the texts that have been removed.
    pub gone_texts: Vec<u64>,
}

/// Some of a rank's vertices, with repeats.
#[derive(Default)]
pub(super) struct Changed {
    pub slots: Vec<Slot>,
    /// Whether the list has been lost, so that it stands for all vertices of all ranks.
    pub is_all: bool,
}

impl Changed {
    /// It stays bounded even if nobody takes it.
    pub fn add(&mut self, store: &Store, slots: &[Slot]) {
        self.slots.extend_from_slice(slots);
        if self.slots.len() > (4 * store.local_flows().count()) << store.shape.shift {
            self.slots.sort_unstable();
            self.slots.dedup();
        }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty() && !self.is_all
    }
}

impl Directory {
    /// `span` is the window's, in microseconds.
    pub fn new(ranks: &Ranks, shape: Shape, span: Option<i64>, default_weight: DefaultWeight) -> Self {
        Directory {
            homes: Homes::of(ranks),
            default_weight,
            names: Names::new(shape),
            texts: NameTable::default(),
            published: Published::default(),
            window: span.map(|span| WindowShare::new(span, shape)),
            sources: None,
            free: None,
            resolved: Resolved::default(),
            rows_dealt: 0,
            file: None,
            slice: Batch::new(),
            changed: Changed::default(),
            unpublished: Changed::default(),
            publishing: Vec::new(),
            sorted: None,
            indices: MmapVec::default(),
            groups: Default::default(),
        }
    }

    pub fn note_changed(&mut self, store: &Store, changed: &[Slot]) {
        self.changed.add(store, changed);
    }

    /// To be called when vertices have new slots or owners.
    pub fn note_moves(&mut self) {
        for list in [&mut self.changed, &mut self.unpublished] {
            *list = Changed { slots: Vec::new(), is_all: !list.is_empty() };
        }
        self.free = None;
    }
}
