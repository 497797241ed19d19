//! The facade of batch mode.

use super::options::Options;
use crate::cluster::{Directory, Loading, Workers};
use crate::manager::{Manager, Resolver, Solved};
use crate::parallel::{MANAGER, Ranks, ThreadPool};
use crate::store::{Shape, Spill, Store};
use crate::worker::Worker;
use crate::{Alert, Algorithm, Batch, Change, Error, Name, Query, Report, Result, Trigger, TriggerId};
use std::sync::OnceLock;
use std::time::Instant;

/// A graph, and results on it that are exact after every batch of updates.
///
/// See the [crate's documentation](crate) for an example.
///
/// A panic in an algorithm or a callback passes through the call that ran it. If it is caught, the results
/// mean nothing, and every call that would change or save them fails. A [state](Self::keep_state) is whole.
pub struct Engine {
    pub(crate) options: Options,
    pub(crate) manager: Manager,
    pub(crate) workers: Workers,
    /// What loading and checkpoints have done since the last report.
    pub(super) unreported: Option<Report>,
    pub(super) changes: Vec<Change>,
    /// The same where the Workers hold them, once they have been asked for.
    fetched_changes: OnceLock<Vec<Change>>,
    /// Set while algorithms and callbacks run, and so left set by a panic.
    is_poisoned: bool,
}

/// An engine that could not switch to another mode, and why.
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
#[non_exhaustive]
pub struct Refused {
    /// The engine, with its graph and its queries.
    pub engine: Box<Engine>,
    /// The reason.
    pub error: Error,
}

impl From<Refused> for Error {
    fn from(refused: Refused) -> Error {
        refused.error
    }
}

impl Engine {
    /// An empty graph without algorithms. Fails if an option is out of range or threads cannot be started.
    pub fn new(options: Options) -> Result<Engine> {
        Engine::among(options, Ranks::default())
    }

    pub(super) fn among(options: Options, ranks: Ranks) -> Result<Engine> {
        options.check()?;
        let Options { undirected, multi, tuning, tunes_process, .. } = options;
        let has_edges = ranks.count() == 1 || ranks.rank != MANAGER;
        let spill = options.spill.as_deref().filter(|_| has_edges).map(Spill::open).transpose()?;
        let storage = spill.as_ref().map(Spill::storage).unwrap_or_default();
        let shape = Shape { undirected, multi, shift: tuning.flow_size.ilog2(), storage };
        let threads =
            options.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let resolver = Resolver::new(shape, options.window, options.default_weight);
        let mut store = Store::new(shape, threads, ranks.rank, ranks.count());
        (store.wants_huge_pages, store.spill) = (tunes_process && spill.is_none(), spill);
        let (thread_pool, name_table) =
            (ThreadPool::new(threads, tunes_process)?, resolver.names.name_table.clone());
        let span = resolver.window.as_ref().map(|window| window.span);
        let directory = Directory::new(&ranks, shape, span, options.default_weight);
        let workers = Workers::new(Worker::new(store, thread_pool, ranks, tuning, name_table), directory);
        Ok(Engine::from_parts(options, Manager::new(resolver, &workers), workers))
    }

    pub(super) fn from_parts(options: Options, manager: Manager, workers: Workers) -> Engine {
        let (unreported, changes, fetched_changes) = Default::default();
        Engine { options, manager, workers, unreported, changes, fetched_changes, is_poisoned: false }
    }

    pub(super) fn refuse(self, error: Error) -> Refused {
        Refused { engine: Box::new(self), error }
    }

    pub(super) fn check_poison(&self) -> Result<()> {
        if self.is_poisoned {
            return Err(Error::Algorithm(
                "an algorithm or a callback has panicked, so this engine's results are lost".into(),
            ));
        }
        Ok(())
    }

    /// Runs `work`, which a panic would leave half done.
    #[inline]
    pub(super) fn guarded<T>(
        &mut self,
        work: impl FnOnce(&mut Manager, &mut Workers) -> Result<T>,
    ) -> Result<T> {
        self.check_poison()?;
        self.workers.local.store.check_spill()?;
        self.is_poisoned = true;
        let result = work(&mut self.manager, &mut self.workers);
        self.is_poisoned = false;
        result
    }

    pub(super) fn report_later(&mut self, report: Report) {
        self.unreported = Some(report.plus(self.unreported.take().unwrap_or_default()));
    }

    /// Computes and checkpoints what has been loaded or attached, if a state lacks it. Says whether it did.
    pub(super) fn catch_up_state(&mut self) -> Result<bool> {
        Ok(self.guarded(Manager::catch_up_state)?.map(|report| self.report_later(report)).is_some())
    }

    /// Keeps the changes of a computation, and returns its report.
    #[inline]
    fn conclude(&mut self, published: Result<(Report, Vec<Change>)>) -> Result<Report> {
        // The last batch's changes stay only if this one was refused untouched.
        let (report, changes) = published.inspect_err(|error| {
            if !matches!(error, Error::Weight { .. } | Error::Input(_)) {
                self.changes.clear();
                self.manager.publisher.has_instalment_elsewhere = false;
            }
        })?;
        (self.changes, self.fetched_changes) = (changes, OnceLock::new());
        Ok(match self.unreported.take() {
            Some(earlier) => report.plus(earlier),
            None => report,
        })
    }

