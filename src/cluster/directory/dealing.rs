//! A batch across ranks: the Manager deals it out, and the Workers resolve it and then route it.
//!
//! Between the two the Manager learns which flows it touches, and may move some.

use super::request::{Request, request, trusted};
use super::resolve::{CLAIM, grant, resolve};
use super::state::{Directory, Resolved};
use super::windowing;
use crate::checkpoint::{Cursor, read_updates, write_updates};
use crate::cluster::edge_codec;
use crate::cluster::protocol::{Command, announce, pack_vertices};
use crate::cluster::workers::Workers;
use crate::parallel::{MANAGER, Unpacker, pack, packed};
use crate::store::{Delta, Edit, Shape};
use crate::worker::{Mutation, Worker};
use crate::{Batch, Op};
use bytemuck::{Pod, Zeroable};
use hashbrown::HashSet;

/// The rows of a batch.
pub(crate) enum Rows<'a> {
    Plain(&'a Batch),
    /// Of an initial graph, in which a run of new vertices should fill whole flows.
    Initial(&'a Batch),
    /// Through the window, whose clock they move on.
    Timed(&'a Batch, &'a mut Option<i64>),
    /// The parts of a file that so many Workers, from the first on, have just read.
    Read(usize),
}

/// What the Manager needs to know of a batch, beyond its vertices.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    pub touched: bool,
    pub links: bool,
}

/// The most that any Worker's part of the directory holds.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Fullness {
    pub text_bytes: u64,
    pub window_edges: u64,
}

/// A batch that the Workers have resolved.
#[derive(Default)]
pub(crate) struct Dealt {
    /// Without births or edits, which the Workers have.
    pub mutation: Mutation,
    pub ignored: u64,
    pub deletions: u64,
    pub has_weights: bool,
    pub fullness: Fullness,
    /// Flows with births or edits, each with its ends of edits. A flow may come once from each Worker.
    pub touched: Vec<[u32; 2]>,
    /// The pairs of flows that additions lead from and to.
    pub links: Vec<[u32; 2]>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    first: u16,
    needs_touched: u8,
    needs_links: u8,
    /// Whether the slice is the part of a file that the Worker has read.
    is_read: u8,
    is_timed: u8,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Counts {
    births: u64,
    ignored: u64,
    deletions: u64,
    has_weights: u64,
    fullness: Fullness,
}

impl Workers {
    /// Has the Workers resolve a batch. `next_text` is the place in vertex order of the next new text.
    pub fn deal(&mut self, rows: Rows, next_text: &mut u64, needs: Needs) -> Dealt {
        let (local, directory) = (&mut self.local, self.directory.get_mut());
        let (workers, flow_size) = (local.ranks.count() - 1, local.store.shape.flow_size());
        let length = match &rows {
            Rows::Plain(batch) | Rows::Initial(batch) | Rows::Timed(batch, _) => batch.len(),
            Rows::Read(_) => 0,
        };
        // New vertices go to the Worker that has their slice, so short runs of rows stay together.
        let (least, unit) = match rows {
            Rows::Initial(batch) if batch.rows.first().is_some_and(|row| row.op == Op::AddVertex) => {
                (1, flow_size)
            }
            Rows::Initial(_) => (1, 1),
            _ => (flow_size.div_ceil(4), 1),
        };
        let size = length.div_ceil(workers).max(least).next_multiple_of(unit);
        let first =
            if length == 0 { 1 } else { 1 + (directory.rows_dealt / flow_size as u64) as usize % workers };
        directory.rows_dealt += length as u64;
        let (is_timed, read) =
            (matches!(rows, Rows::Timed(..)), if let Rows::Read(read) = rows { read } else { 0 });
        let (plain, timed) = match rows {
            Rows::Plain(batch) | Rows::Initial(batch) => (Some(batch), Vec::new()),
            Rows::Timed(batch, clock) => (None, windowing::deal(local, batch, clock, size)),
            Rows::Read(_) => (None, Vec::new()),
        };
        request(local, Request::Deal, |rank, message| {
            let [needs_touched, needs_links, is_read, is_timed] =
                [needs.touched, needs.links, rank <= read, is_timed].map(u8::from);
            pack(message, &[Header { first: first as u16, needs_touched, needs_links, is_read, is_timed }]);
            let start = length.min((rank + workers - first) % workers * size);
            plain
                .into_iter()
                .for_each(|batch| write_updates(message, batch, start..length.min(start + size)));
            timed.get(rank).into_iter().for_each(|rows| message.extend_from_slice(rows));
        });
        let homes = directory.homes;
        let receive = |local: &Worker| {
            Vec::from_iter(homes.in_turn(first).map(|rank| (rank, local.ranks.receive(rank))))
        };
        let mut messages = receive(local);
        if Unpacker(&messages[0].1).one::<u8>() == CLAIM {
            grant(local, &messages, next_text);
            messages = receive(local);
        }
        self.take_findings(&messages)
    }

