//! Telling a Worker who its vertices' neighbours on other ranks are, for the algorithms that ask.
//!
//! All Workers make each call together.

use super::flows::Worker;
use super::table_rows::{pack_rows, unpack_rows};
use crate::parallel::{MANAGER, Unpacker};
use crate::store::{Slot, Table};

impl Worker {
    /// The tables that neighbours are told of. None if no algorithm asks.
    fn introduced_tables(&self) -> Option<Vec<&Table>> {
        let each = self.instances.iter().zip(&self.data);
        let mut asked = each
            .filter_map(|(instance, data)| Some(&data.tables[instance.solver.introduces()?..]))
            .peekable();
        asked.peek().is_some().then(|| asked.flatten().chain([&self.store.order]).collect())
    }

    /// Of each pair whose first vertex is this rank's, tells the owner of the second about that one.
    pub(super) fn introduce(&self, pairs: impl Iterator<Item = [Slot; 2]>) {
        let Some(tables) = self.introduced_tables().filter(|_| self.ranks.rank != MANAGER) else { return };
        let (store, mut by_rank) = (&self.store, vec![Vec::new(); self.ranks.count()]);
        for [own, other] in pairs.filter(|&[own, other]| store.is_local(own) && !store.is_local(other)) {
            let listed = &mut by_rank[store.owner(other)];
            listed.extend((listed.last() != Some(&own)).then_some(own));
        }
        let parcel = |vertices: Vec<Slot>| {
            let mut parcel = Vec::new();
            if !vertices.is_empty() {
                pack_rows(&mut parcel, tables.iter().copied(), &vertices);
            }
            parcel
        };
        let parcels = self.ranks.without_manager().exchange(by_rank.into_iter().map(parcel).collect());
        for parcel in parcels.iter().filter(|parcel| !parcel.is_empty()) {
            unpack_rows(&mut Unpacker(parcel), tables.iter().copied());
        }
    }

    /// The same for every edge, once those have been loaded or have moved.
    pub fn introduce_all(&self) {
        let (store, sides) = (&self.store, self.store.shape.downstream(true));
        self.introduce(store.local_vertices().flat_map(|own| {
            sides
                .iter()
                .flat_map(move |&side| store.row(side, own).neighbours())
                .map(move |other| [own, other])
        }));
    }
}
