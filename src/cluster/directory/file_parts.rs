//! Workers reading the parts of a graph file themselves.

use super::request::{Request, request};
use super::state::Directory;
use crate::cluster::workers::Workers;
use crate::io::{Part, PlainFile, PlainRows};
use crate::parallel::{MANAGER, Unpacker, pack, packed};
use crate::worker::Worker;

/// A part has this many bytes for each vertex of a flow.
const BYTES_PER_SLOT: u64 = 128;

impl Workers {
    /// Says whether every Worker sees the file that the Manager does.
    pub fn open_file(&self, rows: &PlainRows) -> bool {
        let Ok(described) = serde_json::to_vec(rows) else { return false };
        request(&self.local, Request::OpenFile, |_, message| message.extend_from_slice(&described));
        self.local.ranks.sum(0) == 0
    }

    /// Has each Worker in turn read a part, from the row at `offset` on. Returns those before the first that has a
    /// row which is not plain.
    pub fn read_parts(&self, offset: u64) -> Vec<Part> {
        let ranks = &self.local.ranks;
        request(&self.local, Request::ReadPart, |_, message| pack(message, &[offset]));
        let answers =
            Vec::from_iter(ranks.managed().map(|rank| Unpacker(&ranks.receive(rank)).iter().next()));
        answers.into_iter().map_while(|part| part).collect()
    }
}

pub(super) fn open(local: &Worker, directory: &mut Directory, described: &[u8]) {
    directory.file = serde_json::from_slice(described).ok().and_then(PlainFile::open);
    local.ranks.sum(directory.file.is_none().into());
}

pub(super) fn read(Worker { store, ranks, .. }: &Worker, directory: &mut Directory, offset: u64) {
    let size = BYTES_PER_SLOT << store.shape.shift;
    let start = offset + (ranks.rank as u64 - 1) * size;
    let part = directory.file.as_mut().and_then(|file| file.read(start..start + size, &mut directory.slice));
    ranks.send(MANAGER, packed(part.as_slice()));
}
