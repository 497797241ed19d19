//! Copying vertices' data between ranks. The Manager has a replica of the results, which it reads as one
//! process would read its own.

use crate::parallel::{Unpacker, pack};
use crate::store::{Slot, Table};
use crate::worker::Worker;

/// The most vertices in one message, which bounds the memory that copying takes.
pub(crate) const VERTICES_PER_MESSAGE: usize = 1 << 14;

/// The tables that hold the instances' results.
pub(crate) fn result_tables(local: &Worker) -> impl Iterator<Item = &Table> {
    local.instances.iter().zip(&local.data).flat_map(|(instance, data)| &data.tables[..instance.kept])
}

pub(crate) fn pack_rows<'a>(
    message: &mut Vec<u8>,
    tables: impl Iterator<Item = &'a Table>,
    vertices: &[Slot],
) {
    pack(message, vertices);
    for table in tables {
        pack(message, &vertices.iter().flat_map(|&vertex| table.read(vertex)).collect::<Vec<_>>());
    }
}

/// Writes what [`pack_rows`] packed into `tables`, and returns the vertices.
pub(crate) fn unpack_rows<'a>(message: &mut Unpacker, tables: impl Iterator<Item = &'a Table>) -> Vec<Slot> {
    let vertices: Vec<Slot> = message.array();
    for table in tables {
        let mut words = message.iter::<u64>();
        vertices.iter().for_each(|&vertex| table.write(vertex, &mut words));
    }
    vertices
}

/// A message that is not full is the last. Each other one is answered, so that they do not pile up.
pub(super) fn send_results(local: &Worker, to: usize, vertices: &[Slot]) {
    for start in (0..=vertices.len()).step_by(VERTICES_PER_MESSAGE) {
        let part = &vertices[start..vertices.len().min(start + VERTICES_PER_MESSAGE)];
        let mut message = Vec::new();
        pack_rows(&mut message, result_tables(local), part);
        local.ranks.send(to, message);
        if part.len() == VERTICES_PER_MESSAGE {
            local.ranks.receive(to);
        }
    }
}

pub(super) fn receive_results(local: &Worker, from: usize) -> Vec<Slot> {
    let mut vertices = Vec::new();
    loop {
        let message = local.ranks.receive(from);
        let part = unpack_rows(&mut Unpacker(&message), result_tables(local));
        vertices.extend_from_slice(&part);
        if part.len() < VERTICES_PER_MESSAGE {
            return vertices;
        }
        local.ranks.send(from, Vec::new());
    }
}
