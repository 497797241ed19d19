//! Sending values to the other ranks that read them.

use crate::parallel::{Unpacker, pack};
use crate::solver::Context;
use crate::store::{Slot, Table};

/// For each rank, those of this rank's vertices that have a neighbour there.
#[derive(Default)]
pub(super) struct Boundary {
    /// The version of the store that the lists are for.
    version: Option<u64>,
    by_rank: Vec<Vec<Slot>>,
}

impl Boundary {
    /// Brings every rank's copy of its boundary values in `table` up to date.
    pub fn share_all(&mut self, cx: Context, table: &Table, both_ways: bool) {
        if !cx.ranks.is_cluster() {
            return;
        }
        if self.version != Some(cx.store.version) {
            self.by_rank = readers(cx, cx.store.local_vertices(), both_ways);
            self.version = Some(cx.store.version);
        }
        send(cx, table, &self.by_rank);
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
        pack(&mut parcel, vertices);
        pack(&mut parcel, &vertices.iter().flat_map(|&vertex| table.read(vertex)).collect::<Vec<_>>());
        parcel
    };
    let mut received = Vec::new();
    for parcel in cx.ranks.exchange(by_rank.iter().map(parcel).collect()) {
        let mut parcel = Unpacker(&parcel);
        let (vertices, mut words) = (parcel.iter::<Slot>(), parcel.iter::<u64>());
        received.extend(vertices.inspect(|&vertex| table.write(vertex, &mut words)));
    }
    received
}
