//! The facade of event mode.

use super::batch::{Engine, Refused};
use super::coordinator::EventCoordinator;
use super::options::Options;
use crate::checkpoint::Journal;
use crate::cluster::Workers;
use crate::manager::{Manager, missing_sources, path};
use crate::runtime::event::{EventRuntime, PendingSnapshot, Running};
use crate::solver::{Parts, Reading};
use crate::worker::{QueryPlan, Results};
use crate::{Alert, Algorithm, Batch, Change, Error, Name, Query, Report, Result, Trigger, TriggerId, Value};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, select};
use parking_lot::Mutex;
use std::sync::Arc;
use std::thread::JoinHandle;

/// An engine in event mode: updates take effect as they arrive, with no batches and no barrier.
///
/// All calls take `&self`, so several threads can each submit a stream, or read while others submit.
///
/// An addition only ever improves selective values. A deletion that cuts a key edge leaves values too
/// good until a short repair, which follows by itself within milliseconds. So does the rest of a change
/// that would cost the threads more than a repair does. [`settle`](Self::settle)
/// and [`snapshot`](Self::snapshot) give exact results whatever has been deleted.
///
/// ```
/// use graphfly::algorithm::Bfs;
/// use graphfly::{Batch, Engine, Options, Value};
///
/// let live = Engine::new(Options::new())?.into_live()?;
/// let level = live.attach(Bfs::new([1]))?;
/// live.submit(Batch::new().add(1, 2).add(2, 3))?;
/// let before = live.snapshot();
/// live.submit(Batch::new().add(1, 3))?;
///
/// live.settle();
/// assert_eq!(live.value(level, 3), Some(Value::Count(1)));
/// assert_eq!(before.wait().rows().last().unwrap().1, [Value::Count(2)]);
/// # Ok::<(), graphfly::Error>(())
/// ```
///
/// # Panics
/// If an algorithm or a callback panics on one of the engine's threads, the next call that waits for
/// them panics too.
#[doc(alias = "event")]
pub struct Live {
    options: Options,
    runtime: Arc<EventRuntime>,
    coordinator: Arc<Mutex<EventCoordinator>>,
    /// None once the threads have ended.
    running: Option<Running>,
    /// Starts a repair whenever one is wanted, until the sender is dropped.
    repairer: Option<(Sender<()>, JoinHandle<()>)>,
}

fn needs_batches(columns: &[String]) -> Error {
    Error::Options(format!("event mode cannot compute {}: use batch mode", columns.join(", ")))
}

impl Engine {
    /// Whether [`Engine::into_live`] would accept the attached algorithms: all selective ones, `reach`,
    /// `colour`, `degree` and event algorithms.
    pub fn can_go_live(&self) -> bool {
        self.needing_batches().is_none()
    }

    fn needing_batches(&self) -> Option<&QueryPlan> {
        let local = &self.workers.local;
        let mut plans = local.queries.iter().filter(|plan| !matches!(plan.reading, Reading::SourceSets(_)));
        plans.find(|plan| plan.instances.iter().any(|&instance| local.instances[instance].handler.is_none()))
    }

    /// Switches to event mode, on the same store and with the same queries, triggers and feed.
    ///
    /// Fails, and drops the engine, unless it [`can_go_live`](Self::can_go_live).
    /// [`try_into_live`](Self::try_into_live) gives it back.
    pub fn into_live(self) -> Result<Live> {
        Ok(self.try_into_live()?)
    }

