//! Writing a checkpoint across ranks: the Workers make its frames, and the Manager writes them as they come.

use super::naming::fetch_texts;
use super::request::{Request, request, to_manager};
use super::state::Directory;
use crate::checkpoint::{EdgeWriter, Put, write_row, write_updates};
use crate::cluster::migration::{new_slots_of_share, out_entries};
use crate::cluster::workers::Workers;
use crate::parallel::{Unpacker, pack};
use crate::store::{MmapVec, NameTable, Slot};
use crate::worker::{Worker, stored};
use bytemuck::{Pod, Zeroable};

/// The most vertices or edges in a frame. The Manager holds one from each Worker at a time.
const PER_FRAME: usize = 1 << 14;

/// The frames of one kind.
#[derive(Clone, Copy)]
pub(crate) enum Section {
    Vertices,
    Edges,
    /// Of the stored instance with this number.
    Values(usize),
    Window,
    /// Of this feed.
    Feed(u64),
    /// Of the trigger with this number and id.
    Met(usize, u64),
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PlainSection {
    kind: u64,
    number: usize,
    id: u64,
}

impl Section {
    fn plain(self) -> PlainSection {
        let (kind, number, id) = match self {
            Section::Vertices => (0, 0, 0),
            Section::Edges => (1, 0, 0),
            Section::Values(number) => (2, number, 0),
            Section::Window => (3, 0, 0),
            Section::Feed(id) => (4, 0, id),
            Section::Met(number, id) => (5, number, id),
        };
        PlainSection { kind, number, id }
    }

    fn of(PlainSection { kind, number, id }: PlainSection) -> Section {
        use Section::*;
        [Vertices, Edges, Values(number), Window, Feed(id), Met(number, id)][kind as usize]
    }
}

impl Workers {
    /// Has the Workers give each vertex its index in a checkpoint, or if that `is_done`, forget them.
    pub fn number_vertices(&self, is_done: bool) {
        request(&self.local, Request::Number, |_, message| pack(message, &[u8::from(is_done)]));
        number(&self.local, &mut self.directory.lock(), is_done);
    }

    /// Gives `take` the contents of each frame of a section. All but the window and the feed need the indices.
    pub fn fetch_frames(&self, section: Section, take: impl FnMut(&[u8])) {
        request(&self.local, Request::Save, |_, message| pack(message, &[section.plain()]));
        frames(&self.local, &mut self.directory.lock(), section, take);
    }
}

/// The vertices are stored as their frames arrive: the first of each rank, then the second of each.
pub(super) fn number(local: &Worker, directory: &mut Directory, is_done: bool) {
    directory.indices = MmapVec::default();
    if is_done {
        return;
    }
    let Worker { store, ranks, .. } = local;
    let counts: Vec<usize> = ranks.exchange_items(&vec![vec![store.local_vertices().count()]; ranks.count()]);
    let start = |frame: usize| -> usize {
        let stored =
            |(rank, &count): (usize, &usize)| count.min((frame + usize::from(rank < ranks.rank)) * PER_FRAME);
        counts.iter().enumerate().map(stored).sum()
    };
    let mut indices = (0..).flat_map(|frame| start(frame) as u32..(start(frame) + PER_FRAME) as u32);
    let index = |slot| if store.is_vertex(slot) { indices.next().unwrap_or_default() } else { 0 };
    let own = store.local_flows().flat_map(|flow| store.shape.slots(flow)).map(index).collect();
    directory.indices = new_slots_of_share(local, own);
}

pub(super) fn send_frames(local: &Worker, directory: &mut Directory, mut message: Unpacker) {
    frames(local, directory, Section::of(message.one()), |_| {});
}

fn frames(local: &Worker, directory: &mut Directory, section: Section, take: impl FnMut(&[u8])) {
    if let Section::Feed(feed) = section {
        directory.published.follow_feed(feed);
    }
    let (Worker { store, ranks, .. }, indices) = (local, &directory.indices[..]);
    let mut vertices = store.local_vertices();
    let mut next_vertices = || Vec::<Slot>::from_iter(vertices.by_ref().take(PER_FRAME));
    match section {
        Section::Vertices => {
            let make = |out: &mut Vec<u8>| {
                let texts = NameTable::default();
                let orders = Vec::from_iter(next_vertices().into_iter().map(|slot| store.order.get(slot)));
                fetch_texts(local, directory, orders.iter().copied(), &texts);
                orders.into_iter().for_each(|order| stored::write_vertex(out, &texts, order));
            };
            to_manager(ranks, make, take);
        }
        Section::Edges => {
            store.expect_pass();
            let mut edges = out_entries(store).filter(|edge| !store.shape.undirected || edge.from <= edge.to);
            let make = |out: &mut Vec<u8>| {
                let mut frame = EdgeWriter::default();
                edges.by_ref().take(PER_FRAME).for_each(|edge| frame.push(edge.from, edge.to, edge.weight));
                if frame.count() > 0 {
                    frame.drain(indices, out);
                }
            };
            to_manager(ranks, make, take);
        }
        Section::Values(number) => {
            let stored::Stored { instance, format, .. } = stored::instances(local).swap_remove(number);
            let make = |out: &mut Vec<u8>| {
                let slots = next_vertices();
                if let Some(format) = format.filter(|_| !slots.is_empty()) {
                    out.number(number as u64);
                    slots
                        .into_iter()
                        .for_each(|slot| format.write(&local.data[instance], slot, indices, out));
                }
            };
            to_manager(ranks, make, take);
        }
        Section::Window => {
            let edges = directory.window.as_ref().map(|share| share.contents()).unwrap_or_default();
            let mut starts = (0..edges.len()).step_by(PER_FRAME);
            let mut next = || starts.next().map_or(0..0, |start| start..edges.len().min(start + PER_FRAME));
            to_manager(ranks, |out| write_updates(out, &edges, next()), take);
        }
        Section::Feed(_) => {
            let mut rows = directory.published.rows.iter();
            let make = |out: &mut Vec<u8>| {
                rows.by_ref().take(PER_FRAME).for_each(|(vertex, row)| write_row(out, vertex, Some(row)))
            };
            to_manager(ranks, make, take);
        }
        Section::Met(number, trigger) => {
            let names = directory.published.met.get(&trigger).into_iter().flatten();
            let mut slots = names.filter_map(|name| directory.names.slot(&directory.homes.of_name(name).1));
            let make = |out: &mut Vec<u8>| {
                let slots = Vec::from_iter(slots.by_ref().take(PER_FRAME));
                let meeting = ranks.ask(&slots, |&slot| store.owner(slot), |slot| indices[slot as usize]);
                if !meeting.is_empty() {
                    out.number(number as u64);
                    meeting.into_iter().for_each(|index| out.number(index.into()));
                }
            };
            to_manager(ranks, make, take);
        }
    }
}
