//! Taking updates in.

use super::EventCoordinator;
use crate::cluster::Needs;
use crate::manager::Resolved;
use crate::runtime::event::EventRuntime;
use crate::store::NIL;
use crate::{Batch, Result};
use std::time::Instant;

/// Across ranks, this many packs of updates are dealt to each Worker at a time.
const PACKS_DEALT: usize = 4;

impl EventCoordinator {
    /// Sends the updates of one of several streams on their way, once they are durable if there is a state.
    pub fn submit(&mut self, runtime: &EventRuntime, stream: usize, batch: &Batch) -> Result<()> {
        self.manager.resolver.check(batch)?;
        runtime.graph.read().workers.local.store.check_spill()?;
        if self.manager.is_checkpoint_due() {
            self.checkpoint(runtime)?;
        }
        // They belong to the batch that the next report will end.
        let (started, number) = (Instant::now(), self.manager.batch + 1);
        self.manager
            .journal
            .iter_mut()
            .try_for_each(|journal| journal.log_updates(number, Some(stream), batch))?;
        runtime.finish_snapshot_if_ready();
        let (size, multi) = {
            let local = &runtime.graph.read().workers.local;
            let packs = local.thread_pool.threads().max(PACKS_DEALT * local.ranks.managed().len());
            (local.tuning.pack_size * packs, local.store.shape.multi)
        };
        let mut slice = std::mem::take(&mut self.slice);
        for start in (0..batch.len()).step_by(size) {
            if batch.len() > size {
                slice.clear();
                slice.extend_from(batch, start..batch.len().min(start + size));
            }
            let part = if batch.len() > size { &slice } else { batch };
            let deletes =
                if runtime.is_cluster() { self.deal(runtime, part) } else { self.send(runtime, part)? };
            let resolver = &self.manager.resolver;
            self.may_need_repair |=
                deletes || (resolver.checks_weights && resolver.has_seen_weights && !multi);
        }
        self.slice = slice;
        if !self.departures.is_empty() {
            self.may_need_repair = true;
            runtime.want_repair();
        }
        if self.is_adaptation_due() {
            self.pause(runtime, false, |_, _| {});
        }
        let took = started.elapsed();
        self.unreported.update_time += took;
        self.manager.journal.iter_mut().for_each(|journal| journal.work += took);
        Ok(())
    }

    /// Resolves some updates and gives them to the threads. Says whether any is a deletion.
    fn send(&mut self, runtime: &EventRuntime, updates: &Batch) -> Result<bool> {
        let Resolved { mutation, mut departures, ignored } =
            self.manager.resolve(&runtime.graph.read().workers, updates, false)?;
        self.manager.position += updates.len() as u64;
        runtime.submit(&mutation, self.manager.position);
        let deletes =
            self.may_need_repair || mutation.edits.iter().any(|edit| edit.delete != 0 && edit.from != NIL);
        self.manager.resolver.recycle(mutation);
        self.departures.append(&mut departures);
        self.unreported.ignored += ignored;
        Ok(deletes)
    }

    /// The same across ranks. Updates that remove a vertex are applied as a batch, since its home has forgotten it.
    fn deal(&mut self, runtime: &EventRuntime, updates: &Batch) -> bool {
        self.manager.position += updates.len() as u64;
        let dealt = runtime.visit(|workers| {
            let dealt = self.manager.deal(workers, updates, Some(Needs::default()));
            if dealt.mutation.deaths.is_empty() {
                workers.route_events(&dealt.mutation, self.manager.position);
            }
            dealt
        });
        self.unreported.ignored += dealt.ignored;
        if dealt.mutation.deaths.is_empty() {
            return dealt.deletions > 0;
        }
        self.dealt = Some(dealt.mutation);
        self.pause(runtime, false, |_, _| {});
        false
    }
}
