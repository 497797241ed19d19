//! The facade of non-stop mode, and its ingest.

use super::{Engine, Refused, Report};
use crate::nonstop::{Attached, Entry, IntoAnalysis, Log, Round, SharedFlow, Shelves};
use crate::store::{Change, Edit, Effect, NIL, Slot, Tally, VACANT};
use crate::{Batch, Error, Result};
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

/// An engine in non-stop mode: it takes updates in, and [analyses](crate::nonstop) read the graph
/// meanwhile, without a copy. Ingest never waits for one longer than it takes to read one flow.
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
    shelves: Arc<Shelves>,
    flows: Vec<Arc<SharedFlow>>,
    logs: Vec<Arc<Log>>,
    /// Removed vertices that a running round may still name: when each left, its slot and its place.
    departed: VecDeque<(u64, Slot, u64)>,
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
        let check = if self.node.ranks.is_cluster() {
            Err(Error::Options(
                "non-stop mode runs in one process: use batch or event mode across ranks".into(),
            ))
        } else if self.front.journal.is_some() {
            Err(Error::Options("non-stop mode keeps no state: use batch or event mode".into()))
        } else {
            self.check_poison()
        };
        if let Err(error) = check {
            return Err(Refused::new(self, error));
        }
        self.node.put_off();
        let shelves = Shelves::borrow(&mut self.node.store, self.node.spelling.clone(), self.front.position);
        let mut flows = Vec::new();
        shelves.grow(0, &mut flows);
        let (logs, departed, longest_wait) = Default::default();
        Ok(NonStop(Mutex::new(Ingest {
            engine: self,
            shelves: Arc::new(shelves),
            flows,
            logs,
            departed,
            longest_wait,
        })))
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
        let Engine { front, node, .. } = &mut ingest.engine;
        if analysis.reads_weights() {
            let shelves = ingest.flows.iter().map(|flow| flow.sides[0].read()).enumerate();
            front.require_usable_weights(node, |visit| {
                shelves
                    .for_each(|(flow, shelf)| shelf.block.for_each_edge(node.store.shape, flow, &mut *visit));
            })?;
        }
        let log = Arc::new(Log::new(front.position, node.tuning.log_limit));
        ingest.logs.push(log.clone());
        Attached::start(analysis, ingest.shelves.clone(), log, publish, probe)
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
        Shelves::swap_blocks(&ingest.flows, &mut ingest.engine.node.store);
        ingest.engine
    }
}

impl Ingest {
    fn submit(&mut self, batch: &Batch) -> Result<Report> {
        let started = Instant::now();
        self.engine.front.intake.resolve(batch, None)?;
        let mut step = std::mem::take(&mut self.engine.front.intake.step);
        let position = self.engine.front.position + batch.len() as u64;
        self.shelves.begun.store(position, SeqCst);
        if self.engine.node.needs_room(&step) {
            self.engine.node.make_room(&step);
            self.shelves.grow(step.flows, &mut self.flows);
        }
        let mut entries = Vec::with_capacity(if self.logs.is_empty() { 0 } else { batch.len() });
        for birth in &step.births {
            self.engine.node.store.order.set(birth.slot, birth.order);
            self.shelves.record_birth(&self.flows, birth.slot, birth.order, position);
            entries.push(Entry::born(birth.slot, birth.order));
        }
        let mut tally = self.edit(&mut step.edits, &mut entries);
        if !step.deaths.is_empty() {
            let block = |index: usize| {
                parking_lot::RwLockReadGuard::map(self.flows[index / 2].sides[index % 2].read(), |shelf| {
                    &shelf.block
                })
            };
            let mut edits = self.engine.node.store.edges_of_dying(&step.deaths, block);
            tally = tally + self.edit(&mut edits, &mut entries);
            self.bury(position, &mut entries);
        }

        let (entries, mut oldest_round) = (Arc::new(entries), position);
        self.logs.retain(|log| {
            log.append(&entries, position).inspect(|&start| oldest_round = oldest_round.min(start)).is_some()
        });
        self.release_departed(oldest_round);

        let Engine { front, node, .. } = &mut self.engine;
        node.count_edges(tally);
        front.planner.lose_track(tally.changed());
        (node.store.vertices, front.position, front.batch) = (step.vertices, position, front.batch + 1);
        front.intake.step = step;
        let (vertices, edges, ignored) =
            (node.store.vertices, node.store.edges, std::mem::take(&mut front.intake.ignored));
        let mut report = Report {
            batch: front.batch,
            vertices,
            edges,
            ignored,
            update_time: started.elapsed(),
            ..Report::default()
        };
        report.count(tally);
        Ok(report)
    }

    /// Applies edits block by block. A block that is being read is left for last.
    fn edit(&mut self, edits: &mut [Edit], entries: &mut Vec<Entry>) -> Tally {
        let node = &mut self.engine.node;
        let shape = node.store.shape;
        // Every change to one undirected edge is logged from the same end, and so in order.
        for edit in
            edits.iter_mut().filter(|edit| shape.undirected && edit.from != NIL && edit.to < edit.from)
        {
            (edit.from, edit.to) = (edit.to, edit.from);
        }
        let (mut tally, mut busy) = (Tally::default(), Vec::new());
        let mut apply = |shelf: &mut crate::nonstop::Shelf, run: &mut [Change]| {
            let mut replaced = Vec::new();
            tally = tally + shelf.block.apply_all(shape, run, &mut replaced);
            shelf.version += 1;
            let mut replaced = replaced.iter().filter(|old| old.primary);
            for change in run.iter().filter(|change| change.primary && !self.logs.is_empty()) {
                let old = if change.effect == Effect::Reweighted { replaced.next() } else { None };
                Entry::list(change, old.unwrap_or(change).weight, shelf.version, entries);
            }
        };
        for (block, run) in node.store.runs(edits, &mut node.delta) {
            let lock = &self.flows[block / 2].sides[block % 2];
            match lock.try_write() {
                Some(mut shelf) => apply(&mut shelf, run),
                None => busy.push((lock, run)),
            }
        }
        for (lock, run) in busy {
            let asked = Instant::now();
            let mut shelf = lock.write();
            self.longest_wait = self.longest_wait.max(asked.elapsed());
            apply(&mut shelf, run);
        }
        node.delta.clear();
        tally
    }

    fn bury(&mut self, position: u64, entries: &mut Vec<Entry>) {
        let Engine { front, node, .. } = &mut self.engine;
        front.feed.iter_mut().for_each(|feed| feed.see_off(&front.intake.departures));
        for departure in front.intake.departures.drain(..) {
            node.store.order.set(departure.slot, VACANT);
            node.tables_mut().for_each(|table| table.reset(departure.slot));
            self.shelves.record_death(&self.flows, departure.slot, position);
            self.departed.push_back((position, departure.slot, departure.order));
            entries.push(Entry::died(departure.slot));
        }
        node.forget_former_sources();
    }

    /// Frees the slots of the vertices that had left by `position`.
    fn release_departed(&mut self, position: u64) {
        while let Some(&(_, slot, order)) = self.departed.front().filter(|departure| departure.0 <= position)
        {
            self.engine.front.intake.names.release(slot, order);
            self.departed.pop_front();
        }
    }
}
