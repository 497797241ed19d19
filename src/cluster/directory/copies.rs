//! Filling a snapshot on the Manager with the Workers' results, a part at a time.

use super::naming::fetch_texts;
use super::request::{Request, records, request, to_manager};
use super::rows::rows_at_once;
use super::state::Directory;
use crate::checkpoint::Put;
use crate::cluster::workers::Workers;
use crate::name::TEXT;
use crate::parallel::{Unpacker, pack};
use crate::store::{NameTable, Slot};
use crate::worker::{Results, Snapshot, Worker, pack_rows, unpack_rows};
use std::sync::Arc;

impl Workers {
    /// Copies all vertices into a snapshot of the local Worker, or `only_changed` ones: those of the last
    /// `take_changed`. Returns their slots.
    pub fn copy_results(&self, snapshot: &mut Snapshot, only_changed: bool) -> Vec<Slot> {
        request(&self.local, Request::SendCopy, |_, message| pack(message, &[u8::from(only_changed)]));
        let mut slots = Vec::new();
        send(&self.local, &self.directory.lock(), only_changed, |part| {
            slots.extend(read_part(snapshot, part))
        });
        slots
    }

    /// On another rank than the Manager's, gives `send` the parts of a snapshot of this Worker. It waits for no
    /// other rank, and so passes on the texts that it keeps, whichever vertices have them.
    pub fn write_parts(&self, snapshot: &Snapshot, mut send: impl FnMut(&[u8])) {
        let (local, results, directory) = (&self.local, snapshot.results(), self.directory.lock());
        let vertices = Vec::from_iter(local.store.local_vertices().filter(|&slot| results.is_vertex(slot)));
        let (orders, size) = (directory.texts.orders(), rows_at_once(&local.ranks));
        let rows = vertices.chunks(size).map(|vertices| (vertices, &[][..]));
        for (vertices, orders) in rows.chain(orders.chunks(size).map(|orders| (&[][..], orders))) {
            let mut part = Vec::new();
            write_part(
                &mut part,
                local,
                Results { name_table: &directory.texts, ..results },
                vertices,
                orders,
            );
            send(&part);
        }
    }
}

pub(super) fn send(local: &Worker, directory: &Directory, only_changed: bool, take: impl FnMut(&[u8])) {
    let all = Vec::from_iter((!only_changed).then(|| local.store.local_vertices()).into_iter().flatten());
    let mut parts =
        if only_changed { &directory.publishing } else { &all }.chunks(rows_at_once(&local.ranks));
    let make = |out: &mut Vec<u8>| {
        let (vertices, texts) = (parts.next().unwrap_or_default(), NameTable::default());
        fetch_texts(local, directory, vertices.iter().map(|&slot| local.store.order.get(slot)), &texts);
        if !vertices.is_empty() {
            write_part(
                out,
                local,
                Results { name_table: &texts, ..local.results() },
                vertices,
                &texts.orders(),
            );
        }
    };
    to_manager(&local.ranks, make, take);
}

/// Writes the words of some vertices, the sizes of their components, and the texts at some places in vertex order.
fn write_part(out: &mut Vec<u8>, local: &Worker, results: Results, vertices: &[Slot], orders: &[u64]) {
    let kept =
        results.data.iter().zip(&local.instances).flat_map(|(data, instance)| &data.tables[..instance.kept]);
    pack_rows(out, kept.chain([results.order]), vertices);
    for data in results.data {
        let keys = vertices.iter().filter(|_| !data.sizes.is_empty()).map(|&slot| data.tables[0].get(slot));
        pack(out, &Vec::from_iter(keys.filter_map(|key| Some([key, *data.sizes.get(&key)?]))));
    }
    for &order in orders {
        out.number(order - TEXT);
        out.text(results.name_table.name(order).as_text().unwrap_or_default());
    }
}

/// Returns the part's vertices.
pub(crate) fn read_part(snapshot: &mut Snapshot, part: &[u8]) -> Vec<Slot> {
    let (mut part, tables) = (Unpacker(part), snapshot.data.iter().flat_map(|data| &data.tables));
    let vertices = unpack_rows(&mut part, tables.chain([&snapshot.order]));
    for data in &mut snapshot.data {
        part.iter().for_each(|[key, size]: [u64; 2]| _ = Arc::make_mut(&mut data.sizes).insert(key, size));
    }
    for (serial, text) in records(part.0, |bytes| Ok((bytes.number()?, bytes.text()?))) {
        if !snapshot.name_table.contains(TEXT + serial) {
            snapshot.name_table.insert_text(TEXT + serial, text);
        }
    }
    vertices
}