    /// As [`into_live`](Self::into_live), but a refusal holds the engine.
    ///
    /// ```
    /// use graphfly::{Batch, Engine, Options, algorithm::PageRank};
    ///
    /// let mut engine = Engine::new(Options::new())?;
    /// engine.attach(PageRank::new())?;
    /// engine.apply(Batch::new().add(1, 2))?;
    /// let engine = *engine.try_into_live().unwrap_err().engine;
    /// assert_eq!(engine.edge_count(), 1);
    /// # Ok::<(), graphfly::Error>(())
    /// ```
    pub fn try_into_live(mut self) -> Result<Live, Refused> {
        if let Err(error) = self.prepare_for_events() {
            return Err(self.refuse(error));
        }
        let Engine { options, mut manager, workers, .. } = self;
        // The threads change results that the snapshots never hear of.
        manager.publisher.snapshots.iter_mut().for_each(|snapshots| snapshots.invalidate());
        let triggers = manager.publisher.triggers.clone();
        let observer = move |results: Results, changed: &[_], position| {
            triggers.read().check(results, changed, Some(position))
        };
        let running = match Running::start(workers, Box::new(observer)) {
            Ok(running) => running,
            Err((workers, error)) => return Err(Engine::from_parts(options, manager, *workers).refuse(error)),
        };
        let (runtime, coordinator) =
            (running.runtime.clone(), Arc::new(Mutex::new(EventCoordinator::new(manager))));
        runtime.lend(&mut runtime.graph.write());
        coordinator.lock().pause(&runtime, false, |_, _| {});
        let (shared, (stop, stopped)) = ((runtime.clone(), coordinator.clone()), bounded(0));
        let repair = move || repair_when_wanted(&shared.0, &shared.1, &stopped);
        let mut live = Live { options, runtime, coordinator, running: Some(running), repairer: None };
        match std::thread::Builder::new().name("graphfly-repair".into()).spawn(repair) {
            Ok(thread) => live.repairer = Some((stop, thread)),
            Err(error) => return Err(live.into_batch().refuse(error.into())),
        }
        Ok(live)
    }

    fn prepare_for_events(&mut self) -> Result<()> {
        if let Some(plan) = self.needing_batches() {
            return Err(needs_batches(&plan.columns));
        }
        self.catch_up_state()?;
        self.check_poison()?;
        self.guarded(|manager, workers| {
            manager.separate_sources(&mut workers.local);
            if workers.local.has_unsolved() {
                manager.solve_unsolved(workers);
                manager.tend_layout(workers, manager.batch == 0);
            }
            Ok(())
        })
    }
}

