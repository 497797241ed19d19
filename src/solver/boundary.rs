//! Sending values to the other ranks that read them.

use crate::parallel::{Unpacker, pack};
use crate::solver::Context;
use crate::store::{Slot, Table};
use bytemuck::Pod;

/// The vertices whose values cross to other ranks. Both sides keep the lists, so that only values travel.
#[derive(Default)]
pub(super) struct Boundary {
    /// The version of the store that the lists are for.
    version: Option<u64>,
    /// By rank: this rank's vertices that have a neighbour there, and that rank's with one here.
    sent: Vec<Vec<Slot>>,
    received: Vec<Vec<Slot>>,
}

impl Boundary {
    /// Brings every rank's copy of its boundary values in `table` up to date.
    pub fn share_all(&mut self, cx: Context, table: &Table, both_ways: bool) {
        self.share_with(
            cx,
            both_ways,
            |vertex, words| words.extend(table.read(vertex)),
            |vertex, words| table.write(vertex, words),
        );
    }

    /// The same for values that `read` appends to a message, and `write` takes from one.
    pub fn share_with<T: Pod>(
        &mut self,
        cx: Context,
        both_ways: bool,
        read: impl Fn(Slot, &mut Vec<T>),
        write: impl Fn(Slot, &mut std::vec::IntoIter<T>),
    ) {
        if !cx.ranks.is_cluster() {
            return;
        }
        let is_new = self.version.replace(cx.store.version) != Some(cx.store.version);
        if is_new {
            self.sent = readers(cx, cx.store.local_vertices(), both_ways);
            self.received.resize(cx.ranks.count(), Vec::new());
        }
        let parcel = |vertices: &Vec<Slot>| {
            let (mut parcel, mut words) = (Vec::new(), Vec::new());
            if !vertices.is_empty() {
                vertices.iter().for_each(|&vertex| read(vertex, &mut words));
                pack(&mut parcel, if is_new { vertices } else { &[] });
                pack(&mut parcel, &words);
            }
            parcel
        };
        let parcels = cx.ranks.exchange(self.sent.iter().map(parcel).collect());
        for (parcel, vertices) in
            parcels.iter().zip(&mut self.received).filter(|(parcel, _)| !parcel.is_empty())
        {
            let mut parcel = Unpacker(parcel);
            let (new, mut words) = (parcel.array(), parcel.array().into_iter());
            if !new.is_empty() {
                *vertices = new;
            }
            vertices.iter().for_each(|&vertex| write(vertex, &mut words));
        }
    }
}

/// Brings the other ranks' copies of some values up to date, and returns the vertices whose copies came.
pub(super) fn share(cx: Context, table: &Table, vertices: &[Slot], both_ways: bool) -> Vec<Slot> {
    if !cx.ranks.is_cluster() {
        return Vec::new();
    }
    send(cx, table, &readers(cx, vertices.iter().copied(), both_ways))
}

fn readers(cx: Context, vertices: impl Iterator<Item = Slot>, both_ways: bool) -> Vec<Vec<Slot>> {
    let store = cx.store;
    let mut by_rank = vec![Vec::new(); cx.ranks.count()];
    for vertex in vertices {
        let rows = store.shape.downstream(both_ways).iter().map(|&side| store.row(side, vertex));
        for neighbour in rows.flat_map(|row| row.neighbours()) {
            let listed = &mut by_rank[store.owner(neighbour)];
            if listed.last() != Some(&vertex) {
                listed.push(vertex);
            }
        }
    }
    by_rank[cx.ranks.rank].clear();
    by_rank
}

fn send(cx: Context, table: &Table, by_rank: &[Vec<Slot>]) -> Vec<Slot> {
    let parcel = |vertices: &Vec<Slot>| {
        let mut parcel = Vec::new();
        if !vertices.is_empty() {
            pack(&mut parcel, vertices);
            pack(&mut parcel, &vertices.iter().flat_map(|&vertex| table.read(vertex)).collect::<Vec<_>>());
        }
        parcel
    };
    let mut received = Vec::new();
    for parcel in
        cx.ranks.exchange(by_rank.iter().map(parcel).collect()).iter().filter(|parcel| !parcel.is_empty())
    {
        let mut parcel = Unpacker(parcel);
        let (vertices, mut words) = (parcel.iter::<Slot>(), parcel.iter::<u64>());
        received.extend(vertices.inspect(|&vertex| table.write(vertex, &mut words)));
    }
    received
}
