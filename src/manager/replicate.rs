//! Giving the Manager of a job every vertex's name and result, for what needs them in one place: event mode,
//! readers on other threads, and algorithms whose Workers know of every vertex too.

use super::steps::Manager;
use crate::Batch;
use crate::checkpoint::{Cursor, read_rows, read_updates};
use crate::cluster::{Section, Workers};
use crate::parallel::MANAGER;
use crate::store::{NIL, Slot};

impl Manager {
    pub fn replicate(&mut self, workers: &mut Workers) {
        if workers.has_replica() || workers.local.ranks.rank != MANAGER {
            return;
        }
        workers.local.store.keeps_share = false;
        // Before the first vertex the Workers have nothing, and may not be listening yet.
        if workers.local.store.flows() > 1 {
            self.take_directory(workers);
            workers.forget_directory();
        }
        workers.start_replica();
        (self.publisher.has_changes_elsewhere, self.publisher.has_instalment_elsewhere) = (false, false);
        if workers.local.tracking {
            self.publisher.track(workers);
        }
    }

    fn take_directory(&mut self, workers: &Workers) {
        let (store, names) = (&workers.local.store, &mut self.resolver.names);
        workers.fetch_names(|name, birth| {
            names.bind_at(&name, birth.slot, birth.order);
            store.set_order(birth.slot, birth.order);
        });
        let slots = 0..store.slots() as Slot;
        names.list_vacancies(&Vec::from_iter(
            slots.map(|slot| if store.is_vertex(slot) { slot } else { NIL }),
        ));
        if self.resolver.window.is_some() {
            let mut edges = Batch::new();
            self.resolver.start_window(store);
            workers.fetch_frames(Section::Window, |frame| {
                let read = read_updates(Cursor(frame), &mut edges);
                read.and_then(|()| self.resolver.refill_window(&edges)).expect("its ends are vertices");
            });
        }
        self.resolver.elsewhere = Default::default();
        let names = &self.resolver.names;
        if let Some(feed) = &mut self.publisher.feed {
            workers.fetch_frames(Section::Feed(feed.id), |frame| {
                feed.recall_here(&workers.local, names, read_rows(Cursor(frame)).unwrap_or_default(), true)
            });
        }
        let mut triggers = self.publisher.triggers.write();
        triggers.make_room(store.slots());
        for armed in &triggers.armed {
            workers.fetch_met(armed.id(), |name| {
                names.slot(&name).into_iter().for_each(|slot| armed.met.set(slot, 1))
            });
        }
    }
}