/// Repairs and checks triggers whenever that is wanted and due, until `stopped` is closed.
fn repair_when_wanted(runtime: &EventRuntime, coordinator: &Mutex<EventCoordinator>, stopped: &Receiver<()>) {
    runtime.guard(|| {
        while select! { recv(runtime.repair_wanted.1) -> _ => true, recv(stopped) -> _ => false } {
            loop {
                let mut coordinator = coordinator.lock();
                if coordinator.repairs_at_reports {
                    return;
                }
                let Some(next) = coordinator.do_what_is_due(runtime) else { break };
                drop(coordinator);
                if stopped.recv_deadline(next) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
        }
    });
}

impl Live {
    /// Runs `work` on the whole graph, with every result exact.
    pub(super) fn paused<T>(&self, work: impl FnOnce(&mut Manager, &mut Workers) -> T) -> T {
        self.coordinator.lock().pause(&self.runtime, false, work)
    }

    /// The same for a change to the queries, which only a checkpoint can record.
    fn change_queries<T>(&self, change: impl FnOnce(&mut Manager, &mut Workers) -> Result<T>) -> Result<T> {
        let mut coordinator = self.coordinator.lock();
        let result = coordinator.pause(&self.runtime, false, change)?;
        coordinator.checkpoint(&self.runtime).map(|()| result)
    }

    /// Sends updates on their way, in order, and returns without waiting for their effects. It waits
    /// only while the threads are too far behind.
    ///
    /// If the batch is refused, for a weight that an attached algorithm cannot use, none of it is sent.
    pub fn submit(&self, batch: &Batch) -> Result<()> {
        self.submit_from(0, batch)
    }

    /// Waits until every result is exact for all that has been submitted.
    pub fn settle(&self) {
        self.paused(|_, _| {});
    }

    /// Starts collecting the exact results for all that has been submitted, while later updates flow on.
    ///
    /// It waits for an earlier snapshot to be complete, and copies the vertices' values. If updates since
    /// the last repair included a deletion, or weights that an algorithm reads, it settles them first.
    pub fn snapshot(&self) -> PendingSnapshot {
        let mut coordinator = self.coordinator.lock();
        if coordinator.may_need_repair || self.runtime.is_repair_wanted() {
            coordinator.pause(&self.runtime, false, |_, _| {});
        }
        self.runtime.start_snapshot(coordinator.manager.position, coordinator.manager.batch)
    }

    /// Adds an algorithm in mid-stream. The stream waits while it is computed for the graph so far.
    pub fn attach<Kind>(&self, algorithm: impl Algorithm<Kind>) -> Result<Query> {
        let parts = Parts { compact: None, ..algorithm.assemble()? };
        if parts.instances.iter().any(|(instance, _)| instance.handler.is_none()) {
            return Err(needs_batches(&parts.columns));
        }
        self.change_queries(|manager, workers| manager.attach(workers, parts))
    }

    /// As [`Engine::detach`], in mid-stream.
    pub fn detach(&self, query: Query) -> Result<()> {
        self.change_queries(|manager, workers| manager.detach(workers, query))
    }

    /// Gives a selective query, or `reach`, one more source in mid-stream.
    pub fn add_source(&self, query: Query, source: impl Into<Name>) -> Result<()> {
        self.change_queries(|manager, workers| manager.set_source(workers, query, source.into(), true))
    }

    /// As [`Engine::remove_source`], in mid-stream.
    pub fn remove_source(&self, query: Query, source: impl Into<Name>) -> Result<()> {
        self.change_queries(|manager, workers| manager.set_source(workers, query, source.into(), false))
    }

    /// Calls `callback` as soon as a vertex comes to meet the trigger's condition, and now for those that do.
    ///
    /// While edges are only added, a condition that stays true as a selective value improves fires once
    /// for a vertex, and never falsely. Between a deletion and its repair it may fire on a value that
    /// rests on the deleted edge. The callback runs on the engine's threads, and must not call this engine.
    pub fn alert(&self, trigger: Trigger, callback: impl FnMut(&Alert) + Send + 'static) -> Result<()> {
        self.paused(|manager, workers| manager.publisher.arm(workers, trigger, Box::new(callback)))
    }

    /// Drops a trigger and its callback, and says whether the engine had it.
    pub fn detach_trigger(&self, trigger: TriggerId) -> bool {
        self.coordinator.lock().manager.publisher.triggers.write().disarm(trigger)
    }

    /// Keeps a feed of [`changes`](Self::changes), whose first instalment lists every vertex.
    pub fn track_changes(&self) {
        self.paused(|manager, workers| manager.publisher.start_feed(workers, 0.0));
    }

    /// The vertices whose values differ from when this was last called, as they are now, in vertex order.
    /// It does not wait: replaying the feed gives exact results when it was last read after settling.
    ///
    /// It fails only if a [state](Engine::keep_state) cannot record them.
    pub fn changes(&self) -> Result<Vec<Change>> {
        let mut coordinator = self.coordinator.lock();
        let mut changes = coordinator.publish(&self.runtime)?;
        coordinator.fetch_changes(&self.runtime).for_each(|part| changes.extend(part));
        Ok(changes)
    }

    /// The same, without those that the Workers hold.
    pub(crate) fn publish_changes(&self) -> Result<Vec<Change>> {
        self.coordinator.lock().publish(&self.runtime)
    }

    /// Those, a bounded part at a time. No repair is made until the last.
    pub(crate) fn fetch_changes(&self) -> impl Iterator<Item = Vec<Change>> {
        let coordinator = self.coordinator.lock();
        coordinator.fetch_changes(&self.runtime).inspect(move |_| _ = &coordinator)
    }

    /// What has been done since this was last called, which is numbered as a batch. It does not wait.
    /// `update_time` is the time spent in [`submit`](Self::submit), and `compute_time` in repairs.
    pub fn report(&self) -> Report {
        self.coordinator.lock().report(&self.runtime)
    }

    /// From now on, repairs that nobody asks for are made only in [`report`](Self::report). That suits a
    /// caller who looks at the results only then, and no batch then pays for more than one.
    #[doc(hidden)]
    pub fn repair_only_at_reports(&self) {
        self.coordinator.lock().repairs_at_reports = true;
    }

    /// A vertex's value in a query's [column](Query::column), as it is at this moment.
    pub fn value(&self, query: Query, vertex: impl Into<Name>) -> Option<Value> {
        let coordinator = self.coordinator.lock();
        self.runtime.read(|workers| workers.value(query, coordinator.manager.slot(workers, &vertex.into())?))
    }

    /// A vertex's value in every column, as they are at this moment.
    pub fn row(&self, vertex: impl Into<Name>) -> Option<Vec<Value>> {
        let coordinator = self.coordinator.lock();
        self.runtime
            .read(|workers| workers.values(&[coordinator.manager.slot(workers, &vertex.into())?]).pop())
    }

    /// As [`Engine::path`]. It [settles](Self::settle) first, as key edges lead nowhere sure before that.
    pub fn path(&self, query: Query, vertex: impl Into<Name>) -> Option<Vec<Name>> {
        self.paused(|manager, workers| path(workers, query, manager.slot(workers, &vertex.into())?))
    }

    /// The result columns of all queries, in the order in which they were attached.
    pub fn columns(&self) -> Vec<String> {
        self.runtime.graph.read().workers.local.results().columns()
    }

    /// The number of updates taken in.
    pub fn position(&self) -> u64 {
        self.coordinator.lock().manager.position
    }

    /// The sources that have never been vertices.
    pub fn missing_sources(&self) -> Vec<Name> {
        missing_sources(&self.runtime.graph.read().workers.local)
    }

    /// Settles, and writes a checkpoint: see [`Engine::checkpoint`].
    pub fn checkpoint(&self) -> Result<()> {
        self.coordinator.lock().checkpoint(&self.runtime)
    }

    /// Whether a checkpoint would be due by default, for a caller that writes them itself.
    pub(crate) fn has_earned_checkpoint(&self) -> bool {
        self.coordinator.lock().manager.journal.as_deref().is_some_and(Journal::has_earned_checkpoint)
    }

    pub(super) fn with_journal(&self, work: impl FnOnce(&mut Journal) -> Result<()>) -> Result<()> {
        self.coordinator.lock().manager.journal.as_deref_mut().map_or(Ok(()), work)
    }

    /// As [`Live::submit`], with the updates counted towards one of several streams in the state.
    #[doc(hidden)]
    pub fn submit_from(&self, stream: usize, batch: &Batch) -> Result<()> {
        self.coordinator.lock().submit(&self.runtime, stream, batch)
    }

    /// Settles, and switches to batch mode on the same store.
    pub fn into_batch(mut self) -> Engine {
        self.stop();
        self.runtime.in_flight.pass_on_failure();
        let (options, runtime, coordinator) =
            (self.options.clone(), self.runtime.clone(), self.coordinator.clone());
        drop(self);
        let coordinator = Arc::into_inner(coordinator).expect("the repairer has ended").into_inner();
        Engine::from_parts(options, coordinator.manager, runtime.into_workers())
    }

    fn stop(&mut self) {
        let Some(running) = self.running.take() else { return };
        if let Some((stop, repairer)) = self.repairer.take() {
            drop(stop);
            drop(repairer.join());
        }
        if !self.runtime.in_flight.has_failed() {
            self.runtime.guard(|| self.coordinator.lock().pause(&self.runtime, true, |_, _| {}));
        }
        drop(running);
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.stop();
    }
}
