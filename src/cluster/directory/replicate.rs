//! Handing the directory over to a Manager that is to hold a replica from now on.

use super::request::{Request, records, request, to_manager};
use super::rows::rows_at_once;
use super::state::Directory;
use crate::Name;
use crate::checkpoint::Put;
use crate::cluster::workers::Workers;
use crate::parallel::{MANAGER, Unpacker, pack, packed};
use crate::store::{Birth, Slot};
use crate::worker::Worker;
use std::sync::Arc;

impl Workers {
    /// Visits every vertex.
    pub fn fetch_names(&self, mut visit: impl FnMut(Name, Birth)) {
        request(&self.local, Request::SendNames, |_, _| {});
        to_manager(
            &self.local.ranks,
            |_| {},
            |part| {
                for (name, slot, order) in
                    records(part, |bytes| Ok((bytes.name()?, bytes.number()?, bytes.fixed(8)?)))
                {
                    let order = name.as_integer().unwrap_or(order);
                    visit(name, Birth { order, slot: slot as Slot, padding: 0 });
                }
            },
        );
    }

    /// Visits the vertices that have met a trigger's condition.
    pub fn fetch_met(&self, trigger: u64, mut visit: impl FnMut(Name)) {
        request(&self.local, Request::SendMet, |_, message| pack(message, &[trigger]));
        to_manager(
            &self.local.ranks,
            |_| {},
            |part| records(part, |bytes| bytes.name()).for_each(&mut visit),
        );
    }

    /// Has the Workers drop their directories, and takes the sizes of components, which each of them has.
    pub fn forget_directory(&mut self) {
        request(&self.local, Request::Forget, |_, _| {});
        let sizes = self.local.ranks.receive(MANAGER + 1);
        let mut sizes = Unpacker(&sizes);
        for data in &mut self.local.data {
            data.sizes = Arc::new(sizes.iter().map(|[key, size]: [u64; 2]| (key, size)).collect());
        }
    }
}

pub(super) fn send_names(local: &Worker, directory: &Directory) {
    let mut names = directory.names.all().into_iter();
    let make = |out: &mut Vec<u8>| {
        for (order, slot) in names.by_ref().take(rows_at_once(&local.ranks)) {
            out.name(&directory.homes.name(local.ranks.rank, directory.names.name_table.name(order)));
            out.number(slot.into());
            out.fixed(order, 8);
        }
    };
    to_manager(&local.ranks, make, |_| {});
}

pub(super) fn send_met(local: &Worker, directory: &Directory, trigger: u64) {
    let mut names = directory.published.met.get(&trigger).into_iter().flatten();
    to_manager(
        &local.ranks,
        |out| names.by_ref().take(rows_at_once(&local.ranks)).for_each(|name| out.name(name)),
        |_| {},
    );
}

pub(super) fn forget(local: &Worker, directory: &mut Directory) {
    *directory = Directory::new(&local.ranks, local.store.shape, None, directory.default_weight);
    if local.ranks.rank == MANAGER + 1 {
        let sizes =
            local.data.iter().map(|data| Vec::from_iter(data.sizes.iter().map(|(&key, &size)| [key, size])));
        local.ranks.send(MANAGER, sizes.flat_map(|sizes| packed(&sizes)).collect());
    }
}