    fn take_findings(&self, messages: &[(usize, Vec<u8>)]) -> Dealt {
        let (store, mut dealt) = (&self.local.store, Dealt::default());
        for (_, message) in messages {
            let mut message = Unpacker(message);
            message.one::<u8>();
            let Counts { births, ignored, deletions, has_weights, fullness } = message.one();
            dealt.mutation.unlisted_births += births;
            dealt.ignored += ignored;
            dealt.deletions += deletions;
            dealt.has_weights |= has_weights != 0;
            dealt.fullness.text_bytes = dealt.fullness.text_bytes.max(fullness.text_bytes);
            dealt.fullness.window_edges = dealt.fullness.window_edges.max(fullness.window_edges);
            dealt.mutation.marks.append(&mut message.array());
            dealt.mutation.deaths.append(&mut message.array());
            dealt.touched.append(&mut message.array());
            dealt.links.append(&mut message.array());
        }
        let mutation = &mut dealt.mutation;
        mutation.flows = store.flows();
        mutation.vertices = store.vertices + mutation.unlisted_births - mutation.deaths.len() as u64;
        dealt
    }

    /// Has the Workers apply what they have resolved. If it `is_bulk`, the edges wait to be built into blocks.
    pub fn apply_dealt(&mut self, mutation: Mutation, is_bulk: bool) -> Box<Delta> {
        announce(&self.local, Command::Route, |message| {
            pack_vertices(&mutation, message);
            pack(message, &[u8::from(is_bulk)]);
        });
        self.local.mutate(&mutation, &[])
    }

