//! Copying vertices' words in some tables between ranks.

use crate::parallel::{Unpacker, pack};
use crate::store::{Slot, Table};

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