    /// Adds an algorithm. Its results are there after the next [`apply`](Self::apply) or
    /// [`compute`](Self::compute).
    ///
    /// Fails if its settings are out of range, or if it reads weights and an edge's is unusable.
    pub fn attach<Kind>(&mut self, algorithm: impl Algorithm<Kind>) -> Result<Query> {
        let parts = algorithm.assemble()?;
        self.guarded(|manager, workers| manager.attach(workers, parts))
    }

    /// Removes an algorithm, with its columns and the triggers on them, and frees its memory. The next
    /// instalment of a feed lists every vertex. If it read weights, they must still be usable.
    pub fn detach(&mut self, query: Query) -> Result<()> {
        self.guarded(|manager, workers| manager.detach(workers, query))
    }

    /// Gives a selective query, or `reach`, one more source from the next computation on. Fails for
    /// any other query.
    pub fn add_source(&mut self, query: Query, source: impl Into<Name>) -> Result<()> {
        let source = source.into();
        self.guarded(|manager, workers| manager.set_source(workers, query, source, true))
    }

    /// Takes a source from a selective query, or from `reach`, if it has that one. The next computation
    /// of a selective query is from scratch.
    pub fn remove_source(&mut self, query: Query, source: impl Into<Name>) -> Result<()> {
        let source = source.into();
        self.guarded(|manager, workers| manager.set_source(workers, query, source, false))
    }

    /// Takes in a part of the initial graph, without computing anything. Parts of about 100,000
    /// updates load fastest. Results mean nothing until [`compute`](Self::compute). It is refused
    /// as [`apply`](Self::apply) is.
    pub fn load(&mut self, batch: &Batch) -> Result<()> {
        self.load_all(|load| load(batch))
    }

    /// Loads each batch that `read` gives to its argument. A graph without edges is then built at once, which
    /// is several times faster than adding to it. What came before an error counts.
    #[doc(hidden)]
    pub fn load_all(
        &mut self,
        read: impl FnOnce(&mut dyn FnMut(&Batch) -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        let (report, outcome) = self.guarded(|manager, workers| {
            let (mut bulk, mut report) = (Loading::start(workers), Report::default());
            let outcome = read(&mut |batch| {
                workers.local.store.check_spill()?;
                report = manager.load(workers, batch, &mut bulk)?.plus(report.clone());
                Ok(())
            });
            Ok((manager.build(workers, bulk).plus(report), outcome))
        })?;
        self.report_later(report);
        outcome
    }

    /// Computes the results for what has been loaded or attached, and lays the graph out to suit them.
    pub fn compute(&mut self) -> Result<Report> {
        let is_done = self.catch_up_state()?;
        let published = self.guarded(|manager, workers| {
            let solved = match is_done {
                true => Solved { report: Report::default(), failure: None, since: Instant::now() },
                false => manager.solve_unsolved(workers),
            };
            let published = manager.publish(workers, solved, manager.batch == 0 && !is_done)?;
            manager.log_published(workers, published)
        });
        self.conclude(published)
    }

    /// Applies a batch of updates in order, and brings every result up to date.
    ///
    /// A batch costs about what it changes, and never much more than computing from scratch. If it is
    /// refused, for a weight that an attached algorithm cannot use, none of it is applied. If an
    /// algorithm cannot meet its tolerance, that is an [`Error::Algorithm`].
    pub fn apply(&mut self, batch: &Batch) -> Result<Report> {
        let published = if self.manager.journal.is_some() {
            self.catch_up_state()?;
            self.guarded(|manager, workers| manager.apply_durably(workers, batch))
        } else {
            self.guarded(|manager, workers| manager.apply(workers, batch))
        };
        self.conclude(published)
    }

    /// Keeps a feed of [`changes`](Self::changes), whose first instalment lists every vertex.
    ///
    /// Replaying the feed gives the present results: exactly, or for the reals of accumulative
    /// algorithms to within the relative `min_change`.
    pub fn track_changes(&mut self, min_change: f64) {
        self.manager.publisher.start_feed(&mut self.workers, min_change);
    }

    /// The vertices whose results the last batch changed, in vertex order.
    pub fn changes(&self) -> &[Change] {
        match self.manager.publisher.has_instalment_elsewhere {
            true => self.fetched_changes.get_or_init(|| self.fetch_changes().flatten().collect()),
            false => &self.changes,
        }
    }

    /// Those of the changes that are in this process.
    pub(crate) fn held_changes(&self) -> &[Change] {
        &self.changes
    }

    /// The others, a bounded part at a time.
    pub(crate) fn fetch_changes(&self) -> impl Iterator<Item = Vec<Change>> {
        self.manager.publisher.fetch_instalment(|from| self.workers.fetch_changes(from))
    }

    /// After each batch, calls `callback` for every vertex that has come to meet the trigger's
    /// condition. One that meets it already is reported after the next. Fails if no query has the
    /// trigger's column.
    pub fn alert(&mut self, trigger: Trigger, callback: impl FnMut(&Alert) + Send + 'static) -> Result<()> {
        self.manager.publisher.arm(&mut self.workers, trigger, Box::new(callback))
    }

    /// Drops a trigger and its callback, and says whether the engine had it.
    pub fn detach_trigger(&mut self, trigger: TriggerId) -> bool {
        self.manager.publisher.triggers.write().disarm(trigger)
    }
}

impl std::fmt::Debug for Engine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (f.debug_struct("Engine").field("options", &self.options).field("columns", &self.columns()))
            .field("vertices", &self.vertex_count())
            .field("edges", &self.edge_count())
            .finish_non_exhaustive()
    }
}
