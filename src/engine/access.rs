//! What a run needs of an engine between two batches, in batch mode and in event mode alike.

use super::batch::Engine;
use super::live::Live;
use crate::Result;
use crate::checkpoint::Journal;
use crate::cluster::Workers;
use crate::manager::Manager;

pub(crate) trait Access {
    /// Runs `work` on the whole graph, with every result exact.
    fn exact<T>(&mut self, work: impl FnOnce(&mut Manager, &mut Workers) -> T) -> T;

    /// Makes durable the bookmarks that have moved without an update.
    fn save_bookmarks(&mut self) -> Result<()>;
}

impl Access for Engine {
    fn exact<T>(&mut self, work: impl FnOnce(&mut Manager, &mut Workers) -> T) -> T {
        work(&mut self.manager, &mut self.workers)
    }

    fn save_bookmarks(&mut self) -> Result<()> {
        self.manager.journal.as_deref_mut().map_or(Ok(()), Journal::log_bookmarks)
    }
}

impl Access for Live {
    fn exact<T>(&mut self, work: impl FnOnce(&mut Manager, &mut Workers) -> T) -> T {
        self.paused(work)
    }

    fn save_bookmarks(&mut self) -> Result<()> {
        self.with_journal(Journal::log_bookmarks)
    }
}
