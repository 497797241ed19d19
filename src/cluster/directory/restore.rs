//! Reading a checkpoint across ranks: the Manager passes each frame on to the Workers that it concerns.

use super::request::{Request, records, request};
use super::resolve::{add_flows, keep_texts};
use super::state::Directory;
use crate::Name;
use crate::checkpoint::Put;
use crate::cluster::workers::Workers;
use crate::name::TEXT;
use crate::parallel::{Unpacker, pack};
use crate::solver::Paths;
use crate::store::{Birth, NIL, Slot, Table};
use crate::worker::{Worker, pack_rows, stored, unpack_rows};
use std::ops::Range;

impl Workers {
    /// Adds flows with these `owners`, and tells the homes of some vertices. False if a name or a place in vertex
    /// order is taken already.
    pub fn bind(&mut self, owners: &[u16], vertices: &[(Name, Birth)]) -> bool {
        let (homes, mut parcels) =
            (self.directory.get_mut().homes, vec![(Vec::new(), Vec::new()); self.local.ranks.count()]);
        for (name, Birth { slot, order, .. }) in vertices {
            let (home, key) = homes.of_name(name);
            let names = &mut parcels[home].0;
            names.name(&key);
            names.number((*slot).into());
            names.number(order.saturating_sub(TEXT));
            if let Some(text) = name.as_text() {
                let texts = &mut parcels[homes.of_number(*order)].1;
                texts.number(order - TEXT);
                texts.text(text);
            }
        }
        request(&self.local, Request::Bind, |rank, message| {
            pack(message, owners);
            pack(message, &parcels[rank].0);
            message.extend_from_slice(&parcels[rank].1);
        });
        add_flows(&mut self.local, owners);
        self.local.ranks.sum(0) == 0
    }

    /// Passes an instance's results for some `slots` from the local Worker's tables to their owners'.
    pub fn pass_on_results(&mut self, instance: usize, slots: Range<Slot>) {
        let local = &mut self.local;
        let mut by_rank = vec![Vec::new(); local.ranks.count()];
        slots.for_each(|slot| by_rank[local.store.owner(slot)].push(slot));
        request(local, Request::Restore, |rank, message| {
            pack(message, &[instance]);
            pack_rows(message, kept_tables(local, instance), &by_rank[rank]);
        });
        local.data[instance].tables.iter_mut().for_each(Table::reset_all);
        // Otherwise they would pile up in messages.
        local.ranks.sum(0);
    }

    /// Whether the solvers can carry on from their tables: key edges must lead up to a root.
    pub fn are_key_edges_sound(&self) -> bool {
        request(&self.local, Request::CheckKeyEdges, |_, _| {});
        check_key_edges(&self.local)
    }

    /// Has the Workers scale their results as the local one would.
    pub fn share_scales(&self) {
        let totals = Vec::from_iter(self.local.data.iter().map(|data| data.total));
        request(&self.local, Request::Scale, |_, message| pack(message, &totals));
    }
}

pub(super) fn bind(local: &mut Worker, directory: &mut Directory, mut message: Unpacker) {
    let (owners, names): (Vec<u16>, Vec<u8>) = (message.array(), message.array());
    add_flows(local, &owners);
    directory.note_moves();
    let mut repeats = 0;
    for (key, slot, serial) in records(&names, |bytes| Ok((bytes.name()?, bytes.number()?, bytes.number()?)))
    {
        match directory.names.slot(&key) {
            Some(_) => repeats += 1,
            None => directory.names.bind_at(&key, slot as Slot, TEXT + serial),
        }
    }
    let serials = records(message.0, |bytes| bytes.number().and_then(|serial| bytes.text().map(|_| serial)));
    let mut serials = Vec::from_iter(serials);
    serials.sort_unstable();
    repeats += serials.windows(2).filter(|pair| pair[0] == pair[1]).count();
    repeats += serials.iter().filter(|&&serial| directory.texts.contains(TEXT + serial)).count();
    keep_texts(directory, message.0);
    local.ranks.sum(repeats as u64);
}

fn kept_tables(local: &Worker, instance: usize) -> impl Iterator<Item = &Table> {
    local.data[instance].tables[..local.instances[instance].kept].iter()
}

pub(super) fn take_results(local: &Worker, mut message: Unpacker) {
    let instance = message.one();
    unpack_rows(&mut message, kept_tables(local, instance));
    local.ranks.sum(0);
}

pub(super) fn check_key_edges(local: &Worker) -> bool {
    let (Worker { store, ranks, .. }, mut unsound) = (local, 0);
    for paths in stored::key_edges(local) {
        let rank = |paths: Paths, slot| [paths.key(slot), paths.link(slot).level.into()];
        let children = Vec::from_iter(store.local_vertices().filter(|&slot| paths.link(slot).parent != NIL));
        let parents = Vec::from_iter(children.iter().map(|&slot| paths.link(slot).parent));
        let above = ranks.ask(&parents, |&slot| store.owner(slot), |slot| rank(paths, slot));
        unsound +=
            children.into_iter().zip(above).filter(|&(child, above)| above >= rank(paths, child)).count();
    }
    ranks.sum(unsound as u64) == 0
}
