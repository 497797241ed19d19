//! The facade of non-stop mode, and its ingest.

use super::batch::{Engine, Refused};
use crate::manager::{Departure, Resolved};
use crate::runtime::nonstop::{Attached, Log, Round};
use crate::solver::{Entry, IntoAnalysis};
use crate::store::{EdgeChange, Edit, Effect, NIL, SharedBlock, SharedFlow, SharedStore, Tally, VACANT};
use crate::{Batch, Error, Report, Result};
use parking_lot::{Mutex, RwLockReadGuard};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

/// An engine in non-stop mode: it takes updates in, and [analyses](crate::nonstop) read the live graph
/// meanwhile. Ingest never waits for one longer than it takes to read one flow.
///
/// ```
/// use graphfly::algorithm::Components;
/// use graphfly::{Batch, Engine, Options, Value};
///
/// let ingest = Engine::new(Options::new())?.into_nonstop()?;
/// let components = ingest.attach(Components, |round| {
///     println!("valid between updates {} and {}", round.start(), round.end());
/// })?;
/// ingest.submit(Batch::new().add(1, 2).add(3, 2))?;
///
/// let last = components.finish();
/// assert!(last.rows().all(|(_, row)| row == [Value::Vertex(1.into())]));
/// # Ok::<(), graphfly::Error>(())
/// ```
pub struct NonStop(Mutex<Ingest>);

struct Ingest {
    /// Without its blocks.
    engine: Engine,
    shared: Arc<SharedStore>,
    flows: Vec<Arc<SharedFlow>>,
    logs: Vec<Arc<Log>>,
    /// Removed vertices that a running round may still name, with the position by which they had left.
    departed: VecDeque<(u64, Vec<Departure>)>,
    longest_wait: Duration,
}

impl Engine {
    /// Switches to non-stop mode, on the same store. The attached queries rest until
    /// [`NonStop::into_batch`].
    ///
    /// Fails, and drops the engine, only if that runs across MPI ranks, keeps a state or has panicked.
    /// [`try_into_nonstop`](Self::try_into_nonstop) gives it back.
    pub fn into_nonstop(self) -> Result<NonStop> {
        Ok(self.try_into_nonstop()?)
    }

    /// As [`into_nonstop`](Self::into_nonstop), but a refusal holds the engine.
    pub fn try_into_nonstop(mut self) -> Result<NonStop, Refused> {
        let check = if !self.workers.are_local() {
            Err(Error::Options(
                "non-stop mode runs in one process: use batch or event mode across ranks".into(),
            ))
        } else if self.manager.journal.is_some() {
            Err(Error::Options("non-stop mode keeps no state: use batch or event mode".into()))
        } else {
            self.check_poison()
        };
        if let Err(error) = check {
            return Err(self.refuse(error));
        }
        self.workers.invalidate(Box::default());
        self.manager.publisher.snapshots.iter_mut().for_each(|snapshots| snapshots.invalidate());
        let local = &mut self.workers.local;
        let shared =
            Arc::new(SharedStore::borrow(&mut local.store, local.name_table.clone(), self.manager.position));
        let (mut flows, logs, departed, longest_wait) = Default::default();
        shared.grow(0, &mut flows);
        Ok(NonStop(Mutex::new(Ingest { engine: self, shared, flows, logs, departed, longest_wait })))
    }
}

impl NonStop {
    /// Applies a batch of updates in order, on this thread. If it is refused, for a weight that an
    /// analysis cannot use, none of it is applied.
    pub fn submit(&self, batch: &Batch) -> Result<Report> {
        self.0.lock().submit(batch)
    }

    /// Starts an analysis on a thread of its own, which calls `publish` after every round.
    ///
    /// The first one that reads weights holds ingest up while the weights are checked.
    pub fn attach<Kind>(
        &self,
        analysis: impl IntoAnalysis<Kind>,
        publish: impl FnMut(&mut Round) + Send + 'static,
    ) -> Result<Attached> {
        self.attach_probed(analysis, publish, None)
    }

    /// As [`NonStop::attach`], with a function that the analysis calls before each read of the graph.
    #[doc(hidden)]
    pub fn attach_probed<Kind>(
        &self,
        analysis: impl IntoAnalysis<Kind>,
        publish: impl FnMut(&mut Round) + Send + 'static,
        probe: Option<Box<dyn Fn() + Send>>,
    ) -> Result<Attached> {
        let (analysis, ingest) = (analysis.convert()?, &mut *self.0.lock());
        let (manager, local) = (&mut ingest.engine.manager, &ingest.engine.workers.local);
        if analysis.reads_weights() {
            let shared = ingest.flows.iter().map(|flow| flow.sides[0].read()).enumerate();
            manager.require_usable_weights(local, |visit| {
                shared.for_each(|(flow, shared_block)| {
                    shared_block.block.for_each_edge(local.store.shape, flow, &mut *visit)
                });
            })?;
        }
        let log = Arc::new(Log::new(manager.position, local.tuning.log_limit));
        ingest.logs.push(log.clone());
        Attached::start(analysis, ingest.shared.clone(), log, publish, probe)
    }

    /// The number of updates applied.
    pub fn position(&self) -> u64 {
        self.0.lock().engine.position()
    }

    /// The longest that ingest has had to wait for an analysis.
    #[doc(hidden)]
    pub fn longest_wait(&self) -> Duration {
        self.0.lock().longest_wait
    }