    /// Has the Workers take in what they have resolved as events, up to `position`. No vertex may die.
    pub fn route_events(&mut self, mutation: &Mutation, position: u64) {
        announce(&self.local, Command::RouteEvents, |message| {
            pack_vertices(mutation, message);
            pack(message, &[position]);
        });
        self.local.admit(mutation, &[]);
    }
}

/// A Worker's side of [`Workers::deal`].
pub(super) fn take_slice(local: &mut Worker, directory: &mut Directory, mut message: Unpacker) {
    let (header, mut slice): (Header, _) = (message.one(), std::mem::take(&mut directory.slice));
    directory.resolved.first = header.first.into();
    let mut ignored = 0;
    if header.is_timed != 0 {
        ignored = windowing::follow(local, directory, message.0, &mut slice);
    } else if header.is_read == 0 {
        trusted(read_updates(Cursor(message.0), &mut slice));
    }
    let findings = resolve(local, directory, &slice);
    directory.slice = slice;
    let (resolved, shape) = (&directory.resolved, local.store.shape);
    let fullness = Fullness {
        text_bytes: directory.texts.bytes().max(directory.names.name_table.bytes()) as u64,
        window_edges: directory.window.as_ref().map_or(0, |share| share.window.edges() as u64),
    };
    let mut message = packed(&[!CLAIM]);
    pack(
        &mut message,
        &[Counts {
            births: resolved.births.len() as u64,
            ignored: ignored + findings.ignored,
            deletions: resolved.edits.iter().map(|edit| edit.delete).sum(),
            // A window names every edge's weight.
            has_weights: (findings.has_weights && header.is_timed == 0).into(),
            fullness,
        }],
    );
    pack(&mut message, &findings.marks);
    pack(&mut message, &findings.deaths);
    pack(&mut message, &if header.needs_touched != 0 { touched(local, resolved) } else { Vec::new() });
    pack(&mut message, &if header.needs_links != 0 { links(shape, &resolved.edits) } else { Vec::new() });
    local.ranks.send(MANAGER, message);
}

fn touched(Worker { store, .. }: &Worker, Resolved { births, edits, .. }: &Resolved) -> Vec<[u32; 2]> {
    let mut ends = vec![None; store.flows()];
    births.iter().for_each(|birth| ends[store.shape.flow(birth.slot)] = Some(0));
    for end in edits.iter().flat_map(|edit| [edit.from, edit.to]) {
        *ends[store.shape.flow(end)].get_or_insert(0) += 1;
    }
    (0..).zip(ends).filter_map(|(flow, ends)| Some([flow, ends?])).collect()
}

fn links(shape: Shape, edits: &[Edit]) -> Vec<[u32; 2]> {
    let additions = edits.iter().filter(|edit| edit.delete == 0);
    let pairs = additions.map(|edit| [edit.from, edit.to].map(|end| shape.flow(end) as u32));
    Vec::from_iter(HashSet::<_>::from_iter(pairs.filter(|[from, to]| from != to)))
}

/// Sends what this rank has resolved to the owners. Puts the births that come into `mutation`, and returns the
/// edits, in order. If it `is_bulk`, they are the entries of out-rows.
pub(in crate::cluster) fn route(
    Worker { store, ranks, .. }: &Worker,
    directory: &mut Directory,
    mutation: &mut Mutation,
    is_bulk: bool,
) -> Vec<Edit> {
    let Resolved { first, births, mut edits, gone_texts } = std::mem::take(&mut directory.resolved);
    let mut vertices = vec![(Vec::new(), Vec::new()); ranks.count()];
    births.into_iter().for_each(|birth| vertices[store.owner(birth.slot)].0.push(birth));
    gone_texts.into_iter().for_each(|order| vertices[directory.homes.of_number(order)].1.push(order));
    let start = |(births, gone_texts): &(Vec<_>, Vec<_>)| {
        let mut parcel = packed(births);
        pack(&mut parcel, gone_texts);
        parcel
    };
    let (mut parcels, empty) = (Vec::from_iter(vertices.iter().map(start)), start(&Default::default()).len());
    if is_bulk {
        edits.iter().for_each(|&edit| edge_codec::push_entries(store, &mut parcels, edit));
    } else {
        edits.iter().for_each(|&edit| edge_codec::push_to_owners(store, &mut parcels, edit));
    }
    parcels.iter_mut().filter(|parcel| parcel.len() == empty).for_each(Vec::clear);
    let parcels = ranks.without_manager().exchange(parcels);
    edits.clear();
    for parcel in
        directory.homes.in_turn(first).map(|rank| &parcels[rank]).filter(|parcel| !parcel.is_empty())
    {
        let mut parcel = Unpacker(parcel);
        mutation.births.append(&mut parcel.array());
        parcel.iter().for_each(|order| directory.texts.remove(order));
        edits.extend(edge_codec::read(parcel.0));
    }
    mutation.unlisted_births -= mutation.births.len() as u64;
    if let Some(free) = &mut directory.free {
        free.extend(mutation.deaths.iter().filter(|&&slot| store.is_local(slot)));
    }
    edits
}