    /// Ends every analysis after its present round, and switches to batch mode on the same store. The
    /// engine's queries have results again after its next computation.
    pub fn into_batch(self) -> Engine {
        let mut ingest = self.0.into_inner();
        ingest.logs.iter().for_each(|log| log.close(false));
        ingest.logs.iter().for_each(|log| log.wait_until_ended());
        ingest.release_departed(u64::MAX);
        SharedStore::swap_blocks(&ingest.flows, &mut ingest.engine.workers.local.store);
        ingest.engine
    }
}

impl Ingest {
    fn submit(&mut self, batch: &Batch) -> Result<Report> {
        let started = Instant::now();
        let Engine { manager, workers, .. } = &mut self.engine;
        workers.local.store.check_spill()?;
        let Resolved { mut mutation, departures, ignored } = manager.resolve(workers, batch, false)?;
        let position = manager.position + batch.len() as u64;
        self.shared.begun.store(position, SeqCst);
        if workers.local.needs_room(&mutation) {
            workers.local.make_room(&mutation);
            self.shared.grow(mutation.flows, &mut self.flows);
        }
        let mut entries = Vec::with_capacity(if self.logs.is_empty() { 0 } else { batch.len() });
        for birth in &mutation.births {
            self.engine.workers.local.store.order.set(birth.slot, birth.order);
            self.shared.record_birth(&self.flows, birth.slot, birth.order, position);
            entries.push(Entry::born(birth.slot, birth.order));
        }
        let mut tally = self.edit(&mut mutation.edits, &mut entries);
        if !mutation.deaths.is_empty() {
            let block = |index: usize| {
                let shared_block = self.flows[index / 2].sides[index % 2].read();
                RwLockReadGuard::map(shared_block, |shared_block| &shared_block.block)
            };
            let mut edits = self.engine.workers.local.store.edges_of_dying(&mutation.deaths, block);
            tally = tally + self.edit(&mut edits, &mut entries);
            self.remove_vertices(departures, position, &mut entries);
        }

        let (entries, mut oldest_round) = (Arc::new(entries), position);
        self.logs.retain(|log| {
            log.append(&entries, position).inspect(|&start| oldest_round = oldest_round.min(start)).is_some()
        });
        self.release_departed(oldest_round);

        let Engine { manager, workers, .. } = &mut self.engine;
        workers.local.count_edges(tally);
        manager.lose_track(tally.changed());
        let (vertices, edges) = (mutation.vertices, workers.local.store.edges);
        (workers.local.store.vertices, manager.position, manager.batch) =
            (vertices, position, manager.batch + 1);
        manager.resolver.recycle(mutation);
        let report = Report { batch: manager.batch, vertices, edges, ignored, ..Report::default() };
        Ok(Report { update_time: started.elapsed(), ..report.plus(Report::of(tally)) })
    }

    /// Applies edits block by block. A block that is being read is left for last.
    fn edit(&mut self, edits: &mut [Edit], entries: &mut Vec<Entry>) -> Tally {
        let local = &mut self.engine.workers.local;
        let (shape, mut delta) = (local.store.shape, local.new_delta());
        // Every change to one undirected edge is logged from the same end, and so in order.
        for edit in
            edits.iter_mut().filter(|edit| shape.undirected && edit.from != NIL && edit.to < edit.from)
        {
            (edit.from, edit.to) = (edit.to, edit.from);
        }
        let (mut tally, mut busy) = (Tally::default(), Vec::new());
        let mut apply = |shared_block: &mut SharedBlock, run: &mut [EdgeChange]| {
            let mut replaced = Vec::new();
            tally = tally + shared_block.block.apply_all(shape, run, &mut replaced);
            shared_block.version += 1;
            let mut replaced = replaced.iter().filter(|old| old.primary);
            for change in run.iter().filter(|change| change.primary && !self.logs.is_empty()) {
                let old = if change.effect == Effect::Reweighted { replaced.next() } else { None };
                Entry::list(change, old.unwrap_or(change).weight, shared_block.version, entries);
            }
        };
        for (block, run) in local.store.runs(edits, &mut delta) {
            let lock = &self.flows[block / 2].sides[block % 2];
            match lock.try_write() {
                Some(mut shared_block) => apply(&mut shared_block, run),
                None => busy.push((lock, run)),
            }
        }
        for (lock, run) in busy {
            let asked = Instant::now();
            let mut shared_block = lock.write();
            self.longest_wait = self.longest_wait.max(asked.elapsed());
            apply(&mut shared_block, run);
        }
        local.discard(delta);
        tally
    }

    fn remove_vertices(&mut self, departures: Vec<Departure>, position: u64, entries: &mut Vec<Entry>) {
        let (local, slots) =
            (&mut self.engine.workers.local, departures.iter().map(|gone| gone.slot).collect::<Vec<_>>());
        for &slot in &slots {
            local.store.order.set(slot, VACANT);
            self.shared.record_death(&self.flows, slot, position);
            entries.push(Entry::died(slot));
        }
        local.forget_vertices(&slots);
        self.engine.manager.publisher.triggers.write().release(&departures);
        self.departed.push_back((position, departures));
    }

    /// Frees the slots of the vertices that had left by `position`.
    fn release_departed(&mut self, position: u64) {
        while self.departed.front().is_some_and(|departures| departures.0 <= position) {
            let departures = self.departed.pop_front().into_iter().flat_map(|departures| departures.1);
            departures.for_each(|gone| self.engine.manager.resolver.names.release(gone.slot, gone.order));
        }
    }
}
